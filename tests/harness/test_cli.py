import csv
import json
import socket

import pytest

from simulation_harness.cli import main
from simulation_harness.cli.output import as_json
from simulation_harness.episodes.options import RunOptions

QUICK = ["run", "--controller", "default", "--days", "1", "--history-days", "0"]


def refusal(capsys, *arguments):
    assert main([str(argument) for argument in arguments]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert err.count("\n") == 1
    return err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--alpha 0", "--alpha"),
        ("--alpha -0.1", "--alpha"),
        ("--alpha nan", "--alpha"),
        ("--alpha much", "--alpha"),
        ("--alpha 0.02,0.05", "1 zone"),
        ("--rho inf", "--rho"),
        ("--beta 1", "--beta"),
        ("--days 0", "--days"),
        ("--days 99999999", "--days"),
        ("--start-day -1", "--start-day"),
        ("--history-days 1000", "--history-days"),
        ("--seed -1", "--seed"),
        ("--case castle", "castle"),
        ("--period peak_heat_day --days 3", "--period"),
        ("--case one-zone --house a.toml", "--house"),
        ("--building floor", "--case energyplus"),
        ("--case energyplus --house a.toml", "--house"),
        ("--case energyplus --lowest-flow nan", "--lowest-flow"),
        ("--case one-zone --plot", "--plot"),
        ("--plot missing/week.png", "--plot"),
        ("--house missing.toml", "missing.toml"),
        ("--data missing", "--data"),
        ("--boptest-url http://127.0.0.1:8000", "--case"),
        ("--case one-zone --boptest-url nowhere", "--boptest-url"),
        ("--controller default --via-home-assistant", "default"),
        ("--predictor nnarx --via-home-assistant", "nnarx"),
        ("--trace missing/trace.csv", "--trace"),
        ("--frobnicate", "--frobnicate"),
    ],
)
def test_bad_flags_are_named(capsys, flags, cause):
    assert cause in refusal(capsys, "run", *flags.split())


def test_json_and_trace(capsys, tmp_path):
    path = tmp_path / "trace.csv"

    assert main([*QUICK, "--tariff", "three-rate", "--json", "--trace", str(path)]) == 0

    summary = json.loads(capsys.readouterr().out)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert len(rows) == 96
    cost = sum(float(row["electricity_kwh"]) * float(row["price_per_kwh"]) for row in rows)
    assert summary["cost"] == pytest.approx(cost, rel=1e-4)
    hourly = [float(row["price_per_kwh"]) for row in rows[::4]]
    assert [hour for hour in range(24) if hourly[hour] == 0.14] == [4, 5, 6, 13, 14, 15, 22, 23]
    assert [hour for hour in range(24) if hourly[hour] == 0.43] == [16, 17, 18]
    assert "synthetic" in summary["weather"]
    assert rows[0]["planned_heat_kw"] == ""


def test_a_refused_run_keeps_the_old_trace(capsys, tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text("precious")

    refusal(capsys, *QUICK, "--house", tmp_path / "missing.toml", "--trace", path)

    assert path.read_text() == "precious"


def test_the_year_wraps_round(capsys):
    assert main([*QUICK, "--start-day", "364", "--days", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["electricity_kwh"] > 20


def test_json_has_no_nan():
    assert as_json({"a": [float("nan"), 1.5]}) == '{"a": [null, 1.5]}'


@pytest.mark.parametrize(
    ("flags", "goal"),
    [
        ({}, "electricity"),
        ({"tariff": "spot"}, "cost"),
        ({"tariff": "spot", "objective": "heat"}, "heat"),
        ({"preset": "paper"}, "heat"),
    ],
)
def test_the_default_objective(flags, goal):
    assert RunOptions(**flags).tuning().objective == goal


def test_the_demo_refuses_a_folder_that_is_not_its_own(capsys, tmp_path, socket_enabled):
    (tmp_path / "configuration.yaml").write_text("mine")

    assert "not a demo's" in refusal(capsys, "demo", "--port", 0, "--config", tmp_path, "--fresh")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_demo_refuses_a_port_in_use(capsys, tmp_path, socket_enabled):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}" in refusal(capsys, "demo", "--port", port, "--config", tmp_path)
    assert "--port" in refusal(capsys, "demo", "--port", 70000, "--config", tmp_path)
