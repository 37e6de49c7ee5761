"""Solves a sparse SDPA file with Clarabel, which splits a large block by chordal decomposition.

Usage: clarabel_solver.py FILE TOLERANCE. It is a program of its own, so that it can be stopped.
"""

import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import clarabel
import numpy as np
from scipy import sparse


def read_sdpa(path: Path) -> tuple[Any, Any, Any, list[Any]]:
    """SDPA's least c'x with sum(x_i F_i) - F_0 semidefinite, as Clarabel's A x + s = b."""
    lines = [line for line in path.read_text().splitlines() if line[:1] not in '"*']
    sizes = np.array(lines[2].split(), int)
    objective = np.array(lines[3].split(), float)
    entries = np.loadtxt(lines[4:])
    matrix, block, first, second = entries[:, :4].astype(int).T
    row, column = np.minimum(first, second) - 1, np.maximum(first, second) - 1
    starts = np.r_[0, np.cumsum(sizes * (sizes + 1) // 2)]
    place = starts[block - 1] + column * (column + 1) // 2 + row
    values = -entries[:, 4] * np.where(row == column, 1, np.sqrt(2))
    both = sparse.csc_matrix((values, (place, matrix)), (starts[-1], len(objective) + 1))
    cones = [clarabel.PSDTriangleConeT(int(size)) for size in sizes]
    return objective, both[:, 1:], both[:, 0].toarray().ravel(), cones


def main() -> None:
    objective, constraints, offset, cones = read_sdpa(Path(sys.argv[1]))
    settings = clarabel.DefaultSettings()
    settings.tol_gap_rel = settings.tol_gap_abs = float(sys.argv[2])
    settings.chordal_decomposition_enable = True
    settings.chordal_decomposition_complete_dual = False  # the bound does not need it
    settings.direct_solve_method = "faer"  # supernodal: the cliques make large dense blocks
    no_square = sparse.csc_matrix((len(objective), len(objective)))
    began = perf_counter()
    solver = clarabel.DefaultSolver(no_square, objective, constraints, offset, cones, settings)
    solution = solver.solve()
    print(f"Solve seconds: {perf_counter() - began}\nBound's objective: {solution.obj_val!r}")


if __name__ == "__main__":
    main()
