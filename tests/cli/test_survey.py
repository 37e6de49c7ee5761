"""The SBET, UTM columns, a sensor's poses and labelled events, against independent answers."""

import csv
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pyproj
import pytest
from scipy.spatial.transform import Rotation

from command import Argument, logs_in, read_summary, read_table, run, shared_file, simulate

Table = npt.NDArray[Any]

# The fields of PDAL's readers.sbet and readers.smrmsg, in their order.
SBET = "time lat lon height vx vy vz roll pitch heading wander ax ay az wx wy wz"
SMRMSG = "time north east down v_north v_east v_down roll pitch heading"
BIAS = np.array([0.01, -0.02, 0.03, 0.1, -0.1, 0.05])
OFFSET, BORESIGHT = [0.5, -1, 2], [10, -20, 100]


def read_records(path: Path, fields: str) -> Table:
    layout = np.dtype([(name, "<f8") for name in fields.split()])
    assert path.stat().st_size % layout.itemsize == 0
    return np.fromfile(path, layout)


def stack(table: Table, names: str) -> Table:
    return np.column_stack([table[name] for name in names.split()])


def attitudes(table: Table) -> Rotation:
    return Rotation.from_quat(stack(table, "qx qy qz qw"))


def labels_in(path: Path) -> list[tuple[float, str]]:
    with path.open(newline="") as file:
        return [(float(row["time"]), row["label"]) for row in csv.DictReader(file)]


def assert_agrees(sbet: Table, table: Table, week_start: float) -> None:
    """The SBET beside a table with the same rows."""
    np.testing.assert_allclose(sbet["time"], table["time"] - week_start, rtol=0, atol=1e-6)
    for ours, theirs in {
        "lat": "lat",
        "lon": "lon",
        "roll": "roll_deg",
        "pitch": "pitch_deg",
    }.items():
        np.testing.assert_allclose(np.degrees(sbet[ours]), table[theirs], rtol=0, atol=1e-11)
    np.testing.assert_array_equal(sbet["height"], table["height"])
    turn = np.degrees(sbet["heading"]) - table["heading_deg"]
    np.testing.assert_allclose((turn + 180) % 360, 180, rtol=0, atol=1e-9)
    assert not sbet["wander"].any()
    north_west_up = stack(table, "vy vx vz") * [1, -1, 1]
    np.testing.assert_allclose(stack(sbet, "vx vy vz"), north_west_up, rtol=0, atol=0.01)


