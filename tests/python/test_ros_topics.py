"""What the drivers of real sensors put in their topics."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bag_writing as bags
import certinav
from bag_writing import SECOND, Message

Reader = Callable[..., tuple[certinav.ImuLog, certinav.GnssLog]]


@pytest.fixture(scope="module")
def drive() -> certinav.Simulation:
    return certinav.simulate(duration=40, imu_rate=5, origin=(-33.9, 151.2, 20))


@pytest.fixture
def samples(drive: certinav.Simulation) -> list[Message]:
    return bags.imu_messages(drive.imu)


@pytest.fixture
def fixes(drive: certinav.Simulation) -> list[Message]:
    return bags.fix_messages(drive.gnss)


@pytest.fixture
def velocity(drive: certinav.Simulation) -> Any:
    return drive.gnss.velocity


@pytest.fixture
def read(tmp_path: Path) -> Reader:
    def write_and_read(messages: list[Message], **options: str) -> Any:
        (tmp_path / "run.bag").unlink(missing_ok=True)
        return certinav.read_bag(bags.write_ros1(tmp_path / "run.bag", messages), **options)

    return write_and_read


def told(log: certinav.ImuLog | certinav.GnssLog, text: str) -> bool:
    return any(text in warning for warning in log.warnings)


def test_a_choice_of_topics_is_listed(
    read: Reader, samples: list[Message], fixes: list[Message]
) -> None:
    messages = samples + fixes + [replace(one, topic="/camera/imu") for one in samples[:50]]
    listing = r"(?s)--imu-topic.*/camera/imu .* 50 messages.*/imu .* 201 messages"
    with pytest.raises(ValueError, match=listing):
        read(messages)
    with pytest.raises(ValueError, match=r"(?s)no IMU topic '/gps/fix'.*/camera/imu"):
        read(messages, imu_topic="/gps/fix")
    assert len(read(messages, imu_topic="camera/imu")[0]) == 50


def test_a_missing_sensor_is_named(read: Reader, samples: list[Message]) -> None:
    with pytest.raises(ValueError, match=r"(?s)no GNSS topic.*--gnss.*/imu"):
        read(samples)


@pytest.mark.parametrize("stamp", [0, 5 * SECOND])
def test_unfilled_stamps_give_way_to_recording_times(
    read: Reader, samples: list[Message], fixes: list[Message], stamp: int
) -> None:
    imu, _ = read([replace(one, stamp=stamp) for one in samples] + fixes)
    assert_allclose(imu.time, [one.time + bags.LATENCY / SECOND for one in samples])
    assert told(imu, "recording times")


def test_a_few_zero_stamps_are_skipped(
    read: Reader, samples: list[Message], fixes: list[Message]
) -> None:
    samples[0].stamp = samples[70].stamp = 0
    imu, _ = read(samples + fixes)
    assert len(imu) == len(samples) - 2 and told(imu, "2 of 201")


def test_a_device_clock_is_moved_to_that_of_the_fixes(
    read: Reader, drive: certinav.Simulation, samples: list[Message], fixes: list[Message]
) -> None:
    since_boot = [replace(one, stamp=round((one.time + 77) * SECOND)) for one in samples]
    imu, gnss = read(since_boot + fixes)
    assert imu.clock == gnss.clock and told(imu, "not on the clock")
    assert_allclose(imu.time, drive.imu.time, atol=1e-8)


@pytest.mark.parametrize("options", [{"time_offset": "-18"}, {"imu_time_scale": "gps"}])
def test_a_stated_clock_is_not_moved_again(
    read: Reader, samples: list[Message], fixes: list[Message], options: dict[str, str]
) -> None:
    on_gps_time = [replace(one, stamp=one.nanoseconds + 18 * SECOND) for one in samples]
    assert read(on_gps_time + fixes, **options)[0].clock.epoch == bags.EPOCH + 18


def test_a_converters_recording_times_are_ignored(
    read: Reader, samples: list[Message], fixes: list[Message]
) -> None:
    """It wrote one topic after the other, faster than real time."""
    converted = [
        replace(one, stamp=one.nanoseconds, time=start + one.time / 10)
        for start, topic in ((1000, samples), (1030, fixes))
        for one in topic
    ]
    imu, gnss = read(converted)
    assert imu.clock == gnss.clock and imu.time[0] == gnss.time[0] and not imu.warnings


def test_simulation_time_is_kept(
    read: Reader, drive: certinav.Simulation, samples: list[Message], fixes: list[Message]
) -> None:
    imu, gnss = read([replace(one, stamp=round(one.time * SECOND)) for one in samples + fixes])
    assert imu.clock == gnss.clock == certinav.Clock() and not imu.warnings
    assert_allclose(gnss.time, drive.gnss.time)


def test_messages_without_a_fix_are_skipped(
    read: Reader, drive: certinav.Simulation, samples: list[Message], fixes: list[Message]
) -> None:
    fixes[0].content["status"] = {"status": -1}
    fixes[1].content["status"] = {"status": -2}
    fixes[2].content["latitude"] = math.nan
    fixes[3].content.update(latitude=0, longitude=0)
    _, gnss = read(samples + fixes)
    assert_array_equal(gnss.position, drive.gnss.position[4:])
    assert told(gnss, "4 of 41 messages have no fix")


def test_a_topic_with_one_status_throughout(
    read: Reader, samples: list[Message], fixes: list[Message]
) -> None:
    def with_status(status: int) -> list[Message]:
        return [replace(one, content=one.content | {"status": {"status": status}}) for one in fixes]

    assert told(read(samples + with_status(-2))[1], "never set the status")
    with pytest.raises(ValueError, match="all 41 messages have no fix"):
        read(samples + with_status(-1))


def test_altitude_and_covariance(
    read: Reader, samples: list[Message], fixes: list[Message]
) -> None:
    full = np.array([[4.0, 1, 0.5], [1, 9, 0.25], [0.5, 0.25, 16]])
    for fix in fixes:
        fix.content["position_covariance"] = full.flatten()
    fixes[1].content["position_covariance_type"] = 2
    fixes[2].content["position_covariance_type"] = 0
    fixes[3].content["altitude"] = math.nan
    fixes[4].content["position_covariance"] = [-1, 0, 0, 0, math.nan, 0, 0, 0, 2]
    _, gnss = read(samples + fixes)
    no_height = [[4, 1, 0], [1, 9, 0], [0, 0, math.inf]]
    expected = [full, np.diag([4, 9, 16]), np.zeros((3, 3)), no_height, np.diag([0, 0, 2])]
    assert_array_equal(gnss.position_covariance[:5], np.array(expected))
    assert gnss.position[3, 2] == 0 and told(gnss, "1 of 41 messages have no altitude")


def test_republished_fixes_are_skipped(
    read: Reader, drive: certinav.Simulation, samples: list[Message], fixes: list[Message]
) -> None:
    repeats = [replace(one, time=one.time + 0.2 * step) for one in fixes for step in range(5)]
    _, gnss = read(samples + repeats)
    assert_allclose(gnss.time, drive.gnss.time)
    assert told(gnss, "repeat the fix")


def test_gyro_and_accelerometer_on_two_topics(
    read: Reader, drive: certinav.Simulation, samples: list[Message], fixes: list[Message]
) -> None:
    absent = [-1.0] + [0.0] * 8
    for sample in samples:
        sample.content.update(linear_acceleration={}, linear_acceleration_covariance=absent)
    accel = [
        Message("/accel", bags.IMU, time, {"linear_acceleration": bags.xyz((time, 0, 9.8))})
        for time in np.arange(0, 41, 0.3)
    ]
    with pytest.raises(ValueError, match=r"no acceleration.*GYRO_TOPIC,ACCEL_TOPIC"):
        read(samples + accel + fixes, imu_topic="/imu")
    imu, _ = read(samples + accel + fixes, imu_topic="/imu,/accel")
    assert_array_equal(imu.gyro, drive.imu.gyro)
    assert_allclose(imu.accel[:, 0], drive.imu.time, atol=1e-8)


def test_samples_with_nan_are_skipped(
    read: Reader, samples: list[Message], fixes: list[Message]
) -> None:
    samples[5].content["angular_velocity"]["y"] = math.nan
    imu, _ = read(samples + fixes)
    assert len(imu) == len(samples) - 1 and told(imu, "NaN")


@pytest.mark.parametrize(
    ("axes", "columns", "signs"),
    [
        ("east, north, up", [0, 1, 2], [1, 1, 1]),
        ("north, east, down", [1, 0, 2], [1, 1, -1]),
        ("north, west, up", [1, 0, 2], [1, -1, 1]),
    ],
)
def test_velocity_axes_are_found_from_the_track(
    read: Reader,
    drive: certinav.Simulation,
    samples: list[Message],
    fixes: list[Message],
    velocity: Any,
    axes: str,
    columns: list[int],
    signs: list[int],
) -> None:
    twists = bags.twist_messages(drive.gnss.time + 0.03, velocity[:, columns] * signs)
    _, gnss = read(samples + fixes + twists[1:])
    assert gnss.velocity is not None and told(gnss, axes)
    assert_allclose(gnss.velocity[1:], velocity[1:])
    assert np.isinf(gnss.velocity_covariance[0].diagonal()).all()


def test_velocity_axes_on_a_straight_track_near_north_east(
    read: Reader, samples: list[Message]
) -> None:
    time, east, north = np.arange(20.0), 6.0, 8.0
    track = np.outer(time, [north, east, 0]) / 111_000 + [0.5, 10, 0]
    fixes = bags.fix_messages(certinav.GnssLog(time, track, geodetic=True))
    twists = bags.twist_messages(time, np.tile([north, east, 0], (20, 1)))
    assert told(read(samples + fixes + twists)[1], "north, east, down")


def test_velocity_in_vehicle_axes_is_not_used(
    read: Reader,
    drive: certinav.Simulation,
    samples: list[Message],
    fixes: list[Message],
    velocity: Any,
) -> None:
    forward = np.linalg.norm(velocity, axis=1)[:, None] * [1, 0, 0]
    messages = samples + fixes + bags.twist_messages(drive.gnss.time, forward)
    _, gnss = read(messages)
    assert gnss.velocity is None and told(gnss, "not used")
    with pytest.raises(ValueError, match="--velocity-topic none"):
        read(messages, velocity_topic="/gps/vel")


def test_only_the_receivers_velocity_is_taken_unasked(
    read: Reader,
    drive: certinav.Simulation,
    samples: list[Message],
    fixes: list[Message],
    velocity: Any,
) -> None:
    level = velocity * [1, 1, 0]
    messages = samples + fixes + bags.twist_messages(drive.gnss.time, level, "/filter/vel")
    assert read(messages)[1].velocity is None
    _, gnss = read(messages, velocity_topic="/filter/vel")
    assert_array_equal(gnss.velocity_covariance[7].diagonal(), [0, 0, math.inf])


def test_velocity_covariance(
    read: Reader, samples: list[Message], fixes: list[Message], velocity: Any
) -> None:
    covariance = np.diag([0.1, 0.2, 0.3, -1, 0, 0]).flatten()
    twists = [
        Message(
            "/gps/fix_velocity",
            bags.TWIST_WITH_COVARIANCE,
            fix.time,
            {"twist": {"twist": {"linear": bags.xyz(row)}, "covariance": covariance}},
        )
        for fix, row in zip(fixes, velocity, strict=True)
    ]
    _, gnss = read(samples + fixes + twists)
    assert_array_equal(gnss.velocity_covariance[7], np.diag([0.1, 0.2, 0.3]))
    assert read(samples + fixes + twists, velocity_topic="none")[1].velocity is None


def test_extended_fix_has_speed_and_track(
    read: Reader, samples: list[Message], fixes: list[Message], velocity: Any
) -> None:
    for fix, (east, north, up) in zip(fixes, velocity, strict=True):
        fix.type = bags.EXTENDED_FIX
        track = math.degrees(math.atan2(east, north))
        fix.content.update(speed=math.hypot(east, north), track=track, climb=up, hdop=0.9)
        fix.content["status"] = {"status": 19}
    _, gnss = read(samples + fixes)
    assert gnss.velocity is not None
    assert_allclose(gnss.velocity, velocity, atol=1e-12)
    assert set(gnss.quality) == {certinav.Quality.RTK_FIXED} and set(gnss.hdop) == {0.9}


def test_reading_options_apply_to_bags(
    read: Reader, drive: certinav.Simulation, samples: list[Message], fixes: list[Message]
) -> None:
    imu, _ = read(samples + fixes, gyro_unit="deg/s", imu_time_scale="gps")
    assert_allclose(imu.gyro, np.radians(drive.imu.gyro))
    assert imu.gyro_unit_given and imu.clock.scale == "gps"
    assert imu.layout.format == "ROS 1 bag"
