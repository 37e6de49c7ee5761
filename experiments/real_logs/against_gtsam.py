"""A default run beside the Levenberg-Marquardt of GTSAM, which is given a head start.

GTSAM starts at the truth, or at our answer, with our noise, time offset and biases. It has a state
and a bias at every epoch, and a Huber loss on the fixes. Each comparison is made six times: with
other noise on the simulated fixes, or with other fixes withheld.
"""

from dataclasses import replace
from pathlib import Path

import gtsam
import numpy as np
from gtsam.symbol_shorthand import B, V, X

from experiments.common.gtsam_smoother import bias_of, integrate, parameters_of
from experiments.common.programs import Record
from experiments.common.track import Array, Track
from experiments.real_logs.recordings import RECORDINGS, Log, earth_centred, local_positions
from experiments.real_logs.runs import Run, smooth

BIAS_SIGMAS = (0.2, 0.1)  # the default prior, with the accelerometer first as GTSAM has it
RTK_GRAVITY = 9.7968  # normal gravity at the drive, m/s^2
WITHHELD, PERIOD = 15, 45  # s
TRIALS = 6
HUBER = 2.5  # sigmas in three dimensions; nine Gaussian errors in ten are smaller


def _robust(sigmas: Array) -> object:
    models = gtsam.noiseModel
    return models.Robust.Create(
        models.mEstimator.Huber.Create(HUBER), models.Diagonal.Sigmas(sigmas)
    )


def _gtsam_track(log: Log, run: Run, start: Track, fixes: Array, gravity: float) -> Track:
    """`fixes` has position, velocity and their sigmas at each time of `start`; NaN if withheld."""
    noise, biases, times = run.summary["noise"], run.biases, start.time
    parameters = parameters_of({**noise, "gravity": gravity})
    imu = np.column_stack([log.imu[:, 0] + run.summary["time_offset"], log.imu[:, 1:]])
    # GTSAM holds each sample until the next, so the mean of the two ends serves it better.
    imu[:-1, 1:] = (imu[:-1, 1:] + imu[1:, 1:]) / 2
    imu[0, 0], imu[-1, 0] = min(imu[0, 0], times[0]), max(imu[-1, 0], times[-1] + 1e-6)
    sigmas = gtsam.noiseModel.Diagonal.Sigmas
    walk = np.repeat([noise["accel_walk"], noise["gyro_walk"]], 3)
    graph, values = gtsam.NonlinearFactorGraph(), gtsam.Values()
    zero = bias_of(np.zeros(6))
    graph.add(gtsam.PriorFactorConstantBias(B(0), zero, sigmas(np.repeat(BIAS_SIGMAS, 3))))
    for k, (fix, rotation) in enumerate(zip(fixes, start.attitude.as_matrix(), strict=True)):
        values.insert(X(k), gtsam.Pose3(gtsam.Rot3(rotation), start.position[k]))
        values.insert(V(k), start.velocity[k])
        values.insert(B(k), bias_of(biases[k]))
        if np.isfinite(fix[0]):
            graph.add(gtsam.GPSFactor(X(k), fix[:3], _robust(fix[6:9])))
        if np.isfinite(fix[3]):
            graph.add(gtsam.PriorFactorVector(V(k), fix[3:6], _robust(fix[9:])))
    for k, step in enumerate(np.diff(times)):
        summed = gtsam.PreintegratedImuMeasurements(parameters, bias_of(biases[k]))
        integrate(summed, imu, times[k], times[k + 1])
        graph.add(gtsam.ImuFactor(X(k), V(k), X(k + 1), V(k + 1), B(k), summed))
        graph.add(gtsam.BetweenFactorConstantBias(B(k), B(k + 1), zero, sigmas(walk * step**0.5)))
    found = gtsam.LevenbergMarquardtOptimizer(graph, values).optimize()
    rows = []
    for k, time in enumerate(times):
        pose = found.atPose3(X(k))
        quaternion = pose.rotation().toQuaternion().coeffs()
        rows.append([time, *quaternion, *found.atVector(V(k)), *pose.translation()])
    return Track.from_rows(rows)


def _row(problem: str, measure: str, ours: float, theirs: float) -> Record:
    return {"Problem": problem, "Error": measure, "certinav": ours, "GTSAM": theirs}


def _summed_up(trials: tuple[Record, ...]) -> Record:
    ours, theirs = (np.array([each[name] for each in trials]) for name in ("certinav", "GTSAM"))
    ratios = ours / theirs
    return {
        **_row(trials[0]["Problem"], trials[0]["Error"], ours.mean(), theirs.mean()),
        "Ratio": f"{ratios.mean():.2f} ({ratios.min():.2f} to {ratios.max():.2f})",
    }


def _euroc(folder: Path, name: str, log: Log, truth: Track, seed: int) -> list[Record]:
    fixes = log.fixes.copy()
    exact = np.hstack([truth.position, truth.velocity])
    fixes[:, 1:7] = np.random.default_rng(seed).normal(exact, fixes[:, 7:])
    log = replace(log, fixes=fixes)
    run = smooth(folder, {**log.write(folder), "no_certificate": True}, truth.time)
    ours, theirs = run.track, _gtsam_track(log, run, truth, log.fixes[:, 1:], 9.81)
    measures = {"attitude (deg)": Track.attitude_error, "position (m)": Track.position_error}
    return [
        _row(name, f"mean {label}", error(ours, truth), error(theirs, truth))
        for label, error in measures.items()
    ]


def _withheld(folder: Path, name: str, log: Log, phase: float) -> list[Record]:
    time = log.fixes[:, 0]
    log = replace(log, fixes=log.fixes[(time > log.imu[0, 0] + 1) & (time < log.imu[-1, 0] - 1)])
    time = log.fixes[:, 0]
    hidden = (time - time[0] + phase * PERIOD) % PERIOD > PERIOD - WITHHELD
    hidden &= (time > time[0] + PERIOD / 2) & (time < time[-1] - PERIOD / 2)
    files = replace(log, fixes=log.fixes[~hidden]).write(folder)
    run = smooth(folder, {**files, "no_certificate": True}, time)
    position = local_positions(earth_centred(log.fixes[:, 1:4]), log.fixes[0, 1:4])
    fixes = np.hstack([position, log.fixes[:, 7:10], log.fixes[:, 4:7], log.fixes[:, 10:]])
    fixes[hidden] = np.nan
    positions_only = fixes.copy()
    positions_only[:, 3:6] = np.nan

    def error(track: Track) -> float:
        return float(np.sqrt(((track.position - position)[hidden] ** 2).sum(1).mean()))

    # The receiver's velocities trail its positions, so GTSAM may do better without them.
    theirs = min(
        error(_gtsam_track(log, run, run.track, given, RTK_GRAVITY))
        for given in (fixes, positions_only)
    )
    problem = f"{name}, {WITHHELD} s withheld in each {PERIOD}"
    return [_row(problem, "rms position (m)", error(run.track), theirs)]


def solve(folder: Path, shared: str, recording: str) -> Record:
    log = RECORDINGS[recording](Path(shared))
    trials = [
        _euroc(folder, recording, log, log.reference, trial + 1)
        if log.reference
        else _withheld(folder, recording, log, trial / TRIALS)
        for trial in range(TRIALS)
    ]
    return {"rows": [_summed_up(each) for each in zip(*trials, strict=True)]}
