"""The minute loop: sensors, then the controller, then the heat pump and a snapshot."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from math import isnan, nan
from typing import Any, TypeAlias

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, CoreState, HomeAssistant, callback
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .actuators import HeatPump
from .actuators.dispatch import Dispatch
from .actuators.tank import Tank
from .comfort.hot_water import HotWaterWishes
from .comfort.household import Household
from .compat.runtime_data import ActsAsCoordinator
from .config import Config
from .const import DOMAIN, LOGGER
from .control.results import Command, Reason, Status, Tick
from .control.settings import Settings
from .control.signals import Mode, Sample
from .control.units import step_start_s
from .health.problems import Problem
from .health.repair_issues import IssueBoard
from .influx import InfluxConfig, InfluxWriter
from .runtime.clock import async_every_minute, now_s
from .runtime.control_problems import control_problems
from .runtime.engine import Engine
from .runtime.outlook import Forecaster
from .runtime.readiness import Check, readiness
from .runtime.saved_state import Choices, Learned, Memory
from .runtime.seeding import async_seed
from .runtime.snapshot import Snapshot
from .runtime.tank_problems import tank_problems
from .sources.prices import PriceConfig
from .sources.reader import SampleReader
from .sources.sensors import Sensors

KhBudgetConfigEntry: TypeAlias = "ConfigEntry[RuntimeData]"


@dataclass(frozen=True, kw_only=True)
class RuntimeData(ActsAsCoordinator):
    """The parts of a loaded entry that entities, actions, cards and diagnostics work with."""

    coordinator: KhBudgetCoordinator
    comfort: Household
    engine: Engine
    reader: SampleReader
    pump: HeatPump
    tank: Tank | None = None
    hot_water: HotWaterWishes | None = None


def current_settings(config: Config, dispatch: Dispatch) -> Settings:
    """The controller's settings. Raises ValueError, naming the cause."""
    settings = config.settings(
        dispatch.settings(), PriceConfig.from_options(config.options).enabled
    )
    return replace(settings, tank=dispatch.tank.settings() if dispatch.tank else None)


