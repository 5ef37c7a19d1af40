"""Through Home Assistant's Nibe integration and its library, with a stand-in for the connection."""

import re

import pytest
from homeassistant.components.nibe_heatpump.sensor import UNIT_DESCRIPTIONS, _is_supported
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from nibe.coil import Coil, CoilData
from nibe.connection import Connection
from nibe.exceptions import ReadException
from nibe.heatpump import Model
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.kh_budget_mpc.control.signals import Activity
from custom_components.kh_budget_mpc.profiles.detection import detect
from custom_components.kh_budget_mpc.profiles.nibe import PROFILE
from custom_components.kh_budget_mpc.profiles.validation import validate
from tests.integration.dialog import Dialog

# By the registers' addresses. The control module has no probes of its own in the water.
VVM_320 = {"offset": 47011, "prio": 43086, "defrost": 44703, "outdoor": 40004}
VVM_320 |= {"supply": 40008, "return": 40012, "flow": 40072}
SMO_S40 = {"offset": 40031, "prio": 31029, "defrost": 31806, "outdoor": 30002}
SMO_S40 |= {"supply": 31479, "return": 31476, "flow": 30041}
ROLES = {"offset": "setpoint", "prio": "activity"}
TITLES = {
    "setpoint_entity": r"(Heat(ing)? offset|Min supply) (S|system |climate system )[1-4]$",
    "activity_entity": "Prio",
    "defrost_entity": "Defrosting",
    "supply_entity": r".*(BT2|BT12)\b",
    "return_entity": r".*BT3\b",
    "flow_entity": ".*BF1",
    "power_entity": "Instantaneous used power",
    "outdoor_entity": r".*BT1\b",
}


@pytest.fixture
def profile():
    return "nibe"


class Registers(Connection):
    """The plant, in raw register values. Any other register is one that is not fitted."""

    def __init__(self, ftc, addresses):
        self.ftc, self.names = ftc, {address: name for name, address in addresses.items()}

    async def read_coil(self, coil, timeout=0):  # noqa: ASYNC109
        if coil.address not in self.names:
            raise ReadException("not fitted")
        ftc, sensors = self.ftc, self.ftc.site.sensors
        values = {
            "offset": ftc.offset,
            "prio": 20 if ftc.on_tank else 30 if ftc.status else 10,
            "defrost": ftc.defrosting,
            "outdoor": sensors.outdoor_c,
            "supply": sensors.supply_c,
            "return": sensors.return_c,
            "flow": sensors.flow_l_min,
        }
        return CoilData.from_raw_value(coil, round(values[self.names[coil.address]] * coil.factor))

    async def write_coil(self, coil_data, timeout=0):  # noqa: ASYNC109
        self.ftc.write(self.names[coil_data.coil.address], coil_data.raw_value)

    async def verify_connectivity(self):
        pass


async def set_up(hass, monkeypatch, model, registers):
    monkeypatch.setattr("homeassistant.components.nibe_heatpump.Modbus", lambda *_: registers)
    data = {"model": model, "connection_type": "modbus", "modbus_url": "", "modbus_unit": 1}
    entry = MockConfigEntry(domain="nibe_heatpump", data=data)
    entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    return entry, device.id


@pytest.mark.parametrize(("model", "addresses"), [("VVM320", VVM_320), ("SMOS40", SMO_S40)])
async def test_from_a_fresh_device_to_control_and_back(hass, polled, monkeypatch, model, addresses):
    ftc, registry = polled.ftc, er.async_get(hass)
    entry, device_id = await set_up(hass, monkeypatch, model, Registers(ftc, addresses))

    dialog = await Dialog.set_up(hass)
    await dialog.submit(heat_pump_device=device_id)
    assert re.search(rf"disabled.*offset\S*{addresses['offset']}", dialog.description, re.DOTALL)

    for entity_id in detect(hass, device_id).disabled:
        registry.async_update_entity(entity_id, disabled_by=None)
    await polled.run(2)
    found = detect(hass, device_id)
    assert {key: registry.async_get(value).unique_id for key, value in found.options.items()} == {
        f"{ROLES.get(name, name)}_entity": f"{entry.entry_id}-{address}"
        for name, address in addresses.items()
    }
    assert (found.disabled, validate(hass, polled.options(**found.options))) == ((), {})

    await polled.start_integration(lower_c=23.5, **found.options)
    await polled.set_mode("active")
    # There is no past to learn the curve from, so its first steps have to show it.
    await polled.run_until(lambda: ftc.offset > 1, 75)
    await polled.run_until(lambda: polled.site.sensors.heat_kw > 3 and not ftc.on_tank, 20)
    await polled.run(2)
    coordinator = polled.entry.runtime_data.coordinator
    assert coordinator.data.sample.heat_kw == pytest.approx(polled.site.sensors.heat_kw, rel=0.2)

    polled.site.heat_pump.draw_hot_water(2 * polled.site.heat_pump.tank_run_kwh, legionella=True)
    await polled.run_until(lambda: coordinator.data.sample.activity is Activity.HOT_WATER, 20)
    await polled.set_mode("off")
    assert ftc.offset == 1


def becomes(coil, match):
    """Whether the integration makes such an entity of it. Some settings are sensors as well."""
    if match.domain == "number":
        return coil.is_writable
    kind = getattr(UNIT_DESCRIPTIONS.get(coil.unit), "device_class", None)
    return _is_supported(coil) and match.device_class in (None, kind)


def test_in_every_models_table_an_address_means_what_the_profile_takes_it_for():
    without_offset = set()
    for model in {model.data_file: model for model in Model if model is not Model.CUSTOM}.values():
        table, roles = model.get_coil_data(), set()
        for key, matches in (*PROFILE.entities.items(), *PROFILE.resembles.items()):
            for match in matches:
                for address in table.keys() & re.findall(r"\d+", match.unique_id):
                    coil = Coil(address=int(address), **table[address])
                    if becomes(coil, match):
                        assert re.search(f"^(.*-EP14 )?{TITLES[key]}", coil.title, re.IGNORECASE)
                        roles |= {key} if matches is PROFILE.entities[key] else set()
        assert {"activity_entity", "supply_entity", "return_entity", "outdoor_entity"} <= roles
        without_offset |= set() if "setpoint_entity" in roles else {model.data_file}
    assert without_offset == {"vvms320_vvms325"}
