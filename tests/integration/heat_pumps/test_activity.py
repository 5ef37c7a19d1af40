"""Hot water, defrost, cooling and floor drying, from flags of every kind."""

import pytest
from homeassistant.core import State

from custom_components.kh_budget_mpc.control.signals import Activity
from custom_components.kh_budget_mpc.profiles.activity import ActivityDecoder
from simulation_harness.devices import BRIDGES, f1p

HEATING, HOT_WATER, DEFROST = Activity.HEATING, Activity.HOT_WATER, Activity.DEFROST
COOLING, DRYING = Activity.COOLING, Activity.FLOOR_DRYING


def decode(key, text, options=None, entity_id="sensor.x", **attributes):
    decoder = ActivityDecoder.from_options({key: entity_id} | (options or {}))
    assert decoder.entity_ids == (entity_id,)
    return decoder.decode({entity_id: State(entity_id, text, attributes)}.get)


@pytest.mark.parametrize(
    ("activity", "texts"),
    [
        (HOT_WATER, ["on", "1", "1.0", "True", "Hot Water", "heat_water", "Legionella"]),
        (HEATING, ["off", "0", "0.0", "unknown", "unavailable", "nan", "", "Heating", "DHW off"]),
    ],
)
def test_a_flag(activity, texts):
    assert {decode("hot_water_entity", text) for text in texts} == {activity}


@pytest.mark.parametrize(
    ("activity", "texts"),
    [
        (
            HOT_WATER,
            ["Heating Water", "SWW", "Eau chaude", "Prévention Légionelle", "Woda grzewcza"],
        ),
        (HOT_WATER, ["Legionellen-Schutz", "Prevención de Legionela", "Käyttöveden lämmitys"]),
        (DEFROST, ["Defrosting", "defrost", "Abtauen"]),
        (COOLING, ["Space Cooling", "Koelen", "Raumkühlung", "Climatisation", "Køling", "Kjøling"]),
        (
            HEATING,
            ["Space Heating", "Off", "Frost Protection", "Frost Protect", "Heating Eco", "1"],
        ),
        (HEATING, ["Zero V", "Heating/Cooling", "Protection contre le givre", "Tilojen lämmitys"]),
    ],
)
def test_a_status(activity, texts):
    assert {text: decode("activity_entity", text) for text in texts} == dict.fromkeys(
        texts, activity
    )


def test_the_ecodans_codes():
    procon = {"profile": "procon_modbus"}

    status = [decode("activity_entity", str(code), procon) for code in range(7)]
    defrost = [decode("defrost_entity", str(code), procon) for code in range(4)]
    texts = ["Off", "Standby", "Defrosting", "Waiting Restart"]

    assert status == [HEATING, HOT_WATER, HEATING, COOLING, HEATING, HEATING, HOT_WATER]
    assert defrost == [HEATING, HEATING, DEFROST, DEFROST]
    assert [decode("defrost_entity", text) for text in texts] == defrost


def test_the_users_own_words_and_codes():
    words = {"hot_water_states": ["Tank", "7"]}

    assert decode("activity_entity", "tank", words) is HOT_WATER
    assert decode("hot_water_entity", "7.0", words) is HOT_WATER
    assert decode("hot_water_entity", "2", words) is HEATING


def test_attributes():
    tank, zone = "water_heater.x", "climate.x"

    assert decode("hot_water_entity", "auto", None, tank, status="legionella") is HOT_WATER
    assert decode("hot_water_entity", "auto", None, tank, status="defrost") is HEATING
    assert decode("defrost_entity", "auto", None, tank, status="defrost") is DEFROST
    assert decode("hot_water_entity", "heat", None, zone, hvac_action="heating") is HOT_WATER
    assert decode("activity_entity", "heat", None, zone, hvac_action="heating") is HEATING
    assert decode("activity_entity", "cool", None, zone, hvac_action="idle") is COOLING
    assert decode("setpoint_entity", "cool", None, zone) is COOLING


def test_modes_are_read_by_position_in_any_language():
    options = list("abcdefg")

    by_position = [
        ActivityDecoder.from_options(
            {"profile": "esphome_cn105", "mode_entity": "select.x"}
        ).decode({"select.x": State("select.x", text, {"options": options})}.get)
        for text in options
    ]

    assert by_position == [HEATING, HEATING, HEATING, COOLING, COOLING, DRYING, COOLING]


def test_past_modes_have_no_options_and_are_read_by_name():
    found = [decode("mode_entity", text, {"profile": "f1p_mqtt"}) for text in f1p.MODES]

    assert found == [HEATING, HEATING, HEATING, COOLING, COOLING, DRYING, COOLING]


def test_missing_entities_count_as_heating():
    keys = ("activity_entity", "hot_water_entity", "defrost_entity", "mode_entity")

    assert ActivityDecoder.from_options(dict.fromkeys(keys, "sensor.x")).decode({}.get) is HEATING


@pytest.mark.parametrize("profile", BRIDGES)
async def test_every_bridge_shows_a_hot_water_run(hass, home):
    decoder = ActivityDecoder.from_options(home.options())
    await home.run_until(lambda: decoder.decode(hass.states.get) is HEATING, 60)

    home.site.heat_pump.draw_hot_water(1.5 * home.site.heat_pump.tank_run_kwh, legionella=True)

    # Vaillant's cloud is polled only every half hour.
    within_min = 35 if home.profile == "mypyllant" else 20
    await home.run_until(lambda: decoder.decode(hass.states.get) is HOT_WATER, within_min)
    assert home.ftc.on_tank
