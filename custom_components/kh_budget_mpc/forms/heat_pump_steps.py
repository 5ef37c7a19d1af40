"""The steps that say how the heat pump is driven, in set-up and in the options."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from ..profiles import keys
from . import heat_pump
from .form import FormSteps
from .texts import Texts


class HeatPumpSteps(FormSteps, ABC):
    """The controls, then the mode selector's option for a fixed flow if that is not known."""

    heat_pump_form = heat_pump.FORM
    # What there is to say about the device that was picked, as Markdown.
    device_note = ""
    ends_with_heat_pump = False

    async def async_step_heat_pump(self, user_input: dict[str, Any] | None = None) -> Any:
        """Ask how the heat pump is driven."""
        return await self.async_form(
            "heat_pump",
            self.heat_pump_form,
            user_input,
            self._after_controls,
            self.ends_with_heat_pump,
            {"device_note": self.device_note},
        )

    async def _after_controls(self) -> Any:
        if heat_pump.lacks_flow_option(self.draft):
            return await self.async_step_flow_mode()
        return await self.async_heat_pump_done()

    async def async_step_flow_mode(self, user_input: dict[str, Any] | None = None) -> Any:
        """List the mode selector's options, which were not known before it was picked."""
        texts = await Texts.async_load(self.draft.hass)
        return await self.async_form(
            "flow_mode",
            heat_pump.FLOW_MODE_FORM,
            user_input,
            self.async_heat_pump_done,
            self.ends_with_heat_pump,
            {"entity": texts.name(self.draft.options[keys.CONF_MODE_SELECT])},
        )

    @abstractmethod
    async def async_heat_pump_done(self) -> Any:
        """Go on with complete controls in the draft."""
