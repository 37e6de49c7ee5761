"""smooth, certify and their results."""

from __future__ import annotations

import json
import os
import pickle
import signal
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import certinav
from certinav import GnssLog, ImuLog, Result, Simulation, Trajectory
from package_command import run


def test_a_simulated_flight_is_recovered_and_certified(flight: Simulation, result: Result) -> None:
    assert result.certified and result.certificate.relative_gap <= 1e-6
    assert result.certificate.lower_bound <= result.certificate.cost
    assert result.errors is not None
    assert result.errors.position.max < 0.3 and result.errors.attitude.max < 0.1
    assert_allclose(result.trajectory.geodetic(), flight.truth.geodetic(), atol=0.3, rtol=0)
    assert_allclose(np.diff(result.resampled.time), 0.25)
    assert result.fit.fixes.rejected.dtype == bool and result.given_cost is None


def test_the_command_and_the_function_write_the_same(flight: Simulation, tmp_path: Path) -> None:
    imu, gnss = tmp_path / "imu.csv", tmp_path / "gnss.csv"
    flight.imu.write(imu)
    flight.gnss.write(gnss)
    flags = [
        "--mounting",
        "frd",
        "--lever-arm",
        "0,0,0.01",
        "--output-rate",
        "2",
        "--no-certificate",
    ]
    assert (
        run("smooth", "--imu", imu, "--gnss", gnss, "--out", tmp_path / "a", *flags).returncode == 0
    )
    result = certinav.smooth(
        imu,
        gnss,
        mounting="frd",
        lever_arm=np.array([0, 0, 0.01]),
        output_rate=2,
        no_certificate=True,
    )
    pickle.loads(pickle.dumps(result)).write(tmp_path / "b")

    for file in (tmp_path / "a").iterdir():
        twin = tmp_path / "b" / file.name
        assert (
            twin.exists()
            if file.suffix in (".json", ".html")
            else twin.read_text() == file.read_text()
        )
    summary = json.loads((tmp_path / "a" / "summary.json").read_text())
    assert summary | {"settings": None} == result.summary() | {"settings": None}


def test_an_input_is_not_overwritten(flight: Simulation, tmp_path: Path) -> None:
    flight.truth.write(tmp_path / "trajectory.csv")
    options: dict[str, Any] = {"reference": tmp_path / "trajectory.csv", "no_certificate": True}
    with pytest.raises(ValueError, match="would overwrite"):
        certinav.smooth(flight.imu, flight.gnss, out=tmp_path, **options)
    with pytest.raises(ValueError, match="would overwrite"):
        certinav.smooth(flight.imu, flight.gnss, **options).write(tmp_path)


def test_certify_tells_a_turned_trajectory_from_the_optimum(
    flight: Simulation, tmp_path: Path
) -> None:
    options: dict[str, Any] = {"plain": True, "fixed_nominal_bias": True}
    best = certinav.smooth(flight.imu, flight.gnss, no_certificate=True, **options)
    proof = tmp_path / "certificate.jsonl"
    same = certinav.certify(
        flight.imu, flight.gnss, best.trajectory, save_certificate=proof, **options
    )
    assert certinav.verify_certificate(proof).status == "certified"
    assert same.certified and same.given_cost == pytest.approx(same.certificate.cost, rel=1e-6)

    path = best.trajectory
    turned = Trajectory(
        path.time, path.position, np.diag([-1, -1, 1]) @ path.rotation, origin=path.origin
    )
    other = certinav.certify(flight.imu, flight.gnss, turned, no_certificate=True, **options)
    assert other.given_cost is not None and other.given_cost > 10 * same.certificate.cost


def test_plain_arrays_with_unix_times() -> None:
    log, start = certinav.simulate(scenario="flight", duration=12, imu_rate=50), 1.7e9
    imu = ImuLog(log.imu.time + start, np.asfortranarray(log.imu.gyro), log.imu.accel.tolist())
    position, sigma = log.gnss.position.astype(np.float32), np.full((len(log.gnss), 3), 0.05)
    position[4, 2], sigma[4, 2] = np.nan, np.inf
    gnss = GnssLog(log.gnss.time + start, position, position_sigma=sigma)
    result = certinav.smooth(imu, gnss, output_times=[start + 2.5], no_certificate=True)
    assert_array_equal(result.trajectory.time, gnss.time)
    assert_array_equal(result.resampled.time, [start + 2.5])
    assert_allclose(result.trajectory.position, log.truth.position, atol=0.3)


