"""A curve offset, and a home without a heat meter, on the generic profile."""

import pytest
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from custom_components.kh_budget_mpc.control.settings import HeatSource, Lever, OffsetRange
from custom_components.kh_budget_mpc.profiles.validation import validate
from tests.integration.heat_pumps.home import RESTORE_KEY

OFFSET = "number.curve_offset"
AS_OFFSET = {"lever": "offset", "setpoint_entity": OFFSET}


@pytest.fixture
def profile():
    return "generic"


class Panel:
    """The unit's offset. `shown` turns its own value into the state, and `taken` turns it back."""

    def __init__(self, home, value=2.0, low=-10, high=10, shown=float, taken=float, **attributes):
        self.home, self.written, self._shown, self._taken = home, [], shown, taken
        self.attributes = {"min": shown(low), "max": shown(high), "step": 1} | attributes
        home.hass.services.async_register("number", "set_value", self._set)
        self.show(value)

    def show(self, value):
        self.value = self.home.site.heat_pump.offset_k = value
        self.home.hass.states.async_set(OFFSET, str(self._shown(value)), self.attributes)

    async def _set(self, call):
        assert call.data["entity_id"] == OFFSET
        self.written.append(round(self._taken(call.data["value"]), 3))
        self.show(self.written[-1])


@pytest.mark.parametrize(
    ("attributes", "shown", "taken"),
    [
        ({}, float, float),
        ({"unit_of_measurement": "K"}, float, float),
        (
            {"unit_of_measurement": "°F", "device_class": "temperature_delta", "step": 1.8},
            lambda k: 1.8 * k,
            lambda f: f / 1.8,
        ),
    ],
)
async def test_it_is_written_in_its_own_numbers_and_given_back(home, attributes, shown, taken):
    panel = Panel(home, shown=shown, taken=taken, **attributes)
    pump = await home.start_pump(**AS_OFFSET)
    settings = pump.settings()
    assert (settings.lever, settings.max_writes_per_day) == (Lever.OFFSET, 16)
    assert settings.offsets == OffsetRange(lowest=-10, highest=10, step=1)

    await home.drive(30.0, minutes=5, offset=-4.0)
    assert home.reading.offset == pytest.approx(-4)
    assert not pump.sets_flow
    await home.drive(None, minutes=4)
    assert panel.written == [-4, 2]
    assert RESTORE_KEY not in home.storage


async def test_an_offset_that_is_called_a_temperature_shows_zero_as_32_f(home):
    home.hass.config.units = US_CUSTOMARY_SYSTEM
    scale = {"shown": lambda c: 32 + 1.8 * c, "taken": lambda f: (f - 32) / 1.8}
    panel = Panel(home, 0.0, -13, 40, **scale, unit_of_measurement="°F", device_class="temperature")
    assert validate(home.hass, home.options(**AS_OFFSET)) == {}
    await home.start_pump(**AS_OFFSET)
    assert home.pump.read().offset == pytest.approx(0)
    await home.drive(30.0, minutes=2, offset=5.0)
    assert panel.written == [pytest.approx(5, abs=0.3)]


async def test_we_keep_within_our_reach_but_give_back_a_value_beyond_it(home):
    panel = Panel(home, 14.0, -126, 126)
    await home.start_pump(**AS_OFFSET)
    await home.drive(30.0, minutes=2, offset=35.0)
    await home.drive(None, minutes=2)
    assert panel.written == [10, 14]


async def test_after_a_crash_it_is_given_back_even_if_the_lever_has_been_changed(home):
    panel = Panel(home)
    await home.start_pump(**AS_OFFSET)
    await home.drive(30.0, minutes=2, offset=-7.0)
    assert home.storage[RESTORE_KEY]["data"]["items"][0]["value"] == 2
    crashed = home.pump
    await home.start_pump()
    await crashed.async_stop()
    assert panel.written == [-7, 2]


async def test_nothing_is_written_once_the_entity_has_become_a_flow_setpoint(home):
    panel = Panel(home, 1.0, -5, 5)
    await home.start_pump(**AS_OFFSET)
    await home.drive(30.0, minutes=2, offset=3.0)
    panel.attributes |= {"min": 20, "max": 55}
    panel.show(35.0)
    await home.drive(30.0, minutes=5, offset=4.0)
    assert "setpoint_range_changed" in home.problems
    assert panel.written == [3]

    panel.attributes |= {"min": -5, "max": 5}
    panel.show(3.0)
    await home.drive(None, minutes=3)
    assert panel.written == [3, 1]


async def test_the_entity_must_be_the_lever_that_was_chosen(home):
    Panel(home)

    def errors(**changes):
        return validate(home.hass, home.options(**changes))

    assert errors(**AS_OFFSET) == errors(lever="min_flow") == {}
    assert errors(lever="offset") == {"setpoint_entity": "not_an_offset"}
    assert errors(setpoint_entity=OFFSET) == {"setpoint_entity": "setpoint_is_offset"}
    assert errors(setpoint_entity=OFFSET, lever="min_flow") == errors(setpoint_entity=OFFSET)
    assert errors(**AS_OFFSET, profile="melcloud") == {"lever": "lever_not_offered"}


async def test_a_cold_house_without_a_heat_meter_gets_a_higher_offset(home):
    panel, hass = Panel(home, 0.0), home.hass
    hass.states.async_set("sensor.power", "1.0", {"unit_of_measurement": "kW"})
    no_meter = {"heat_entity": None, "flow_entity": None, "power_entity": "sensor.power"}
    await home.start_integration(lower_c=23.5, **AS_OFFSET, **no_meter)
    mode = next(s.entity_id for s in hass.states.async_all("select") if s.state == "shadow")
    await home.call(mode, "select_option", option="active")
    # There is no past to learn the curve from, so its first steps have to show it.
    await home.run_until(lambda: panel.value > 0, 75)

    runtime = home.entry.runtime_data
    assert runtime.engine.settings.heat_pump.heat_source is HeatSource.POWER
    assert 2.5 < runtime.coordinator.data.sample.heat_kw < 7
    estimated = [s for s in hass.states.async_all("sensor") if "estimated_from" in s.attributes]
    assert [state.attributes["estimated_from"] for state in estimated] == ["power"] * 2
    findings = {check.finding for check in runtime.coordinator.readiness()}
    assert {"offset", "last_offset"} <= findings

    await home.call(mode, "select_option", option="shadow")
    await home.run(2)
    assert panel.value == 0
