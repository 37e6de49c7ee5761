"""The public recordings, converted to the native files, with a reference where there is one.

EuRoC: Burri et al., ETH Zurich. RTK drive and walk: Tim Everett. KITTI: Geiger et al., as prepared
for GTSAM. Aircraft: Paul Riseborough. comma2k19: comma.ai. Husky: the robot_localization project.
Tokyo: Tokyo University of Marine Science and Technology. Kingston: Hany Ragab. Quadcopter: Paul
Riseborough.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation

from experiments.common.case import FIX_COLUMNS, IMU_COLUMNS
from experiments.common.track import Array, Track, read_columns

STANDARD_GRAVITY = 9.80665
EUROC_FIX_SIGMA = 0.05  # m and m/s
GEODETIC_COLUMNS = "time,lat,lon,height,sx,sy,sz"
NED_TO_ENU = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])


@dataclass(frozen=True)
class Log:
    imu: Array  # rows of IMU_COLUMNS
    fix_columns: str
    fixes: Array
    reference: Track | None = None  # in the frame of the first fix; NaN where it says nothing
    reference_on_imu_clock: bool = False

    def write(self, folder: Path) -> dict[str, Path]:
        """Returns the options that name the two files."""
        files = {"imu": folder / "imu.csv", "gnss": folder / "gnss.csv"}
        np.savetxt(files["imu"], self.imu, "%.15g", ",", header=IMU_COLUMNS, comments="")
        np.savetxt(files["gnss"], self.fixes, "%.15g", ",", header=self.fix_columns, comments="")
        return files


def earth_centred(geodetic: Array) -> Array:
    """From rows of latitude, longitude and height on WGS 84."""
    radius, eccentricity_squared = 6378137.0, 6.69437999014e-3
    lat, lon, height = np.radians(geodetic[:, 0]), np.radians(geodetic[:, 1]), geodetic[:, 2]
    normal = radius / np.sqrt(1 - eccentricity_squared * np.sin(lat) ** 2)
    ring = (normal + height) * np.cos(lat)
    axial = (normal * (1 - eccentricity_squared) + height) * np.sin(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), axial])


def to_level(origin: Array) -> Rotation:
    return Rotation.from_euler("ZX", [90 + origin[1], 90 - origin[0]], degrees=True).inv()


def local_positions(centred: Array, origin: Array) -> Array:
    """East, north and up from a geodetic origin."""
    return np.asarray(to_level(origin).apply(centred - earth_centred(origin[None])))


def _euroc(name: str, shared: Path) -> Log:
    """With fixes simulated from the truth, one a second."""
    folder = shared / "data" / name
    imu = np.loadtxt(folder / "imu0/data.csv", delimiter=",")
    if (folder / "groundtruth_tum.txt").exists():
        table = np.loadtxt(folder / "groundtruth_tum.txt")
        time, quaternion = table[:, 0], table[:, 4:8]
        velocity = np.gradient(table[:, 1:4], time, axis=0)
    else:
        table = np.loadtxt(folder / "state_groundtruth_estimate0/data.csv", delimiter=",")
        time, quaternion, velocity = 1e-9 * table[:, 0], table[:, [5, 6, 7, 4]], table[:, 8:11]
    imu[:, 0] = 1e-9 * imu[:, 0] - time[0]
    rows = np.column_stack([time - time[0], quaternion, velocity, table[:, 1:4]])
    seconds = np.arange(min(rows[-1, 0], imu[-1, 0]))
    truth = Track.from_rows(rows[np.searchsorted(rows[:, 0], seconds - 1e-3)])
    sigmas = np.full((len(seconds), 6), EUROC_FIX_SIGMA)
    measured = np.random.default_rng(1).normal(np.hstack([truth.position, truth.velocity]), sigmas)
    return Log(imu, FIX_COLUMNS, np.column_stack([truth.time, measured, sigmas]), truth)


def _rtk(name: str, shared: Path) -> Log:
    folder = shared / "data" / name
    imu = read_columns(folder / "imu.csv", "gpst_unix_s,gx_dps,gy_dps,gz_dps,ax_g,ay_g,az_g")
    imu *= [1] + 3 * [np.pi / 180] + 3 * [STANDARD_GRAVITY]
    lines = (folder / "gnss.pos").read_text().splitlines()
    text = np.array([line.split() for line in lines if not line.startswith("%")])
    stamps = [f"{day.replace('/', '-')}T{clock}" for day, clock in text[:, :2]]
    time = np.array(stamps, "datetime64[ms]").astype(float) / 1000
    start = np.floor(time[0])
    imu[:, 0] -= start
    # RTKLIB writes north before east.
    values = text[:, [2, 3, 4, 8, 7, 9, 16, 15, 17, 19, 18, 20]].astype(float)
    columns = "time,lat,lon,height,sx,sy,sz,vx,vy,vz,svx,svy,svz"
    return Log(imu, columns, np.column_stack([time - start, values]))


def _kitti(shared: Path) -> Log:
    folder = shared / "data/kitti_gtsam"
    imu = np.loadtxt(folder / "KittiEquivBiasedImu.txt", skiprows=1)[:, [0, 5, 6, 7, 2, 3, 4]]
    return Log(imu, "time,x,y,z", read_columns(folder / "KittiGps_converted.txt", "Time,X,Y,Z"))


def _plane(shared: Path) -> Log:
    """The reference is the autopilot's own attitude, which is no truth."""
    folder = shared / "data/ardupilot_plane"
    imu = read_columns(folder / "IMU.csv", "TimeMS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ")
    imu[:, 0] /= 1000
    gps = read_columns(folder / "GPS.csv", "T,Lat,Lng,Alt,HDop,Spd,GCrs,VZ")
    speed, course, down = gps[:, 5], np.radians(gps[:, 6]), gps[:, 7]
    velocity = [speed * np.sin(course), speed * np.cos(course), -down]
    fixes = np.column_stack([gps[:, 0] / 1000, gps[:, 1:5], *velocity])
    angles = read_columns(folder / "ATT.csv", "TimeMS,Yaw,Pitch,Roll")
    attitude = NED_TO_ENU * Rotation.from_euler("ZYX", angles[:, 1:], degrees=True)
    unknown = np.full((len(angles), 3), np.nan)
    reference = Track(angles[:, 0] / 1000, attitude, unknown, unknown)
    return Log(imu, "time,lat,lon,height,hdop,vx,vy,vz", fixes, reference, True)


