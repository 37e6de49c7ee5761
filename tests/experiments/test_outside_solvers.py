"""Outside solvers find our bound in the relaxation that we export."""

import json
import shutil
from pathlib import Path

import pytest

from bench.problems import plain_drive
from bench.sdp_peers import PEERS
from experiments.common.case import Case
from experiments.common.programs import certinav, probe
from experiments.common.twists import twist_case

PATIENCE = 300  # s

pytestmark = pytest.mark.skipif(not shutil.which("csdp"), reason="install coinor-csdp")


def our_summary(case: Case, problem: Path) -> dict[str, object]:
    certinav("smooth", {**case.options, "out": problem.parent / "run", "export_sdp": problem})
    return dict(json.loads((problem.parent / "run/summary.json").read_text()))


@pytest.mark.parametrize("model", ["body", "wedge"])
def test_csdp_finds_a_tight_bound(tmp_path: Path, model: str) -> None:
    case = twist_case(tmp_path, "sick", 2, 0.1, 1).with_options(model=model)
    summary = our_summary(case, tmp_path / "problem.dat-s")
    _, bound = PEERS["CSDP"](tmp_path / "problem.dat-s", PATIENCE)
    assert summary["status"] == "certified"
    assert summary["lower_bound"] == pytest.approx(bound, rel=1e-5)


def test_csdp_finds_a_loose_bound(tmp_path: Path) -> None:
    case = twist_case(tmp_path, "sick", 3, 0.01, 1).with_options(constraints="A1,B1,B2")
    summary = our_summary(case, tmp_path / "problem.dat-s")
    _, bound = PEERS["CSDP"](tmp_path / "problem.dat-s", PATIENCE)
    assert summary["status"] == "not_certified"
    assert summary["lower_bound"] == pytest.approx(bound, rel=1e-3)


def test_a_block_a_clique_has_the_same_optimum(tmp_path: Path) -> None:
    case = plain_drive(tmp_path, 3)
    (ours,) = case.solve("smooth")
    probe("export-cliques", {**case.options, "export_sdp": tmp_path / "problem.dat-s"})
    _, bound = PEERS["CSDP"](tmp_path / "problem.dat-s", PATIENCE)
    assert ours["lower_bound"] == pytest.approx(bound, rel=1e-5)
