"""The one folder that HACS copies, in a Home Assistant that has nothing else of ours."""

import json
import re
from urllib.parse import urljoin

import pytest

from simulation_harness.hub import config_dir as folder
from simulation_harness.hub.api import Api
from simulation_harness.hub.environment import hub_python, uv
from simulation_harness.hub.process import HubProcess

pytestmark = pytest.mark.e2e

# What only the integration's manifest asks for, directly or not.
OURS = {"piqp", "scipy", "influxdb-client", "reactivex"}
DEVELOPMENT = {"cvxpy", "casadi", "pytest", "hypothesis", "matplotlib", "kh-budget-mpc"}
SETPOINT = {"min": 20, "max": 60, "step": 0.5, "initial": 35, "unit_of_measurement": "°C"}
SENSORS = {
    "sensor.room": (21.0, "°C", "temperature"),
    "sensor.outdoor": (4.0, "°C", "temperature"),
    "sensor.supply": (31.0, "°C", "temperature"),
    "sensor.heat": (4.2, "kW", "power"),
}


def packages(python):
    listed = json.loads(uv("pip", "list", "--format", "json", "--python", str(python)))
    return {package["name"]: package["version"] for package in listed}


@pytest.fixture
def bare_python(demo_hub, tmp_path):
    """The demo hub's packages, so that booting is quick, less those that came with us."""
    python = tmp_path / "venv" / "bin" / "python"
    pins = [f"{name}=={v}" for name, v in packages(hub_python()).items() if name not in OURS]
    uv("venv", "--no-project", "--python", str(hub_python()), str(tmp_path / "venv"))
    uv("pip", "install", "--no-deps", "--python", str(python), *pins)
    return python


@pytest.fixture
def hub(bare_python, tmp_path):
    config_dir = tmp_path / "config"
    folder.install_integration(config_dir)
    folder.write_configuration(config_dir, input_number={"flow": SETPOINT})
    process = HubProcess(bare_python, config_dir, folder.free_port())
    try:
        process.start()
        yield process
    finally:
        process.stop()


def onboard(hub):
    api = Api(hub.url)
    owner = {"name": "Owner", "username": "owner", "password": "test", "language": "en"}
    owner["client_id"] = f"{hub.url}/"
    answer = hub.wait_for(lambda: api.post("/api/onboarding/users", owner), "onboard", 600)
    api.redeem(answer["auth_code"])
    hub.wait_until_running(api)
    return api


def add_integration(api, weather_url):
    for entity_id, (value, unit, kind) in SENSORS.items():
        attributes = {"unit_of_measurement": unit, "device_class": kind}
        api.post(f"/api/states/{entity_id}", {"state": value, "attributes": attributes})
    sensors = {f"{name}_entity": f"sensor.{name}" for name in ("outdoor", "supply", "heat")}
    answers = {
        "heat_pump": {"setpoint_entity": "input_number.flow"},
        "sensors": sensors,
        "zone": {"room_entities": ["sensor.room"]},
        "planning": {"expert": {"open_meteo_url": weather_url}},
    }
    result = api.post("/api/config/config_entries/flow", {"handler": folder.DOMAIN})
    while result["type"] == "form":
        assert not result["errors"]
        path = f"/api/config/config_entries/flow/{result['flow_id']}"
        result = api.post(path, answers.get(result["step_id"], {}))
    return result["result"]


def modules(api, url, found):
    """Fetch a script and all that it imports, as a browser would."""
    if url not in found:
        found[url] = api.get(url)
        for name in re.findall(
            r'(?:^(?:import|}) .*?|import\()"(\..+?)"', found[url], re.MULTILINE
        ):
            if not name.endswith("types.js"):
                modules(api, urljoin(url, name), found)
    return found


def test_copy_set_up_and_remove(hub, bare_python, demo_weather_url):
    assert not (OURS | DEVELOPMENT) & set(packages(bare_python))
    api = onboard(hub)

    entry = add_integration(api, demo_weather_url)

    assert entry["state"] == "loaded"
    assert set(packages(bare_python)) >= OURS
    assert api.state("select.heating_mode") == "shadow"
    assert api.state("sensor.heating_state") == "learning"
    assert float(api.get("/api/states/climate.house")["attributes"]["current_temperature"]) == 21

    resources = hub.config_dir / ".storage" / "lovelace_resources"
    hub.wait_for(resources.exists, "store the cards' resource", 300)
    (resource,) = json.loads(resources.read_text())["data"]["items"]
    scripts = "".join(modules(api, resource["url"], {}).values())
    assert "kh-budget-card" in scripts
    assert "kh-plan-card" in scripts

    api.delete(f"/api/config/config_entries/entry/{entry['entry_id']}")
    hub.stop()

    storage = hub.config_dir / ".storage"
    assert not list(storage.glob(f"{folder.DOMAIN}*"))
    assert json.loads(resources.read_text())["data"]["items"] == []
    issues = storage / "repairs.issue_registry"
    assert not issues.exists() or folder.DOMAIN not in issues.read_text()
    log = (hub.config_dir / "home-assistant.log").read_text().splitlines()
    complaints = [line for line in log if re.search(f" (ERROR|WARNING) .*{folder.DOMAIN}", line)]
    assert [line for line in complaints if "has not been tested" not in line] == []
