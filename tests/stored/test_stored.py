"""Files of every earlier format version still open, and mean what they meant."""

import json
from pathlib import Path

import numpy as np
import pytest

from command import Argument, read_summary, read_table, run

pytestmark = pytest.mark.parametrize(
    "stored", sorted(Path(__file__).parent.glob("v*")), ids=lambda folder: folder.name
)


def test_a_configuration_gives_the_stored_outputs(stored: Path, tmp_path: Path) -> None:
    run("smooth", "--config", stored / "config.yaml", "--out", tmp_path)
    old, new = read_summary(stored), read_summary(tmp_path)
    assert {field: type(new.get(field)) for field in old} == {
        field: type(old[field]) for field in old
    }
    assert (new["status"], new["cost"]) == (old["status"], pytest.approx(old["cost"], rel=1e-6))

    old_table, new_table = (read_table(folder / "trajectory.csv") for folder in (stored, tmp_path))
    assert old_table.dtype.names
    for column in old_table.dtype.names:
        np.testing.assert_allclose(new_table[column], old_table[column], atol=1e-3, err_msg=column)


@pytest.mark.parametrize("name", ["trajectory.csv", "trajectory.tum"])
def test_a_trajectory_is_still_optimal(stored: Path, name: str, tmp_path: Path) -> None:
    options: list[Argument] = ["--config", stored / "config.yaml", "--trajectory", stored / name]
    done = run("certify", *options, "--out", tmp_path)
    assert read_summary(tmp_path)["given_cost"] == pytest.approx(read_summary(stored)["cost"])
    assert "The given trajectory is optimal" in done.stderr


def test_a_certificate_still_verifies(stored: Path) -> None:
    checked = json.loads(
        run("verify", "--certificate", stored / "certificate.jsonl", "--json").stdout
    )
    assert checked["status"] == "certified"
    assert checked["cost"] == pytest.approx(read_summary(stored)["cost"])
