"""Repair issues that are fixed by a choice: another entity, a higher limit, a corrected price."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .forms.fixes import Fix, find_fix
from .forms.form import Draft
from .forms.texts import Texts

# The one field of every fix, so that each issue needs one label, whatever setting it changes.
_CHOICE = "choice"


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any] | None
) -> RepairsFlow:
    """The flow of an issue that the issue board has raised as fixable."""
    return ChoiceFlow()


class ChoiceFlow(RepairsFlow):
    """Asks for one setting, and checks it as the options would."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Home Assistant passes the issue's id as this step's input."""
        return await self.async_step_choose()

    async def async_step_choose(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """The settings are read anew each time, as they may change while the dialog is open."""
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        about = {key: str(value) for key, value in (self.data or {}).items()}
        entry = self.hass.config_entries.async_get_entry(about["entry_id"])
        fix = find_fix(self.hass, entry, about["key"], about["subject"]) if entry else None
        if issue is None or entry is None or fix is None:
            return self.async_abort(reason="nothing_to_choose")
        placeholders, errors = dict(issue.translation_placeholders or {}), {}
        value = _suggestion(fix, about["subject"])
        if user_input is not None:
            value, error = await fix.async_try(user_input.get(_CHOICE))
            if error is None:
                fix.store(entry, value)
                return self.async_create_entry(data={})
            texts = await Texts.async_load(self.hass, "config")
            details = getattr(error, "placeholders", {})
            placeholders["problem"] = texts.get(f"config.error.{error}", **details)
            errors[_CHOICE] = "refused"
        form = replace(fix.form, fields=(replace(fix.item, key=_CHOICE),), sections={})
        values = {**fix.values, _CHOICE: value}
        return self.async_show_form(
            step_id="choose",
            data_schema=form.schema(Draft(hass=self.hass, options=values, zone=values), {}),
            errors=errors,
            description_placeholders=placeholders,
        )


def _suggestion(fix: Fix, entity_id: str) -> Any:
    """The present value, without the entity that is at fault."""
    value = fix.values.get(fix.item.key)
    if isinstance(value, list | tuple):
        return [other for other in value if other != entity_id]
    return None if value == entity_id else value
