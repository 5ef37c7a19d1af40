"""A form as data, and the one routine that shows it and takes it in."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import probatio
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers.translation import async_get_translations

from ..const import DOCS_URL, DOMAIN, OPTION_DEFAULTS
from .fields import Field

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
    # What spans fields. It runs once each field is right by itself.
    check: Callable[[Draft], Awaitable[Errors]]

    def groups(self) -> Iterator[tuple[str | None, tuple[Field, ...]]]:
        """Fields by the name of their section."""
        yield None, self.fields
        yield from self.sections.items()

    def values(self, draft: Draft) -> Mapping[str, Any]:
        """The part of the draft that this form edits."""
        return draft.zone if self.for_zone else draft.options

    def schema(self, draft: Draft, errors: Errors) -> probatio.Schema:
        """The form, filled in. A section with an error in it is open."""
        values = self.values(draft)
        schema = _markers(draft.hass, self.fields, values)
        for name, fields in self.sections.items():
            schema[probatio.Optional(name)] = section(
                probatio.Schema(_markers(draft.hass, fields, values)),
                {"collapsed": not any(item.key in errors for item in fields)},
            )
        return probatio.Schema(schema)

    async def async_take(self, draft: Draft, user_input: Mapping[str, Any]) -> tuple[Draft, Errors]:
        """The draft with the input in it, and what is wrong with that, by field."""
        hass, values, errors = draft.hass, dict(self.values(draft)), {}
        for name, fields in self.groups():
            # A section that was not sent stays as it is; a field that was not sent is cleared.
            entered = user_input if name is None else user_input.get(name)
            for item in fields:
                if entered is not None:
                    _enter(hass, item, entered.get(item.key), values)
                if item.key in values:
                    errors[item.key] = item.error(hass, values[item.key])
                elif item.required:
                    errors[item.key] = "required"
        draft = replace(draft, zone=values) if self.for_zone else replace(draft, options=values)
        found = {key: error for key, error in errors.items() if error}
        return draft, found or await self.check(draft)


def _markers(
    hass: HomeAssistant, fields: tuple[Field, ...], values: Mapping[str, Any]
) -> dict[Any, Any]:
    schema: dict[Any, Any] = {}
    for item in fields:
        value = values.get(item.key, item.default)
        # NaN, kept from refused input, has no JSON form.
        shown = None if value is None or value != value else item.shown(hass, value)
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
    ) -> Any:
        """Show the form until its input is accepted, and then go on."""
        errors: Errors = {}
        if user_input is not None:
            # Refused input stays in the draft, so that nobody has to type it again.
            self.draft, errors = await form.async_take(self.draft, user_input)
            if not errors:
                return await then()
        placeholders = {"docs_url": DOCS_URL}
        # The frontend shows no error on a field inside a section, so the section names the field.
        hidden = [
            (s, f.key) for s, group in form.sections.items() for f in group if f.key in errors
        ]
        if hidden:
            name, key = hidden[0]
            placeholders |= await self._async_describe(step_id, name, key, errors[key])
            errors = errors | {name: "in_section"}
        return self.async_show_form(
            step_id=step_id,
            data_schema=form.schema(self.draft, errors),
            errors=errors,
            description_placeholders=placeholders,
            last_step=last_step,
        )

    async def _async_describe(self, step_id: str, name: str, key: str, error: str) -> Errors:
        hass, path = self.draft.hass, self.translation_path
        category = path.partition(".")[0]
        texts = await async_get_translations(hass, hass.config.language, category, [DOMAIN])
        root = f"component.{DOMAIN}.{path}"
        return {
            "field": texts.get(f"{root}.step.{step_id}.sections.{name}.data.{key}", key),
            "problem": texts.get(f"{root}.error.{error}", error),
        }
