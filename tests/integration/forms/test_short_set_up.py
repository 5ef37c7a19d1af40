"""Floor or radiators, other devices, the summary, and scripts written for the released forms."""

import re
from unittest.mock import patch

import pytest
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.kh_budget_mpc.profiles.detection import detect
from tests.integration import house as home
from tests.integration.dialog import ANSWERS, Dialog
from tests.integration.forms.test_config_flow import install

pytestmark = pytest.mark.usefixtures("house")


@pytest.fixture(autouse=True)
def no_setup():
    with patch("custom_components.kh_budget_mpc.async_setup_entry", return_value=True):
        yield


@pytest.mark.parametrize(
    ("answers", "highest_c"),
    [({}, 40), ({"emitter": "radiators"}, 50), ({"supply_max_c": 50}, 50)],
)
async def test_floor_or_radiators_sets_the_highest_flow(hass, answers, highest_c):
    dialog = await Dialog.set_up(hass, "heat_pump")
    await dialog.submit(**ANSWERS["heat_pump"], **answers)
    assert (await dialog.accept())["options"]["supply_max_c"] == highest_c


async def test_the_highest_flow_follows_a_later_answer_unless_it_was_typed(hass, entry):
    async def highest_c(**answers):
        assert not await (await Dialog.options(hass, entry, "heat_pump")).submit(**answers)
        return entry.options["supply_max_c"]

    assert await highest_c(supply_max_c=50) == 50
    assert await highest_c() == 50
    assert "emitter" not in entry.options
    assert await highest_c(emitter="floor") == 40
    assert await highest_c(emitter="radiators") == 50
    assert await highest_c(supply_max_c=35) == 35
    assert await highest_c(emitter="floor") == 35
    assert await highest_c(supply_max_c=None) == 35


async def test_the_flow_mode_is_picked_from_the_selectors_options(hass):
    hass.states.async_set("select.mode", "Curve", {"options": ["Curve", "Fixed", "Room"]})
    dialog = await Dialog.set_up(hass, "heat_pump")
    await dialog.submit(**ANSWERS["heat_pump"], mode_entity="select.mode", flow_mode_option="typo")
    assert (dialog.step, dialog.value("flow_mode_option")) == ("flow_mode", None)
    offered = dialog.fields["flow_mode_option"]["selector"]["select"]
    assert (offered["options"], offered["custom_value"]) == (["Curve", "Fixed", "Room"], False)
    assert not dialog.fields["flow_mode_option"]["required"]

    hass.states.async_set("select.mode", "Curve", {"options": ["Curve", "Direct"]})
    for option in ("Fixed", None):
        errors = await dialog.submit(flow_mode_option=option)
        assert errors == {"flow_mode_option": "flow_option_unknown"}
    assert not await dialog.submit(flow_mode_option="Direct")
    assert (await dialog.accept())["options"]["flow_mode_option"] == "Direct"


async def test_another_device_gives_only_what_is_certain(hass):
    other = MockConfigEntry(domain="other")
    other.add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=other.entry_id, identifiers={("other", "unit")}
    )
    for number, (name, key, unit) in enumerate(
        [
            ("Buitentemperatuur", "outside_temperature", "°C"),
            ("Flow temperature setpoint", None, "°C"),
            ("Vorlauftemperatur", None, "°C"),
            ("Return temperature", None, "°C"),
            ("Return temperature", None, "°C"),
            ("Heat output", None, "%"),
        ]
    ):
        sensor = er.async_get(hass).async_get_or_create(
            "sensor",
            "other",
            str(number),
            suggested_object_id=f"other_{number}",
            device_id=device.id,
            original_name=name,
            translation_key=key,
        )
        hass.states.async_set(sensor.entity_id, "20", {"unit_of_measurement": unit})
    dialog = await Dialog.set_up(hass)
    await dialog.submit(heat_pump_device=device.id)
    assert "for certain" in dialog.description
    await dialog.accept("sensors")
    filled = {name: dialog.value(name) for name in dialog.in_view if dialog.value(name)}
    assert filled == {"outdoor_entity": "sensor.other_0", "supply_entity": "sensor.other_2"}


