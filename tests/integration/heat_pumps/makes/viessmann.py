"""Home Assistant's ViCare integration and its library, with a stand-in for their HTTP session."""

import json
import time
from types import SimpleNamespace

from homeassistant.components.application_credentials import (
    ClientCredential,
    async_import_client_credential,
)
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

_DEVICE = {
    "id": "0",
    "modelId": "E3_Vitocal",
    "status": "Online",
    "deviceType": "heating",
    "roles": ["type:heatpump"],
}
_INSTALLATIONS = [{"id": 1, "gateways": [{"serial": "gateway", "devices": [_DEVICE]}]}]
_CURVE_LIMITS = {
    "shift": {"constraints": {"min": -13, "max": 40, "stepping": 1}},
    "slope": {"constraints": {"min": 0.2, "max": 3.5, "stepping": 0.1}},
}


def _feature(name, commands=None, **properties):
    return {
        "feature": name,
        "uri": f"/devices/0/features/{name}",
        "isEnabled": True,
        "properties": {key: {"value": value} for key, value in properties.items()},
        "commands": commands or {},
    }


class Cloud:
    """A Vitocal, which is the simulated plant. `calls` counts what the daily quota counts."""

    def __init__(self, ftc, circuits=("0",)):
        self.ftc, self.circuits = ftc, circuits
        self.headers, self.calls, self.slope, self.down = {}, 0, 0.6, False

    async def async_set_up(self, hass, monkeypatch):
        monkeypatch.setattr("homeassistant.components.vicare.api._TimeoutSession", lambda: self)
        await async_setup_component(hass, "application_credentials", {})
        await async_import_client_credential(hass, "vicare", ClientCredential("id", ""), "vicare")
        token = {"access_token": "none", "expires_at": time.time() + 1e7}
        entry = MockConfigEntry(
            domain="vicare", version=2, data={"auth_implementation": "vicare", "token": token}
        )
        entry.add_to_hass(hass)
        assert await hass.config_entries.async_setup(entry.entry_id)
        await hass.async_block_till_done(wait_background_tasks=True)
        return entry

    def get(self, url, timeout):
        return self._answer({"data": _INSTALLATIONS if "/equipment/" in url else self.features()})

    def post(self, url, data, headers):
        assert url.endswith(f"heating.circuits.{self.circuits[0]}.heating.curve/commands/setCurve")
        answer, curve = self._answer({"data": {"success": True}}), json.loads(data)
        self.slope = curve["slope"]
        self.ftc.write("offset", curve["shift"])
        return answer

    def _answer(self, body):
        if self.down:
            raise ConnectionError
        self.calls += 1
        return SimpleNamespace(status_code=200, json=lambda: body)

    def features(self):
        ftc, sensors = self.ftc, self.ftc.site.sensors
        phase = "defrost" if ftc.defrosting else "heating" if ftc.status else "ready"
        temperatures = {
            "sensors.temperature.outside": sensors.outdoor_c,
            "sensors.temperature.return": sensors.return_c,
            "secondaryCircuit.sensors.temperature.supply": sensors.supply_c,
            "primaryCircuit.sensors.temperature.supply": sensors.outdoor_c,
            "boiler.sensors.temperature.commonSupply": 25.0,
            **{f"circuits.{n}.sensors.temperature.supply": 25.0 for n in self.circuits},
        }
        curve = {"setCurve": {"params": _CURVE_LIMITS}}
        return [
            _feature("device.serial", value="7720"),
            _feature("heating.circuits", enabled=list(self.circuits)),
            _feature("heating.compressors", enabled=["0"]),
            _feature("heating.compressors.0", active=bool(ftc.status), phase=phase),
            _feature("heating.dhw.charging", active=ftc.on_tank),
            _feature("heating.sensors.volumetricFlow.allengra", value=60 * sensors.flow_l_min),
            *(_feature(f"heating.{name}", value=value) for name, value in temperatures.items()),
            *(
                _feature(
                    f"heating.circuits.{n}.heating.curve",
                    curve,
                    shift=ftc.offset,
                    slope=self.slope,
                )
                for n in self.circuits
            ),
        ]
