"""Windows of public recordings, against the costs of an independent NumPy implementation."""

import json
from pathlib import Path

import numpy as np
import pytest

from command import Argument, logs_in, read_summary, read_table, run, shared_file


def case(name: str) -> tuple[list[Argument], float]:
    """A case's options and its known cost."""
    known = json.loads(shared_file("cases/cases.json").read_text())[name]
    logs = logs_in(shared_file(f"cases/{known['folder']}"))
    return [*logs, *known["options"].split()], known["cost"]


@pytest.mark.parametrize("name", ["flight", "drive", "positions"])
def test_the_known_cost_is_certified(name: str, tmp_path: Path) -> None:
    options, cost = case(name)
    run("smooth", *options, "--out", tmp_path, "--require-certificate")
    summary = read_summary(tmp_path)
    assert summary["status"] == "certified"
    assert summary["cost"] == pytest.approx(cost, rel=1e-5)
    assert summary["cost"] * (1 - 1e-6) <= summary["lower_bound"] <= summary["cost"]


def test_a_wrong_minimum_leads_to_the_same_optimum(tmp_path: Path) -> None:
    options, cost = case("flight")
    wrong = shared_file("cases/euroc_flight/wrong_minimum.csv")
    run("smooth", *options, "--out", tmp_path / "own", "--no-certificate")
    run("smooth", *options, "--out", tmp_path / "led", "--initial", wrong, "--require-certificate")
    assert read_summary(tmp_path / "led")["cost"] == pytest.approx(cost, rel=1e-5)
    own, led = (read_table(tmp_path / name / "trajectory.csv") for name in ("own", "led"))
    for column in ("x", "y", "z", "qw", "qx", "qy", "qz"):
        np.testing.assert_allclose(led[column], own[column], atol=1e-3)


def test_certify_shows_up_a_wrong_minimum(tmp_path: Path) -> None:
    options, cost = case("flight")
    wrong = shared_file("cases/euroc_flight/wrong_minimum.csv")
    done = run("certify", *options, "--trajectory", wrong, "--out", tmp_path)
    assert read_summary(tmp_path)["given_cost"] > 10 * cost
    assert "The given trajectory is not optimal" in done.stderr
