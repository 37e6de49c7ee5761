"""`inspect` shows what was understood, and what `smooth` would say."""

import json
from pathlib import Path
from typing import Any

import pytest

from command import Argument, run, simulate


def inspect(*arguments: Argument, **options: Any) -> dict[str, Any]:
    return dict(json.loads(run("inspect", "--json", *arguments, **options).stdout))


def test_rate_span_gaps_and_overlap(tmp_path: Path) -> None:
    logs = simulate(tmp_path, "--imu-gap", "4,5.5", "--origin", "48,11,500")
    facts = inspect(*logs)
    imu, gnss = facts["imu"], facts["gnss"]
    assert imu["samples"] == len((tmp_path / "imu.csv").read_text().splitlines()) - 1
    assert imu["rate"] == pytest.approx(100)
    assert imu["longest_gaps"] == [pytest.approx({"start": 4, "duration": 1.5})]
    assert (gnss["fixes"], gnss["rate"], gnss["with_velocity"]) == (13, 1, 13)
    assert (gnss["first"]["lat"], gnss["first"]["lon"]) == pytest.approx((48, 11), abs=1e-5)
    assert facts["overlap"] == pytest.approx(12)
    assert (facts["warnings"], facts["refusal"]) == ([], None)
    text = run("inspect", *logs).stdout
    for part in ['gx = "gx", in rad/s', "at 100 Hz", "the longest is 1.500 s", "12.000 s"]:
        assert part in text


def test_a_mend_is_shown_for_one_log_from_a_pipe() -> None:
    table = "time,lat,lon,height\n0,-105,40,1600\n1,-105,40,1600\n"
    facts = inspect("--gnss", "/dev/stdin", input=table)
    assert (facts["gnss"]["last"]["lat"], facts["gnss"]["last"]["lon"]) == (40, -105)
    assert "swapped" in facts["warnings"][0]
    assert "imu" not in facts


def test_a_refusal_is_reported_beside_the_facts(tmp_path: Path) -> None:
    logs = simulate(tmp_path, "--time-offset", 500)
    facts = inspect(*logs)
    assert facts["overlap"] == 0
    assert "do not overlap" in facts["refusal"]
    assert facts["refusal"] in run("smooth", *logs, "--out", tmp_path / "out", status=2).stderr


def test_a_table_with_no_times_is_shown_and_asks_for_a_rate(tmp_path: Path) -> None:
    path = tmp_path / "imu.txt"
    path.write_text("gx gy gz ax ay az\n" + "0 0 0 0 0 9.8\n" * 5)
    facts = inspect("--imu", path)
    assert (facts["imu"]["samples"], facts["imu"]["rate"]) == (5, None)
    assert "--imu-rate" in facts["refusal"]
    assert inspect("--imu", path, "--imu-rate", 50)["imu"]["rate"] == pytest.approx(50)


def test_what_cannot_be_read_is_bad_input(tmp_path: Path) -> None:
    assert "--imu" in run("inspect", status=2).stderr
    assert "no such file" in run("inspect", "--gnss", tmp_path / "absent", status=2).stderr
