"""States to samples, without a hub, as past states are read."""

from datetime import UTC, datetime
from math import floor, isnan

import pytest
from homeassistant.core import State

from custom_components.kh_budget_mpc.config import Config, ZoneConfig
from custom_components.kh_budget_mpc.const import OPTION_DEFAULTS, ZONE_DEFAULTS
from custom_components.kh_budget_mpc.control.signals import Activity
from custom_components.kh_budget_mpc.sources import units
from custom_components.kh_budget_mpc.sources.reader import SampleReader

WATER = {
    "supply_entity": "sensor.supply",
    "return_entity": "sensor.return",
    "flow_entity": "sensor.flow",
    "setpoint_entity": "number.setpoint",
}
HEAT = {"heat_entity": "sensor.heat"}


class Bench:
    def __init__(self, options=None, **zone):
        data = ZONE_DEFAULTS | {"room_entities": ["sensor.room"]} | zone
        zones = (ZoneConfig(zone_id="z", name="Z", data=data),)
        options = OPTION_DEFAULTS | (options or {})
        self.reader = SampleReader(Config(entry_id="e", title="", options=options, zones=zones))
        self.states, self.time_s = {}, 0

    def set(self, entity_id, value, unit="°C", **attributes):
        self.states[entity_id] = State(
            entity_id,
            str(value),
            {"unit_of_measurement": unit} | attributes,
            last_reported=datetime.fromtimestamp(self.time_s, UTC),
        )

    def water(self, supply_c, return_c, flow_l_min=15, setpoint_c=35):
        self.set("sensor.supply", supply_c)
        self.set("sensor.return", return_c)
        self.set("sensor.flow", flow_l_min, "L/min")
        self.set("number.setpoint", setpoint_c)

    def read(self, minutes=1, activity=None, in_control=False):
        for _ in range(minutes):
            self.time_s += 60
            sample = self.reader.read(self.time_s, self.states.get, activity, None, in_control)
        return sample

    def room(self, value, minutes=1, unit="°C"):
        self.set("sensor.room", value, unit)
        return self.read(minutes).room_c[0]

    def faults(self):
        return {c.entity_id: c.fault for c in self.reader.channels() if c.fault}


@pytest.mark.parametrize(
    ("convert", "value", "unit", "expected"),
    [
        (units.temperature_c, 68, "°F", 20),
        (units.temperature_c, 293.15, "K", 20),
        (units.temperature_c, 20, "º C", 20),
        (units.temperature_c, 20, None, 20),
        (units.power_kw, 2500, "W", 2.5),
        (units.power_kw, 2.5, "KW", 2.5),
        (units.energy_kwh, 1.5, "MWh", 1500),
        (units.flow_l_per_s, 15, "L/min", 0.25),
        (units.flow_l_per_s, 900, "l/h", 0.25),
        (units.flow_l_per_s, 0.9, "m³/h", 0.25),
        (units.irradiance_w_m2, -2, "W/m2", 0),
    ],
)
def test_units(convert, value, unit, expected):
    state = State("sensor.x", str(value), {"unit_of_measurement": unit})
    assert convert(state) == pytest.approx(expected)


def test_thermostats_and_weather_entities_are_read_in_their_own_units():
    climate = State("climate.x", "heat", {"current_temperature": 68, "temperature": 95})
    weather = State("weather.x", "rainy", {"temperature": 41, "temperature_unit": "°F"})
    assert units.temperature_c(climate, "°F") == pytest.approx(20)
    assert units.setpoint_c(climate, "°F") == pytest.approx(35)
    assert units.temperature_c(weather) == pytest.approx(5)


@pytest.mark.parametrize(
    "convert", [units.power_kw, units.energy_kwh, units.flow_l_per_s, units.irradiance_w_m2]
)
def test_a_missing_unit_is_not_guessed(convert):
    assert isnan(convert(State("sensor.x", "3")))
    assert isnan(convert(None))


@pytest.mark.parametrize("value", ["unknown", "unavailable", "nan", "inf", "", "warm"])
def test_no_number_is_missing_and_never_zero(value):
    bench = Bench()
    bench.room(21)
    assert isnan(bench.room(value))
    assert bench.faults() == {"sensor.room": "sensor_unavailable"}


