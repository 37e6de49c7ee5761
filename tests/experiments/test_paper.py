"""The paper's measures and findings, on the smallest problems that show them."""

from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from experiments.ablation import STAGES
from experiments.common.euroc import read_mh_01
from experiments.common.programs import Record, shared_path
from experiments.common.results import Results
from experiments.common.track import Track
from experiments.common.twists import twist_case
from experiments.common.urbannav import ROS_COLUMNS, SIMULATED_BIAS, read_drive
from experiments.common.windows import random_starts


def test_the_constraints_tighten_in_the_papers_order(tmp_path: Path) -> None:
    case = twist_case(tmp_path, "sick", 4, 0.01, 0)
    b1, b2, c1 = (
        case.with_options(constraints=STAGES[stage]).solve("relax")[0]
        for stage in ("+ B1", "+ B2", "+ C1")
    )
    assert c1["size"] == 15 * 5 + 24 * 4 + 6 * 2 + 1
    assert [record["certified"] for record in (b1, b2, c1)] == [False, False, True]
    assert b1["relaxed_cost"] < b2["relaxed_cost"] < c1["relaxed_cost"]
    assert b1["rank"] > 10 * b2["rank"]
    assert c1["rank"] == 1
    assert c1["recovery_error"] < 1e-5


def test_the_rounded_solution_does_not_depend_on_the_centre(tmp_path: Path) -> None:
    case = twist_case(tmp_path, "sick", 4, 0.01, 0)
    near, far = case.solve("relax", case.truth, *random_starts(case, 1))
    assert far["centre_cost"] > 1e4 * near["centre_cost"]
    expected, found = Track.from_rows(near["track"]), Track.from_rows(far["track"])
    # Rounding errors at a far centre move the solution by up to 0.02 degrees.
    assert found.attitude_error(expected) < 0.05
    (again,) = case.solve("relax", found)
    assert Track.from_rows(again["track"]).attitude_error(expected) < 0.005


def test_a_window_of_mh_01_is_tight(tmp_path: Path) -> None:
    folder = shared_path("data/euroc_MH_01_easy")
    if folder is None:
        pytest.skip("set CERTINAV_SHARED to a folder that holds data/euroc_MH_01_easy")
    (record,) = read_mh_01(folder).window(tmp_path, start=6, edges=8, blocks=1).solve("relax")
    assert (record["size"], record["rank"], record["certified"]) == (334, 1, True)
    assert record["attitude_error"] < 2


def write_urbannav_reference(path: Path) -> None:
    """Parked for 10 s, then due east at a speed that grows by 1 m/s^2, as SPAN-CPT exports it."""
    metres_an_arcsecond = 28.622  # of longitude, at this latitude
    lines = ["UTCTime Week GPSTime Latitude Longitude", "(sec) (weeks) (sec)"]
    for second in range(20):
        speed = max(second - 10, 0)
        east = speed**2 / 2 / metres_an_arcsecond
        place = f"22 18 0 114 10 {east:.6f} 3"
        lines.append(f"{1621218775 + second} 2158 0 {place} 0 {speed} 0 0 0 0 0 0 90 1")
    path.write_text("\n".join(lines))


def test_urbannav_takes_a_real_imu_file_and_labels_a_simulated_one(tmp_path: Path) -> None:
    reference, ros = tmp_path / "reference.txt", tmp_path / "imu.csv"
    write_urbannav_reference(reference)
    simulated = read_drive("drive", reference, None)
    stamps = 1e9 * (1621218775 + simulated.imu[:, :1])
    table = np.hstack([stamps, stamps, simulated.imu[:, 1:]])
    np.savetxt(ros, table, delimiter=",", header=f"%time,{ROS_COLUMNS}", comments="")
    real = read_drive("drive", reference, ros)

    assert (simulated.name, real.name) == ("drive (simulated IMU)", "drive")
    np.testing.assert_allclose(real.imu, simulated.imu, atol=1e-6)
    np.testing.assert_allclose(real.biases[0], SIMULATED_BIAS, atol=0.02)
    np.testing.assert_allclose(real.truth.position[-1], [40.5, 0, 0], atol=0.01)
    np.testing.assert_allclose(real.truth.velocity[-1], [9, 0, 0], atol=1e-9)
    assert real.truth.attitude[0].approx_equal(Rotation.from_euler("z", -90, degrees=True))


def test_a_second_run_solves_only_what_is_missing(tmp_path: Path) -> None:
    solved = []

    def solve(_folder: Path, number: int) -> Record:
        solved.append(number)
        return {"square": number**2}

    def run(count: int) -> list[Record]:
        results = Results(Namespace(out=tmp_path, jobs=1, fresh=False))
        return results.run([{"number": number} for number in range(count)], solve)

    run(2)
    log = tmp_path / "records.jsonl"
    log.write_text(log.read_text()[:-3])  # as an interrupt might leave it
    assert [record["square"] for record in run(3)] == [0, 1, 4]
    run(3)
    assert solved == [0, 1, 1, 2]
