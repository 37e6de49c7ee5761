"""A result with every field filled, in two sessions, for the tests of how results are shown."""

from dataclasses import replace

import numpy as np

import certinav

GAP = 1000.0  # s added to the second session's times
BREAK = 20.0  # s, where the first session ends
DOUBTS = ("The gyro is in deg/s. Give --gyro-unit deg/s.", "The <b>clocks</b> disagree.")
FROZEN = "frozen </script> position"


def filled_result() -> certinav.Result:
    log = certinav.simulate(duration=40, origin=(47.4, 8.5, 400))
    result = certinav.smooth(log.imu, log.gnss, time_offset=0, reference=log.truth)
    assert result.errors
    path, fixes, errors = result.trajectory, result.fit.fixes, result.errors
    for time in path.time, fixes.time, errors.time:
        time[time > BREAK] += GAP
    path.clock = certinav.Clock(1_700_000_000, "gps")

    count = len(fixes.time)
    rejected = np.isin(np.arange(count), [5, 6, 7])
    quality = np.full(count, certinav.Quality.RTK_FIXED, np.uint8)
    quality[-10:] = certinav.Quality.RTK_FLOAT
    velocity_error = np.full((count, 3), 0.25)
    velocity_error[0] = np.nan
    times = np.array([1.0, 2.0, 3.0])
    fit = replace(
        result.fit,
        fits=False,
        doubts=DOUBTS,
        fixes=replace(
            fixes,
            rejected=rejected,
            quality=quality,
            reason=tuple(FROZEN if is_out else "" for is_out in rejected),
            velocity_error=velocity_error,
        ),
        aids=(
            certinav.AidResiduals(
                "second_antenna", "rad", times, np.array([0.03, -0.04, 2]), times / 50, times == 3
            ),
        ),
        vibration=certinav.Vibration(times, times / 100, times),
    )
    calibration = replace(
        result.calibration,
        constants=(
            certinav.EstimatedConstant("wheel_scale", "", np.array([1.0213]), np.array([0.0012])),
            certinav.EstimatedConstant("axle", "m", np.array([1.5, 0.25]), np.array([0.1, 0.2])),
        ),
        mounting=np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]]),
    )
    return replace(
        result,
        certificate=replace(result.certificate, reach=certinav.ProofReach(0.02, 0.3)),
        rival=certinav.Rival(12.5, np.pi / 2, np.array([0, 0, 0.1])),
        searched=True,
        sessions=(
            certinav.Interval(path.time[0], path.time[path.time <= BREAK][-1]),
            certinav.Interval(path.time[path.time > BREAK][0], path.time[-1]),
        ),
        fit=fit,
        calibration=calibration,
        source="/logs/harbour/rover.pos",
    )
