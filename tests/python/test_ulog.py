"""PX4 ULogs, written here from the format's description."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose

import certinav

BOOT = 20_000_000  # us from boot to the log's start
UTC = 1_700_000_000_000_000  # us at the log's start

Fields = dict[str, Any]  # a column by name; integer columns are stored as integers


def write_ulog(path: Path, topics: Mapping[str, Fields], **parameters: float) -> Path:
    """A topic's name may end in its instance, as "sensor_gps:1"."""

    def record(kind: str, payload: bytes) -> bytes:
        return struct.pack("<HB", len(payload), ord(kind)) + payload

    definitions, data = b"ULog\x01\x12\x35\x01" + bytes(8), b""
    for key, value in parameters.items():
        label = f"float {key}".encode()
        definitions += record("P", bytes([len(label)]) + label + struct.pack("<f", value))
    for number, (topic, fields) in enumerate(topics.items()):
        name, _, instance = topic.partition(":")
        columns = {key: np.asarray(column) for key, column in fields.items()}
        rows = np.zeros(
            len(columns["timestamp"]), [(k, c.dtype, c.shape[1:]) for k, c in columns.items()]
        )
        layout = ""
        for key, column in columns.items():
            rows[key] = column
            kind = (
                "uint64_t" if key == "timestamp" else "int64_t" if column.dtype == int else "double"
            )
            layout += f"{kind}{'[3]' if column.ndim == 2 else ''} {key};"
        definitions += record("F", f"{name}:{layout}".encode())
        data += record("A", struct.pack("<BH", int(instance or 0), number) + name.encode())
        data += b"".join(record("D", struct.pack("<H", number) + row.tobytes()) for row in rows)
    path.write_bytes(definitions + data)
    return path


def microseconds(time: Any, start: int = BOOT) -> Any:
    return start + np.rint(time * 1e6).astype(int)


def combined(imu: certinav.ImuLog, period: int = 20_000) -> Fields:
    return {
        "timestamp": microseconds(imu.time),
        "gyro_rad": imu.gyro,
        "gyro_integral_dt": period,
        "accelerometer_m_s2": imu.accel,
    }


def gps(gnss: certinav.GnssLog, names: str) -> Fields:
    """`names` are those of latitude, longitude, height, north, east, down and the speed's sigma."""
    assert gnss.velocity is not None
    east, north, up = gnss.velocity.T
    scale = [1e7, 1e7, 1e3] if names.startswith("lat ") else 1
    values = [*(gnss.position * scale).T, north, east, -up, 0.25]
    return dict(
        timestamp=microseconds(gnss.time),
        time_utc_usec=microseconds(gnss.time, UTC),
        fix_type=np.full(len(gnss), 6),
        eph=0.2,
        epv=0.3,
        vel_ned_valid=np.ones(len(gnss), dtype=int),
        **dict(zip(names.split(), values, strict=True)),
    )


OLD = "lat lon alt_ellipsoid vel_n_m_s vel_e_m_s vel_d_m_s s_variance_m_s"
NEW = "latitude_deg longitude_deg altitude_ellipsoid_m vel_n_m_s vel_e_m_s vel_d_m_s s_variance_m_s"
NEWEST = "latitude longitude altitude_ellipsoid vel_north vel_east vel_down speed_accuracy"


@pytest.mark.parametrize(
    ("topic", "names"),
    [("vehicle_gps_position", OLD), ("vehicle_gps_position", NEW), ("sensor_gnss", NEWEST)],
)
def test_each_generation_of_fields(
    flight: certinav.Simulation, tmp_path: Path, topic: str, names: str
) -> None:
    topics = {"sensor_combined": combined(flight.imu), topic: gps(flight.gnss, names)}
    imu, gnss = certinav.read_bag(write_ulog(tmp_path / "log", topics))
    assert_allclose(imu.time, flight.imu.time + 20)
    assert_allclose(imu.accel, flight.imu.accel)
    assert imu.sampling == "interval_mean" and imu.clock == gnss.clock == certinav.Clock()
    assert gnss.velocity is not None and flight.gnss.velocity is not None
    assert_allclose(gnss.position, flight.gnss.position, rtol=1e-14)
    assert_allclose(gnss.velocity, flight.gnss.velocity)
    assert_allclose(gnss.position_covariance[0], np.diag([0.02, 0.02, 0.09]))
    assert_allclose(gnss.velocity_covariance[0], 0.0625 * np.eye(3))
    assert set(gnss.quality) == {certinav.Quality.RTK_FIXED}
    assert imu.warnings == gnss.warnings == ()


