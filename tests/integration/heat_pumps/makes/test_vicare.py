"""Through Home Assistant's ViCare integration and its library."""

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from custom_components.kh_budget_mpc.profiles.detection import detect
from tests.integration.heat_pumps.makes.viessmann import Cloud


@pytest.fixture
def profile():
    return "vicare"


async def connect(home, monkeypatch, **kind):
    cloud = Cloud(home.ftc, **kind)
    entry = await cloud.async_set_up(home.hass, monkeypatch)
    # Its numbers are unavailable until their first poll.
    await home.run()
    (device,) = dr.async_entries_for_config_entry(dr.async_get(home.hass), entry.entry_id)
    return cloud, detect(home.hass, device.id)


async def test_a_cold_house_gets_a_higher_shift_which_goes_back_after_an_outage(
    polled, monkeypatch
):
    ftc = polled.ftc
    cloud, found = await connect(polled, monkeypatch, circuits=("1",))
    await polled.start_integration(lower_c=23.5, **found.options)
    await polled.set_mode("active")
    # There is no past to learn the curve from, so its first steps have to show it.
    await polled.run_until(lambda: ftc.offset > 1, 75)
    await polled.run_until(lambda: polled.site.sensors.heat_kw > 3 and not ftc.on_tank, 20)
    await polled.run(2)
    coordinator = polled.entry.runtime_data.coordinator
    assert coordinator.data.sample.heat_kw == pytest.approx(polled.site.sensors.heat_kw, rel=0.2)

    cloud.down = True
    await polled.run_until(lambda: not coordinator.data.in_control, 10)
    assert float(polled.hass.states.get(found.options["setpoint_entity"]).state) == ftc.offset

    cloud.down = False
    await polled.run_until(lambda: ftc.offset == 1, 5)
    assert (len(ftc.writes), cloud.slope) == (2, 0.6)


async def test_a_days_writes_and_a_hand_back_fit_what_polling_leaves_of_the_quota(
    polled, monkeypatch
):
    cloud, found = await connect(polled, monkeypatch)
    pump = await polled.start_pump(**found.options)
    cloud.calls = 0
    await polled.run(5)
    per_minute, cloud.calls = cloud.calls / 5, 0

    await polled.drive(30.0, offset=4.0)

    per_write = cloud.calls - per_minute
    assert (polled.ftc.offset, per_minute, per_write) == (4, 1, 2)
    assert 1440 * per_minute + (pump.settings().max_writes_per_day + 1) * per_write <= 1450


async def test_in_fahrenheit_no_shift_is_cut_to_the_whole_number_below(polled, monkeypatch):
    polled.hass.config.units = US_CUSTOMARY_SYSTEM
    _, found = await connect(polled, monkeypatch)
    await polled.start_pump(**found.options)

    for shift in range(-9, 10):
        await polled.drive(30.0, offset=shift, urgent=True)
        assert polled.ftc.offset == shift


async def test_of_two_circuits_neither_is_chosen(polled, monkeypatch):
    _, found = await connect(polled, monkeypatch, circuits=("0", "1"))

    assert (found.profile, len(found.undecided["setpoint_entity"])) == ("vicare", 2)
    assert "setpoint_entity" not in found.options
    assert "secondary_circuit_supply" in found.options["supply_entity"]