async def test_a_role_that_two_entities_fit_is_left_to_the_user(hass):
    installation = await install(hass, "esphome_cn105")
    found = detect(hass, installation.device_id).options
    registry = er.async_get(hass)
    for key in ("mode_entity", "outdoor_entity"):
        first = registry.async_get(found[key])
        twin = registry.async_get_or_create(
            first.domain,
            first.platform,
            f"twin of {first.unique_id}",
            device_id=first.device_id,
            capabilities=first.capabilities,
            original_name=first.original_name,
            original_icon=first.original_icon,
        )
        hass.states.async_set(twin.entity_id, "unknown", {"friendly_name": f"Twin {first.domain}"})
    dialog = await Dialog.set_up(hass)
    await dialog.submit(heat_pump_device=installation.device_id)

    assert "mode_entity" in dialog.in_view
    assert dialog.value("mode_entity") is None
    assert re.search(r"- \*\*Operating mode\*\*: .+, Twin select", dialog.description)
    assert not await dialog.submit(mode_entity=found["mode_entity"])
    assert re.search(r"- \*\*Outdoor temperature\*\*: .+, Twin sensor", dialog.description)


async def test_the_summary_shows_readings_and_keeps_names_as_text(hass):
    hass.config.language = "de"
    attributes = {"current_temperature": 19.5, "friendly_name": "[Den](x) <b>"}
    hass.states.async_set("climate.den", "heat", attributes)
    hass.states.async_set(home.OUTDOOR, "unavailable", {"unit_of_measurement": "°C"})
    hass.states.async_set(home.SUPPLY, "31.26", {"unit_of_measurement": "°C"})
    dialog = await Dialog.set_up(hass, "zone")
    await dialog.submit(room_entities=["climate.den"])
    await dialog.submit(lower_c=21, budget="thrifty")
    await dialog.accept("planning")
    shown = dialog.result["description_placeholders"]
    assert shown["rooms"] == "\\[Den\\]\\(x\\) \\<b\\> (19,5\u00a0°C)"
    assert (shown["outdoor"], shown["supply"]) == ("–", "31,3\u00a0°C")
    assert (shown["lower"], shown["kh_per_day"]) == ("21,0\u00a0°C", "4,8")
    assert shown["preview"].startswith("Ohne Preise")


# Every form of release 0.1.0, with its fields where that release had them.
RELEASED = {
    "user": {"name": "Loft"},
    "heat_pump": {
        "profile": "generic",
        "setpoint_entity": home.SETPOINT,
        "supply_min_c": 25,
        "supply_max_c": 48,
        "status": {},
        "expert": {"keep_alive_s": 30},
    },
    "sensors": ANSWERS["sensors"] | {"more": {"fluid_kj_per_l_k": 3.9}},
    "zone": {"name": "Den", "room_entities": [home.ROOM], "more": {}},
    "comfort": {"lower_c": 20, "upper_c": 23, "budget": "custom", "schedule": {"eco_lower_c": 17}},
    "budget": {"alpha_kh": 0.03},
    "planning": {
        "use_open_meteo": True,
        "prices": {"price_table": "0.3\n22:00-06:00 0.1"},
        "expert": {"open_meteo_url": home.WEATHER_URL},
    },
}


@pytest.mark.parametrize("by_step_id", [False, True])
async def test_a_script_for_the_released_forms_gets_through(hass, by_step_id):
    dialog, in_order = await Dialog.set_up(hass), iter(RELEASED.values())
    while dialog.step:
        assert not await dialog.send(
            RELEASED.get(dialog.step, {}) if by_step_id else next(in_order)
        )

    entry = dialog.result["result"]
    (zone,) = entry.subentries.values()
    assert (entry.title, zone.title) == ("Loft", "Den")
    stored = {**entry.options, **zone.data, "budget": "custom"}
    for form in RELEASED.values():
        for name, value in form.items():
            sent = value if isinstance(value, dict) else {name: value}
            assert name == "name" or sent.items() <= stored.items()


async def test_a_field_that_never_existed_is_still_refused(hass):
    dialog = await Dialog.set_up(hass, "heat_pump")
    with pytest.raises(InvalidData):
        await dialog.send(ANSWERS["heat_pump"] | {"expert": {"supply_max": 35}})


async def test_a_refused_field_is_emptied_where_it_is_shown_and_its_section_stays(hass):
    dialog = await Dialog.set_up(hass, "heat_pump")
    await dialog.submit(**ANSWERS["heat_pump"], keep_alive_s=5, max_writes_per_day=20)
    assert dialog.errors == {"keep_alive_s": "keep_alive_too_short"}
    assert not await dialog.send(ANSWERS["heat_pump"])
    options = (await dialog.accept())["options"]
    assert (options.get("keep_alive_s"), options["max_writes_per_day"]) == (None, 20)
