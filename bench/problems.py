"""The benchmark's problems. Recordings are used where CERTINAV_SHARED has them."""

import json
from pathlib import Path

import numpy as np

from experiments.common.case import EUROC_NOISE, IMU_COLUMNS, Case, papers_case, simulated_case
from experiments.common.euroc import read_mh_01
from experiments.common.programs import Options, shared_path
from experiments.common.track import Track, read_columns

MEMS_BIAS = (0.01, -0.02, 0.005, 0.05, -0.1, 0.08)
MEMS_SENSOR = {
    "gyro_noise": 1e-3,
    "accel_noise": 1e-2,
    "gyro_walk": 1e-5,
    "accel_walk": 1e-3,
    "gravity": 9.81,
}
EDGES_A_BLOCK = 8


def shared_case(name: str) -> Case | None:
    """A run that cases/cases.json lists."""
    listing = shared_path("cases/cases.json")
    if listing is None:
        return None
    entry = json.loads(listing.read_text())[name]
    folder = listing.parent / entry["folder"]
    options: dict[str, object] = {"imu": folder / "imu.csv", "gnss": folder / "gnss.csv"}
    for flag in f" {entry['options']}".split(" --")[1:]:
        option, *value = flag.replace("=", " ").split()
        options[option.replace("-", "_")] = value[0] if value else True
    return Case(options, Track.read(folder / "truth.csv"))


def papers_window(folder: Path, edges: int) -> tuple[str, Case]:
    """A flight posed as the paper poses it, and where it is from."""
    blocks = max(1, edges // EDGES_A_BLOCK)
    if recording := shared_path("data/euroc_MH_01_easy"):
        return "MH_01", read_mh_01(recording).window(folder, 6, edges, blocks)
    sensor = {**EUROC_NOISE, "gravity": 9.81}
    motion = {"scenario": "flight", "duration": edges, "imu_rate": 200}
    flight = simulated_case(folder, motion | sensor, {})
    imu = read_columns(flight.options["imu"], IMU_COLUMNS)
    return "simulated", papers_case(folder, imu, flight.truth, np.zeros(6), sensor, blocks)


def plain_drive(folder: Path, duration: int) -> Case:
    """A simulated drive at 100 Hz with every figure stated, so that GTSAM can solve the same
    problem. Both pre-integrate once, at the true first bias."""
    smoothing = {
        "plain": True,
        "fixed_nominal_bias": True,
        "bias_mean": MEMS_BIAS,
        "gyro_bias_sigma": 0.1,
        "accel_bias_sigma": 0.2,
        "bias_blocks": max(1, duration // EDGES_A_BLOCK),
    }
    simulation = {"duration": duration, "bias": MEMS_BIAS}
    return simulated_case(folder, simulation | MEMS_SENSOR, smoothing | MEMS_SENSOR)


def default_drive(folder: Path, duration: int, **more: float) -> Options:
    """The two files of a simulated geodetic drive at 100 Hz, and no other option. `more` are
    options of the simulation."""
    simulation = {"duration": duration, "bias": MEMS_BIAS, "origin": (48, 11, 500), **more}
    return simulated_case(folder, simulation, {}).options
