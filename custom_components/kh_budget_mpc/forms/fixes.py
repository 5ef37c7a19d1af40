"""For a repair issue whose fix is a choice: the one field of the settings that makes it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import CONF_SUPPLY_MAX
from ..profiles import keys
from ..sources.prices import CONF_PRICE_TABLE
from . import comfort, heat_pump, planning, prices, sensors, zone
from .entity_fields import Entity
from .fields import Field
from .form import Draft, Form

# The other fixable issues are about an entity, which is looked for in all the forms.
_FIELD_OF_ISSUE = {
    "supply_limit_too_low": (heat_pump.FORM, CONF_SUPPLY_MAX),
    "flow_option_missing": (heat_pump.FLOW_MODE_FORM, keys.CONF_FLOW_OPTION),
    "prices_implausible": (prices.FORM, CONF_PRICE_TABLE),
}


@dataclass(frozen=True, kw_only=True)
class Fix:
    """A field, the form whose rules it follows, and the settings as they are now."""

    form: Form
    item: Field
    draft: Draft

    @property
    def values(self) -> Mapping[str, Any]:
        """The entry's options, or the zone's data."""
        return self.form.values(self.draft)

    async def async_try(self, entered: Any) -> tuple[Any, str | None]:
        """The value to store, and why it is refused. What was wrong elsewhere may stay so."""
        form = replace(self.form, fields=(self.item,), sections={})
        known = await form.check(self.draft)
        draft, errors = await form.async_take(self.draft, {self.item.key: entered})
        new = (error for key, error in errors.items() if key == self.item.key or key not in known)
        return form.values(draft).get(self.item.key), next(new, None)

    def store(self, entry: ConfigEntry, value: Any) -> None:
        """Change that one setting. The entry's update listener applies it."""
        entries = self.draft.hass.config_entries
        subentry = entry.subentries.get(self.draft.zone_id or "")
        data = {**(subentry.data if subentry else entry.options), self.item.key: value}
        if value is None:
            del data[self.item.key]
        if subentry:
            entries.async_update_subentry(entry, subentry, data=data)
        else:
            entries.async_update_entry(entry, options=data)


def find_fix(hass: HomeAssistant, entry: ConfigEntry, key: str, subject: str) -> Fix | None:
    """The fix of an issue, or None if its entity is in none of the settings."""
    draft = Draft(hass=hass, options=entry.options, entry=entry)
    if key in _FIELD_OF_ISSUE:
        form, name = _FIELD_OF_ISSUE[key]
        (item,) = (item for item in form.all_fields() if item.key == name)
        return Fix(form=form, item=item, draft=draft)
    for fix in _entity_fields(draft, entry):
        chosen = fix.values.get(fix.item.key)
        if subject in (chosen if isinstance(chosen, list | tuple) else [chosen]):
            return fix
    return None


def _entity_fields(draft: Draft, entry: ConfigEntry) -> Iterator[Fix]:
    places = [(form, draft) for form in (sensors.FORM, heat_pump.FORM, planning.FORM)]
    for zone_id, subentry in entry.subentries.items():
        values = comfort.to_form(subentry.title, subentry.data)
        of_zone = replace(draft, zone=values, zone_id=zone_id)
        places += [(zone.FORM, of_zone), (comfort.FORM, of_zone)]
    for form, place in places:
        for item in form.all_fields():
            if isinstance(item, Entity):
                yield Fix(form=form, item=item, draft=place)
