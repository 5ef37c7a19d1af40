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
from .texts import Texts, escaped

Errors: TypeAlias = dict[str, str]

# On a phone, the description and this many fields fill the screen.
_FIELDS_ABOVE_THE_FOLD = 1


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
        """The form, filled in. A section with an error in it is open."""
        values = self.values(draft)
        markers = _markers(draft.hass, self.fields, values)
        for name, fields in self.sections.items():
            markers[probatio.Optional(name)] = section(
                probatio.Schema(_markers(draft.hass, fields, values)),
                {"collapsed": not any(item.key in errors for item in fields)},
            )
        return _ByFieldName(markers, self, draft)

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

    def __init__(self, markers: dict[Any, Any], form: Form, draft: Draft) -> None:
        super().__init__(markers)
        self._form = form
        self._draft = draft

    def __call__(self, data: Any, **kwargs: Any) -> Any:
        form, draft = self._form, self._draft
        if form.formerly and not form.takes(data):
            return form.formerly.schema(draft, {})(data)
        homes = {item.key: name for name, group in form.groups() for item in group}
        sent: dict[str, Any] = {}
        for key, value in data.items():
            sent |= value if isinstance(value, dict) and key not in homes else {key: value}
        arranged: dict[str, Any] = {n: {} for n in form.sections if isinstance(data.get(n), dict)}
        for key, value in sent.items():
            if (name := homes.get(key)) is None:
                arranged[key] = value
                continue
            if name not in arranged:
                # The sender does not know this section, and so means to clear nothing in it.
                shown = {
                    f.key: _shown(draft.hass, f, form.values(draft)) for f in form.sections[name]
                }
                arranged[name] = {k: v for k, v in shown.items() if v is not None}
            arranged[name][key] = value
        return super().__call__(arranged, **kwargs)


def _shown(hass: HomeAssistant, item: Field, values: Mapping[str, Any]) -> Any:
    value = values.get(item.key, item.default)
    # NaN, kept from refused input, has no JSON form.
    return None if value is None or value != value else item.shown(hass, value)


def _markers(
    hass: HomeAssistant, fields: tuple[Field, ...], values: Mapping[str, Any]
) -> dict[Any, Any]:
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
        filled = {"docs_url": DOCS_URL, "alert": "", **(placeholders or {})}
        if form.describe:
            filled |= await form.describe(self.draft)
        for error in errors.values():
            filled |= getattr(error, "placeholders", {})
        schema = form.schema(self.draft, errors)
        shown = {key: str(error) for key, error in errors.items()}
        await self._async_bring_into_view(step_id, form, shown, filled)
        return self.async_show_form(
            step_id=step_id,
            data_schema=schema,
            errors=shown,
            description_placeholders=filled,
            last_step=last_step,
        )

    async def _async_bring_into_view(
        self, step_id: str, form: Form, errors: Errors, placeholders: dict[str, str]
    ) -> None:
        """Repeat the first error that could be missed on top of the form, with its field's name."""
        placed = [(name, item) for name, group in form.groups() for item in group]
        in_view = form.fields[:_FIELDS_ABOVE_THE_FOLD]
        missable = [
            (n, item.key) for n, item in placed if item.key in errors and item not in in_view
        ]
        if not missable:
            return
        name, key = missable[0]
        path = self.translation_path
        texts = await Texts.async_load(self.draft.hass, path.partition(".")[0])
        group = f"{path}.step.{step_id}" + (f".sections.{name}" if name else "")
        placeholders["field"] = texts.get(f"{group}.data.{key}")
        placeholders["problem"] = texts.get(f"{path}.error.{errors[key]}", **placeholders)
        errors.setdefault("base", "in_section")
        # The frontend shows no error on a field inside a section, so the section shows it.
        if name:
            errors[name] = "in_section"
        # A long description pushes even the form's top off the screen, and so starts with this.
        message = escaped(texts.get(f"{path}.error.in_section", **placeholders))
        placeholders["alert"] = f'<ha-alert alert-type="error">{message}</ha-alert>\n\n'
