"""Wheels, headings and barometers from arrays, bags and ULogs, and vendors' fixes in bags."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import certinav
from bag_writing import (
    EPOCH,
    IMU,
    TWIST,
    Message,
    fix_messages,
    imu_messages,
    write_ros1,
    write_ros2,
)
from test_ulog import NEW, combined, gps, microseconds, write_ulog

TIMES = np.arange(4.0)


def test_a_simulation_has_the_aids_that_were_asked_for() -> None:
    drive = certinav.simulate(duration=30, wheel_sigma=0.01)
    speeds = np.interp(drive.truth.time, drive.wheel.time, drive.wheel.value)
    assert drive.truth.velocity is not None
    assert np.abs(speeds - np.linalg.norm(drive.truth.velocity, axis=1)).max() < 0.1
    assert len(drive.heading) == len(drive.baro) == 0


def test_an_aid_is_an_object_or_a_path(flight: certinav.Simulation, tmp_path: Path) -> None:
    heights = certinav.AidLog(
        flight.truth.time, flight.truth.position[:, 2], sigma=0.5, warnings=("its own warning",)
    )
    heights.write(tmp_path / "baro.csv", "baro")
    read = certinav.read_barometer(tmp_path / "baro.csv")
    assert_allclose(
        [read.time, read.value, read.sigma], [heights.time, heights.value, heights.sigma]
    )
    results = [
        certinav.smooth(flight.imu, flight.gnss, baro=baro, no_certificate=True)
        for baro in (heights, tmp_path / "baro.csv")
    ]
    assert results[0].certificate.cost == pytest.approx(results[1].certificate.cost)
    assert results[0].warnings.count("its own warning") == 1
    with pytest.raises(ValueError, match=r"wheel must be a certinav\.AidLog or a path"):
        certinav.smooth(flight.imu, flight.gnss, wheel=flight.imu)  # type: ignore[arg-type]
    with pytest.raises(ValueError, match=r"pressure at time .* is not positive"):
        certinav.smooth(flight.imu, flight.gnss, baro=certinav.AidLog([0], [-1]), baro_unit="Pa")


def test_fixes_serve_as_a_reference(flight: certinav.Simulation) -> None:
    truth = certinav.GnssLog(flight.truth.time, flight.truth.geodetic(), geodetic=True)
    errors = certinav.smooth(flight.imu, flight.gnss, reference=truth, no_certificate=True).errors
    assert errors is not None and not errors.has_attitude and errors.position.max < 0.3


@pytest.mark.parametrize("ros1", [True, False])
def test_aids_in_a_bag(flight: certinav.Simulation, tmp_path: Path, ros1: bool) -> None:
    messages = imu_messages(flight.imu) + fix_messages(flight.gnss)
    turn = {"z": np.sin(np.pi / 12), "w": np.cos(np.pi / 12)}  # 30 degrees about z
    for time in TIMES:
        forwards = {"linear": {"x": -time}}
        messages += [
            Message("/odom", "nav_msgs/msg/Odometry", time, {"twist": {"twist": forwards}}),
            Message("/can/twist", TWIST, time, {"twist": {"linear": {"x": 7}}}),
            Message("/heading", "geometry_msgs/msg/QuaternionStamped", time, {"quaternion": turn}),
            Message("/navheading", IMU, time, {"orientation": turn}),
            Message("/baro", "sensor_msgs/msg/FluidPressure", time, {"fluid_pressure": 898.746}),
        ]
    bag = (
        write_ros1(tmp_path / "a.bag", messages)
        if ros1
        else write_ros2(tmp_path / "a", messages, "MCAP")
    )
    wheel = certinav.read_wheel(bag)
    assert wheel.clock == certinav.Clock(EPOCH, "utc") and wheel.unit_given
    assert_allclose([wheel.time, wheel.value], [TIMES, -TIMES])
    assert_allclose(certinav.read_wheel(bag, wheel_topic="/can/twist").value, 7)
    assert_allclose(np.degrees(certinav.read_heading(bag).value), 30)
    assert_allclose(np.degrees(certinav.read_heading(bag, heading_topic="/navheading").value), 60)
    assert_allclose(certinav.read_barometer(bag).value, 1000, atol=0.05)
    result = certinav.smooth(bag, bag, imu_topic="/imu", baro_topic="/baro", no_certificate=True)
    assert "is in hPa" in " ".join(result.warnings)


def test_a_vendors_message_means_in_a_bag_what_it_means_in_a_table(tmp_path: Path) -> None:
    fields = {"lat": 481_000_000, "lon": 115_000_000, "height": 547_000, "h_acc": 20, "vel_n": 1000}
    messages = [
        Message(
            "/navpvt",
            "ublox_msgs/msg/NavPVT",
            k,
            fields | {"i_tow": 1000 * k, "fix_type": kind, "flags": flags},
        )
        for k, (kind, flags) in enumerate([(3, 0x83), (5, 1), (3, 0), (4, 1)])
    ]
    gnss = certinav.read_gnss(write_ros1(tmp_path / "a.bag", messages))
    assert gnss.quality.tolist() == [certinav.Quality.RTK_FIXED, certinav.Quality.SINGLE]
    assert gnss.velocity is not None and "2 of 4 messages skipped" in " ".join(gnss.warnings)
    assert_allclose([*gnss.position[1], *gnss.velocity[1]], [48.1, 11.5, 547, 0, 1, 0])
    assert_allclose(gnss.time, [0.003, 3.003])


def test_aids_in_a_ulog(flight: certinav.Simulation, tmp_path: Path) -> None:
    fixes = gps(flight.gnss, NEW)
    fixes.update(
        heading=np.where(flight.gnss.time < 2, np.nan, 1.5),
        heading_offset=0.0,
        heading_accuracy=0.01,
    )
    topics = {
        "sensor_combined": combined(flight.imu),
        "vehicle_gps_position": fixes,
        "vehicle_air_data": {
            "timestamp": microseconds(TIMES),
            "baro_alt_meter": 3.0,
            "baro_pressure_pa": 89874.6,
        },
        "sensor_baro": {"timestamp": microseconds(TIMES), "pressure": 1013.25},
        "wheel_encoders": {
            "timestamp": microseconds(TIMES),
            "wheel_speed": np.tile([9.0, 11, 0], (4, 1)),
            "wheel_angle": np.zeros((4, 3)),
        },
    }
    log = write_ulog(tmp_path / "log", topics)
    baro = certinav.read_barometer(log)
    assert_allclose(baro.time, 20 + TIMES)
    assert_allclose(baro.value, 1000, atol=0.05)
    assert_allclose(certinav.read_barometer(log, baro_topic="sensor_baro").value, 0, atol=1e-9)
    heading = certinav.read_heading(log)
    assert (heading.time[0], heading.value[0], heading.sigma[0]) == (22, 1.5, 0.01)
    assert_allclose(certinav.read_wheel(log, wheel_radius=0.1).value, 1)
    with pytest.raises(ValueError, match="--wheel-radius"):
        certinav.read_wheel(log)
