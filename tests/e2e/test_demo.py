import json
import time
from contextlib import suppress
from pathlib import Path

import pytest

from custom_components.kh_budget_mpc.frontend.dashboard import URL_PATH
from simulation_harness.demo.check import check
from simulation_harness.demo.demo import FolderInUseError, running_demo
from simulation_harness.hub.api import Api, ApiError

pytestmark = pytest.mark.e2e


def stored(demo, key):
    return json.loads((demo.config_dir / ".storage" / key).read_text())["data"]


def test_check_sees_a_plan_and_a_write(demo_hub):
    seen = check(demo_hub)

    assert seen["state"] == "controlling"
    assert seen["planned_steps"] >= 96
    assert 24 <= seen["setpoint_c"] <= 50
    assert demo_hub.api.state("select.heat_pump_mode") == "Flow temperature"


def test_it_opens_on_the_integrations_own_dashboard(demo_hub):
    assert stored(demo_hub, "frontend.system_data")["core"]["default_panel"] == URL_PATH


def test_it_wants_a_login(demo_hub):
    with pytest.raises(ApiError, match="401"):
        Api(demo_hub.url).get("/api/states")


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="reads Linux's socket tables")
def test_it_listens_on_loopback_only(demo_hub):
    process = Path("/proc", str(demo_hub.process.pid))
    inodes = set()
    for fd in (process / "fd").iterdir():
        with suppress(FileNotFoundError):
            inodes.add(str(fd.readlink())[8:-1])
    tables = [process / "net" / name for name in ("tcp", "tcp6", "udp", "udp6")]
    rows = [r.split() for table in tables if table.exists() for r in table.read_text().splitlines()]
    listening, unconnected = "0A", "07"

    addresses = [r[1] for r in rows if r[9] in inodes and r[3] in (listening, unconnected)]

    assert f"0100007F:{demo_hub.process.port:04X}" in addresses
    assert {address.partition(":")[0] for address in addresses} == {"0100007F"}


def test_a_second_demo_leaves_its_folder_alone(demo_hub):
    with pytest.raises(FolderInUseError), running_demo(demo_hub.config_dir, fresh=True):
        pass

    assert (demo_hub.config_dir / "configuration.yaml").exists()


def test_a_killed_hub_keeps_its_model_and_account(demo_hub):
    def read(key):
        registry = stored(demo_hub, "core.entity_registry")["entities"]
        entity = next(entry for entry in registry if entry["translation_key"] == key)
        return float(demo_hub.api.state(entity["entity_id"]))

    keys = ("heat_loss", "time_constant", "balance", "week_average")
    # A step that closed moments ago may not be on disk yet.
    step = (time.time() - 30) // 900
    before = {key: read(key) for key in keys}
    assert before["week_average"] > 0

    demo_hub.process.kill()
    demo_hub.start()

    plan = demo_hub.process.wait_for(
        lambda: demo_hub.api.call("kh_budget_mpc.get_plan", response=True), "make a plan", 300
    )
    assert plan["mode"] == "active"
    after = {key: read(key) for key in keys}
    if time.time() // 900 == step:
        # A model fitted afresh to the recorder's past would be close, but not the same.
        assert after == before
    else:
        # One more step has been booked, and the model may have been fitted again.
        assert after["heat_loss"] == pytest.approx(before["heat_loss"], rel=0.2)
        assert after["time_constant"] == pytest.approx(before["time_constant"], rel=0.3)
        assert after["week_average"] == pytest.approx(before["week_average"], abs=0.002)
        assert after["balance"] == pytest.approx(before["balance"], abs=0.5)
