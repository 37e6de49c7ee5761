"""The `certinav` command of the Python package, on bags."""

from __future__ import annotations

import json
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import bag_writing as bags
import certinav
from package_command import COMMAND, PATIENCE, run


def test_one_command_takes_a_bag_to_a_trajectory(
    flight: certinav.Simulation, tmp_path: Path
) -> None:
    samples = bags.imu_messages(flight.imu)
    second_imu = [replace(sample, topic="/camera/imu") for sample in samples[:5]]
    bag = bags.write_ros2(
        tmp_path / "bag", samples + second_imu + bags.fix_messages(flight.gnss), "MCAP"
    )
    arguments = ("smooth", "--bag", bag, "--out", tmp_path / "run")

    refused = run(*arguments)
    assert refused.returncode == 2 and "/camera/imu" in refused.stderr
    assert "Traceback" not in refused.stderr and not (tmp_path / "run").exists()

    assert run(*arguments, "--imu-topic=/imu", "--require-certificate").returncode == 0
    trajectory = certinav.read_trajectory(tmp_path / "run" / "trajectory.csv")
    assert trajectory.clock.epoch + trajectory.time[0] == bags.EPOCH
    trajectory.clock, trajectory.time = flight.truth.clock, trajectory.time - trajectory.time[0]
    assert certinav.compare(trajectory, flight.truth).position.max < 0.3


def test_inspect_shows_a_bag_that_lacks_a_sensor(
    flight: certinav.Simulation, tmp_path: Path
) -> None:
    bag = bags.write_ros1(tmp_path / "run.bag", bags.fix_messages(flight.gnss))
    shown = run("inspect", "--bag", bag, "--json")
    assert json.loads(shown.stdout)["gnss"]["fixes"] == len(flight.gnss)
    assert "no IMU topic" in shown.stdout + shown.stderr


def test_ctrl_c_ends_the_command(tmp_path: Path) -> None:
    """It waits, in the C++ reader, for an input that never ends."""
    arguments = ["smooth", "--imu=/dev/stdin", "--gnss=/dev/stdin", f"--out={tmp_path}"]
    with subprocess.Popen([*COMMAND, *arguments], stdin=subprocess.PIPE) as process:
        assert process.stdin is not None
        process.stdin.write(b"# more than a pipe holds, so that it has begun to read\n" * 10_000)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == -signal.SIGINT


def test_the_gtsam_example() -> None:
    example = Path(__file__).parents[2] / "examples" / "certify_gtsam.py"
    printed = subprocess.check_output([sys.executable, example], text=True, timeout=PATIENCE)
    assert printed.count("at the global optimum") == 1
    assert printed.count("a wrong minimum") == 1
