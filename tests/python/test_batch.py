"""`certinav batch`, with real Dask processes on loopback."""

from __future__ import annotations

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest
from distributed import Client

import certinav
from certinav._batch.command import run_batch
from certinav._batch.job import Job, folder_name, make_job, resolve
from certinav._batch.log_list import Entry, read_log_list
from certinav._batch.worker import run_job
from package_command import COMMAND, PATIENCE, run, wait_for

FORMULAS = ['=HYPERLINK("x","y")', "+1", "-2", "@SUM(A1)"]


@pytest.fixture
def log(flight: certinav.Simulation, tmp_path: Path) -> Path:
    flight.imu.write(tmp_path / "log" / "imu.csv")
    flight.gnss.write(tmp_path / "log" / "gnss.csv")
    return tmp_path / "log"


@pytest.fixture
def cluster(tmp_path: Path) -> Iterator[tuple[str, list[psutil.Process]]]:
    """A scheduler's address, and its two workers."""
    with ExitStack() as stack:

        def start(program: str, *arguments: str) -> psutil.Process:
            quiet = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
            module = f"distributed.cli.dask_{program}"
            process = subprocess.Popen([sys.executable, "-m", module, *quiet, *arguments])
            stack.callback(process.wait)
            stack.callback(process.kill)
            return psutil.Process(process.pid)

        contact = tmp_path / "scheduler.json"
        start("scheduler", "--port=0", f"--scheduler-file={contact}")
        wait_for(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        options = (address, "--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}")
        yield address, [start("worker", *options) for _ in range(2)]


def write_list(path: Path, *rows: tuple[str, ...]) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def table(out: Path) -> dict[str, dict[str, str]]:
    with (out / "results.csv").open(newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def statuses(out: Path) -> list[str]:
    return [row["status"] for row in table(out).values()]


def test_bad_logs_lose_nothing_and_a_second_run_does_what_is_missing(
    log: Path, tmp_path: Path
) -> None:
    logs = write_list(
        tmp_path / "logs.csv",
        ("name", "imu", "gnss", "Lever arm", "no-certificate"),
        ("good", "log/imu.csv", "log/gnss.csv", "0,0,0.01", "false"),
        ("late", "log/imu.csv", "late.csv"),
        ("bad option", "log/imu.csv", "log/gnss.csv", "up"),
    )
    out = tmp_path / "fleet"
    command = ("batch", logs, "--out", out, "--no-certificate", "--lever-arm", "-0.01,0,0")
    first = run(*command)
    assert first.returncode == 1 and "[2/2]" in first.stderr
    assert statuses(out) == ["certified", "failed", "failed"]
    assert "late.csv" in table(out)["late"]["message"]
    summary = json.loads((out / "good" / "summary.json").read_text())
    assert float(table(out)["good"]["cost"]) == summary["cost"]
    assert summary["lever_arm"] == [0, 0, 0.01]

    written = (out / "good" / "trajectory.csv").stat().st_mtime_ns
    shutil.copy(log / "gnss.csv", tmp_path / "late.csv")
    assert "1 done earlier, 1 to do" in run(*command).stderr
    assert statuses(out) == ["certified", "skipped", "failed"]
    assert (out / "good" / "trajectory.csv").stat().st_mtime_ns == written


def test_a_killed_worker_loses_nothing(
    log: Path, cluster: tuple[str, list[psutil.Process]], tmp_path: Path
) -> None:
    """One log's fixes come through a pipe, so its job lasts until its worker has been killed."""
    address, workers = cluster
    pipe, out = tmp_path / "pipe", tmp_path / "fleet"
    os.mkfifo(pipe)
    logs = write_list(
        tmp_path / "logs.csv",
        ("name", "imu", "gnss"),
        ("slow", "log/imu.csv", "pipe"),
        ("bad", "log/gnss.csv", "log/gnss.csv"),
        ("quick", "log/imu.csv", "log/gnss.csv"),
    )

    def slow_job() -> psutil.Process | None:
        with suppress(psutil.Error):
            for child in (child for worker in workers for child in worker.children()):
                if f"--gnss={pipe}" in child.cmdline():
                    return child
        return None

    arguments = ["batch", logs, "--out", out, "--scheduler", address, "--no-certificate"]
    with subprocess.Popen([*COMMAND, *map(str, arguments)]) as batch:
        try:
            orphan = wait_for(slow_job)
            shutil.copy(log / "gnss.csv", tmp_path / "fixes")
            with pipe.open("wb"):  # the job has opened the pipe too, and now waits for its data
                (tmp_path / "fixes").replace(pipe)
                next(worker for worker in workers if worker.pid == orphan.ppid()).kill()
                wait_for(lambda: has_ended(orphan))
            assert batch.wait(PATIENCE) == 1
        finally:
            batch.kill()
    assert statuses(out) == ["skipped", "failed", "skipped"]


def test_a_killed_workers_finished_logs_are_not_done_again(
    log: Path, cluster: tuple[str, list[psutil.Process]], tmp_path: Path
) -> None:
    """A log on a pipe holds one worker, and the batch, until the other worker has been killed."""
    address, workers = cluster
    with Client(address) as client:
        client.wait_for_workers(2)
    pipe, out = tmp_path / "pipe", tmp_path / "fleet"
    os.mkfifo(pipe)
    rows = ("slow", "log/imu.csv", "pipe"), ("quick", "log/imu.csv", "log/gnss.csv")
    logs = write_list(tmp_path / "logs.csv", ("name", "imu", "gnss"), *rows)
    arguments = ["batch", logs, "--out", out, "--scheduler", address, "--no-certificate"]
    with subprocess.Popen([*COMMAND, *map(str, arguments)]) as batch:
        try:
            with pipe.open("wb") as fixes:
                wait_for(lambda: statuses(out) == ["pending", "skipped"])
                written = (out / "quick" / "trajectory.csv").stat().st_mtime_ns
                (out / "quick" / "batch.json").rename(tmp_path / "record")
                next(worker for worker in workers if not worker.children()).kill()
                fixes.write((log / "gnss.csv").read_bytes())
            assert batch.wait(PATIENCE) == 0
        finally:
            batch.kill()
    assert not (out / "quick" / "batch.json").exists()
    # A worker may also be lost between finishing a log and handing over its row.
    (tmp_path / "record").rename(out / "quick" / "batch.json")
    entry = read_log_list(logs)[0][1]
    assert run_job(make_job(entry, tmp_path, {"no-certificate": "true"}, out)).has_trajectory
    assert (out / "quick" / "trajectory.csv").stat().st_mtime_ns == written


def test_ctrl_c_ends_the_running_logs_and_keeps_the_table(log: Path, tmp_path: Path) -> None:
    os.mkfifo(tmp_path / "pipe")
    logs = write_list(tmp_path / "logs.csv", ("log/imu.csv", "pipe"))
    with subprocess.Popen([*COMMAND, "batch", str(logs), f"--out={tmp_path}"]) as batch:
        process = psutil.Process(batch.pid)
        with (tmp_path / "pipe").open("wb"):
            (job,) = process.children()
            assert {link.laddr.ip for link in process.net_connections()} == {"127.0.0.1"}
            batch.send_signal(signal.SIGINT)
            assert batch.wait(20) == 128 + signal.SIGINT
            wait_for(lambda: has_ended(job))
    assert statuses(tmp_path) == ["pending"]


def has_ended(process: psutil.Process) -> bool:
    try:
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True


def test_what_makes_a_finished_log_run_again(log: Path, tmp_path: Path) -> None:
    def job(**common: str) -> Job:
        return make_job(Entry("log", {"bag": "log"}), tmp_path, common, tmp_path / "fleet")

    job().folder.mkdir(parents=True)
    (job().folder / "trajectory.csv").touch()
    job().remember(job().record(), 1.5)
    assert job().seconds_if_done() == job(threads="4").seconds_if_done() == 1.5
    assert job(grade="phone").seconds_if_done() is None
    with (log / "imu.csv").open("a") as file:
        file.write("\n")
    assert job().seconds_if_done() is None


def test_a_common_configuration_does_not_replace_a_logs_files(tmp_path: Path) -> None:
    (tmp_path / "run.yaml").write_text(
        "imu: old.csv\nout: old\nexport-sdp: a.dat-s\ngrade: phone\n"
    )
    common = resolve({"config": "run.yaml"}, tmp_path)
    job = make_job(Entry("one", {"bag": "new.bag"}), tmp_path, common, tmp_path / "fleet")
    assert "imu" not in job.options and job.options["grade"] == "phone"
    assert job.options["export-sdp"] == str(tmp_path / "fleet" / "one" / "a.dat-s")


def test_formulas_stay_text(tmp_path: Path) -> None:
    rows = [(name, "log.bag", "-1") for name in FORMULAS]
    logs = write_list(tmp_path / "logs.csv", ("name", "bag", "gravity"), *rows)
    assert run_batch([str(logs), "--out", str(tmp_path)]) == 1
    assert list(table(tmp_path)) == [f"'{name}" for name in FORMULAS]
    assert all(row["message"].startswith("'--gravity") for row in table(tmp_path).values())


def test_folders_are_harmless_and_distinct() -> None:
    names = [*FORMULAS, "..", "../up", "/abs", "a/b", "a_b", "a b", "results.csv", "é" * 300, "día"]
    folders = [folder_name(name) for name in names]
    assert len(set(folders)) == len(names) and "results.csv" not in folders
    assert all(f[0].isalnum() and "/" not in f and len(f.encode()) < 100 for f in folders)
    assert folders[-1] == "día"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,imu,gnss\none,a b.csv,c.pos\n", "utf-8"),
        ('# a comment\r\nName;IMU;GNSS;;\r\n;;;\r\n"one";a b.csv ; c.pos;;\r\n', "utf-8-sig"),
        ("gnss\timu\tname\r\nc.pos\ta b.csv\tone", "utf-16"),
    ],
)
def test_lists_as_people_save_them(tmp_path: Path, text: str, encoding: str) -> None:
    (tmp_path / "list").write_bytes(text.encode(encoding))
    expected = [Entry("one", {"imu": "a b.csv", "gnss": "c.pos"})]
    assert read_log_list(tmp_path / "list") == (expected, [])


