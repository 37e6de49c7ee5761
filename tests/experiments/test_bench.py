"""The benchmark's machinery. Nothing here asserts a speed."""

import subprocess
import sys
from pathlib import Path

import pytest

from bench.measure import Ratio
from bench.process import run
from bench.sdp_peers import PEERS
from experiments.common.programs import BUILD, ROOT


def test_clarabel_reads_sdpa_files(tmp_path: Path) -> None:
    # The least <[[2, 1], [1, 2]], X> + 5 y over a trace of one is the least eigenvalue, 1.
    cost = "0 1 1 1 -2\n0 1 1 2 -1\n0 1 2 2 -2\n0 2 1 1 -5\n"
    trace = "1 1 1 1 1\n1 1 2 2 1\n1 2 1 1 1\n"
    (tmp_path / "least.dat-s").write_text(f"1\n2\n2 1\n1\n{cost}{trace}")
    _, bound = PEERS["Clarabel"](tmp_path / "least.dat-s", 300)
    assert bound == pytest.approx(1, rel=1e-5)


def test_a_slow_peer_is_stopped_and_decides_nothing(tmp_path: Path) -> None:
    assert run(["sleep", "600"], tmp_path, cap=0.1).timed_out
    assert Ratio("speed", 20, 30, floor=True).row()["Met"] == "unknown"
    assert Ratio("speed", 40, 30, floor=True).row()["Met"] == "yes"
    assert Ratio("speed", 40, 30, valid=False).row()["Met"] == "no valid run"


def test_prints_ratios_and_draws_the_plot(tmp_path: Path) -> None:
    sizes = ["--durations", "6", "9", "--repeats", "1", "--out", str(tmp_path)]
    sizes += ["--release", str(BUILD / "certinav")]
    arguments = [sys.executable, "-m", "bench", "local", "threads", "length", "simulated", *sizes]
    output = subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "times GTSAM's time" in output
    assert "two runs of one, at once" in output
    assert "times cc78e1e's time" in output
    assert "no valid run" not in output
    assert (tmp_path / "scaling.png").stat().st_size > 0
