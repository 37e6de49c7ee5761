"""The plain problem as a GTSAM factor graph: `ImuFactor`, GNSS factors, bias prior and walk."""

from dataclasses import dataclass
from time import perf_counter
from typing import Any

import gtsam
import numpy as np
from gtsam.symbol_shorthand import B, V, X

from experiments.common.case import FIX_COLUMNS, IMU_COLUMNS, Case
from experiments.common.programs import Options
from experiments.common.track import Array, Track, read_columns


@dataclass(frozen=True)
class GtsamAnswer:
    track: Track
    cost: float  # the sum of squared whitened residuals: twice GTSAM's error
    seconds: float  # inside the optimiser alone


def _sigmas(values: Array) -> Any:
    return gtsam.noiseModel.Diagonal.Sigmas(values)


def bias_of(values: Array | tuple[float, ...]) -> Any:
    """GTSAM puts the accelerometer first."""
    return gtsam.imuBias.ConstantBias(np.array(values[3:]), np.array(values[:3]))


def parameters_of(options: Options) -> Any:
    parameters = gtsam.PreintegrationParams.MakeSharedU(options["gravity"])
    parameters.setGyroscopeCovariance(options["gyro_noise"] ** 2 * np.eye(3))
    parameters.setAccelerometerCovariance(options["accel_noise"] ** 2 * np.eye(3))
    parameters.setIntegrationCovariance(np.zeros((3, 3)))
    return parameters


def integrate(summed: Any, imu: Array, start: float, end: float) -> Any:
    """Adds the samples to one of GTSAM's pre-integrations, holding each until the next."""
    first, last = np.searchsorted(imu[:, 0], [start, end], side="right")
    rows = imu[first - 1 : last + 1]
    for row, step in zip(rows, np.diff(rows[:, 0].clip(start, end)), strict=False):
        if step > 0:
            summed.integrateMeasurement(row[4:7], row[1:4], step)
    return summed


def _graph(options: Options) -> Any:
    imu = read_columns(options["imu"], IMU_COLUMNS)
    fixes = read_columns(options["gnss"], FIX_COLUMNS)
    times, blocks = fixes[:, 0], options["bias_blocks"]
    parameters, mean = parameters_of(options), bias_of(options["bias_mean"])
    graph = gtsam.NonlinearFactorGraph()
    for k, fix in enumerate(fixes):
        graph.add(gtsam.GPSFactor(X(k), fix[1:4], _sigmas(fix[7:10])))
        graph.add(gtsam.PriorFactorVector(V(k), fix[4:7], _sigmas(fix[10:13])))
    for k in range(len(fixes) - 1):
        summed = gtsam.PreintegratedImuMeasurements(parameters, mean)
        integrate(summed, imu, times[k], times[k + 1])
        block = k * blocks // (len(fixes) - 1)
        graph.add(gtsam.ImuFactor(X(k), V(k), X(k + 1), V(k + 1), B(block), summed))
    prior = np.repeat([options["accel_bias_sigma"], options["gyro_bias_sigma"]], 3)
    graph.add(gtsam.PriorFactorConstantBias(B(0), mean, _sigmas(prior)))
    walk = np.repeat([options["accel_walk"], options["gyro_walk"]], 3)
    step = _sigmas(walk * np.sqrt((times[-1] - times[0]) / blocks))
    for m in range(1, blocks):
        graph.add(gtsam.BetweenFactorConstantBias(B(m - 1), B(m), bias_of(np.zeros(6)), step))
    return graph


def smooth_with_gtsam(case: Case, repeats: int = 1) -> GtsamAnswer:
    """Levenberg-Marquardt with GTSAM's defaults, from the truth. The time is the least of the
    repeats. The case must state its noise, gravity and biases, and have velocities."""
    graph, truth = _graph(case.options), case.truth
    start = gtsam.Values()
    for k, rotation in enumerate(truth.attitude.as_matrix()):
        start.insert(X(k), gtsam.Pose3(gtsam.Rot3(rotation), truth.position[k]))
        start.insert(V(k), truth.velocity[k])
    for m in range(case.options["bias_blocks"]):
        start.insert(B(m), bias_of(case.options["bias_mean"]))
    seconds = np.inf
    for _ in range(repeats):
        began = perf_counter()
        values = gtsam.LevenbergMarquardtOptimizer(graph, start).optimize()
        seconds = min(seconds, perf_counter() - began)
    poses = [values.atPose3(X(k)) for k in range(len(truth.time))]
    rows = [
        [
            time,
            *pose.rotation().toQuaternion().coeffs(),
            *values.atVector(V(k)),
            *pose.translation(),
        ]
        for k, (time, pose) in enumerate(zip(truth.time, poses, strict=True))
    ]
    return GtsamAnswer(Track.from_rows(rows), 2 * graph.error(values), seconds)