def test_a_list_of_bare_paths(tmp_path: Path) -> None:
    (tmp_path / "list").write_text("#old.bag\n#1/run.bag\nimu.csv, rover.pos\n")
    assert read_log_list(tmp_path / "list")[0] == [
        Entry("#1/run.bag", {"bag": "#1/run.bag"}),
        Entry("imu.csv", {"imu": "imu.csv", "gnss": "rover.pos"}),
    ]


@pytest.mark.parametrize(
    ("text", "flag", "message"),
    [
        ("name,bag\n", "--quiet", "lists no logs"),
        ("a.bag\na.bag\n", "--quiet", "line 2 repeats 'a.bag'"),
        ("bag,lever-arm\na.bag,0,0,1\n", "--quiet", "quote a list"),
        ("a.bag\n", "--grade=best", "--grade"),
    ],
)
def test_a_bad_list_or_option_starts_nothing(
    tmp_path: Path, capsys: pytest.CaptureFixture[str], text: str, flag: str, message: str
) -> None:
    (tmp_path / "list").write_text(text)
    assert run_batch([str(tmp_path / "list"), f"--out={tmp_path / 'fleet'}", flag]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "fleet").exists()


def test_the_list_is_not_overwritten(tmp_path: Path) -> None:
    (tmp_path / "results.csv").write_text("a.bag\n")
    assert run_batch([str(tmp_path / "results.csv"), f"--out={tmp_path}"]) == 2
    assert (tmp_path / "results.csv").read_text() == "a.bag\n"