def test_a_unit_that_changes_makes_no_step():
    bench = Bench()
    assert bench.room(20) == pytest.approx(bench.room(68, unit="°F"))


@pytest.mark.parametrize("spike", [85, -127, 0, 45, 25.0])
def test_a_spike_is_bridged_and_then_missing(spike):
    bench = Bench()
    bench.room(21)
    assert bench.room(spike, minutes=5) == 21
    assert isnan(bench.room(spike, minutes=20))
    assert bench.room(21.1) == 21.1


def test_a_real_fall_is_believed_within_minutes_and_a_real_rise_later():
    bench = Bench()
    bench.room(21)
    assert bench.room(13, minutes=4) == 13
    assert isnan(bench.room(20, minutes=10))
    assert bench.room(20, minutes=10) == 20


@pytest.mark.parametrize(
    ("before_c", "value", "unit"),
    [(21, 0, "°C"), (9, 0, "°C"), (21, 0, "°F"), (21, 21.3, "°F"), ("unknown", 0, "°C")],
)
def test_a_failure_value_is_never_taken_for_frost(before_c, value, unit):
    bench = Bench()
    bench.room(before_c)
    bench.room("unavailable", minutes=90)
    assert isnan(bench.room(value, minutes=30 * 60, unit=unit))
    assert bench.faults() == {"sensor.room": "sensor_implausible"}
    assert bench.room(19) == 19


def test_a_room_that_really_freezes_is_believed():
    bench = Bench()
    for room_c in range(20, -5, -2):
        assert bench.room(room_c, minutes=30) == room_c


@pytest.mark.parametrize(("off_h", "believed"), [(1, False), (30, True)])
def test_frost_after_a_restart_is_believed_only_if_there_was_time_for_it(off_h, believed):
    before, after = Bench(), Bench()
    before.room(21)
    after.reader.restore(before.reader.to_dict())
    after.time_s = off_h * 3600
    assert (after.room(-3) == -3) == believed


def test_water_that_reads_zero_is_not_a_spread():
    bench = Bench(WATER)
    bench.water(35, 30)
    bench.read()
    bench.water(35, 0)
    assert bench.read().heat_kw == pytest.approx(0.25 * 5 * 4.18)
    assert isnan(bench.read(10).heat_kw)


@pytest.mark.parametrize(
    ("supply_c", "heat_kw", "setpoints_c", "frozen"),
    [
        (23, 0, (25, 30), True),
        (35, 5, (35, 31), True),
        (21, 0, (25, 25), False),
        (35, 5, (35, 35.5), False),
        (35, 9, (40, 45), False),
    ],
    ids=["no start", "no change", "at rest", "steady", "flat out"],
)
def test_water_that_stands_still_is_frozen_if_our_setpoint_should_have_moved_it(
    supply_c, heat_kw, setpoints_c, frozen
):
    bench = Bench(WATER | HEAT | {"supply_min_c": 25})
    bench.set("sensor.heat", heat_kw, "kW")
    for setpoint_c in setpoints_c:
        bench.water(supply_c, supply_c - heat_kw, setpoint_c=setpoint_c)
        sample = bench.read(150, in_control=True)
    assert isnan(sample.heat_kw) == isnan(sample.supply_c) == frozen


def test_a_room_may_drift_to_25_degrees():
    bench = Bench()
    bench.room(24.5)
    assert bench.room(25.0, minutes=120) == 25


def test_the_mean_does_not_step_when_the_warm_sensor_drops_out():
    bench = Bench(room_entities=["sensor.room", "sensor.shelf"])
    bench.set("sensor.shelf", 22)
    assert bench.room(20, minutes=10) == 21
    bench.set("sensor.shelf", "unavailable")
    assert bench.room(19.8) == pytest.approx(20.8)


def test_heat_from_flow_and_spread():
    bench = Bench(WATER)
    bench.water(35, 30)
    assert bench.read().heat_kw == pytest.approx(0.25 * 5 * 4.18)
    bench.water(35, "unavailable")
    assert isnan(bench.read().heat_kw)
    bench.water(35, "unavailable", flow_l_min=0)
    assert bench.read().heat_kw == 0


