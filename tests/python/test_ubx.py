"""UBX logs that pyubx2 writes, and public ones against what it reads in them."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pyubx2 import GET, UBXMessage, UBXReader, ecef2llh, llh2ecef

import certinav
from command import shared_file

WEEK_START = 1_708_819_200  # of week 2303, in GPS time from 1970
PLACE = (45.0, 90.0, 500.0)  # where x is west, and y and z are as much up as south and north
ECEF = dict(
    zip(
        ("ecefX", "ecefY", "ecefZ"),
        np.rint(100 * np.array(llh2ecef(*PLACE))).astype(int).tolist(),
        strict=True,
    )
)
ECEF_VELOCITY = {"ecefVX": -100, "ecefVY": 0, "ecefVZ": 200, "sAcc": 20}

FIELDS: dict[str, dict[str, Any]] = {
    "SOL": {"week": 2303, "gpsFix": 3, "gpsfixOK": 1, "wknSet": 1, "towSet": 1, "pAcc": 300}
    | ECEF
    | ECEF_VELOCITY,
    "POSECEF": ECEF | {"pAcc": 300},
    "VELECEF": ECEF_VELOCITY,
    "POSLLH": {"lat": 45.0, "lon": 90.0, "height": 500_000, "hAcc": 2449, "vAcc": 1732},
    "VELNED": {"velN": 141, "velE": 100, "velD": -141, "sAcc": 20},
    "STATUS": {"gpsFix": 3, "gpsFixOk": 1},
    "TIMEGPS": {"week": 2303, "towValid": 1, "weekValid": 1},
    "RELPOSNED": {
        "version": 1,
        "relPosN": -60,
        "relPosE": 80,
        "relPosHeading": 126.87,
        "accHeading": 0.25,
        "gnssFixOK": 1,
        "relPosValid": 1,
        "carrSoln": 2,
        "isMoving": 1,
        "relPosHeadingValid": 1,
    },
}


def nav(name: str, milliseconds: int, **changes: Any) -> bytes:
    fields = FIELDS[name] | changes
    return bytes(UBXMessage("NAV", f"NAV-{name}", GET, iTOW=milliseconds, **fields).serialize())


def esf(name: str, payload: bytes) -> bytes:
    return bytes(UBXMessage("ESF", f"ESF-{name}", GET, payload=payload).serialize())


def word(kind: int, value: float) -> bytes:
    return struct.pack("<I", kind << 24 | round(value) & 0xFFFFFF)


def written(folder: Path, *messages: bytes) -> Path:
    (folder / "log.ubx").write_bytes(b"".join(messages))
    return folder / "log.ubx"


def parsed(path: Path, identity: str) -> list[Any]:
    with path.open("rb") as file:
        return [
            one
            for _, one in UBXReader(file, protfilter=2, quitonerror=0)
            if one.identity == identity
        ]


@pytest.mark.parametrize(
    "names", ["SOL", "VELECEF POSECEF TIMEGPS", "POSLLH STATUS VELNED TIMEGPS"]
)
def test_fixes_without_nav_pvt(tmp_path: Path, names: str) -> None:
    epochs = [nav(name, 46_800_000 + 250 * k) for k in range(4) for name in names.split()]
    gnss = certinav.read_gnss(written(tmp_path, *epochs))
    assert gnss.clock == certinav.Clock(WEEK_START + 46_800, "gps") and gnss.warnings == ()
    assert_allclose(gnss.time, [0, 0.25, 0.5, 0.75])
    assert_allclose(gnss.position[3, :2], PLACE[:2], atol=1e-7)
    assert gnss.position[3, 2] == pytest.approx(500, abs=0.01)
    assert_allclose(gnss.position_covariance[3], 3 * np.eye(3), atol=0.01)
    assert gnss.velocity is not None
    assert_allclose(gnss.velocity[3], [1, 2**0.5, 2**0.5], atol=0.005)
    assert_allclose(gnss.velocity_covariance[3], 0.04 * np.eye(3))


def test_epochs_with_no_fix_or_no_week(tmp_path: Path) -> None:
    path = written(
        tmp_path,
        nav("POSLLH", 604_796_000, hAcc=4_000_000_000),
        nav("POSLLH", 604_797_000) + nav("STATUS", 604_797_000, gpsFix=0, gpsFixOk=0),
        nav("POSLLH", 604_799_000),
        nav("POSLLH", 0),
    )
    gnss = certinav.read_gnss(path)
    assert_allclose(gnss.clock.epoch + gnss.time, [604_799, 604_800])
    assert "2 records skipped, with no fix" in gnss.warnings[1] and "week" in gnss.warnings[0]


def test_headings_of_a_moving_base(tmp_path: Path) -> None:
    faults = [{"carrSoln": 1}, {"relPosHeadingValid": 0}, {"isMoving": 0, "relPosN": 500_000}]
    messages = [nav("RELPOSNED", 1000 * k, **fault) for k, fault in enumerate([{}, *faults])]
    first_version = struct.pack("<4xI3i4x3II", 5000, -60, 80, 0, 100, 100, 100, 0x37)
    old = UBXMessage("NAV", "NAV-RELPOSNED", GET, payload=first_version).serialize()
    heading = certinav.read_heading(written(tmp_path, *messages, nav("TIMEGPS", 3000), old))
    assert_allclose(heading.clock.epoch - WEEK_START + heading.time, [0, 5])
    assert_allclose(np.degrees(heading.value), 126.87, atol=1e-3)
    assert_allclose(heading.sigma, [np.radians(0.25), 0.01], rtol=1e-3)
    assert "3 records skipped" in heading.warnings[0]


@pytest.mark.parametrize("has_receiver_time", [True, False])
def test_raw_samples_are_put_on_gps_time(tmp_path: Path, has_receiver_time: bool) -> None:
    """The IMU's clock is 1 % fast, and its 24 bits roll over. Each gyro x tells its true time."""
    messages = []
    for start in range(0, 8000, 100):
        payload = struct.pack("<I", 70_000 + start if has_receiver_time else 0)
        for milliseconds in range(start, start + 100, 10):
            tag = struct.pack("<I", round(16_700_000 + 1.01 * 25.6 * milliseconds) % 2**24)
            values = {
                14: 4.096 * milliseconds,
                13: -4096,
                5: 0,
                12: 2500,
                16: 0,
                17: -512,
                18: 10240,
            }
            payload += b"".join(word(kind, value) + tag for kind, value in values.items())
        messages.append(esf("RAW", payload))
        if start % 1000 == 900:
            messages.append(nav("SOL", 46_800_000 + start + 100))
    imu = certinav.read_imu(written(tmp_path, *messages))
    assert len(imu) == 800 and imu.clock.scale == "gps"
    seconds = imu.clock.epoch - WEEK_START - 46_800 + imu.time
    assert_allclose(seconds - 0.01, np.degrees(imu.gyro[:, 0]), atol=1e-3)  # a sample's latency
    assert_allclose(imu.gyro[-1, 1:], np.radians([-1, 0]))
    assert_allclose(imu.accel[-1], [0, -0.5, 10])


