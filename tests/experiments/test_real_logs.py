"""Seeded parts of the long experiments, and whole recordings with no options."""

from pathlib import Path

import pytest

from experiments import minima, mistakes
from experiments.common.programs import shared_path
from experiments.real_logs import aids, whole


@pytest.mark.parametrize("seed", range(1, 7))
def test_no_certified_answer_is_beaten(tmp_path: Path, seed: int) -> None:
    record = minima.solve(tmp_path, seed, longest=60)
    assert record["certified"]
    assert not record["beaten"]
    assert not record["wrong"]
    assert record["doubts"] == []


def test_mistakes_are_corrected_or_named(tmp_path: Path) -> None:
    kinds = ["gravity flipped", "clock 18 s off", "another run"]
    rows = mistakes.solve(tmp_path, "", "drive, 1.5 m", kinds)["rows"]
    assert [row["outcome"] for row in rows] == ["doubted", "right", "doubted"]
    assert all(row["named"] for row in rows)
    assert rows[0]["advice"]


def test_a_mistake_is_not_hidden_by_rejecting_the_last_fixes(tmp_path: Path) -> None:
    (row,) = mistakes.solve(tmp_path, "", "drive, 5 m positions", ["gyro reads half"])["rows"]
    assert (row["outcome"], row["named"], row["advice"]) == ("doubted", True, True)


@pytest.mark.parametrize(
    ("recording", "degrees"), [("EuRoC MH_01", 0.6), ("EuRoC MH_04", 1.2), ("comma2k19", 2.0)]
)
def test_a_whole_recording_is_certified(tmp_path: Path, recording: str, degrees: float) -> None:
    shared = shared_path(".")
    if shared is None:
        pytest.skip("needs the public recordings in CERTINAV_SHARED")
    (row,) = whole.solve(tmp_path, str(shared), recording)["rows"]
    assert (row["Status"], row["Doubts"], row["Heading"]) == ("certified", 0, "determined")
    assert row["Reach (rad/s)"] >= 0.01
    assert row["Attitude error (deg)"] < degrees


def test_a_long_drive_with_positions_alone_is_certified(tmp_path: Path) -> None:
    shared = shared_path(".")
    if shared is None:
        pytest.skip("needs the public recordings in CERTINAV_SHARED")
    (row,) = whole.solve(tmp_path, str(shared), "Kingston")["rows"]
    assert (row["Status"], row["Doubts"], row["Reach (rad/s)"]) == ("certified", 0, 0.01)
    assert row["Position error (m)"] < 2


def test_a_barometer_holds_the_height_through_a_real_glitch(tmp_path: Path) -> None:
    shared = shared_path(".")
    if shared is None:
        pytest.skip("needs the public recordings in CERTINAV_SHARED")
    (row,) = aids.solve(tmp_path, str(shared), "Quadcopter, height from its barometer's")["rows"]
    assert float(row["With"].split()[2]) < 10
    assert row["Proof"] == "certified to 0.01 rad/s, 0 doubts"
