"""The files besides the two logs: aids, references, noise and output times."""

import json
from pathlib import Path

import numpy as np
import pytest

from command import Argument, read_summary, read_table, run, simulate


def test_inspect_shows_the_aids_of_flags_and_configs(tmp_path: Path) -> None:
    logs = simulate(tmp_path)
    (tmp_path / "obd.csv").write_text("t;speed\n2,0;36,0\n3,0;72,0\n5,0;18,0\n")
    (tmp_path / "heading.csv").write_text("time,heading_deg\n100,10\n101,20\n")
    (tmp_path / "run.yaml").write_text("wheel: obd.csv\nwheel-unit: km/h\nvehicle: car\n")
    arguments = [*logs, "--config", tmp_path / "run.yaml", "--heading", tmp_path / "heading.csv"]
    facts = json.loads(run("inspect", "--json", *arguments).stdout)
    wheel = facts["wheel"]
    assert (wheel["samples"], wheel["min"], wheel["max"], wheel["overlap"]) == pytest.approx(
        (3, 5, 20, 3)
    )
    assert facts["heading"]["last"]["heading_deg"] == pytest.approx(20)
    assert "do not overlap" in facts["warnings"][0] and "--baseline" in facts["warnings"][1]
    assert "from 5 to 20 m/s" in run("inspect", *arguments).stdout
    for option, value, cause in [
        ("--baseline", "0,0,0", "has no direction"),
        ("--baro-unit", "mph", "not a unit of barometer readings"),
        ("--vehicle", "boat", "car"),
        ("--baro-topic", "/baro", "is for bags"),
    ]:
        assert cause in run("inspect", *logs, option, value, status=2).stderr


def test_a_reference_of_positions_alone(tmp_path: Path) -> None:
    """The fixes are in GPS time; the reference is NMEA in UTC, 2 m above the truth."""
    logs = simulate(tmp_path, "--origin", "48,11,500")
    truth = read_table(tmp_path / "truth.csv")[::100]
    for name in "imu.csv", "gnss.csv":
        header, *rows = (tmp_path / name).read_text().splitlines()
        cells = (row.split(",", 1) for row in rows)
        dated = [f"{1708862418 + float(time):.3f},{rest}" for time, rest in cells]
        (tmp_path / name).write_text("\n".join([header.replace("time", "gpst"), *dated, ""]))
    with_heights, without = "", ""
    for row in truth:
        lat, lon = (40 * (row[name] // 1) + 60 * row[name] for name in ("lat", "lon"))
        stamp, place = f"1200{row['time']:05.2f}", f"{lat:.8f},N,0{lon:.8f},E"
        without += f"$GPRMC,{stamp},A,{place},,,250224,,\n"
        with_heights += f"$GPGGA,{stamp},{place},4,9,1,{row['height'] + 2:.4f},M,0,M,,\n"
    for text, distance in (without, 0), (with_heights + "$GPZDA,120013,25,02,2024,,\n", 2):
        (tmp_path / "reference").write_text(text)
        run(
            "smooth",
            *logs,
            "--reference",
            tmp_path / "reference",
            "--no-certificate",
            "--out",
            tmp_path / "run",
        )
        errors = read_summary(tmp_path / "run")["reference_errors"]
        assert errors["points"] >= len(truth) - 1 and errors["attitude_deg"] is None
        assert errors["position"]["mean"] == pytest.approx(distance, abs=0.15)


def test_the_warnings_of_other_files_reach_the_summary(tmp_path: Path) -> None:
    logs = simulate(tmp_path)
    (tmp_path / "vins.yaml").write_text("gyr_n: 0.01414214\nacc_n: 0.1414214\n")
    (tmp_path / "times").write_text("1.12345\n2.12345\n3.12345\n4.1")
    (tmp_path / "cut.csv").write_text((tmp_path / "truth.csv").read_text()[:-60])
    files: list[Argument] = [
        "--noise",
        tmp_path / "vins.yaml",
        "--output-times",
        tmp_path / "times",
        "--reference",
        tmp_path / "cut.csv",
    ]
    run("smooth", *logs, *files, "--no-certificate", "--out", tmp_path / "run")
    warnings = " ".join(read_summary(tmp_path / "run")["warnings"])
    for part in (
        "per sample at 100 Hz",
        "times: skipped the last line",
        "cut.csv: skipped the last line",
    ):
        assert part in warnings
    np.testing.assert_allclose(
        read_table(tmp_path / "run/resampled.csv")["time"], [1.12345, 2.12345, 3.12345]
    )