class KhBudgetCoordinator(DataUpdateCoordinator[Snapshot]):
    """Runs the controller once a minute and publishes a snapshot."""

    config_entry: KhBudgetConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: KhBudgetConfigEntry,
        config: Config,
        dispatch: Dispatch,
        memory: Memory,
        choices: Choices,
        learned: Learned,
    ) -> None:
        super().__init__(hass, LOGGER, config_entry=entry, name=DOMAIN)
        self.config = config
        self._engine = learned.engine
        self._sensors = Sensors(hass, learned.reader)
        self._forecaster = Forecaster(hass, entry, config, choices.comfort, learned.forecasts)
        self._issues = IssueBoard(hass, entry.entry_id, entry.title)
        influx = InfluxConfig.from_options(config.options)
        self._influx = InfluxWriter(hass, entry, influx) if influx else None
        self._dispatch = dispatch
        self._memory = memory
        self._choices = choices
        self._learned = learned
        self._tick_lock = asyncio.Lock()
        self._minute_task: asyncio.Task[None] | None = None
        self._save_task: asyncio.Task[None] | None = None
        self._seed_task: asyncio.Task[None] | None = None
        self._stop_callbacks: list[CALLBACK_TYPE] = []
        self._last: Snapshot | None = None
        self._logged_errors: set[type[Exception]] = set()
        self._stopped = False

    async def async_start(self) -> None:
        """Take the first snapshot, and go on every minute."""
        await self._async_tick()
        self._stop_callbacks.append(async_every_minute(self.hass, self._on_minute))
        self._stop_callbacks.append(async_at_started(self.hass, self._on_started))

    async def async_stop(self) -> None:
        """Hand the heat pump back, then save."""
        if self._stopped:
            return
        self._stopped = True
        for stop in self._stop_callbacks:
            stop()
        if self._seed_task is not None:
            self._seed_task.cancel()
        self._forecaster.cancel()
        await self._dispatch.async_stop()
        async with self._tick_lock:
            if self._save_task is not None:
                await asyncio.wait([self._save_task])
            await self._async_save()
            await self.hass.async_add_executor_job(self._engine.close)
        if self._influx is not None:
            await self._influx.async_close()

    async def async_set_mode(self, mode: Mode) -> None:
        """Store the mode and act on it now."""
        self._choices.mode = mode
        await self._memory.async_save_choices(self._choices)
        await self._async_tick(replan=True)

    async def async_update_zone(self, zone_id: str, changes: dict[str, Any]) -> None:
        """Change some of a zone's `LIVE_ZONE_KEYS`, such as α, from now on."""
        entry = self.config_entry
        zones = (
            replace(zone, data={**zone.data, **changes}) if zone.zone_id == zone_id else zone
            for zone in self.config.zones
        )
        # Set first, so that the entry's update listener finds nothing left to do.
        self.config = replace(self.config, zones=tuple(zones))
        zone = entry.subentries[zone_id]
        self.hass.config_entries.async_update_subentry(entry, zone, data={**zone.data, **changes})
        await self._async_tick(replan=True)

    async def async_comfort_changed(self) -> None:
        """Store the thermostats' state and plan again."""
        await self._memory.async_save_choices(self._choices)
        await self._async_tick(replan=True)

    async def async_reset_account(self, zone_id: str | None = None) -> None:
        """Start one zone's account, or all, from zero."""
        await self.hass.async_add_executor_job(self._engine.reset_account, zone_id)
        await self._async_tick(replan=True)
        await self._async_save()

    async def async_replan(self) -> None:
        """Plan again now."""
        await self._async_tick(replan=True)

    def readiness(self) -> list[Check]:
        """What should hold before the household chooses active mode."""
        return readiness(
            self.hass,
            self.config,
            self.data,
            self._dispatch.settings(),
            self._issues.problems,
            self._dispatch.pump.rivals,
        )

    def diagnostics(self) -> dict[str, Any]:
        """What is wrong at the moment, and how the export is doing."""
        return {
            # A problem's placeholders can quote a server's answer, and with it our coordinates.
            "problems": [[problem.key, problem.subject] for problem in self._issues.problems],
            "readiness": [asdict(check) for check in self.readiness()],
            "influxdb": self._influx and self._influx.diagnostics(),
        }

    async def _async_update_data(self) -> Snapshot:
        """Serve the `homeassistant.update_entity` action."""
        await self._async_tick()
        return self.data

    @callback
    def _on_minute(self) -> None:
        # A minute that finds the last one still at work is skipped, so none pile up.
        if self._minute_task is None or self._minute_task.done():
            self._minute_task = self.config_entry.async_create_task(
                self.hass, self._async_tick(), "minute"
            )

    async def _async_tick(self, replan: bool = False) -> None:
        async with self._tick_lock:
            if self._stopped:
                return
            time_s = now_s()
            sample = Sample(time_s=time_s, room_c=(nan,) * len(self.config.zones))
            try:
                sample = self._sample(time_s)
                snapshot = await self._async_control(sample, replan)
            except Exception:
                # Whatever went wrong, the house is better off under the heat pump's own control.
                snapshot = self._give_up(sample)
            else:
                if self._last is not None and self._last.reason is Reason.INTERNAL_ERROR:
                    LOGGER.info("%s: the controller works again", self.config.title)
            self._last = snapshot
            if not self._stopped:
                self.async_set_updated_data(snapshot)
                self._issues.update(time_s, self._problems(snapshot))

    async def _async_control(self, sample: Sample, replan: bool) -> Snapshot:
        time_s, settings = sample.time_s, current_settings(self.config, self._dispatch)
        if self._sensors_are_loading(sample):
            return self._fall_back(sample, Reason.ROOM_SENSOR_MISSING)
        outlook = None
        if replan or self._engine.plan_due(time_s) or self._plan_is_outdated(settings):
            outlook = await self._forecaster.async_outlook(
                step_start_s(time_s), settings.tuning.horizon_steps
            )
            if self._dispatch.tank and (wishes := self._choices.hot_water):
                with self._engine.extras.guard():
                    outlook = replace(outlook, tank_wish=await wishes.async_wish(outlook.start_s))
        if isnan(sample.ghi_w_m2):
            sample.ghi_w_m2 = self._forecaster.weather.ghi_w_m2(time_s)
        tick, snapshot = await self.hass.async_add_executor_job(
            self._engine.tick,
            settings,
            sample,
            self._choices.mode,
            outlook,
            self._forecaster.origin,
        )
        # The mode may have been changed while the controller was at work.
        if self._choices.mode is Mode.ACTIVE:
            tank = tick.hot_water.command if tick.hot_water else None
            self._dispatch.send(tick.command, sample.heat_kw, tank)
        else:
            self._dispatch.send(None, sample.heat_kw)
        if tick.record is not None:
            with self._engine.extras.guard():
                self._after_step(tick, snapshot)
        self._log_failed_extras()
        return snapshot

    def _log_failed_extras(self) -> None:
        """Each kind of error once, since it is likely to come again every minute."""
        error = self._engine.extras.take_failure()
        if error is not None and type(error) not in self._logged_errors:
            self._logged_errors.add(type(error))
            message = "%s: an optional part failed, and heating goes on without it"
            LOGGER.error(message, self.config.title, exc_info=error)

    def _sample(self, time_s: float) -> Sample:
        pump = self._dispatch.pump
        reading = pump.read(active=self._choices.mode is Mode.ACTIVE)
        forecast_c = self._forecaster.weather.outdoor_c(time_s)
        sample = self._sensors.read(
            time_s,
            reading.activity,
            pump.sets_flow,
            pump.get_state,
            forecast_c,
            reading.backup_heater,
        )
        sample.offset = reading.offset
        sample.setpoint_c = reading.setpoint_c
        sample.heat_pump_ok = reading.ok
        sample.valve_open = reading.valve_open
        if (tank := self._dispatch.tank) is not None:
            with self._engine.extras.guard():
                sample.tank = tank.read(reading.activity, self._dispatch.pump.get_state)
        return sample

    def _sensors_are_loading(self, sample: Sample) -> bool:
        """A step closed on no readings would leave the controller blind until the next one."""
        starting = self.hass.state is not CoreState.running and self._choices.mode is not Mode.OFF
        return starting and not self._engine.has_ticked and all(map(isnan, sample.room_c))

    def _plan_is_outdated(self, settings: Settings) -> bool:
        failed = self._last is None or self._last.reason is Reason.INTERNAL_ERROR
        return failed or self._forecaster.has_news or settings != self._engine.settings

    def _after_step(self, tick: Tick, snapshot: Snapshot) -> None:
        if self._save_task is None or self._save_task.done():
            self._save_task = self.config_entry.async_create_task(
                self.hass, self._async_save(), "save"
            )
        if (decision := tick.decision) is None:
            return
        if snapshot.in_control and decision.plan is not None:
            expected_c = zip(decision.plan.comfort_c[0], decision.zones, strict=True)
            self._sensors.reader.expect([float(c) - zone.comfort_c for c, zone in expected_c])
        if self._influx is not None:
            self._influx.write_step(
                tick.record,
                snapshot.outlook,
                decision,
                zone_names={zone.zone_id: zone.name for zone in self.config.zones},
                mode=snapshot.mode,
                setpoint_c=snapshot.setpoint_c,
                solve_s=snapshot.solve_time_s,
            )

    def _give_up(self, sample: Sample) -> Snapshot:
        if self._last is None or self._last.reason is not Reason.INTERNAL_ERROR:
            LOGGER.exception("%s: the controller failed and hands back", self.config.title)
        rescue = self._engine.rescue(sample) if self._choices.mode is Mode.ACTIVE else None
        return self._fall_back(sample, Reason.INTERNAL_ERROR, rescue)

    def _fall_back(self, sample: Sample, reason: Reason, rescue: Command | None = None) -> Snapshot:
        self._dispatch.send(rescue, sample.heat_kw)
        return Snapshot(
            time_s=sample.time_s,
            mode=self._choices.mode,
            status=Status.FALLBACK,
            reason=reason,
            zone_ids=tuple(zone.zone_id for zone in self.config.zones),
            sample=sample,
            comfort_c=sample.room_c,
            past=self._last.past if self._last else (),
            money=self._last.money if self._last else None,
        )

    def _problems(self, snapshot: Snapshot) -> Iterator[Problem]:
        yield from self._dispatch.pump.problems
        if (tank := self._dispatch.tank) and (wishes := self._choices.hot_water):
            yield from tank_problems(tank, wishes, snapshot.hot_water)
        if names := self._memory.files_set_aside:
            yield Problem("store_unreadable", "", {"files": ", ".join(names)}, logged=True)
        if snapshot.mode is not Mode.OFF:
            yield from self._sensors.problems()
            yield from self._forecaster.problems()
            yield from control_problems(snapshot)

    async def _async_save(self) -> None:
        await self._memory.async_save_choices(self._choices)
        await self._memory.async_save_learned(self._learned, self._forecaster.to_dict())

    @callback
    def _on_started(self, _: HomeAssistant) -> None:
        self._seed_task = self.config_entry.async_create_background_task(
            self.hass, self._async_seed(), "seed"
        )

    async def _async_seed(self) -> None:
        if not self._engine.has_ticked:
            await self._async_tick()
        if await async_seed(self.hass, self.config, self._learned, self._forecaster.weather):
            await self._async_tick(replan=True)
