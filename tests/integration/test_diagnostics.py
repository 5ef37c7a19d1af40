"""Diagnostics, and the harness command that replays them."""

import json
from unittest.mock import patch

import pytest
from homeassistant.helpers.json import json_dumps

from custom_components.kh_budget_mpc.diagnostics import async_get_config_entry_diagnostics
from custom_components.kh_budget_mpc.influx import InfluxWriter
from simulation_harness.cli import main
from tests.integration.house import ROOM, SECOND_ROOM, start_again

INFLUX = {
    "influx_url": "http://127.0.0.1:8/private-url",
    "influx_bucket": "private-bucket",
    "influx_username": "private-name",
    "influx_token": "private-token",
}


async def download(hass, entry):
    return json_dumps({"data": await async_get_config_entry_diagnostics(hass, entry)})


def replay(tmp_path, capsys, text):
    path = tmp_path / "diagnostics.json"
    path.write_text(text)
    capsys.readouterr()
    return main(["replay", str(path), "--json"]), capsys.readouterr()


async def test_secrets_and_location_are_left_out(hass, house, trained):
    hass.config.latitude, hass.config.longitude = 50.8467, 4.3525
    hass.config_entries.async_update_entry(
        trained, title="private-title", options=trained.options | INFLUX
    )
    assert "private" not in await download(hass, trained)
    with patch.object(InfluxWriter, "write_step") as write_step:
        await start_again(hass, trained)
    assert write_step.call_args.kwargs["zone_names"] == {"living": "Living"}
    text = await download(hass, trained)
    assert json.loads(text)["data"]["entities"]["sensor.room"][1] == "°C"
    assert not [word for word in ("private", "127.0.0.1", "50.8467", "latitude") if word in text]


async def test_replay_finds_the_hubs_solution(hass, house, controlling, tmp_path, capsys):
    await house.run(31)
    status, output = replay(tmp_path, capsys, await download(hass, controlling))
    result, plan = json.loads(output.out), controlling.runtime_data.data.decision.plan
    assert (status, result["solved"], result["hub_state"]) == (0, True, "controlling")
    assert result["objective"] == pytest.approx(plan.objective)
    assert result["first_inputs"] == pytest.approx(plan.inputs[0])
    assert result["max_input_difference"] < 1e-9


async def test_replay_repeats_a_failure_and_refuses_damage(hass, controlling, tmp_path, capsys):
    content = json.loads(await download(hass, controlling))
    problem = content["data"]["last_problem"]
    problem["slack_weight"] = -1e9
    status, output = replay(tmp_path, capsys, json.dumps(content))
    assert (status, json.loads(output.out)["solved"]) == (0, False)
    del problem["gain"]
    status, output = replay(tmp_path, capsys, json.dumps(content))
    assert (status, "damaged" in output.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{", "not JSON"), ("[]", "not a diagnostics"), ('{"data": {"zones": {}}}', "no solve")],
)
def test_replay_names_what_is_wrong_with_a_file(tmp_path, capsys, text, cause):
    status, output = replay(tmp_path, capsys, text)
    assert status == 2
    assert cause in output.err


VALVED = {
    "living": {"room_entities": [ROOM], "valve_entity": "switch.living"},
    "study": {"room_entities": [SECOND_ROOM], "valve_entity": "switch.study"},
}


@pytest.mark.parametrize("zones", [VALVED])
async def test_replay_with_valves(hass, shadowing, tmp_path, capsys):
    _, output = replay(tmp_path, capsys, await download(hass, shadowing))
    result = json.loads(output.out)
    assert result["objective"] == pytest.approx(result["hub_objective"])
    assert len(result["first_inputs"]) == 2
