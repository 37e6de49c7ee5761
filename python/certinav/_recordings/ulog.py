"""From a PX4 ULog to its logs."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyulog import ULog

from .._arrays import Floats
from .._logs import Aid, AidLog, ImuLog, Sampling
from .message_tables import aid_from, fixes_from
from .notes import Notes
from .request import Logs, Request
from .stamps import SECOND, Nanoseconds, is_date, median, to_seconds
from .topics import Catalogue, Sensor, Topic

_SENSORS: dict[str, Sensor] = {
    "sensor_combined": "imu",
    "vehicle_imu": "imu",
    "vehicle_gps_position": "gnss",
    "vehicle_gnss": "gnss",
    "sensor_gps": "gnss",
    "sensor_gnss": "gnss",
    "wheel_encoders": "wheel",
    "sensor_gnss_relative": "heading",
    "vehicle_air_data": "baro",
    "sensor_baro": "baro",
}
# These have an instance for each device, and are by default logged at a low rate.
_RANKS = dict.fromkeys(("vehicle_imu", "sensor_gps", "sensor_gnss", "sensor_baro"), 1)
_FIX_TYPES = frozenset(name for name, sensor in _SENSORS.items() if sensor == "gnss")

_MICROSECOND = 1000  # ns
_LEAST_FIX_TYPE = 3  # below it the receiver may not have the time
_NO_ACCELERATION = 2**31 - 1  # as accelerometer_timestamp_relative


class _Table:
    """The messages of one topic, by field."""

    def __init__(self, fields: Mapping[str, NDArray[Any]], notes: Notes) -> None:
        # vehicle_gnss nests the fix under "receiver", beside stamps of its own.
        nested = {name.removeprefix("receiver."): column for name, column in fields.items()}
        self.fields = {name: fields.get(name, column) for name, column in nested.items()}
        self.notes = notes

    def keep(self, good: NDArray[np.bool_], fault: str) -> None:
        self.notes.keep(good, fault)
        self.fields = {name: column[good] for name, column in self.fields.items()}

    def column(self, name: str, default: float | None = None) -> Floats:
        if name in self.fields:
            return self.fields[name].astype(np.float64)
        if default is None:
            raise self.notes.refusal(f"the messages have no field '{name}'")
        return np.full(len(self.fields["timestamp"]), default)

    def columns(self, *names: str) -> Floats:
        return np.column_stack([self.column(name) for name in names])

    def vector(self, name: str) -> Floats:
        return self.columns(*(f"{name}[{axis}]" for axis in range(3)))

    def stamps(self, name: str = "timestamp") -> Nanoseconds:
        return self.fields[name].astype(np.int64) * _MICROSECOND


def ulog_topics(path: Path) -> list[Topic]:
    return list(_tables(path, _open(path)))


def read_ulog(path: Path, request: Request) -> Logs:
    if request.velocity_topic not in ("", "none"):
        raise ValueError(f"{path}: a ULog's fixes hold their velocities; drop --velocity-topic")
    ulog = _open(path)
    tables = _tables(path, ulog)
    catalogue = Catalogue(path, list(tables), _RANKS, {"heading": _FIX_TYPES})
    by_name = {topic.name: table for topic, table in tables.items()}
    imu = gnss = None
    if request.imu and (topic := catalogue.choose("imu", request.imu_topic, request.allow_missing)):
        imu = _imu_log(tables[topic])
    if request.gnss and (
        topic := catalogue.choose("gnss", request.gnss_topic, request.allow_missing)
    ):
        table = tables[topic]
        _note_lever_arm(ulog.initial_parameters, topic, table)
        gnss = fixes_from(table.fields, table.notes, with_velocity=not request.velocity_topic)
    aids: dict[Aid, AidLog] = {}
    for aid in request.aid_topics:
        if topic := _choose_aid_topic(catalogue, aid, request):
            table = by_name[topic.name]
            aids[aid] = aid_from(table.fields, Notes(table.notes.source), aid, request.aid_options)
    return catalogue.describe(Logs(imu, gnss, aids), "PX4 ULog", _boot_time(tables))


def _choose_aid_topic(catalogue: Catalogue, aid: Aid, request: Request) -> Topic | None:
    """Most receivers with two antennas give the heading in their fixes."""
    name = request.aid_topics[aid]
    if aid == "heading" and not name and not catalogue.of(aid) and catalogue.of("gnss"):
        return catalogue.choose("gnss", request.gnss_topic)
    return catalogue.choose(aid, name)


def _open(path: Path) -> Any:
    try:
        # pyulog prints its complaints, which would spoil `inspect --json`.
        with path.open("rb") as file, contextlib.redirect_stdout(io.StringIO()):
            return ULog(file, list(_SENSORS))
    except Exception as error:  # damaged bytes raise errors of many kinds
        raise ValueError(f"{path} cannot be read as a ULog: {error}") from error


def _tables(path: Path, ulog: Any) -> dict[Topic, _Table]:
    tables = {}
    for data in ulog.data_list:
        name = f"{data.name}:{data.multi_id}" if data.multi_id else data.name
        notes = Notes(f"{path}, topic {name}")
        if ulog.file_corruption:
            notes.add("the file is damaged in places, which were skipped")
        if "timestamp" in data.data:
            topic = Topic(name, _SENSORS[data.name], data.name, len(data.data["timestamp"]))
            tables[topic] = _Table(data.data, notes)
    return tables


def _boot_time(tables: Mapping[Topic, _Table]) -> float | None:
    """The UTC time at which the autopilot's clock read zero, good to the receiver's latency."""
    for table in tables.values():
        if "time_utc_usec" in table.fields:
            utc = table.stamps("time_utc_usec")
            dated = (utc > 0) & (table.column("fix_type", 0) >= _LEAST_FIX_TYPE)
            if dated.any() and is_date(boot := median((utc - table.stamps())[dated])):
                return boot / SECOND
    return None


def _imu_log(table: _Table) -> ImuLog:
    good = np.isfinite(_readings(table)).all(axis=1)
    good &= table.column("accelerometer_timestamp_relative", 0) != _NO_ACCELERATION
    table.keep(good, "have no valid reading")
    readings = _readings(table)
    stamps = table.stamps("timestamp_sample" if "timestamp_sample" in table.fields else "timestamp")
    sampling = _sampling(table, stamps)
    time, clock = to_seconds(stamps)
    return ImuLog(
        time,
        readings[:, :3],
        readings[:, 3:],
        clock=clock,
        sampling=sampling,
        source=table.notes.source,
        warnings=table.notes.warnings,
    )


def _readings(table: _Table) -> Floats:
    """Gyro and accelerometer rates, forward, right and down."""
    if "delta_angle_dt" not in table.fields:
        return np.hstack([table.vector("gyro_rad"), table.vector("accelerometer_m_s2")])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.hstack(
            [
                table.vector(name) / (1e-6 * table.columns(f"{name}_dt"))
                for name in ("delta_angle", "delta_velocity")
            ]
        )


def _sampling(table: _Table, stamps: Nanoseconds) -> Sampling:
    """PX4 averages over a period, which spans two stamps only if every message was logged."""
    name = "delta_angle_dt" if "delta_angle_dt" in table.fields else "gyro_integral_dt"
    period = float(np.median(table.column(name, 0))) * _MICROSECOND
    if len(stamps) < 2 or period < 10 * _MICROSECOND:  # early firmware gave it in seconds
        return "instant"
    share = period / max(median(np.diff(stamps)), 1)
    if share > 0.75:
        return "interval_mean"
    table.notes.add(
        f"the logged messages cover only {share:.0%} of the time, so vibration will look like "
        "noise; the logging profile 'estimator replay' records them all"
    )
    return "instant"


def _note_lever_arm(parameters: Mapping[str, float], topic: Topic, fixes: _Table) -> None:
    """The antenna's place has moved from the estimator's parameters to the receiver's."""
    receiver = topic.name.partition(":")[2] or "0"
    places = (
        [np.median(fixes.column(f"antenna_offset[{axis}]", 0)) for axis in range(3)],
        [np.median(fixes.column(f"antenna_offset_{axis}", 0)) for axis in "xyz"],
        [parameters.get(f"SENS_GPS{receiver}_OFF{axis}", 0.0) for axis in "XYZ"],
        [parameters.get(f"EKF2_GPS_POS_{axis}", 0.0) for axis in "XYZ"],
    )
    antenna = next((place for place in places if any(place)), [0.0] * 3)
    arm = np.subtract(antenna, [parameters.get(f"EKF2_IMU_POS_{axis}", 0.0) for axis in "XYZ"])
    stated = any(antenna) or "EKF2_GPS_POS_X" in parameters or "SENS_GPS0_OFFX" in parameters
    if stated and arm.any():
        values = ",".join(f"{value:.3f}" for value in arm)
        fixes.notes.add(f"the autopilot's parameters place the antenna at --lever-arm={values}")
