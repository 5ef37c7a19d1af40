"""A form as data, and the one routine that shows it and takes it in."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import probatio
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section

from ..const import DOCS_URL, DOMAIN, OPTION_DEFAULTS
from .fields import Field
from .texts import Texts

Errors: TypeAlias = dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Draft:
    """What has been entered so far. Nothing is stored until a flow ends."""

    hass: HomeAssistant
    options: Mapping[str, Any] = field(default_factory=dict)
    zone: Mapping[str, Any] = field(default_factory=dict)
    # What is being changed, if it exists already.
    entry: ConfigEntry | None = None
    zone_id: str | None = None

    def option(self, key: str) -> Any:
        """An option, or its default."""
        return self.options.get(key, OPTION_DEFAULTS.get(key))

    def other_entries(self) -> list[ConfigEntry]:
        """The integration's other entries, disabled ones included."""
        entries = self.hass.config_entries.async_entries(DOMAIN, include_ignore=False)
        return [entry for entry in entries if entry is not self.entry]


@dataclass(frozen=True, kw_only=True)
class Form:
    """Fields in view, then collapsed sections by name. Both are stored flat."""

    fields: tuple[Field, ...]
    sections: Mapping[str, tuple[Field, ...]] = field(default_factory=dict)
    for_zone: bool = False
    # Fills in what follows from other fields, given the draft before and after the input.
    derive: Callable[[Draft, Draft], Draft] = lambda _, after: after
    # What spans fields. It runs once each field is right by itself.
    check: Callable[[Draft], Awaitable[Errors]]
    # The placeholders of the form's description.
    describe: Callable[[Draft], Awaitable[Mapping[str, str]]] | None = None
    # The form that an earlier release showed at this point. A script may still send its fields.
    formerly: Form | None = None

    def groups(self) -> Iterator[tuple[str | None, tuple[Field, ...]]]:
        """Fields by the name of their section."""
        yield None, self.fields
        yield from self.sections.items()

    def all_fields(self) -> tuple[Field, ...]:
        """Every field, in the order shown."""
        return tuple(item for _, group in self.groups() for item in group)

    def asking_only(self, *keys: str) -> Form:
        """The same form with these fields in view, and all others in one section."""
        fields = self.all_fields()
        return replace(
            self,
            fields=tuple(item for item in fields if item.key in keys),
            sections={"details": tuple(item for item in fields if item.key not in keys)},
        )

    def takes(self, user_input: Mapping[str, Any]) -> bool:
        """Whether the input names only this form's fields and sections."""
        return set(user_input) <= {*self.sections, *(item.key for item in self.all_fields())}

    def values(self, draft: Draft) -> Mapping[str, Any]:
        """The part of the draft that this form edits."""
        return draft.zone if self.for_zone else draft.options

    def schema(self, draft: Draft, errors: Errors) -> probatio.Schema:
        """The form, filled in, with its refused fields first and out of their sections."""
        return _ByFieldName(self, draft, [f for f in self.all_fields() if f.key in errors])

    async def async_take(self, draft: Draft, user_input: Mapping[str, Any]) -> tuple[Draft, Errors]:
        """The draft with the input in it, and what is wrong with that, by field."""
        hass, values, errors = draft.hass, dict(self.values(draft)), {}
        for name, fields in self.groups():
            # A section that was not sent stays as it is; a field that was not sent is cleared.
            entered = user_input if name is None else user_input.get(name)
            for item in fields:
                if entered is not None:
                    _enter(hass, item, entered.get(item.key), values)
                elif item.required and item.default is not None:
                    values.setdefault(item.key, item.default)
                if item.key in values:
                    errors[item.key] = item.error(hass, values[item.key])
                elif item.required:
                    errors[item.key] = "required"
        after = replace(draft, zone=values) if self.for_zone else replace(draft, options=values)
        after = self.derive(draft, after)
        found = {key: error for key, error in errors.items() if error}
        return after, found or await self.check(after)


