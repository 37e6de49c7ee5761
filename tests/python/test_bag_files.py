"""Every container of a ROS bag reads alike, whole or damaged."""

from __future__ import annotations

import random
import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest
from mcap.writer import CompressionType, Writer

import bag_writing as bags
import certinav
from bag_writing import Message, write_ros1, write_ros2


@pytest.fixture(scope="module")
def messages(flight: certinav.Simulation) -> list[Message]:
    return bags.imu_messages(flight.imu) + bags.fix_messages(flight.gnss)


def write_mcap(path: Path, messages: list[Message], ros1: bool, compression: str) -> Path:
    """With the format's reference library, in small chunks."""
    store = bags.typestore(ros1)
    serialize = store.serialize_ros1 if ros1 else store.serialize_cdr
    with path.open("wb") as file:
        writer = Writer(file, chunk_size=16_000, compression=CompressionType[compression])
        writer.start(profile="ros1" if ros1 else "ros2")
        channels = {}
        for topic, kind in {(message.topic, message.type) for message in messages}:
            name = kind.replace("/msg", "") if ros1 else kind
            schema = writer.register_schema(name, "ros1msg" if ros1 else "ros2msg", b"")
            channels[topic] = writer.register_channel(topic, "ros1" if ros1 else "cdr", schema)
        for message, content in bags.built(store, messages):
            data, time = bytes(serialize(content, message.type)), message.nanoseconds
            writer.add_message(channels[message.topic], time, data, time)
        writer.finish()  # type: ignore[no-untyped-call]
    return path


def storage_file(folder: Path) -> Path:
    return next(file for file in folder.iterdir() if file.name != "metadata.yaml")


def split_ros1(path: Path, messages: list[Message]) -> Path:
    path.mkdir()
    for number, start in ((9, 0), (10, 6)):  # not in the order of the alphabet
        part = [message for message in messages if start <= message.time < start + 6 + start]
        write_ros1(path / f"run_{number}.bag", part)
    shutil.copy(path / "run_9.bag", path / "run_9.orig.bag")
    return path


def split_ros2_without_metadata(path: Path, messages: list[Message]) -> Path:
    path.mkdir()
    for number in (0, 1):
        part = [message for message in messages if (message.time >= 6) == number]
        folder = write_ros2(path.with_name(f"part{number}"), part, "SQLITE3")
        storage_file(folder).rename(path / f"run_{number}.db3")
    return path


def humble_database(path: Path, messages: list[Message]) -> Path:
    """Bags from before ROS 2 Iron store no message definitions."""
    file = storage_file(write_ros2(path, messages, "SQLITE3"))
    with closing(sqlite3.connect(file)) as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version=3")
    return file


CONTAINERS: dict[str, Callable[[Path, list[Message]], Path]] = {
    "ros1": write_ros1,
    "ros1 bz2": lambda path, m: write_ros1(path, m, "BZ2"),
    "ros1 lz4": lambda path, m: write_ros1(path, m, "LZ4"),
    "ros1 split": split_ros1,
    "db3": lambda path, m: write_ros2(path, m, "SQLITE3"),
    "db3 by its metadata": lambda path, m: write_ros2(path, m, "SQLITE3") / "metadata.yaml",
    "db3 with no definitions": humble_database,
    "db3 oddly named": lambda path, m: humble_database(path, m).rename(path / "run #2? 100%"),
    "db3 compressed whole": lambda path, m: write_ros2(path, m, "SQLITE3", "FILE"),
    "db3 compressed by message": lambda path, m: write_ros2(path, m, "SQLITE3", "MESSAGE"),
    "db3 split": split_ros2_without_metadata,
    "mcap": lambda path, m: write_ros2(path, m, "MCAP"),
    "mcap zstd": lambda path, m: write_mcap(path, m, False, "ZSTD"),
    "mcap lz4": lambda path, m: write_mcap(path, m, False, "LZ4"),
    "mcap from ros1": lambda path, m: write_mcap(path, m, True, "NONE"),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_container_gives_back_the_log(
    container: str, flight: certinav.Simulation, messages: list[Message], tmp_path: Path
) -> None:
    imu, gnss = certinav.read_bag(CONTAINERS[container](tmp_path / "run", messages))
    assert imu.clock == gnss.clock == certinav.Clock(bags.EPOCH, "utc")
    np.testing.assert_allclose(imu.time, flight.imu.time, atol=1e-9, rtol=0)
    np.testing.assert_array_equal(imu.gyro, flight.imu.gyro)
    np.testing.assert_array_equal(imu.accel, flight.imu.accel)
    np.testing.assert_array_equal(gnss.position, flight.gnss.position)
    np.testing.assert_array_equal(gnss.position_covariance, flight.gnss.position_covariance)
    assert gnss.geodetic
    assert imu.warnings == gnss.warnings == ()


@pytest.mark.parametrize("container", ["ros1", "ros1 lz4", "mcap zstd"])
def test_bag_cut_off_by_a_power_loss_is_read_up_to_there(
    container: str, flight: certinav.Simulation, messages: list[Message], tmp_path: Path
) -> None:
    path = CONTAINERS[container](tmp_path / "run", messages)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 7 // 10])
    imu = certinav.read_imu(path)
    assert 0.5 * len(flight.imu) < len(imu) < len(flight.imu)
    np.testing.assert_array_equal(imu.gyro, flight.imu.gyro[: len(imu)])
    assert "cut off" in imu.warnings[0]


@pytest.mark.parametrize("container", ["ros1", "ros1 bz2", "mcap lz4", "db3 with no definitions"])
def test_random_damage_is_read_or_refused(
    container: str, messages: list[Message], tmp_path: Path
) -> None:
    path = CONTAINERS[container](tmp_path / "run", [one for one in messages if one.time < 1.1])
    whole, generator, read = path.read_bytes(), random.Random(1), 0
    for _ in range(25):
        damaged = bytearray(whole[: generator.choice([None, generator.randrange(len(whole))])])
        start = generator.randrange(len(damaged))
        damaged[start : start + 8] = generator.randbytes(8)
        path.write_bytes(damaged)
        with suppress(ValueError):
            imu, gnss = certinav.read_bag(path)
            assert np.isfinite(imu.gyro).all() and np.isfinite(gnss.position).all()
            read += 1
    assert read > 0


def test_what_is_no_bag_is_refused(tmp_path: Path) -> None:
    with pytest.raises(ValueError, match="does not exist"):
        certinav.read_bag(tmp_path / "missing.bag")
    (tmp_path / "empty.bag").touch()
    for path in (tmp_path, tmp_path / "empty.bag"):
        with pytest.raises(ValueError, match="not a ROS bag"):
            certinav.read_bag(path)
