"""No input or earlier result is ever damaged."""

import fcntl
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest

from command import COMMAND, read_summary, run, simulate


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_input_is_never_overwritten(tmp_path: Path) -> None:
    logs, out = simulate(tmp_path / "log"), tmp_path / "out"
    run("smooth", *logs, "--out", out, "--no-certificate")
    (tmp_path / "link").symlink_to(out)
    before = contents(out), contents(tmp_path / "log")
    for option, path in [
        ("--initial", out / "trajectory.csv"),
        ("--reference", tmp_path / "link" / "trajectory.tum"),
        ("--export-sdp", tmp_path / "log" / "absent" / ".." / "imu.csv"),
        ("--save-certificate", tmp_path / "log" / "gnss.csv"),
    ]:
        assert "overwrite" in run("smooth", *logs, "--out", out, option, path, status=2).stderr
    clash = run("smooth", *logs, "--out", out, "--export-sdp", out / "summary.json", status=2)
    assert "both write" in clash.stderr
    assert (contents(out), contents(tmp_path / "log")) == before


def test_simulate_replaces_a_simulation_but_not_a_recording(tmp_path: Path) -> None:
    simulate(tmp_path)
    simulate(tmp_path, "--seed", 2)
    (tmp_path / "truth.csv").unlink()
    before = contents(tmp_path)
    assert "real recording" in run("simulate", "--out", tmp_path, status=2).stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("out", ["file", "file/below", "taken"])
def test_an_unusable_folder_is_refused_before_the_logs_are_read(out: str, tmp_path: Path) -> None:
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "summary.json").mkdir(parents=True)
    done = run("smooth", "--imu", "absent", "--gnss", "absent", "--out", tmp_path / out, status=2)
    assert "--out: cannot write" in done.stderr


def test_a_write_that_fails_leaves_the_earlier_result(tmp_path: Path) -> None:
    def limit_file_size() -> None:
        # As on a disk that fills up, the tables can be written and the report cannot.
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    smooth = ["smooth", *simulate(tmp_path), "--out", tmp_path / "out", "--no-certificate"]
    run(*smooth, "--output-rate", 2)
    before = contents(tmp_path / "out")
    done = run(*smooth, "--gravity", 9.8, status=1, preexec_fn=limit_file_size)
    assert "cannot write" in done.stderr
    assert "report.html" in done.stderr
    assert contents(tmp_path / "out") == before


def open_paths(process: subprocess.Popen[bytes]) -> list[Path]:
    try:
        return [link.readlink() for link in Path(f"/proc/{process.pid}/fd").iterdir()]
    except FileNotFoundError:
        return []


def is_writing_in(process: subprocess.Popen[bytes], folder: Path) -> bool:
    """Whether it has several files open there. The trial of the folder opens only one."""
    return sum(folder in path.parents for path in open_paths(process)) > 1


def test_an_interrupt_while_writing_leaves_the_earlier_result(tmp_path: Path) -> None:
    out = tmp_path / "out"
    smooth = ["smooth", *simulate(tmp_path), "--out", out, "--no-certificate"]
    run(*smooth)
    before = contents(out)
    with subprocess.Popen(
        [COMMAND, *map(str, smooth), "--output-rate", "10000"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not is_writing_in(process, out):
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
    assert process.returncode == -signal.SIGINT
    assert contents(out) == before


def test_a_users_own_file_is_neither_removed_nor_refused_as_an_input(tmp_path: Path) -> None:
    logs = simulate(tmp_path)
    mine = (tmp_path / "imu.csv").rename(tmp_path / "resampled.csv")
    before = mine.read_bytes()
    for _ in range(2):
        run("smooth", *logs, "--imu", mine, "--out", tmp_path, "--no-certificate")
    done = run("smooth", *logs, "--imu", mine, "--out", tmp_path, "--output-rate", 2, status=2)
    assert "overwrite" in done.stderr
    assert mine.read_bytes() == before


def test_an_earlier_runs_file_is_not_removed_while_it_is_an_input(tmp_path: Path) -> None:
    smooth = ["smooth", *simulate(tmp_path), "--out", tmp_path, "--no-certificate"]
    run(*smooth, "--output-rate", 2)
    assert "overwrite" in run(*smooth, "--initial", tmp_path / "resampled.csv", status=2).stderr


def test_a_run_waits_for_another_that_is_naming_its_files(tmp_path: Path) -> None:
    out = tmp_path / "out"
    smooth = ["smooth", *simulate(tmp_path), "--out", out, "--no-certificate"]
    run(*smooth, "--output-rate", 2)
    before = contents(out)
    lock = os.open(out, os.O_RDONLY)
    fcntl.flock(lock, fcntl.LOCK_EX)
    with subprocess.Popen([COMMAND, *map(str, smooth)]) as process:
        while process.poll() is None and out not in open_paths(process):  # to lock it
            time.sleep(0.002)
        meanwhile = contents(out)
        os.close(lock)
    assert meanwhile == before
    assert process.returncode == 0
    assert set(contents(out)) == set(read_summary(out)["files"]) != set(before)