class _ByFieldName(probatio.Schema):
    """Takes a field in whichever section it is sent: names stay, while the layout may change."""

    def __init__(self, form: Form, draft: Draft, refused: list[Field]) -> None:
        super().__init__(_layout(form, draft, refused))
        self._usual = probatio.Schema(_layout(form, draft, []) if refused else self.schema)
        self._form = form
        self._draft = draft
        self._refused = {item.key for item in refused}

    def __call__(self, data: Any, **kwargs: Any) -> Any:
        form, draft = self._form, self._draft
        if form.formerly and not form.takes(data):
            return form.formerly.schema(draft, {})(data)
        keys = {item.key for item in form.all_fields()}
        sent: dict[str, Any] = {}
        for key, value in data.items():
            sent |= value if isinstance(value, dict) and key not in keys else {key: value}
        arranged: dict[str, Any] = {}
        for name, fields in form.sections.items():
            values = {item.key: sent.pop(item.key) for item in fields if item.key in sent}
            if name in data:
                arranged[name] = values
            elif values or any(item.key in self._refused for item in fields):
                # The sender has not seen the rest of this section, and means to clear none of it.
                rest = (item for item in fields if item.key not in self._refused)
                shown = {item.key: _shown(draft.hass, item, form.values(draft)) for item in rest}
                arranged[name] = {k: v for k, v in shown.items() if v is not None} | values
        return self._usual(sent | arranged, **kwargs)


def _layout(form: Form, draft: Draft, first: list[Field]) -> dict[Any, Any]:
    values = form.values(draft)
    markers = _markers(draft.hass, first, values)
    for name, fields in form.groups():
        rest = _markers(draft.hass, [item for item in fields if item not in first], values)
        if name is None:
            markers |= rest
        elif rest:
            markers[probatio.Optional(name)] = section(probatio.Schema(rest), {"collapsed": True})
    return markers


def _shown(hass: HomeAssistant, item: Field, values: Mapping[str, Any]) -> Any:
    value = values.get(item.key, item.default)
    # NaN, kept from refused input, has no JSON form.
    return None if value is None or value != value else item.shown(hass, value)


def _markers(hass: HomeAssistant, fields: list[Field], values: Mapping[str, Any]) -> dict[Any, Any]:
    schema: dict[Any, Any] = {}
    for item in (each.given(hass, values) for each in fields):
        shown = _shown(hass, item, values)
        marker: Any
        if item.required:
            default = probatio.UNDEFINED if shown is None else shown
            marker = probatio.Required(item.key, default=default)
        else:
            # A default would come back when the field is emptied.
            description = None if shown is None else {"suggested_value": shown}
            marker = probatio.Optional(item.key, description=description)
        schema[marker] = item.selector(hass)
    return schema


def _enter(hass: HomeAssistant, item: Field, entered: Any, values: dict[str, Any]) -> None:
    old = values.pop(item.key, item.default)
    if entered is None:
        return
    # Showing rounds, so an untouched value must not be converted back.
    untouched = old is not None and entered == item.shown(hass, old)
    value = old if untouched else item.stored(hass, entered)
    if value not in ("", []):
        values[item.key] = value


class FormSteps:
    """Lets a config, options or subentry flow run a `Form` on its draft."""

    draft: Draft
    # Where this flow's texts are in the translations.
    translation_path: str
    async_show_form: Callable[..., Any]

    async def async_form(
        self,
        step_id: str,
        form: Form,
        user_input: Mapping[str, Any] | None,
        then: Callable[[], Awaitable[Any]],
        last_step: bool | None = None,
        placeholders: Mapping[str, str] | None = None,
    ) -> Any:
        """Show the form until its input is accepted, and then go on."""
        errors: Errors = {}
        if user_input is not None:
            # Refused input stays in the draft, so that nobody has to type it again.
            self.draft, errors = await form.async_take(self.draft, user_input)
            if not errors:
                return await then()
        filled = {"docs_url": DOCS_URL, "flag": "", **(placeholders or {})}
        if form.describe:
            filled |= await form.describe(self.draft)
        for error in errors.values():
            filled |= getattr(error, "placeholders", {})
        if errors:
            # The dialog stays scrolled to where it was, and shows no error inside a section. So
            # the form is made short, and the title, which does not scroll, names the field.
            filled |= {"preview": "", "flag": await self._async_flag(step_id, next(iter(errors)))}
        return self.async_show_form(
            step_id=step_id,
            data_schema=form.schema(self.draft, errors),
            errors={key: str(error) for key, error in errors.items()},
            description_placeholders=filled,
            last_step=last_step,
        )

    async def _async_flag(self, step_id: str, key: str) -> str:
        if key == "base":
            return "⚠ "
        path = self.translation_path
        texts = await Texts.async_load(self.draft.hass, path.partition(".")[0])
        return f"⚠ {texts.get(f'{path}.step.{step_id}.data.{key}')} · "