def test_what_is_lacking_is_told(flight: certinav.Simulation, tmp_path: Path) -> None:
    fixes = gps(flight.gnss, NEW)
    fixes["fix_type"][:3] = 0, 2, 8
    fixes["vel_ned_valid"][3] = 0
    fixes.update(altitude_ellipsoid_m=0.0, altitude_msl_m=400.0)
    topics = {"sensor_combined": combined(flight.imu, 4000), "vehicle_gps_position": fixes}
    path = write_ulog(tmp_path / "log", topics, EKF2_GPS_POS_X=0.5, EKF2_IMU_POS_Z=0.25)
    imu, gnss = certinav.read_bag(path)
    assert len(gnss) == len(flight.gnss) - 3 and set(gnss.position[:, 2]) == {400}
    assert np.isinf(gnss.velocity_covariance[0].diagonal()).all()
    for text in ("3 of 13", "sea level", "--lever-arm=0.500,0.000,-0.250"):
        assert text in " ".join(gnss.warnings)
    assert imu.sampling == "instant" and "only 20%" in imu.warnings[0]


def test_the_newest_stamps_and_antenna(flight: certinav.Simulation, tmp_path: Path) -> None:
    fixes = gps(flight.gnss, NEWEST)
    fixes.update(timestamp_sample=fixes["timestamp"], timestamp=fixes["timestamp"] + 110_000)
    path = write_ulog(
        tmp_path / "log", {"sensor_gnss": fixes}, SENS_GPS0_OFFX=0.5, SENS_GPS0_OFFZ=-0.25
    )
    gnss = certinav.read_gnss(path)
    assert_allclose(gnss.time, flight.gnss.time + 20)
    assert "--lever-arm=0.500,0.000,-0.250" in gnss.warnings[0]


def test_devices_are_a_choice(flight: certinav.Simulation, tmp_path: Path) -> None:
    increments = {
        "timestamp": microseconds(flight.imu.time),
        "delta_angle": 0.02 * flight.imu.gyro,
        "delta_velocity": 0.02 * flight.imu.accel,
        "delta_angle_dt": 20_000,
        "delta_velocity_dt": 20_000,
    }
    path = write_ulog(tmp_path / "log", {"vehicle_imu": increments, "vehicle_imu:1": increments})
    with pytest.raises(ValueError, match=r"(?s)--imu-topic.*vehicle_imu:1"):
        certinav.read_imu(path)
    assert_allclose(certinav.read_imu(path, imu_topic="vehicle_imu:1").gyro, flight.imu.gyro)


@pytest.mark.parametrize("start", [UTC, BOOT])
def test_the_imu_is_put_on_the_clock_of_a_separate_file(
    flight: certinav.Simulation, tmp_path: Path, start: int
) -> None:
    topics = {"sensor_combined": combined(flight.imu), "sensor_gps": gps(flight.gnss, NEW)}
    log = write_ulog(tmp_path / "log", topics)
    fixes = certinav.GnssLog(flight.gnss.time + start / 1e6, flight.gnss.position, geodetic=True)
    fixes.write(tmp_path / "rover.csv")
    result = certinav.smooth(log, tmp_path / "rover.csv", no_certificate=True, time_offset=0)
    assert len(result.trajectory) == len(fixes)
    assert any("on UTC" in warning for warning in result.warnings) == (start == UTC)


def test_a_cut_off_log_is_read_up_to_there(flight: certinav.Simulation, tmp_path: Path) -> None:
    path = write_ulog(tmp_path / "log", {"sensor_combined": combined(flight.imu)})
    path.write_bytes(path.read_bytes()[:-10])
    assert len(certinav.read_imu(path)) == len(flight.imu) - 1
    path.write_bytes(path.read_bytes()[:12])
    with pytest.raises(ValueError, match="cannot be read as a ULog"):
        certinav.read_imu(path)