def _comma(shared: Path) -> Log:
    """The reference is the camera's post-processed pose."""
    folder = shared / "data/comma2k19_example1"
    imu = read_columns(folder / "imu.csv", "t,gx_uncal,gy_uncal,gz_uncal,ax,ay,az")
    fixes = read_columns(folder / "gnss_ublox.csv", "t,lat_deg,lon_deg,alt")
    pose = read_columns(folder / "pose.csv", "t,qx,qy,qz,qw,vx,vy,vz,x,y,z")
    origin = fixes[0, 1:]
    level = to_level(origin)
    attitude = level * Rotation.from_quat(pose[:, 1:5])
    position = local_positions(pose[:, 8:], origin)
    reference = Track(pose[:, 0], attitude, level.apply(pose[:, 5:8]), position)
    return Log(imu, "time,lat,lon,height", fixes, reference, True)


def _husky(shared: Path) -> Log:
    samples, fixes = [], []
    with AnyReader(list(shared.glob("formats/*/husky_imu_navsatfix_bz2.bag"))) as bag:
        wanted = [each for each in bag.connections if each.topic in ("/imu/data", "/fix")]
        for connection, _, raw in bag.messages(wanted):
            message = vars(bag.deserialize(raw, connection.msgtype))
            time = message["header"].stamp.sec + 1e-9 * message["header"].stamp.nanosec
            if connection.topic == "/fix":
                place = [message[name] for name in ("latitude", "longitude", "altitude")]
                fixes.append([time, *place, *np.sqrt(message["position_covariance"][::4])])
            else:
                vectors = message["angular_velocity"], message["linear_acceleration"]
                samples.append([time, *(value for v in vectors for value in (v.x, v.y, v.z))])
    return Log(np.array(samples), GEODETIC_COLUMNS, np.array(fixes))


def _native(name: str, fix_columns: str, shared: Path) -> Log:
    folder = shared / "data" / name
    imu = read_columns(folder / "imu.csv", IMU_COLUMNS)
    return Log(imu, fix_columns, read_columns(folder / "gnss.csv", fix_columns))


def _kingston(shared: Path) -> Log:
    """The reference is a NovAtel SPAN solution, probably from the same IMU and fixes."""
    log = _native("kingston", GEODETIC_COLUMNS, shared)
    columns = "time,qx,qy,qz,qw,vx,vy,vz,lat,lon,height"
    rows = read_columns(shared / "data/kingston/reference.csv", columns)
    rows[:, 8:] = local_positions(earth_centred(rows[:, 8:]), log.fixes[0, 1:4])
    return replace(log, reference=Track.from_rows(rows))


RECORDINGS: dict[str, Callable[[Path], Log]] = {
    "EuRoC MH_01": partial(_euroc, "euroc_MH_01_easy"),
    "EuRoC MH_04": partial(_euroc, "euroc_MH_04_difficult"),
    "EuRoC V1_02": partial(_euroc, "euroc_V1_02_medium"),
    "RTK drive": partial(_rtk, "rtkexplorer_drive"),
    "RTK walk": partial(_rtk, "rtkexplorer_walk"),
    "KITTI": _kitti,
    "Aircraft": _plane,
    "comma2k19": _comma,
    "Husky": _husky,
    "Tokyo": partial(_native, "tokyo_rtk", GEODETIC_COLUMNS),
    "Kingston": _kingston,
    "Quadcopter": partial(_native, "px4_glitch", "time,lat,lon,height,vx,vy,vz"),
}
