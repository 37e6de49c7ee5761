"""ArduPilot's binary logs, against what pymavlink reads in them."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pymavlink import DFReader

import certinav
from command import read_summary, run, shared_file

BOOT = 20.0  # s from the autopilot's start to the log's

# The type, the letters and the names of each message, as ArduPilot 4 has them.
MESSAGES = {
    "FMT": (128, "BBnNZ", "Type,Length,Name,Format,Columns"),
    "MSG": (90, "QZ", "TimeUS,Message"),
    "IMU": (91, "QBffffffH", "TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ,GHz"),
    "GPS": (
        92,
        "QBBIHBcLLeffffB",
        "TimeUS,I,Status,GMS,GWk,NSats,HDop,Lat,Lng,Alt,Spd,GCrs,VZ,Yaw,U",
    ),
    "GPA": (93, "QBCCCCfBIHe", "TimeUS,I,VDop,HAcc,VAcc,SAcc,YAcc,VV,SMS,Delta,AEl"),
    "BARO": (94, "QBffc", "TimeUS,I,Alt,Press,Temp"),
}
PACKING = {"n": "4s", "N": "16s", "Z": "64s", "c": "h", "C": "H", "e": "i", "L": "i"}
SCALES = {"c": 100, "C": 100, "e": 100, "L": 1e7}


def layout(name: str) -> struct.Struct:
    return struct.Struct("<" + "".join(PACKING.get(letter, letter) for letter in MESSAGES[name][1]))


def record(name: str, *values: Any) -> bytes:
    number, letters, _ = MESSAGES[name]
    stored = [
        round(v * SCALES[k]) if k in SCALES else v for k, v in zip(letters, values, strict=True)
    ]
    return bytes([0xA3, 0x95, number]) + layout(name).pack(*stored)


@pytest.fixture(scope="module")
def dataflash(flight: certinav.Simulation, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The simulated flight, with a second IMU, a second antenna and a barometer."""
    records = [(0.0, record("MSG", 0, b"\xa3\x95 in a text"))]
    for time, gyro, accel in zip(flight.imu.time, flight.imu.gyro, flight.imu.accel, strict=True):
        stamp = round((BOOT + time) * 1e6)
        records.append(
            (
                time,
                record("IMU", stamp, 0, *gyro, *accel, 400)
                + record("IMU", stamp, 1, *-gyro, *accel, 400),
            )
        )
    assert flight.gnss.velocity is not None
    for time, (lat, lon, height), (east, north, up) in zip(
        flight.gnss.time, flight.gnss.position, flight.gnss.velocity, strict=True
    ):
        stamp, week_time = round((BOOT + time) * 1e6), round(time * 1e3) + 46_800_000
        motion = np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360, -up
        fix = record(
            "GPS",
            stamp,
            0,
            6,
            week_time,
            2303,
            14,
            0.7,
            lat,
            lon,
            height - 47,
            *motion,
            30 * time,
            1,
        )
        accuracy = record("GPA", stamp, 0, 1.1, 0.1, 0.12, 0.1, 0.5, 1, 0, 1000, height)
        records.append((time, fix + accuracy + record("BARO", stamp, 0, 0, 101325 - 12 * time, 20)))
    formats = b"".join(
        record(
            "FMT", number, 3 + layout(name).size, name.encode(), letters.encode(), names.encode()
        )
        for name, (number, letters, names) in MESSAGES.items()
    )
    path = tmp_path_factory.mktemp("ardupilot") / "flight.bin"
    path.write_bytes(formats + b"".join(data for _, data in sorted(records)))
    return path


def messages_of(path: Path, name: str) -> dict[str, Any]:
    """The first instance's fields as columns, by pymavlink."""
    reader = DFReader.DFReader_binary(str(path))
    found = [one.to_dict() for one in iter(lambda: reader.recv_match(type=name), None)]
    reader.close()
    found = [one for one in found if one.get("I", 0) == 0 and one.get("Status", 3) >= 3]
    return {key: np.array([one[key] for one in found]) for key in found[0]}


def seconds_of(fields: dict[str, Any]) -> Any:
    return fields["TimeUS"] / 1e6 if "TimeUS" in fields else fields.get("T", fields["TimeMS"]) / 1e3


@pytest.mark.parametrize("public", [False, True])
def test_every_reading_is_pymavlinks(dataflash: Path, public: bool) -> None:
    path = shared_file("formats/not_yet_read/ardupilot_copter.bin") if public else dataflash
    imu, gnss = certinav.read_bag(path)
    samples, fixes, pressures = (messages_of(path, name) for name in ("IMU", "GPS", "BARO"))
    assert_allclose(imu.time, seconds_of(samples), rtol=0, atol=1e-9)
    assert_array_equal(imu.gyro.T, [samples[f"Gyr{axis}"] for axis in "XYZ"])
    assert_array_equal(imu.accel.T, [samples[f"Acc{axis}"] for axis in "XYZ"])
    assert_allclose(gnss.time, seconds_of(fixes), rtol=0, atol=1e-9)
    heights = fixes["Alt"] if public else messages_of(path, "GPA")["AEl"]
    assert_allclose(gnss.position.T, [fixes["Lat"], fixes["Lng"], heights], rtol=1e-14)
    course = np.radians(fixes["GCrs"])
    assert gnss.velocity is not None
    assert_allclose(
        gnss.velocity.T,
        [fixes["Spd"] * np.sin(course), fixes["Spd"] * np.cos(course), -fixes["VZ"]],
        atol=1e-12,
    )
    troposphere = 44330.77 * (1 - (pressures["Press"] / 101325) ** 0.190263)
    assert_allclose(certinav.read_barometer(path).value, troposphere, atol=0.01)


def test_accuracies_headings_and_the_date(dataflash: Path) -> None:
    gnss = certinav.read_gnss(dataflash)
    assert_allclose(gnss.position_covariance[0], np.diag([0.005, 0.005, 0.0144]))
    assert gnss.layout.boot_time == pytest.approx(1708866000 - 18 - BOOT, abs=1e-3)
    heading = certinav.read_heading(dataflash)  # the first is zero, which stands for none
    assert_allclose(np.degrees(heading.value), 30 * (gnss.time[1:] - BOOT))
    assert_allclose(np.degrees(heading.sigma), 0.5)


def test_damage_costs_only_the_messages_that_it_touches(dataflash: Path, tmp_path: Path) -> None:
    whole = certinav.read_imu(dataflash)
    data = bytearray(dataflash.read_bytes())
    data[9000:9512] = np.random.default_rng(0).bytes(512)
    (tmp_path / "damaged.bin").write_bytes(data[:-5])
    imu = certinav.read_imu(tmp_path / "damaged.bin")
    assert 0 < len(whole) - len(imu) < 12
    assert_array_equal(imu.accel, whole.accel[np.isin(whole.time, imu.time)])
    assert "as damaged" in " ".join(imu.warnings) and "cut off" in " ".join(imu.warnings)
    (tmp_path / "padded.bin").write_bytes(dataflash.read_bytes() + b"\xff" * 700)
    assert len(certinav.read_imu(tmp_path / "padded.bin").warnings) == len(whole.warnings)


@pytest.mark.parametrize("public", [False, True])
def test_one_command_certifies_it(dataflash: Path, tmp_path: Path, public: bool) -> None:
    path = shared_file("formats/not_yet_read/ardupilot_copter.bin") if public else dataflash
    run("smooth", "--bag", path, "--out", tmp_path)
    assert read_summary(tmp_path)["status"] == "certified"
