"""The steps that describe a zone, and the flow that adds or changes one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigSubentryFlow

from ..const import SUBENTRY_ZONE
from ..control.settings import MAX_ZONES
from . import comfort, zone
from .form import Draft, FormSteps


class ZoneSteps(FormSteps, ABC):
    """Sensors, then comfort, then the budget if it is none of the presets."""

    ends_with_zone = False
    zone_form = zone.FORM
    comfort_form = comfort.FORM

    async def async_step_zone(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask for the zone's name and sensors."""
        return await self.async_form(
            "zone", self.zone_form, user_input, self.async_step_comfort, last_step=False
        )

    async def async_step_comfort(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask for its bands and budget."""
        return await self.async_form(
            "comfort", self.comfort_form, user_input, self._after_comfort, self.ends_with_zone
        )

    async def _after_comfort(self) -> Any:
        if self.draft.zone[comfort.BUDGET] == comfort.BUDGET_CUSTOM:
            self.draft = comfort.with_daily_budget(self.draft)
            return await self.async_step_budget()
        return await self.async_zone_done()

    async def async_step_budget(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask for a budget of the household's own."""
        return await self.async_form(
            "budget", comfort.BUDGET_FORM, user_input, self._after_budget, self.ends_with_zone
        )

    async def _after_budget(self) -> Any:
        self.draft = comfort.with_alpha(self.draft)
        return await self.async_zone_done()

    @abstractmethod
    async def async_zone_done(self) -> Any:
        """Go on with a complete zone in the draft."""


class ZoneSubentryFlow(ConfigSubentryFlow, ZoneSteps):
    """Adds a zone, or changes one under the same id, which keeps its history and account."""

    translation_path = f"config_subentries.{SUBENTRY_ZONE}"
    ends_with_zone = True

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> Any:
        """Add a zone."""
        entry = self._get_entry()
        self.draft = Draft(hass=self.hass, options=entry.options, entry=entry)
        return self._refusal() or await self.async_step_zone()

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> Any:
        """Change a zone."""
        entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
        self.draft = Draft(
            hass=self.hass,
            options=entry.options,
            zone=comfort.to_form(subentry.title, subentry.data),
            entry=entry,
            zone_id=subentry.subentry_id,
        )
        return await self.async_step_zone()

    async def async_zone_done(self) -> Any:
        """Store the zone."""
        title, data = comfort.to_subentry(self.draft.zone)
        if self.source == SOURCE_RECONFIGURE:
            entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
            return self.async_update_and_abort(entry, subentry, title=title, data=data)
        # Asked again, as a zone may have been added in another window.
        return self._refusal() or self.async_create_entry(title=title, data=data)

    def _refusal(self) -> Any:
        if len(self._get_entry().subentries) < MAX_ZONES:
            return None
        return self.async_abort(
            reason="too_many_zones", description_placeholders={"max_zones": str(MAX_ZONES)}
        )
