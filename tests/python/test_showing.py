"""Each field of a result reaches the summary, the tables, the maps and the plot."""

import json
import pickle
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import certinav
from certinav._batch.table import summary_row
from command import read_summary, read_table
from filled_result import BREAK, DOUBTS, FROZEN, GAP, filled_result


@pytest.fixture(scope="module")
def result() -> certinav.Result:
    return filled_result()


@pytest.fixture(scope="module")
def folder(result: certinav.Result, tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("filled")
    pickle.loads(pickle.dumps(result)).write(folder)
    return folder


def test_the_summary_has_every_field(result: certinav.Result, folder: Path) -> None:
    summary = read_summary(folder)
    assert (summary["doubts"], summary["model_fits"]) == (list(DOUBTS), False)
    assert summary["proof_reach"] == {"gyro_bias": 0.02, "accel_bias": 0.3}
    assert summary["searched"]
    assert summary["rival"] == {
        "margin": 12.5,
        "heading_difference_deg": pytest.approx(90),
        "gyro_bias": [0, 0, 0.1],
    }
    assert summary["constants"] == {
        "wheel_scale": {"value": 1.0213, "sigma": 0.0012, "unit": ""},
        "axle": {"value": [1.5, 0.25], "sigma": [0.1, 0.2], "unit": "m"},
    }
    assert summary["mounting_deg"] == pytest.approx([0, 0, 90])
    rms = pytest.approx(0.05 / np.sqrt(2))
    assert summary["aids"] == {
        "second_antenna": {"readings": 3, "rejected": 1, "rms": rms, "unit": "rad"}
    }
    assert summary["vibration"]["accel"] == {"median": 2, "max": 3}
    assert summary["rejection_reasons"] == [FROZEN] * 3
    assert summary["fix_qualities"]["rtk_float"] == 10
    assert summary["sessions"] == (1_700_000_000 + np.array(result.sessions)).tolist()
    assert set(summary["files"]) == {file.name for file in folder.iterdir()}


def test_a_batchs_row_has_the_doubt_and_the_reach(folder: Path) -> None:
    row = summary_row("log", folder, 1)
    assert (row.model_fits, row.doubt, row.gyro_bias_reach) == (False, DOUBTS[0], 0.02)


def test_the_sigmas_at_a_glance_are_the_tables(folder: Path) -> None:
    table = read_table(folder / "trajectory.csv")
    for name, sigmas in {
        "horizontal": np.hypot(table["sx"], table["sy"]),
        "vertical": table["sz"],
        "tilt_deg": np.degrees(np.hypot(table["srx"], table["sry"])),
        "heading_deg": np.degrees(table["srz"]),
    }.items():
        for key, share in {"median": 0.5, "p95": 0.95}.items():
            below, above = (np.quantile(sigmas, share, method=way) for way in ("lower", "higher"))
            assert 0.9999 * below <= read_summary(folder)["sigmas"][name][key] <= 1.0001 * above


def test_an_estimated_mounting_serves_unless_one_is_stated(
    result: certinav.Result, folder: Path, tmp_path: Path
) -> None:
    replace(result, settings=(("mounting", "flu"),)).write(tmp_path)
    estimated, stated = (read_table(each / "trajectory.csv") for each in (folder, tmp_path))
    # The estimate has the IMU's x pointing left, so the nose is a quarter turn to its right.
    turn = (estimated["heading_deg"] - stated["heading_deg"]) % 360
    np.testing.assert_allclose(turn, 90, atol=1)


def test_the_maps_have_times_and_sigmas_and_a_line_a_session(folder: Path) -> None:
    table = read_table(folder / "trajectory.csv")
    in_first = int(np.sum(table["time"] <= 1_700_000_000 + BREAK))
    (feature,) = json.loads((folder / "trajectory.geojson").read_text())["features"]
    lengths = [in_first, len(table) - in_first]
    assert [len(line) for line in feature["geometry"]["coordinates"]] == lengths
    values = feature["properties"]["coordinateProperties"]
    np.testing.assert_array_equal(np.concatenate(values["time"]), table["time"])
    np.testing.assert_allclose(np.concatenate(values["sigma_vertical"]), table["sz"], rtol=1e-3)
    # 1700000000 s is 22:13:20, and GPS time is 18 s ahead of UTC.
    assert values["times"][0][0] == "2023-11-14T22:13:02.000Z"

    kml = ElementTree.parse(folder / "trajectory.kml")
    assert len(kml.findall(".//{*}LineString")) == 2
    tracks = kml.findall(".//{*}Track")
    assert [[when.text for when in track.findall("{*}when")] for track in tracks] == values["times"]
    assert [len(track.findall("{*}coord")) for track in tracks] == lengths
    headings = kml.findall(".//{*}SimpleArrayData[@name='sigma_heading_deg']/{*}value")
    shown = [float(value.text or "") for value in headings]
    np.testing.assert_allclose(shown, np.degrees(table["srz"]), rtol=1e-3)


def test_the_plot_leads_with_the_doubt_and_joins_no_sessions(result: certinav.Result) -> None:
    figure = certinav.plot(result, Figure())
    assert figure.get_suptitle().startswith(f"Do not trust this result: {DOUBTS[0]}")
    for axes in figure.axes[1:]:
        for line in axes.lines:
            assert np.nanmax(np.diff(np.asarray(line.get_xdata()))) < GAP / 2


def test_an_infinite_cost_is_never_certified(result: certinav.Result) -> None:
    broken = replace(result, certificate=replace(result.certificate, cost=np.inf))
    assert result.certified
    assert not broken.certified
    assert broken.summary()["status"] == "not_certified"


def test_a_result_writes_the_sbet_and_the_labels_that_its_run_did(tmp_path: Path) -> None:
    log = certinav.simulate(duration=8, origin=(47.4, 8.5, 400))
    (tmp_path / "events.txt").write_text("2.5 b.jpg\n1.5 a.jpg\n")
    result = certinav.smooth(
        log.imu,
        log.gnss,
        output_times=tmp_path / "events.txt",
        out=tmp_path / "run",
        sbet=True,
        utm="auto",
        sensor_offset=(1, 0, 0),
        no_certificate=True,
    )
    assert result.labels == ("a.jpg", "b.jpg")
    result.write(tmp_path / "again")
    for name in "trajectory.sbet", "trajectory.smrmsg", "sensor.csv", "resampled.csv":
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / "run" / name).read_bytes()


def test_a_loggers_boot_time_dates_the_outputs(tmp_path: Path) -> None:
    log = certinav.simulate(duration=8, origin=(47.4, 8.5, 400))
    sunday = np.datetime64("2023-11-19", "s").astype(float)
    log.gnss.layout = certinav.FileLayout(boot_time=sunday + 100.25)
    certinav.smooth(log.imu, log.gnss, sbet=True, time_offset=0, no_certificate=True, out=tmp_path)
    assert np.fromfile(tmp_path / "trajectory.sbet", "<f8", 1) == 118.25  # with 18 leap seconds
    assert "2023-11-19T00:01:40.250Z" in (tmp_path / "trajectory.kml").read_text()
    assert "2023-11-19 00:01:40 UTC" in (tmp_path / "report.html").read_text()
