"""From a PX4 ULog to the two logs."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyulog import ULog

from .._arrays import Floats, diagonal_matrices
from .._logs import Clock, GnssLog, ImuLog, Quality, Sampling
from .fixes import is_on_earth, mark_unmeasured, usable_covariance
from .notes import Notes
from .request import Logs, Request
from .stamps import SECOND, Nanoseconds, median, to_seconds
from .topics import Catalogue, Sensor, Topic

_SENSORS: dict[str, Sensor] = {
    "sensor_combined": "imu",
    "vehicle_imu": "imu",
    "vehicle_gps_position": "gnss",
    "vehicle_gnss": "gnss",
    "sensor_gps": "gnss",
    "sensor_gnss": "gnss",
}
# These have an instance for each device, and are by default logged at a low rate.
_PER_DEVICE = frozenset({"vehicle_imu", "sensor_gps", "sensor_gnss"})

# PX4 has renamed the fields of a fix twice. Each name has its factor to degrees, metres or m/s.
_FIX_FIELDS = {
    "latitude": {"latitude": 1.0, "latitude_deg": 1.0, "lat": 1e-7},
    "longitude": {"longitude": 1.0, "longitude_deg": 1.0, "lon": 1e-7},
    "height": {"altitude_ellipsoid": 1.0, "altitude_ellipsoid_m": 1.0, "alt_ellipsoid": 1e-3},
    "sea_level_height": {"altitude_msl": 1.0, "altitude_msl_m": 1.0, "alt": 1e-3},
    "east": {"vel_east": 1.0, "vel_e_m_s": 1.0},
    "north": {"vel_north": 1.0, "vel_n_m_s": 1.0},
    "up": {"vel_down": -1.0, "vel_d_m_s": -1.0},
    "speed_sigma": {"speed_accuracy": 1.0, "s_variance_m_s": 1.0},  # a sigma, despite its name
}

# By fix_type. The others are no fix, a 2D fix with an assumed height, and dead reckoning.
_QUALITIES = {
    3: Quality.SINGLE,
    4: Quality.DIFFERENTIAL,
    5: Quality.RTK_FLOAT,
    6: Quality.RTK_FIXED,
}

_MICROSECOND = 1000  # ns
_NO_ACCELERATION = 2**31 - 1  # as accelerometer_timestamp_relative


class _Table:
    """The messages of one topic, by field."""

    def __init__(self, fields: Mapping[str, NDArray[Any]], notes: Notes) -> None:
        # vehicle_gnss nests the fix under "receiver", beside stamps of its own.
        nested = {name.removeprefix("receiver."): column for name, column in fields.items()}
        self.fields = {**nested, **fields}
        self.notes = notes

    def keep(self, good: NDArray[np.bool_], fault: str) -> None:
        self.notes.keep(good, fault)
        self.fields = {name: column[good] for name, column in self.fields.items()}

    def column(self, name: str, default: float | None = None) -> Floats:
        for field, factor in _FIX_FIELDS.get(name, {name: 1.0}).items():
            if field in self.fields:
                return factor * self.fields[field].astype(np.float64)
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
    catalogue = Catalogue(path, list(tables), second_best=_PER_DEVICE)
    shift = _boot_to_utc(tables) if request.dated else 0
    imu = gnss = None
    if request.imu and (topic := catalogue.choose("imu", request.imu_topic, request.allow_missing)):
        imu = _imu_log(tables[topic], shift)
    if request.gnss and (
        topic := catalogue.choose("gnss", request.gnss_topic, request.allow_missing)
    ):
        _note_lever_arm(ulog.initial_parameters, tables[topic].notes)
        gnss = _gnss_log(tables[topic], shift, with_velocity=not request.velocity_topic)
    return catalogue.describe(Logs(imu, gnss), "PX4 ULog")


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


def _boot_to_utc(tables: Mapping[Topic, _Table]) -> int:
    """Nanoseconds from the autopilot's clock to UTC, good to the receiver's latency."""
    for table in tables.values():
        if "time_utc_usec" in table.fields:
            utc = table.stamps("time_utc_usec")
            dated = (utc > 0) & np.isin(table.column("fix_type"), list(_QUALITIES))
            if dated.any():
                return median((utc - table.stamps())[dated])
    return 0


def _times(table: _Table, stamps: Nanoseconds, shift: int) -> tuple[Floats, Clock]:
    if shift:
        table.notes.add(f"{shift / SECOND:.6f} s was added to the stamps to put them on UTC")
    return to_seconds(stamps + shift)


def _imu_log(table: _Table, shift: int) -> ImuLog:
    good = np.isfinite(_readings(table)).all(axis=1)
    good &= table.column("accelerometer_timestamp_relative", 0) != _NO_ACCELERATION
    table.keep(good, "have no valid reading")
    readings = _readings(table)
    stamps = table.stamps("timestamp_sample" if "timestamp_sample" in table.fields else "timestamp")
    sampling = _sampling(table, stamps)
    time, clock = _times(table, stamps, shift)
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


def _gnss_log(table: _Table, shift: int, with_velocity: bool) -> GnssLog:
    fixed = np.isin(table.column("fix_type"), list(_QUALITIES))
    table.keep(fixed & is_on_earth(table.columns("latitude", "longitude")), "have no 3D fix")
    height = table.column("height", 0)
    if not np.nan_to_num(height).any():
        table.notes.add("the driver gave no ellipsoidal height, so heights are above sea level")
        height = table.column("sea_level_height")
    # eph is the size of the whole horizontal error, which two axes share.
    position_sigma = table.columns("eph", "eph", "epv") / np.sqrt([2, 2, 1])
    position, position_covariance = _measurement(
        np.column_stack([table.columns("latitude", "longitude"), height]), position_sigma
    )
    valid = table.columns("vel_ned_valid") != 0
    velocity, velocity_covariance = _measurement(
        np.where(valid, table.columns("east", "north", "up"), np.nan),
        table.columns(*["speed_sigma"] * 3),
    )
    time, clock = _times(table, table.stamps(), shift)
    return GnssLog(
        time,
        position,
        geodetic=True,
        position_covariance=position_covariance,
        velocity=velocity if with_velocity and valid.any() else None,
        velocity_covariance=velocity_covariance,
        quality=[_QUALITIES[kind] for kind in table.fields["fix_type"]],
        hdop=np.fmax(table.column("hdop", 0), 0),
        clock=clock,
        source=table.notes.source,
        warnings=table.notes.warnings,
    )


def _measurement(values: Floats, sigmas: Floats) -> tuple[Floats, Floats]:
    variances = diagonal_matrices(np.fmax(sigmas, 0) ** 2)
    return mark_unmeasured(values, usable_covariance(variances))


def _note_lever_arm(parameters: Mapping[str, float], notes: Notes) -> None:
    arm = [
        parameters.get(f"EKF2_GPS_POS_{axis}", 0.0) - parameters.get(f"EKF2_IMU_POS_{axis}", 0.0)
        for axis in "XYZ"
    ]
    if "EKF2_GPS_POS_X" in parameters and any(arm):
        values = ",".join(f"{value:.3f}" for value in arm)
        notes.add(f"the autopilot's parameters place the antenna at --lever-arm={values}")
