"""Times certinav beside its peers, and prints each ratio with its target. Use a quiet machine."""

import os
import shutil
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.against_gtsam import local
from bench.against_sdp_solvers import peers, published
from bench.logs import recordings, simulated, troubles
from bench.measure import Plan, Ratio, details
from bench.one_core import keyframe
from bench.scaling import length, rate, threads, wheels
from experiments.common.programs import BUILD

AGAINST_PEERS = (keyframe, published, peers, local)
DEFAULT_RUNS = (simulated, recordings, troubles, rate, threads, wheels, length)
SECTIONS = {f.__name__: f for f in AGAINST_PEERS + DEFAULT_RUNS}
DEBIAN_PACKAGES = {"time": "time", "csdp": "coinor-csdp", "sdpa": "sdpa"}
PROGRAMS = {"published": ["csdp"], "peers": ["csdp", "sdpa"]}  # besides `time`


def parse_plan() -> tuple[list[str], Plan]:
    parser = ArgumentParser(
        prog="python3 -m bench",
        description=__doc__,
        epilog="sections:\n" + "\n".join(f"  {n:10} {f.__doc__}" for n, f in SECTIONS.items()),
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="all by default")
    parser.add_argument("--out", type=Path, default=BUILD / "results/bench", metavar="DIR")
    parser.add_argument("--cap", type=float, default=120, metavar="S", help="for a peer's run")
    parser.add_argument(
        "--release", type=Path, metavar="PROGRAM", help="cc78e1e's; by default it is built"
    )
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="of a short run")
    parser.add_argument("--durations", type=int, nargs="+", default=[360, 3600, 36000], metavar="S")
    parser.add_argument("--keyframes", type=int, default=25, metavar="N", help="in `peers`")
    given = parser.parse_args()
    names = given.sections or list(SECTIONS)
    for name in names:
        if name not in SECTIONS:
            parser.error(f"no section is called {name}: choose from {', '.join(SECTIONS)}")
        for program in ["time", *PROGRAMS.get(name, [])]:
            if shutil.which(program) is None:
                parser.error(f"{name} needs {program}: apt install {DEBIAN_PACKAGES[program]}")
    durations = sorted(set(given.durations))
    release = given.release and given.release.resolve()
    plan = Plan(given.out.resolve(), given.cap, given.repeats, durations, given.keyframes, release)
    return names, plan


def main() -> None:
    names, plan = parse_plan()
    plan.out.mkdir(parents=True, exist_ok=True)
    print(f"{os.cpu_count()} cores, with a load of {os.getloadavg()[0]:.1f} at the start.\n")
    ratios: list[Ratio] = []
    for name in names:
        with TemporaryDirectory() as scratch:
            table, found = SECTIONS[name](plan, Path(scratch))
        ratios += found
        print(table, flush=True)
        text = table + "\n" + details("Targets", [ratio.row() for ratio in found])
        (plan.out / f"{name}.md").write_text(text)
    print(details("Targets", [ratio.row() for ratio in ratios]))
    print(f"The tables and the plot are in {plan.out}")


if __name__ == "__main__":
    main()