def test_a_unit_is_converted_once(flight: Simulation, tmp_path: Path) -> None:
    def cost(imu: ImuLog, **options: Any) -> float:
        return certinav.smooth(
            imu, flight.gnss, plain=True, no_certificate=True, **options
        ).certificate.cost

    in_degrees = ImuLog(flight.imu.time, np.degrees(flight.imu.gyro), flight.imu.accel)
    in_degrees.write(tmp_path / "imu.csv")
    converted = certinav.read_imu(tmp_path / "imu.csv", gyro_unit="deg/s")
    expected = pytest.approx(cost(flight.imu), rel=1e-4)
    assert cost(in_degrees, gyro_unit="deg/s") == expected
    assert cost(converted, gyro_unit="deg/s") == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gyro_noise": -1}, "gyro-noise.*negative"),
        ({"gyro_noise": np.nan}, "finite"),
        ({"gyro_nois": 1}, "did you mean"),
        ({"lever_arm": (1, 2)}, "3 finite numbers"),
        ({"plain": "perhaps"}, "true or false"),
        ({"config": 3}, "must be a path"),
        ({"initial": np.zeros(3)}, "certinav.Trajectory or a path"),
        ({"require_certificate": True}, "Result.certified"),
        ({"output_times": [1], "output_rate": 2}, "not both"),
        ({"gnss_frame": "ned"}, "only for tables"),
    ],
)
def test_bad_options(flight: Simulation, options: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        certinav.smooth(flight.imu, flight.gnss, **options)


def test_bad_logs(flight: Simulation, tmp_path: Path) -> None:
    imu, gnss = flight.imu, flight.gnss
    spoiled = ImuLog(imu.time, np.where(imu.time[:, None] == 2, np.nan, imu.gyro), imu.accel)
    cut = ImuLog(imu.time, imu.gyro, imu.accel)
    cut.accel = cut.accel[:10]
    cases: list[tuple[Any, Any]] = [
        (spoiled, gnss),
        (cut, gnss),
        (ImuLog(imu.time + 500, imu.gyro, imu.accel), gnss),
        (ImuLog([], np.empty((0, 3)), np.empty((0, 3))), gnss),
        (imu, GnssLog(gnss.time[:1], gnss.position[:1], geodetic=True)),
        (gnss, imu),
        (None, gnss),
        (tmp_path / os.fsdecode(b"missing \xff.csv"), gnss),
    ]
    for case in cases:
        with pytest.raises(ValueError):
            certinav.smooth(*case)


def test_an_exception_of_the_listener_ends_the_run(flight: Simulation) -> None:
    stages: list[str] = []
    certinav.smooth(flight.imu, flight.gnss, progress=lambda stage, _: stages.append(stage))
    assert len(set(stages)) > 1

    for last in set(stages):

        def listen(stage: str, share: float, last: str = last) -> None:
            assert 0 <= share <= 1
            if stage == last:
                raise LookupError

        with pytest.raises(LookupError):
            certinav.smooth(flight.imu, flight.gnss, progress=listen)


def test_another_thread_runs_and_its_ctrl_c_stops_the_run(tmp_path: Path) -> None:
    """The run can end only after the other thread has written to the pipe that it reads."""
    log = certinav.simulate(duration=600)
    log.gnss.write(tmp_path / "gnss.csv")
    os.mkfifo(tmp_path / "pipe")

    def interrupt() -> None:
        with (tmp_path / "pipe").open("wb") as pipe:
            signal.pthread_kill(threading.get_ident(), signal.SIGINT)
            pipe.write((tmp_path / "gnss.csv").read_bytes())

    thread = threading.Thread(target=interrupt)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        certinav.smooth(log.imu, tmp_path / "pipe", out=tmp_path / "run")
    thread.join()
    assert not (tmp_path / "run").exists()


def test_plot_shows_the_track_and_the_verdict(result: Result, tmp_path: Path) -> None:
    figure = certinav.plot(result, Figure(figsize=(6, 4), dpi=40))
    track = next(line for line in figure.axes[0].lines if line.get_label() == "trajectory")
    assert_array_equal(track.get_xydata(), result.trajectory.position[:, :2])
    assert figure.get_suptitle().startswith("Certified")
    figure.savefig(tmp_path / "plot.png")
