"""Has GTSAM found the global optimum? certinav can say.

GTSAM smooths one simulated flight twice, from a good and from a bad guess of the attitude. Both
runs converge, and nothing in their output tells which to trust.

    pip install . gtsam
    python examples/certify_gtsam.py
"""

from itertools import pairwise
from typing import Any

import gtsam
import numpy as np
from gtsam.symbol_shorthand import B, V, X

import certinav

GRAVITY = 9.81
GYRO_NOISE, ACCEL_NOISE = 1e-3, 1e-2
GYRO_BIAS_SIGMA, ACCEL_BIAS_SIGMA = 0.01, 0.2


def build_graph(imu: certinav.ImuLog, gnss: certinav.GnssLog) -> Any:
    """A state at each fix, IMU factors between them, and one constant bias."""
    sensor = gtsam.PreintegrationParams.MakeSharedU(GRAVITY)
    sensor.setGyroscopeCovariance(np.eye(3) * GYRO_NOISE**2)
    sensor.setAccelerometerCovariance(np.eye(3) * ACCEL_NOISE**2)
    sensor.setIntegrationCovariance(np.zeros((3, 3)))
    noise = gtsam.noiseModel

    graph = gtsam.NonlinearFactorGraph()
    bias_prior = noise.Diagonal.Sigmas(np.repeat([ACCEL_BIAS_SIGMA, GYRO_BIAS_SIGMA], 3))
    graph.add(gtsam.PriorFactorConstantBias(B(0), gtsam.imuBias.ConstantBias(), bias_prior))
    for k, covariance in enumerate(gnss.position_covariance):
        graph.add(gtsam.GPSFactor(X(k), gnss.position[k], noise.Gaussian.Covariance(covariance)))
    # In this log each fix falls on an IMU sample.
    for k, (first, last) in enumerate(pairwise(np.searchsorted(imu.time, gnss.time - 1e-9))):
        motion = gtsam.PreintegratedImuMeasurements(sensor)
        for i in range(first, last):
            motion.integrateMeasurement(imu.accel[i], imu.gyro[i], imu.time[i + 1] - imu.time[i])
        graph.add(gtsam.ImuFactor(X(k), V(k), X(k + 1), V(k + 1), B(0), motion))
    return graph


def run_gtsam(graph: Any, gnss: certinav.GnssLog, attitudes: Any) -> certinav.Trajectory:
    guess = gtsam.Values()
    guess.insert(B(0), gtsam.imuBias.ConstantBias())
    for k, attitude in enumerate(attitudes):
        guess.insert(X(k), gtsam.Pose3(gtsam.Rot3(attitude), gnss.position[k]))
        guess.insert(V(k), np.zeros(3))
    answer = gtsam.LevenbergMarquardtOptimizer(graph, guess).optimize()

    keys = range(len(gnss))
    bias = answer.atConstantBias(B(0))
    return certinav.Trajectory(
        gnss.time,
        position=[answer.atPose3(X(k)).translation() for k in keys],
        rotation=[answer.atPose3(X(k)).rotation().matrix() for k in keys],
        velocity=[answer.atVector(V(k)) for k in keys],
        bias=[*bias.gyroscope(), *bias.accelerometer()],  # GTSAM's own order is the reverse
        clock=gnss.clock,
    )


def judge(log: certinav.Simulation, trajectory: certinav.Trajectory) -> str:
    # These options state the graph's problem. Without them, certinav would fit a better model.
    result = certinav.certify(
        log.imu,
        log.gnss,
        trajectory,
        plain=True,
        gravity=GRAVITY,
        gyro_noise=GYRO_NOISE,
        accel_noise=ACCEL_NOISE,
        gyro_bias_sigma=GYRO_BIAS_SIGMA,
        accel_bias_sigma=ACCEL_BIAS_SIGMA,
        bias_blocks=1,
        fixed_nominal_bias=True,
    )
    assert result.given_cost is not None
    bound = result.certificate.lower_bound
    # The two libraries' IMU factors differ slightly, so even GTSAM's best costs a little more than
    # the bound. An excess of 1 is one sigma in one residual.
    if result.given_cost - bound < 1:
        verdict = "at the global optimum"
    else:
        verdict = "a wrong minimum" if result.certified else "undecided"
    return f"cost {result.given_cost:.3f}, proven bound {bound:.3f}: {verdict}"


def main() -> None:
    log = certinav.simulate(
        scenario="flight",
        duration=15,
        positions_only=True,
        gravity=GRAVITY,
        gyro_noise=GYRO_NOISE,
        accel_noise=ACCEL_NOISE,
    )
    graph = build_graph(log.imu, log.gnss)
    upside_down = np.diag([1.0, -1.0, -1.0])
    for name, turn in (("the true attitude", np.eye(3)), ("an upside-down guess", upside_down)):
        trajectory = run_gtsam(graph, log.gnss, turn @ log.truth.rotation)
        print(f"GTSAM from {name}: {judge(log, trajectory)}")


if __name__ == "__main__":
    main()
