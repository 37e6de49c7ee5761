"""Public bags and ULogs, against readings that were made with other parsers."""

from __future__ import annotations

import pytest
from numpy.testing import assert_allclose

import certinav
from command import shared_file

HUSKY = "ros1_bag/husky_imu_navsatfix_bz2.bag"
MCAP = "ros2_bag/synthetic_test_bag_mcap"
DB3 = "ros2_bag/synthetic_test_bag_sqlite3"
CUBE = "px4_ulog/cubeorange_real.ulg"
SITL = "px4_ulog/sitl_new_field_names.ulg"

MADE_UP_SAMPLE = (0.01, 0.02, 0.03, 0.1, 0.2, 9.8)
MADE_UP_FIX = (37.7749, -122.4194, 100)

# The count, the first and last stamps in nanoseconds, and the last reading.
IMU_READINGS = {
    HUSKY: (
        11865,
        1432235497988949113,
        1432235893280979189,
        (0.025453, 0.000668, 0.000612, -0.263928, 9.791119, 0.119584),
    ),
    MCAP: (2, 1749315324953324032, 1749315325013542912, MADE_UP_SAMPLE),
    DB3: (2, 1749315324728548096, 1749315324789195008, MADE_UP_SAMPLE),
    CUBE: (
        1298,
        20326716000,
        26822868000,
        (0.003885, -0.003034, 0.000779, -0.010054, -0.163726, -9.566829),
    ),
    SITL: (
        7783,
        1710773350354000000,
        1710773381482000000,
        (0.002663, -0.011185, 0.004794, -0.023231, 0.009060, -9.812237),
    ),
}
GNSS_READINGS = {
    HUSKY: (989, 1432235498039089918, 1432235893228159904, (42.375799833, -71.147232167, -14.8)),
    "ros1_bag/navsatfix_only.bag": (
        151,
        1435607489924811809,
        1435607504923190818,
        (39.9511049, -75.1899233, -26.71),
    ),
    MCAP: (2, 1749315324969792768, 1749315325013792000, MADE_UP_FIX),
    DB3: (2, 1749315324744915968, 1749315324789448960, MADE_UP_FIX),
    CUBE: (32, 20471648000, 26658637000, (63.4170457, 10.4082271, 102.929)),
    SITL: (423, 1710773359526000000, 1710773381470000000, (47.3977417, 8.545594, 487.992)),
}


def count_and_ends(log: certinav.ImuLog | certinav.GnssLog) -> tuple[int, ...]:
    return (len(log), *(log.clock.epoch * 10**9 + round(time * 1e9) for time in log.time[[0, -1]]))


@pytest.mark.parametrize("name", IMU_READINGS)
def test_imu(name: str) -> None:
    imu = certinav.read_imu(shared_file(f"formats/{name}"))
    assert count_and_ends(imu) == IMU_READINGS[name][:3]
    assert_allclose([*imu.gyro[-1], *imu.accel[-1]], IMU_READINGS[name][3], atol=1e-6)


@pytest.mark.parametrize("name", GNSS_READINGS)
def test_gnss(name: str) -> None:
    gnss = certinav.read_gnss(shared_file(f"formats/{name}"))
    assert count_and_ends(gnss) == GNSS_READINGS[name][:3]
    assert_allclose(gnss.position[-1], GNSS_READINGS[name][3], atol=1e-9, rtol=0)


def test_second_topic_of_one_receiver() -> None:
    assert len(certinav.read_gnss(shared_file(f"formats/{SITL}"), gnss_topic="sensor_gps")) == 22
