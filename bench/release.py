"""The first release, built from the repository's history beside today's code."""

import subprocess
from pathlib import Path

from bench.measure import Plan
from experiments.common.programs import BUILD, ROOT

COMMIT = "cc78e1e"


def release_program(plan: Plan) -> Path:
    if plan.release:
        return plan.release
    source = BUILD / f"release-{COMMIT}"
    program = source / "build/certinav"
    if not program.exists():
        source.mkdir(parents=True, exist_ok=True)
        archive = source / "source.tar"
        options = ["-G", "Ninja", "-DCERTINAV_TESTS=OFF", "-DCMAKE_UNITY_BUILD=ON"]
        for step in (
            ["git", "-C", str(ROOT), "archive", f"--output={archive}", COMMIT],
            ["tar", "-xf", str(archive)],
            ["cmake", "-B", "build", *options],
            ["cmake", "--build", "build"],
        ):
            subprocess.run(step, cwd=source, check=True, stdout=subprocess.DEVNULL)
    return program
