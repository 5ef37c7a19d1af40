"""Changing settings and zones later, and signing in to InfluxDB again."""

from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryState, ConfigSubentry
from homeassistant.helpers import device_registry as dr

from custom_components.kh_budget_mpc.control.settings import MAX_ZONES
from custom_components.kh_budget_mpc.influx.errors import AuthError, InfluxError
from tests.integration import house as home
from tests.integration.dialog import Dialog

pytestmark = pytest.mark.usefixtures("house")

INFLUX = {"influx_url": "http://127.0.0.1:9", "influx_bucket": "heating", "influx_token": "secret"}


@pytest.fixture
def influx_write():
    with patch("custom_components.kh_budget_mpc.influx.check.async_write_points") as write:
        yield write


def add_zone(hass, entry, name, **data):
    data = {"room_entities": [home.SECOND_ROOM], **data}
    zone = ConfigSubentry(subentry_type="zone", title=name, data=data, unique_id=None)
    hass.config_entries.async_add_subentry(entry, zone)


async def test_a_change_applies_and_keeps_the_model_and_the_account(hass, house, controlling):
    await house.run(46)
    balance = hass.states.get("sensor.living_balance").state
    assert float(balance) != 0

    dialog = await Dialog.options(hass, controlling, "heat_pump")
    assert dialog.value("supply_max_c") == 45
    await dialog.submit(supply_max_c=40)
    await hass.async_block_till_done(wait_background_tasks=True)

    assert controlling.runtime_data.config.heat_pump.supply_max_c == 40
    assert home.standing(hass, controlling) == ("controlling", "following_plan")
    assert hass.states.get("sensor.living_balance").state == balance


async def test_an_emptied_field_is_removed_and_other_groups_stay(hass, entry, options):
    dialog = await Dialog.options(hass, entry, "sensors")
    await dialog.submit(heat_entity=None, flow_entity=home.FLOW, return_entity=home.RETURN)
    del options["heat_entity"]
    added = {"flow_entity": home.FLOW, "return_entity": home.RETURN, "fluid_kj_per_l_k": 4.18}
    assert entry.options == options | added


async def test_status_words_lose_their_padding(hass, entry):
    dialog = await Dialog.options(hass, entry, "heat_pump")
    await dialog.submit(hot_water_states=[" ECS ", ""], defrost_states=[""])
    assert entry.options["hot_water_states"] == ["ECS"]
    assert "defrost_states" not in entry.options


async def test_expert_settings_and_prices_reach_the_controller(hass, loaded):
    dialog = await Dialog.options(hass, loaded, "planning")
    await dialog.submit(predictor="rc", price_table="0.3\n00:00-06:00 0.1", safety_c=12)
    await hass.async_block_till_done(wait_background_tasks=True)
    settings = loaded.runtime_data.engine.settings
    assert (settings.tuning.predictor, settings.tuning.objective) == ("rc", "cost")
    assert settings.safety_c == 12


async def test_safety_stays_below_every_zone(hass, entry):
    add_zone(hass, entry, "Cellar", lower_c=16)
    dialog = await Dialog.options(hass, entry, "planning")
    assert (await dialog.submit(safety_c=17))["safety_c"] == "safety_above_comfort"


async def test_influxdb_is_checked_and_its_token_never_shown(hass, entry, influx_write):
    dialog = await Dialog.options(hass, entry, "influxdb")
    influx_write.side_effect = InfluxError("down")
    assert await dialog.submit(**INFLUX) == {"influx_url": "influx_cannot_connect"}
    assert "secret" not in str(dialog.fields)
    influx_write.side_effect = None
    assert not await dialog.submit()
    assert entry.options["influx_token"] == "secret"

    dialog = await Dialog.options(hass, entry, "influxdb")
    assert "secret" not in str(dialog.fields)
    await dialog.submit(influx_bucket="other")
    assert (entry.options["influx_token"], entry.options["influx_bucket"]) == ("secret", "other")

    await (await Dialog.options(hass, entry, "influxdb")).submit(influx_url=None)
    assert not [key for key in entry.options if key.startswith("influx")]


