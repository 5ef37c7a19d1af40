import csv
import json
from dataclasses import replace

import pytest

from simulation_harness.cli import main
from simulation_harness.episodes.options import RunOptions
from simulation_harness.studies.report import find_study, report
from simulation_harness.studies.study import Outcome
from simulation_harness.studies.tables import markdown, summarise


@pytest.mark.parametrize("name", ["v1", "v2", "v3", "v4", "v5"])
def test_every_row_can_run_and_has_a_baseline(name):
    study = find_study(name)
    runs = [RunOptions(**{**study.flags, **row.flags}) for row in study.rows]
    assert len(set(runs)) == len(runs)
    assert {"default", "budget"} <= {run.controller for run in runs}


def test_the_table_puts_the_papers_figure_beside_ours():
    study = find_study("v2")

    def outcome(row, *results):
        summaries = [{"kh_per_step": [kh], "electricity_kwh_per_m2": kwh} for kh, kwh in results]
        return Outcome(row, RunOptions(**study.flags, **row.flags), summaries, {})

    default = outcome(study.rows[0], (0.007, 4.0))
    budget = outcome(study.rows[2], (0.018, 2.9), (0.020, 3.1))
    assert markdown(summarise(study, [default, budget]), "kWh/m²").splitlines()[-1] == (
        "| ARX, G0 | α = 0.02 | 2 | 1.90 ± 0.14 | 1.98 | 0.95 | 3.00 ± 0.14 | 2.32 | -25.0 % |"
    )


def test_a_study_writes_its_files_and_resumes(tmp_path):
    v1 = find_study("v1")
    study = replace(v1, rows=(v1.rows[0], replace(v1.rows[4], max_seeds=1)))
    flags = {"preset": "paper", "days": 1}
    first = report(study, flags, 2, 2, tmp_path)
    assert "twin" in first["table"]
    assert "no live BOPTEST server" in first["table"]
    assert len(list(tmp_path.glob("v1-*.png"))) == 4
    lines = list(csv.DictReader((tmp_path / "v1.csv").read_text("utf-8").splitlines()))
    assert [(line["controller"], line["seed"]) for line in lines] == [
        ("default", "0"),
        ("default", "1"),
        ("budget", "0"),
    ]
    assert lines[0]["kh_per_step"] != lines[1]["kh_per_step"]

    kept = {path: path.stat().st_mtime_ns for path in (tmp_path / "episodes").iterdir()}
    damaged = next(p for p in kept if json.loads(p.read_text())["summary"]["seed"] == 1)
    damaged.write_text("{")
    assert report(study, flags, 2, 1, tmp_path) == first
    assert [path for path, written in kept.items() if path.stat().st_mtime_ns != written] == [
        damaged
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--seeds", "0"], "--seeds"), (["--jobs", "-1"], "--jobs"), (["--days", "0"], "--days")],
)
def test_bad_flags_are_refused_before_anything_is_written(tmp_path, capsys, flags, cause):
    assert main(["study", "v1", "--out", str(tmp_path / "out"), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
