"""The benchmarks measure what they say. No test here depends on how fast anything is."""

import asyncio
import json
import time
from dataclasses import replace

import pytest

from simulation_harness.bench import cvxpy_rivals, planner, targets
from simulation_harness.bench.loop_watch import LoopWatch
from simulation_harness.bench.remote_house import RemoteHouse
from simulation_harness.bench.sections import BenchOptions
from simulation_harness.cli import bench, main
from simulation_harness.ecodan.house import sized_house
from simulation_harness.errors import RunError


@pytest.fixture(autouse=True)
def few_problems(monkeypatch):
    monkeypatch.setattr(planner, "_PROBLEMS", 2)
    monkeypatch.setattr(planner, "_ROUNDS", 1)


def test_speedup_is_over_the_faster_rival(capsys):
    assert main(["bench", "--section", "planner", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    times = result["planner"]
    faster_ms = min(times["cvxpy_parametrised_ms"], times["cvxpy_rebuilt_ms"])
    assert result["speedup"] == pytest.approx(faster_ms / times["ours_ms"])


def test_no_time_counts_when_the_answers_differ(monkeypatch):
    def wrong(problem):
        return cvxpy_rivals.solve_rebuilt(
            replace(problem, input_max=problem.input_max / 9), "dense"
        )

    monkeypatch.setattr(planner, "solve", wrong)
    with pytest.raises(RunError, match="disagree"):
        planner.measure(BenchOptions())


async def test_the_watch_names_who_held_the_loop_and_ignores_the_rig():
    def burn(seconds):
        end_s = time.thread_time() + seconds
        while time.thread_time() < end_s:
            pass

    async def culprit():
        await asyncio.sleep(0)
        burn(0.02)

    watch = LoopWatch()
    with watch.watching(asyncio.current_task()):
        await asyncio.create_task(culprit())
        burn(0.05)
        await asyncio.sleep(0)
    assert watch.result()["longest_hold_by"].endswith("culprit")
    assert watch.result()["holds_over_10_ms"] == 1


def test_the_remote_house_takes_writes():
    with RemoteHouse({"start_day": 16, "history_days": 0, "seed": 0, "data": None}) as house:
        points = [point for device in house.devices() for point in device.points]
        setpoint = next(point for point in points if type(point).__name__ == "Number")
        setpoint.write(41.0)
        house.step()
        assert house.ask("read")[setpoint.key] == 41.0


def test_the_houses_span_the_promised_range():
    houses = [sized_house(dict(house)) for house in targets.HOUSES.values()]
    assert {100, 600} <= {house.heat_loss_w_per_k for house in houses}
    assert {0.1, 0.5} <= {house.sensor_step_k for house in houses}
    assert {house.has_radiators for house in houses} == {True, False}


def test_a_target_that_was_not_reached_is_a_miss():
    result = targets.measure(BenchOptions(days=1, target_groups=("empty-history",)))
    assert result["rows"][0]["figure"] == "hours to control"
    assert result["rows"][0]["met"] is False
    assert "| NO" in bench.render({"machine": "", "targets": result})


@pytest.mark.parametrize(
    "flags", [["--jobs", "0"], ["--seeds", "0"], ["--days", "0"], ["--section", "nothing"]]
)
def test_refuses_bad_flags(flags, capsys):
    assert main(["bench", *flags]) == 2
    assert flags[0] in capsys.readouterr().err