@pytest.fixture(scope="module")
def flight(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A flight south of the equator with every output. Its IMU's x, y, z are up, right, forward."""
    folder = tmp_path_factory.mktemp("flight")
    place: list[Argument] = ["--scenario", "flight", "--origin", "-33.9,149.99,40"]
    bias = ",".join(map(str, BIAS))
    logs = simulate(folder, *place, "--mounting", "urf", "--bias", bias, duration=30)
    sensor = [f"--sensor-offset={','.join(map(str, OFFSET))}"]
    sensor += [f"--sensor-boresight={','.join(map(str, BORESIGHT))}"]
    options = ["--mounting", "urf", "--output-rate", "imu", "--sbet", "--utm", "auto", *sensor]
    run("smooth", *logs, *options, "--time-offset", 0, "--no-certificate", "--out", folder)
    return folder


def test_the_sbet_agrees_with_the_table(flight: Path) -> None:
    sbet = read_records(flight / "trajectory.sbet", SBET)
    assert_agrees(sbet, read_table(flight / "resampled.csv"), 0)
    assert len(sbet) == len(read_table(flight / "imu.csv"))


def test_the_sbet_has_the_imus_readings_less_bias_and_gravity(flight: Path) -> None:
    sbet, imu = read_records(flight / "trajectory.sbet", SBET), read_table(flight / "imu.csv")
    readings = stack(imu, "gx gy gz ax ay az") - BIAS
    rate, force = (part[:, ::-1] * [1, 1, -1] for part in np.hsplit(readings, 2))
    body_to_level = Rotation.from_euler("ZYX", stack(sbet, "heading pitch roll"))
    acceleration = force + body_to_level.inv().apply([0, 0, 9.796])
    for names, expected in {"wx wy wz": rate, "ax ay az": acceleration}.items():
        assert np.std(stack(sbet, names) - expected) < 0.1 * np.std(expected)


def test_the_accuracy_file_has_the_tables_sigmas(flight: Path) -> None:
    sigmas = read_records(flight / "trajectory.smrmsg", SMRMSG)
    table = read_table(flight / "trajectory.csv")
    ours = stack(sigmas, "time north east down v_north v_east v_down")
    np.testing.assert_allclose(ours, stack(table, "time sy sx sz svy svx svz"), rtol=1e-5)
    minutes = 60 * np.degrees(stack(table, "srx sry srz"))
    np.testing.assert_allclose(sigmas["heading"], minutes[:, 2], rtol=0.1)
    tilt = np.hypot(sigmas["roll"] * np.cos(np.radians(table["pitch_deg"])), sigmas["pitch"])
    np.testing.assert_allclose(tilt, np.hypot(minutes[:, 0], minutes[:, 1]), rtol=1e-4)


def test_the_sbet_of_a_real_drive_agrees_with_the_table(tmp_path: Path) -> None:
    drive = shared_file("data/rtkexplorer_drive")
    logs: list[Argument] = ["--imu", drive / "imu.csv", "--gnss", drive / "gnss.pos"]
    options = ["--mounting", "bru", "--output-rate", "imu", "--sbet", "--no-certificate"]
    run("smooth", *logs, *options, "--out", tmp_path)
    # The drive was on 8 July 2025. Its week began on Sunday the 6th.
    week_start = np.datetime64("2025-07-06", "s").astype(float)
    sbet = read_records(tmp_path / "trajectory.sbet", SBET)
    assert_agrees(sbet, read_table(tmp_path / "resampled.csv"), week_start)
    assert read_summary(tmp_path)["gps_week"] == 2374


@pytest.mark.parametrize(("scale", "first"), [("gps", 604_795), ("utc", 13)])
def test_sbet_times_are_gps_seconds_that_run_past_the_weeks_end(
    scale: str, first: int, tmp_path: Path
) -> None:
    logs = simulate(tmp_path, "--origin", "47,8,400")
    five_to_sunday = int(np.datetime64("2023-11-18T23:59:55").astype(int))
    for log in tmp_path / "imu.csv", tmp_path / "gnss.csv":
        header, *lines = log.read_text().splitlines()
        rows = (line.split(",", 1) for line in lines)
        later = (f"{Decimal(time) + five_to_sunday},{rest}" for time, rest in rows)
        log.write_text("\n".join([header, *later, ""]))
    clocks = ["--gnss-time-scale", scale, "--imu-time-scale", scale, "--time-offset", "0"]
    done = run("smooth", *logs, *clocks, "--sbet", "--no-certificate", "--out", tmp_path)
    times = read_records(tmp_path / "trajectory.sbet", SBET)["time"]
    np.testing.assert_allclose(times, first + np.arange(1201) / 100, rtol=0, atol=1e-6)
    assert read_summary(tmp_path)["gps_week"] == (2288 if scale == "gps" else 2289)
    assert "x axis stands for forward and its z axis for up" in done.stderr
    assert not (tmp_path / "resampled.csv").exists()


@pytest.mark.parametrize("rate", [3, 10, 400])
def test_the_sbet_and_the_output_times_leave_each_other_alone(rate: int, tmp_path: Path) -> None:
    logs = simulate(tmp_path, "--origin", "47,8,400", duration=6)
    smooth: list[Argument] = ["smooth", *logs, "--time-offset", 0, "--no-certificate", "--out"]
    run(*smooth, tmp_path / "both", "--sbet", "--output-rate", rate)
    run(*smooth, tmp_path / "rows", "--output-rate", rate)
    both, rows = (read_table(tmp_path / name / "resampled.csv") for name in ("both", "rows"))
    np.testing.assert_allclose(stack(both, "time x vx"), stack(rows, "time x vx"), atol=1e-4)
    times = read_records(tmp_path / "both" / "trajectory.sbet", SBET)["time"]
    np.testing.assert_allclose(times, read_table(tmp_path / "imu.csv")["time"], atol=1e-6)


def test_utm_columns_are_projs_and_the_table_is_still_read(flight: Path, tmp_path: Path) -> None:
    given: list[Argument] = ["--trajectory", flight / "trajectory.csv", "--no-certificate"]
    run("certify", *logs_in(flight), *given, "--time-offset", 0, "--utm", "56S", "--out", tmp_path)
    summary = read_summary(tmp_path)
    assert summary["given_cost"] == pytest.approx(summary["cost"], rel=0.01)
    for folder, code in {flight: 32755, tmp_path: 32756}.items():
        table, grid = read_table(folder / "trajectory.csv"), pyproj.Proj(f"EPSG:{code}")
        assert set(table["utm_epsg"]) == {code} == {read_summary(folder)["utm_epsg"]}
        expected = np.column_stack(grid(table["lon"], table["lat"]))
        found = stack(table, "utm_easting utm_northing")
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-5)
        convergence = grid.get_factors(table["lon"], table["lat"]).meridian_convergence
        np.testing.assert_allclose(table["utm_convergence_deg"], convergence, rtol=0, atol=1e-6)