def test_means_and_speeds_in_messages_of_their_own(tmp_path: Path) -> None:
    def means(tag: int, values: dict[int, float]) -> bytes:
        words = b"".join(word(kind, value) for kind, value in values.items())
        return esf("MEAS", struct.pack("<IHH", tag, len(values) << 11, 0) + words)

    messages = []
    for tag in range(5000, 7000, 100):
        messages += [
            means(tag + 5, {16: tag, 17: 0, 18: 10240}),
            means(tag, {14: 4096, 13: 0, 5: -8192}),
            means(tag, {11: -1500}),
        ]
        if tag % 1000 == 0:  # it states the receiver's clock, and is sent 40 ms late
            messages.append(nav("STATUS", 46_800_000 + tag - 40, towSet=1, msss=tag - 40))
    path = written(tmp_path, *messages)
    imu, wheel = certinav.read_imu(path), certinav.read_wheel(path)
    assert_allclose(imu.time, 46_800 + np.arange(5100, 7000, 100) / 1e3)
    assert_allclose(1024 * imu.accel[:, 0], np.arange(5095, 6995, 100))
    assert_allclose(np.degrees(imu.gyro[0]), [1, 0, -2])
    assert (len(wheel), wheel.time[0], wheel.value[0]) == (20, 46_805, -1.5)


def test_a_public_log_of_nav_sol() -> None:
    path = shared_file("formats/not_yet_read/nav_sol_m8t.ubx")
    gnss, epochs = certinav.read_gnss(path), parsed(path, "NAV-SOL")
    places = np.array(
        [ecef2llh(one.ecefX / 100, one.ecefY / 100, one.ecefZ / 100) for one in epochs]
    )
    assert len(gnss) == 39
    assert_allclose(gnss.position[:, :2], places[:, :2], rtol=0, atol=1e-8)
    assert_allclose(gnss.position[:, 2], places[:, 2], atol=1e-3)
    stamps = [315_964_800 + 604_800 * one.week + one.iTOW / 1e3 for one in epochs]
    assert_allclose(gnss.clock.epoch + gnss.time, stamps, rtol=0, atol=1e-6)


def test_a_public_log_of_esf_raw() -> None:
    path = shared_file("formats/not_yet_read/esf_raw_m8u.ubx")
    imu, gnss = certinav.read_bag(path)
    words = [
        value
        for one in parsed(path, "ESF-RAW")
        for name, value in vars(one).items()
        if name.startswith("data_")
    ]
    axes = [
        [int.from_bytes(w[:3], "little", signed=True) for w in words if w[3] == kind]
        for kind in (14, 13, 5, 16, 17, 18)
    ]
    assert (len(imu), len(gnss)) == (290, 3)
    assert_allclose(np.degrees(imu.gyro.T) * 4096, axes[:3], atol=1e-6)
    assert_allclose(imu.accel.T * 1024, axes[3:])
    # Each message states the receiver's time of its first sample, in whole ms.
    starts = np.array([one.reserved1 for one in parsed(path, "ESF-RAW")]) / 1e3
    assert_allclose(imu.time[::10] - imu.time[0], starts - starts[0], atol=2e-3)
