"""What `smooth` writes, read by other people's programs and set beside the simulated truth."""

import json
import os
import pty
import re
import subprocess
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from evo.core import metrics
from evo.tools import file_interface

from command import COMMAND, ROOT, Argument, logs_in, read_summary, read_table, run, simulate


@pytest.fixture(scope="module")
def drive(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with a geodetic drive's logs, its truth, and every output."""
    folder = tmp_path_factory.mktemp("drive")
    logs = simulate(folder, "--origin", "-33.9,151.2,40", "--mounting", "urf", duration=30)
    options = ["--mounting", "urf", "--output-rate", "imu", "--require-certificate"]
    run("smooth", *logs, *options, "--reference", folder / "truth.csv", "--out", folder)
    return folder


def test_the_files_do_not_depend_on_the_threads(drive: Path, tmp_path: Path) -> None:
    for threads in ("1", "3"):
        run("smooth", *logs_in(drive), "--threads", threads, "--out", tmp_path / threads)
    for name in ("trajectory.csv", "trajectory.tum", "trajectory.geojson", "trajectory.kml"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "3" / name).read_bytes()


def test_the_table_has_the_promised_columns_and_the_truth(drive: Path) -> None:
    table, truth = read_table(drive / "trajectory.csv"), read_table(drive / "truth.csv")
    assert (
        (drive / "trajectory.csv")
        .read_text()
        .startswith(
            "time,x,y,z,vx,vy,vz,qw,qx,qy,qz,bgx,bgy,bgz,bax,bay,baz,"
            "sx,sy,sz,svx,svy,svz,srx,sry,srz,lat,lon,height,"
        )
    )
    assert len(table) == read_summary(drive)["keyframes"]
    truth = truth[np.isin(truth["time"], table["time"])]
    for column, tolerance in {"lat": 2e-6, "lon": 2e-6, "height": 0.2, "vx": 0.2}.items():
        np.testing.assert_allclose(table[column], truth[column], rtol=0, atol=tolerance)


def test_a_car_is_level_and_heads_where_it_goes(drive: Path) -> None:
    table = read_table(drive / "trajectory.csv")
    course = np.degrees(np.arctan2(table["vx"], table["vy"]))
    assert np.abs((table["heading_deg"] - course + 180) % 360 - 180).max() < 5
    assert max(np.abs(table["roll_deg"]).max(), np.abs(table["pitch_deg"]).max()) < 10


def test_the_imu_rate_output_passes_through_the_keyframes(drive: Path) -> None:
    table, dense = read_table(drive / "trajectory.csv"), read_table(drive / "resampled.csv")
    np.testing.assert_allclose(np.diff(dense["time"]), 0.01, atol=1e-6)
    between = np.interp(table["time"][1:-1], dense["time"], dense["x"])
    np.testing.assert_allclose(between, table["x"][1:-1], rtol=0, atol=1e-3)


def test_both_maps_follow_the_table(drive: Path) -> None:
    table = read_table(drive / "trajectory.csv")
    (feature,) = json.loads((drive / "trajectory.geojson").read_text())["features"]
    assert feature["geometry"]["type"] == "LineString"
    kml = ElementTree.parse(drive / "trajectory.kml").findtext(".//{*}coordinates", "")
    for points in feature["geometry"]["coordinates"], np.loadtxt(kml.split(), delimiter=","):
        for values, column, tolerance in zip(
            np.transpose(points), ("lon", "lat", "height"), (1e-9, 1e-9, 1e-4), strict=True
        ):
            np.testing.assert_allclose(values, table[column], rtol=0, atol=tolerance)


def test_evo_reads_the_tum_file_and_finds_the_same_errors(tmp_path: Path) -> None:
    logs = simulate(tmp_path, "--scenario", "flight")
    run(
        "smooth",
        *logs,
        "--reference",
        tmp_path / "truth.csv",
        "--out",
        tmp_path,
        "--no-certificate",
    )
    ours = file_interface.read_tum_trajectory_file(tmp_path / "trajectory.tum")
    assert ours.check()[0]
    truth = read_table(tmp_path / "truth.csv")
    truth = truth[np.isin(truth["time"], ours.timestamps)]
    np.savetxt(tmp_path / "truth.tum", truth[["time", "x", "y", "z", "qx", "qy", "qz", "qw"]])
    reference = file_interface.read_tum_trajectory_file(tmp_path / "truth.tum")

    errors = read_summary(tmp_path)["reference_errors"]
    for name, relation in {
        "position": metrics.PoseRelation.translation_part,
        "attitude_deg": metrics.PoseRelation.rotation_angle_deg,
    }.items():
        measure = metrics.APE(relation)
        measure.process_data((reference, ours))
        found = measure.get_all_statistics()
        expected = {"mean": found["mean"], "rms": found["rmse"], "max": found["max"]}
        assert errors[name] == pytest.approx(expected, rel=1e-6)


def test_nanosecond_stamps_come_through(tmp_path: Path) -> None:
    logs = simulate(tmp_path)
    for log in tmp_path / "imu.csv", tmp_path / "gnss.csv":
        header, *lines = log.read_text().splitlines()
        rows = (line.split(",", 1) for line in lines)
        later = (f"{Decimal(time) + Decimal('1700000000.000000123')},{rest}" for time, rest in rows)
        log.write_text("\n".join([header, *later, ""]))
    (tmp_path / "times.txt").write_text("1700000003.123456789\n1700000004.5\n")
    run(
        "smooth",
        *logs,
        "--out",
        tmp_path,
        "--no-certificate",
        "--output-times",
        tmp_path / "times.txt",
    )
    assert "\n1700000005.000000123," in (tmp_path / "trajectory.csv").read_text()
    assert "\n1700000005.000000123 " in (tmp_path / "trajectory.tum").read_text()
    resampled = (tmp_path / "resampled.csv").read_text().splitlines()[1:]
    assert [row.split(",")[0] for row in resampled] == ["1700000003.123456789", "1700000004.5"]


def test_the_status_says_what_was_proven(tmp_path: Path) -> None:
    smooth = ["smooth", *simulate(tmp_path, duration=4), "--out", tmp_path, "--plain"]
    run(*smooth, "--no-certificate")
    summary = read_summary(tmp_path)
    assert (summary["status"], summary["lower_bound"]) == ("skipped", None)
    # The paper's relaxation is loose without its redundant constraints.
    run(*smooth, "--model", "wedge", "--constraints", "none", "--require-certificate", status=3)
    summary = read_summary(tmp_path)
    assert summary["status"] == "not_certified"
    assert summary["relative_gap"] > 1e-6


def test_the_settings_in_a_summary_repeat_the_run(tmp_path: Path) -> None:
    simulate(tmp_path)
    options = ["--lever-arm", "-0.1,0,0", "--grade", "consumer", "--no-certificate"]
    run("smooth", *logs_in(tmp_path), *options, "--out", tmp_path / "first")
    (tmp_path / "again.yaml").write_text(json.dumps(read_summary(tmp_path / "first")["settings"]))
    run("smooth", "--config", tmp_path / "again.yaml", "--out", tmp_path / "second")
    first, second = (tmp_path / name / "trajectory.csv" for name in ("first", "second"))
    assert first.read_text() == second.read_text()


def test_a_summary_repeats_its_run_from_any_directory(tmp_path: Path) -> None:
    simulate(tmp_path / "log")
    options = ["--grade", "consumer", "--output-rate", "2", "--save-certificate", "proof.jsonl"]
    run("smooth", *logs_in(Path("log")), *options, "--out", "first", cwd=tmp_path)
    (tmp_path / "proof.jsonl").unlink()
    again: list[Argument] = ["smooth", "--config", tmp_path / "first" / "summary.json"]
    assert "--out DIR is required" in run(*again, status=2).stderr
    run(*again, "--out", tmp_path / "second", cwd=tmp_path / "log")
    first, second = (tmp_path / name / "resampled.csv" for name in ("first", "second"))
    assert first.read_text() == second.read_text()
    assert not (tmp_path / "proof.jsonl").exists()

    run(*again, "--out", tmp_path / "third", "--output-rate", 1)
    assert np.all(np.diff(read_table(tmp_path / "third" / "resampled.csv")["time"]) == 1)
    assert "imu.csv" in run("inspect", *again[1:]).stdout


def test_a_summary_serves_when_it_was_moved_or_saved_again(tmp_path: Path) -> None:
    simulate(tmp_path / "here")
    run("smooth", *logs_in(Path()), "--out", "run", "--no-certificate", cwd=tmp_path / "here")
    there = (tmp_path / "here").rename(tmp_path / "there")
    summary = there / "run" / "summary.json"
    summary.write_text(summary.read_text(), encoding="utf-16")
    run("smooth", "--config", summary, "--out", "again", cwd=there)
    assert read_summary(there / "again")["status"] == "skipped"

    summary.write_text(json.dumps(read_summary(there / "again") | {"format_version": 2}))
    assert "format_version is 2" in run("smooth", "--config", summary, status=2).stderr


@pytest.mark.parametrize("opening", ["[", "{a: ", "- ", '{"a":'])
def test_a_configuration_that_is_nested_too_deeply_says_so(opening: str, tmp_path: Path) -> None:
    (tmp_path / "deep.yaml").write_text(opening * 20_000)
    done = run("smooth", "--config", tmp_path / "deep.yaml", status=2)
    assert "deep.yaml, line 1: the YAML is nested too deeply" in done.stderr


def test_verify_says_what_is_proven_and_fails_if_it_cannot() -> None:
    verify = ["verify", "--certificate", str(ROOT / "tests/stored/v1/certificate.jsonl")]
    assert "one fixed cost, which is linearised in the bias" in run(*verify).stdout
    assert json.loads(run(*verify, "--json").stdout)["proof_reach"] is None
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([COMMAND, *verify], stdout=full, stderr=subprocess.PIPE, check=False)
    assert (done.returncode, b"cannot write" in done.stderr) == (1, True)


def test_the_progress_bar_is_only_for_a_terminal(tmp_path: Path) -> None:
    smooth = ["smooth", *simulate(tmp_path), "--out", tmp_path, "--no-certificate"]
    piped = run(*smooth)
    assert "\x1b" not in piped.stderr
    assert not piped.stdout

    screen, terminal = pty.openpty()
    with subprocess.Popen([COMMAND, *map(str, smooth)], stderr=terminal, env={"TERM": "xterm"}):
        shown = b""
        while b"report.html" not in shown and b"error" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert re.search(rb"\r\x1b\[K\[[= ]+\] +\d+%", shown)


@pytest.mark.parametrize("command", ["smooth", "certify", "inspect", "simulate", "verify"])
def test_the_manual_has_every_option(command: str) -> None:
    manual = (ROOT / "docs" / "options.md").read_text()
    flags = re.findall(r"^ +(--[a-z-]+)", run(command, "--help").stdout, re.MULTILINE)
    assert flags
    assert [flag for flag in flags if not re.search(f"`{flag}[ `]", manual)] == []
