"""Walks a config flow as a user would, answering each field by its key."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowManager, FlowResultType, InvalidData, section

from simulation_harness.errors import InputError, RunError


async def complete_flow(
    manager: FlowManager[Any, Any, Any], handler: Any, answers: Mapping[str, Any]
) -> Any:
    """The flow's last result. An answer keyed `step.field` is for that step alone."""
    return await _walk(
        manager, await manager.async_init(handler, context={"source": "user"}), answers
    )


async def complete_options(
    hass: HomeAssistant, entry_id: str, step: str, answers: Mapping[str, Any]
) -> None:
    """Fill in one form of the options menu, and wait for the reload."""
    manager = hass.config_entries.options
    menu = await manager.async_init(entry_id)
    form = await manager.async_configure(menu["flow_id"], {"next_step_id": step})
    await _walk(manager, form, answers)
    await hass.async_block_till_done(wait_background_tasks=True)


async def _walk(
    manager: FlowManager[Any, Any, Any], result: Any, answers: Mapping[str, Any]
) -> Any:
    unused = set(answers)
    while result["type"] is FlowResultType.FORM:
        if result["errors"]:
            raise InputError(f"the integration's set-up refused the run: {result['errors']}")
        filled = _fill(result["data_schema"], result["step_id"], answers, unused)
        try:
            result = await manager.async_configure(result["flow_id"], filled)
        except InvalidData as error:
            raise InputError(f"the integration's set-up refused the run: {error}") from error
    if result["type"] is not FlowResultType.CREATE_ENTRY:
        raise RunError(f"the config flow ended in {result['type']}: {result.get('reason')}")
    if unused:
        raise RunError(f"the config flow never asked for {', '.join(sorted(unused))}")
    return result


def _fill(schema: Any, step: str, answers: Mapping[str, Any], unused: set[str]) -> dict[str, Any]:
    filled = {}
    for marker, field in schema.schema.items() if schema else ():
        key = str(marker.schema)
        answer = next((name for name in (f"{step}.{key}", key) if name in answers), None)
        if isinstance(field, section):
            filled[key] = _fill(field.schema, step, answers, unused)
        elif answer is not None:
            unused.discard(answer)
            if answers[answer] is not None:
                filled[key] = answers[answer]
        elif (suggested := (marker.description or {}).get("suggested_value")) is not None:
            filled[key] = suggested
    return filled