def test_a_sensor_sits_at_its_offset_and_boresight(flight: Path) -> None:
    imu, sensor = (read_table(flight / name) for name in ("resampled.csv", "sensor.csv"))
    place = stack(imu, "x y z") + attitudes(imu).apply(OFFSET)
    np.testing.assert_allclose(stack(sensor, "x y z"), place, rtol=0, atol=1e-9)
    turned = attitudes(imu) * Rotation.from_euler("xyz", BORESIGHT, degrees=True)
    assert (turned.inv() * attitudes(sensor)).magnitude().max() < 1e-9
    assert np.all(stack(sensor, "sx sy sz") > stack(imu, "sx sy sz"))
    np.testing.assert_array_equal(np.loadtxt(flight / "sensor.tum")[:, 1], sensor["x"])

    # Omega, phi and kappa turn the offset as the grid's own coordinates show it.
    angles = stack(sensor, "omega_deg phi_deg kappa_deg")
    in_sensor_axes = Rotation.from_euler("xyz", BORESIGHT, degrees=True).inv().apply(OFFSET)
    arm = Rotation.from_euler("XYZ", angles, degrees=True).apply(in_sensor_axes)
    on_grid = "utm_easting utm_northing height"
    np.testing.assert_allclose(arm, stack(sensor, on_grid) - stack(imu, on_grid), atol=0.002)


@pytest.mark.parametrize(
    ("mounting", "down", "forward"),
    [("flu", "0,0,-90", "90,0,-90"), ("frd", "180,0,90", "-90,0,90"), ("bru", "0,0,90", "90,0,90")],
)
def test_the_manuals_cameras_look_where_it_says(
    mounting: str, down: str, forward: str, tmp_path: Path
) -> None:
    logs = simulate(tmp_path, "--mounting", mounting, duration=20)
    for boresight in down, forward:
        run("smooth", *logs, "--sensor-boresight", boresight, "--no-certificate", "--out", tmp_path)
        velocity = stack(read_table(tmp_path / "trajectory.csv"), "vx vy vz")
        ahead = velocity / np.linalg.norm(velocity, axis=1, keepdims=True)
        up = np.broadcast_to([0, 0, 1], ahead.shape)
        view, top = (-up, ahead) if boresight == down else (ahead, up)
        camera = attitudes(read_table(tmp_path / "sensor.csv"))
        np.testing.assert_allclose(camera.apply([0, 0, -1]), view, atol=0.2)
        np.testing.assert_allclose(camera.apply([0, 1, 0]), top, atol=0.2)


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        (
            "time,label\n2.5,b\n1.5,longer than its time\n",
            "longer than its time",
            "b",
        ),
        ("a_long_name_of_a_photo.jpg 1.5\nb.jpg 2.5\n", "a_long_name_of_a_photo.jpg", "b.jpg"),
        ('\ufeffPhoto;Time (s)\r\n"a;b, ""c""";1,5\r\nZürich;2,5\r\n', 'a;b, "c"', "Zürich"),
        ("1,5;a.jpg\n2,5;b.jpg\n", "a.jpg", "b.jpg"),
        ("# name time\nIMG_1.JPG 1.5\nIMG_2.JPG 2.5\n", "IMG_1.JPG", "IMG_2.JPG"),
        ("1.5 first photo\n2.5 second\n", "first photo", "second"),
        ("id\ttime\n007\t1.5\n008\t2.5\n", "007", "008"),
        ("camera,time,name\nleft,1.5,\n,,\nright,2.5,b\n", "", "b"),
    ],
)
def test_events_keep_their_labels(text: str, first: str, second: str, tmp_path: Path) -> None:
    (tmp_path / "events.csv").write_bytes(text.encode())
    options: list[Argument] = ["--output-times", tmp_path / "events.csv", "--sensor-offset=0,0,1"]
    run("smooth", *simulate(tmp_path, duration=4), *options, "--no-certificate", "--out", tmp_path)
    for name in "resampled.csv", "sensor.csv":
        assert labels_in(tmp_path / name) == [(1.5, first), (2.5, second)]


def test_each_event_gets_a_row_or_a_warning(tmp_path: Path) -> None:
    (tmp_path / "events.csv").write_text("time,name\nsoon,a\n-9,b\n2,c\n,g\n1,d\n2,e\n99,f\n")
    options: list[Argument] = ["--output-times", tmp_path / "events.csv", "--no-certificate"]
    done = run("smooth", *simulate(tmp_path, duration=4), *options, "--out", tmp_path)
    assert labels_in(tmp_path / "resampled.csv") == [(1, "d"), (2, "c"), (2, "e")]
    assert "2 of 5 output times" in done.stderr
    assert "events.csv: passed over 2 of its lines, which hold no time" in done.stderr


@pytest.mark.parametrize(
    ("geodetic", "option", "cause"),
    [
        (False, "--sbet", "--sbet needs fixes with latitude and longitude"),
        (False, "--utm=auto", "--utm needs fixes with latitude and longitude"),
        (True, "--utm=2N", "the log lies in UTM zone 32, too far from zone 2"),
        (True, "--utm=35N", "the log lies in UTM zone 32, too far from zone 35"),
        (True, "--utm=32T", "N for north or S for south"),
        (True, "--sensor-boresight=frd", "--sensor-boresight"),
    ],
)
def test_an_output_that_cannot_be_is_refused(
    geodetic: bool, option: str, cause: str, tmp_path: Path
) -> None:
    logs = simulate(tmp_path, *["--origin=47,8,400"] * geodetic, duration=4)
    assert cause in run("smooth", *logs, option, "--out", tmp_path / "run", status=2).stderr
    assert not (tmp_path / "run").exists()