async def test_reauthentication_changes_only_the_credentials(hass, entry, influx_write):
    hass.config_entries.async_update_entry(entry, options=entry.options | INFLUX)
    dialog = await Dialog.of(hass, entry.start_reauth_flow(hass))
    assert dialog.value("influx_token") is None
    influx_write.side_effect = AuthError("no")
    assert await dialog.submit(influx_token="wrong") == {"influx_token": "influx_invalid_auth"}
    influx_write.side_effect = InfluxError("down")
    assert await dialog.submit(influx_token="new") == {"base": "influx_cannot_connect"}

    hass.config_entries.async_update_entry(entry, options=entry.options | {"supply_max_c": 38})
    expected = entry.options | {"influx_token": "new"}
    influx_write.side_effect = None
    await dialog.submit()
    assert dialog.result["reason"] == "reauth_successful"
    assert entry.options == expected


async def test_a_zone_comes_and_goes_with_its_device(hass, loaded):
    dialog = await Dialog.zone(hass, loaded)
    errors = await dialog.submit(name="LIVING", room_entities=[home.SECOND_ROOM])
    assert errors == {"name": "name_in_use"}
    await dialog.submit(name="Study")
    await dialog.submit(lower_c=19, budget="strict")
    await hass.async_block_till_done(wait_background_tasks=True)
    assert hass.states.get("climate.study").attributes["target_temp_low"] == 19
    assert hass.states.get("number.study_budget").state == "0.01"

    hass.config_entries.async_remove_subentry(loaded, list(loaded.subentries)[1])
    await hass.async_block_till_done(wait_background_tasks=True)
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), loaded.entry_id)
    assert sorted(device.name for device in devices) == ["Heat pump", "Living"]
    assert hass.states.get("climate.study") is None
    assert loaded.state is ConfigEntryState.LOADED


@pytest.mark.parametrize(
    "zones",
    [
        {
            "living": {
                "room_entities": [home.ROOM],
                "alpha_kh": 0.033,
                "sun_steps": [[90, 0.5], [200, 1]],
            }
        }
    ],
)
async def test_changing_a_zone_starts_from_what_it_has(hass, entry, zones):
    dialog = await Dialog.zone(hass, entry, "living")
    await dialog.submit(name="Lounge")
    assert (dialog.value("budget"), dialog.value("sun_w_m2")) == ("custom", 90)
    assert (await dialog.accept())["reason"] == "reconfigure_successful"
    assert entry.subentries["living"].title == "Lounge"
    assert entry.subentries["living"].data.items() >= zones["living"].items()


async def test_a_switch_is_one_zones_valve_and_nothing_else(hass, entry):
    for switch in ("switch.loop_1", "switch.loop_2"):
        hass.states.async_set(switch, "on")
    add_zone(hass, entry, "Study", valve_entity="switch.loop_1")

    dialog = await Dialog.zone(hass, entry, "living")
    errors = await dialog.submit(valve_entity="switch.loop_1")
    assert errors["valve_entity"] == "entity_used_twice"
    assert dialog.title.startswith("⚠ Valve")
    assert not await dialog.submit(valve_entity="switch.loop_2")

    dialog = await Dialog.options(hass, entry, "heat_pump")
    errors = await dialog.submit(prohibit_entity="switch.loop_1")
    assert errors["prohibit_entity"] == "entity_used_twice"


async def test_valves_and_a_curve_lever_exclude_each_other(hass, entry):
    for switch in ("switch.loop_1", "switch.loop_2"):
        hass.states.async_set(switch, "on")
    add_zone(hass, entry, "Study", valve_entity="switch.loop_1")
    dialog = await Dialog.options(hass, entry, "heat_pump")
    assert (await dialog.submit(lever="offset"))["lever"] == "valves_need_flow"

    hass.config_entries.async_update_entry(entry, options=entry.options | {"lever": "offset"})
    dialog = await Dialog.zone(hass, entry, "living")
    errors = await dialog.submit(valve_entity="switch.loop_2")
    assert errors["valve_entity"] == "valves_need_flow"


async def test_zones_stop_at_the_limit(hass, entry):
    late = await Dialog.zone(hass, entry)
    await late.submit(name="Late", room_entities=[home.SECOND_ROOM])
    for number in range(MAX_ZONES - 1):
        add_zone(hass, entry, f"Room {number}")

    for result in ((await Dialog.zone(hass, entry)).result, await late.accept()):
        assert result["reason"] == "too_many_zones"
        assert result["description_placeholders"] == {"max_zones": str(MAX_ZONES)}
    assert len(entry.subentries) == MAX_ZONES