@pytest.mark.parametrize(("step_kwh", "every_min"), [(0.001, 1), (0.1, 5), (1, 1)])
def test_a_meter_gives_the_power_and_loses_no_energy(step_kwh, every_min):
    bench, powers_kw = Bench(HEAT), []
    for minute in range(421):
        total_kwh = 1000 + 3 * min(minute // every_min * every_min, 360) / 60
        bench.set("sensor.heat", floor(total_kwh / step_kwh + 1e-6) * step_kwh, "kWh")
        powers_kw.append(bench.read().heat_kw)
    assert isnan(powers_kw[0])
    assert sum(powers_kw[1:]) / 60 == pytest.approx(18)
    assert all(2.3 < power_kw < 3.7 for power_kw in powers_kw[30:360])
    assert powers_kw[-1] == 0


def test_a_meter_that_resets_or_glitches_adds_nothing():
    bench, energy_kwh = Bench(HEAT), 0
    bench.set("sensor.heat", 500.0, "kWh")
    bench.read()
    for total_kwh in (500.05, 0, 500.1, 500.15, 0, 0.05, 0.05):
        bench.set("sensor.heat", total_kwh, "kWh")
        energy_kwh += bench.read().heat_kw / 60
    assert energy_kwh == pytest.approx(0.15)


def test_a_late_count_for_hot_water_is_not_paid_to_the_house():
    bench = Bench(HEAT)
    bench.set("sensor.heat", 10.0, "kWh")
    bench.read()
    bench.read(9, Activity.HOT_WATER)
    bench.set("sensor.heat", 11.0, "kWh")
    assert sum(bench.read().heat_kw for _ in range(30)) / 60 == pytest.approx(0.1)


def test_a_power_register_labelled_kwh_is_power():
    bench = Bench(HEAT)
    bench.set("sensor.heat", 4, "kWh", state_class="measurement")
    assert bench.read().heat_kw == 4


def test_whole_kilowatts_give_way_to_flow_and_stay_out_of_the_cop():
    bench = Bench(WATER | HEAT | {"power_entity": "sensor.power"})
    bench.water(35, 31.5)
    for whole_kw in (3, 4):
        bench.set("sensor.heat", whole_kw, "kW")
        bench.set("sensor.power", whole_kw - 2, "kW")
        sample = bench.read(40)
    assert sample.heat_kw == pytest.approx(0.25 * 3.5 * 4.18)
    assert isnan(sample.power_kw)
    bench.set("sensor.power", 1.2, "kW")
    assert bench.read().power_kw == 1.2


def test_idle_water_at_25_degrees_is_no_fault():
    bench = Bench(WATER)
    bench.water(25.5, 25.0, setpoint_c=24)
    bench.read()
    bench.water(25.0, 25.0, setpoint_c=24)
    assert bench.read(180).heat_kw == 0
    bench.water(25.0, 25.0, setpoint_c=35)
    assert bench.read(3).heat_kw == 0
    assert isnan(bench.read(3).heat_kw)


def test_one_probe_that_stands_at_25_degrees_while_the_other_moves_is_stuck():
    bench = Bench(WATER)
    for supply_c in (29, 33, 38):
        bench.water(supply_c, 25.0)
        sample = bench.read(25)
    assert isnan(sample.heat_kw)
    assert sample.supply_c == 38
    assert bench.faults()["sensor.return"] == "sensor_stuck"


def test_the_outdoor_reading_is_held_through_a_defrost():
    bench = Bench({"outdoor_entity": "sensor.outdoor"})
    bench.set("sensor.outdoor", 1)
    bench.read()
    bench.set("sensor.outdoor", 5)
    assert bench.read(5, Activity.DEFROST).outdoor_c == 1
    bench.set("sensor.outdoor", 2)
    assert bench.read(15).outdoor_c == 1
    assert bench.read(10).outdoor_c == 2


def test_a_contact_that_never_closes_stops_counting():
    bench = Bench(window_entities=["binary_sensor.window"])
    assert bench.read().window_open == (False,)
    bench.set("binary_sensor.window", "on")
    assert bench.read(600).window_open == (True,)
    assert bench.read(130).window_open == (False,)
