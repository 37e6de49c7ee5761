"""Logs within gzip files, zip archives and folders, which the standard library writes here."""

from __future__ import annotations

import gzip
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import certinav
import package_command

FIXES = "time,lat,lon,height\n0,48.1,11.5,500\n1,48.2,11.5,500\n"


def zipped(path: Path, files: Mapping[str, str], method: int = zipfile.ZIP_DEFLATED) -> Path:
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def in_folder(path: Path, files: Mapping[str, str]) -> Path:
    for name, text in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_text(text)
    return path


def test_gzip_whole_joined_cut_off_or_damaged(flight: certinav.Simulation, tmp_path: Path) -> None:
    path = tmp_path / "imu"
    flight.imu.write(path)
    text = path.read_bytes()
    packed = gzip.compress(text)
    for data in packed, gzip.compress(text[:999]) + gzip.compress(text[999:]) + bytes(9):
        path.write_bytes(data)
        imu = certinav.read_imu(path)
        assert_array_equal(imu.gyro, flight.imu.gyro)
        assert imu.warnings == ()
    path.write_bytes(packed[: len(packed) // 2])
    imu = certinav.read_imu(path)
    assert len(imu) > 200 and "gzip file is cut off" in imu.warnings[0]
    assert_allclose(imu.accel, flight.imu.accel[: len(imu)])
    path.write_bytes(packed[:-8] + bytes(4) + packed[-4:])
    with pytest.raises(ValueError, match="gzip file is damaged"):
        certinav.read_imu(path)


def test_what_unpacks_too_far_is_refused(tmp_path: Path) -> None:
    (tmp_path / "fixes.gz").write_bytes(
        gzip.compress(FIXES.encode()) + gzip.compress(bytes(2**24)) * 20
    )
    with (
        zipfile.ZipFile(
            tmp_path / "fixes.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=4
        ) as archive,
        archive.open("gnss.csv", "w") as member,
    ):
        for block in (FIXES.encode(), *[bytes(2**24)] * 17):
            member.write(block)
    for name in "fixes.gz", "fixes.zip":
        with pytest.raises(ValueError, match="limit of 200 times its size"):
            certinav.read_gnss(tmp_path / name)


def sensor_logger(z: float) -> str:
    rows = (f"{1_700_000_000 * 10**9 + k * 10**7},{k / 100},{z},0,0\n" for k in range(3))
    return "time,seconds_elapsed,z,y,x\n" + "".join(rows)


@pytest.mark.parametrize(
    ("platform", "files"),
    [
        ("android,false", {"TotalAcceleration.csv": 9.80665, "Accelerometer.csv": 0.1}),
        ("android,false", {"Accelerometer.csv": 0.00665, "Gravity.csv": 9.8}),
        ("ios,false", {"Accelerometer.csv": -0.00665, "Gravity.csv": -9.8}),
        ("ios,false", {"AccelerometerUncalibrated.csv": -1, "Accelerometer.csv": 0.1}),
        ("ios,true", {"AccelerometerUncalibrated.csv": 9.80665}),
    ],
)
def test_a_phone_flat_on_a_table(tmp_path: Path, platform: str, files: dict[str, float]) -> None:
    export = {name: sensor_logger(z) for name, z in {**files, "Gyroscope.csv": 0.5}.items()}
    export |= {
        "Metadata.csv": f"version,platform,standardisation\n3,{platform}\n",
        "Location.csv": FIXES,
        "WatchLocation.csv": FIXES,
        "Barometer.csv": "time,relativeAltitude,pressure\n0,0,1013.25\n",
        "GyroscopeUncalibrated.csv": "",
        "__MACOSX/._Gyroscope.csv": "no table",
    }
    for path in zipped(tmp_path / "export.zip", export), in_folder(tmp_path / "export", export):
        imu, gnss = certinav.read_bag(path)
        assert_allclose(imu.accel, [[0, 0, 9.80665]] * 3)
        assert_allclose(imu.gyro[0], [0, 0, 0.5])
        assert len(gnss) == 2 and certinav.read_barometer(path).value[0] == pytest.approx(0)


def test_other_archives(tmp_path: Path) -> None:
    def phyphox(name: str, unit: str, z: float) -> str:
        return (
            ",".join(['"Time (s)"', *(f'"{name} {axis} ({unit})"' for axis in "xyz")])
            + f"\n0,0,0,{z}\n1E-2,0,0,{z}\n"
        )

    path = zipped(
        tmp_path / "phyphox.zip",
        {
            "Gyroscope.csv": phyphox("Gyroscope", "rad/s", 0.5),
            "Accelerometer.csv": phyphox("Acceleration", "m/s^2", 9.8),
            "Linear Accelerometer.csv": phyphox("Linear Acceleration", "m/s^2", 0),
            "meta/time.csv": "event,time\nSTART,0\n",
        },
    )
    assert_allclose(certinav.read_imu(path).accel[1], [0, 0, 9.8])
    with pytest.raises(ValueError, match="no file that is named for GNSS fixes"):
        certinav.read_gnss(path)
    assert len(certinav.read_gnss(zipped(tmp_path / "one.zip", {"anything": FIXES}))) == 2
    two = zipped(tmp_path / "two.zip", {"a/gnss.csv": FIXES, "b/gnss.csv": FIXES + "2,48,11,5\n"})
    with pytest.raises(ValueError, match=r"name one, as in .*two.zip/a/gnss.csv"):
        certinav.read_gnss(two)
    assert len(certinav.read_gnss(two / "b/gnss.csv")) == 3


def test_what_is_wrong_with_an_archive_is_named(tmp_path: Path) -> None:
    path = zipped(tmp_path / "log.zip", {"gnss.csv": FIXES}, zipfile.ZIP_STORED)
    data = path.read_bytes()
    for damaged, cause in (data.replace(b"48.2", b"48.3"), "damaged here"), (data[:-30], "cut off"):
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match=cause):
            certinav.read_gnss(path)
    with pytest.raises(ValueError, match="a workbook; save it as CSV"):
        certinav.read_gnss(zipped(path, {"[Content_Types].xml": "<Types/>"}))
    with pytest.raises(ValueError, match="has gravity removed"):
        certinav.read_imu(
            zipped(path, dict.fromkeys(["Gyroscope.csv", "Accelerometer.csv"], sensor_logger(0)))
        )


def test_a_kitti_drive(tmp_path: Path) -> None:
    files = {
        "image_00/timestamps.txt": "2011-09-26 13:02:25.0\n",
        "image_00/data/0000000000.png": "?",
    }
    files["oxts/timestamps.txt"] = "".join(f"2011-09-26 13:02:25.{k}00000001\n" for k in range(5))
    for k, mode in (0, 6), (1, 5), (2, -1), (4, 4):
        # The vehicle's own axes have 4 to 6 and 0.1 to 0.3; the levelled ones have 9.
        row = f"49.0{k} 8.4 116 0 0 0 2 1 9 9 3 4 5 6 9 9 9 0.1 0.2 0.3 9 9 9 0.2 0.05"
        files[f"oxts/data/{k:010}.txt"] = f"{row} 4 9 {mode} 4 0\n"
    drive = in_folder(tmp_path / "drive", files)
    archive = zipped(
        tmp_path / "drive.zip", {f"day/drive/{name}": text for name, text in files.items()}
    )
    for path in drive, drive / "oxts", archive:
        imu, gnss = certinav.read_bag(path)
        assert imu.clock.epoch == 1_317_042_145
        assert_allclose(imu.time, [1e-9, 0.100000001, 0.200000001, 0.400000001], atol=1e-12)
        assert_allclose([*imu.gyro[0], *imu.accel[0]], [0.1, 0.2, 0.3, 4, 5, 6])
        assert "1 record skipped, with a stamp whose data file is missing" in imu.warnings[0]
        assert gnss.quality.tolist() == [5, 4, 2] and gnss.velocity is not None
        assert_allclose([*gnss.position[2], *gnss.velocity[2]], [49.04, 8.4, 116, 1, 2, 3])
        assert "already fused" in " ".join(gnss.warnings)
    facts = json.loads(package_command.run("inspect", "--json", "--bag", drive).stdout)
    assert facts["gnss"]["format"] == "KITTI oxts"
