"""Default runs on one thread, for each second of log, against the first release."""

import json
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from bench.measure import REPEAT_UNDER, Plan, Ratio, Section, details
from bench.problems import default_drive
from bench.process import Finished, run
from bench.release import COMMIT, release_program
from experiments.common.programs import BUILD, Record, flags, shared_path
from experiments.real_logs.recordings import RECORDINGS

NO_DATA: Section = ("It needs the public recordings in CERTINAV_SHARED.\n", [])


@dataclass(frozen=True)
class Timed:
    finished: Finished
    summary: Record | None  # None if the log was refused, or the run stopped

    @property
    def length(self) -> float:
        """s of log, without the gaps between sessions."""
        summary = self.summary or {"start_time": 0, "end_time": float("nan")}
        spans = summary.get("sessions") or [(summary["start_time"], summary["end_time"])]
        return float(sum(end - start for start, end in spans))

    @property
    def status(self) -> str:
        if self.summary is None:
            return "stopped" if self.finished.timed_out else "refused"
        return str(self.summary["status"]) + ("" if self.summary["model_fits"] else ", doubted")


def _timed(program: Path, words: list[str], folder: Path, cap: float | None = None) -> Timed:
    out = folder / "run"
    finished = run([str(program), "smooth", *words, "--threads=1", f"--out={out}"], folder, cap)
    ended = finished.status == 0 and not finished.timed_out
    return Timed(finished, json.loads((out / "summary.json").read_text()) if ended else None)


def simulated(plan: Plan, folder: Path) -> Section:
    """A clean simulated drive."""
    words = flags(default_drive(folder, plan.durations[0]))
    programs = {"today": BUILD / "certinav", COMMIT: release_program(plan)}
    # In turns, so that a slow spell of the machine falls on both.
    rounds = [
        [_timed(p, words, folder) for p in programs.values()] for _ in range(3 * plan.repeats)
    ]
    rows: list[Record] = []
    for name, runs in zip(programs, zip(*rounds, strict=True), strict=True):
        times = [each.finished.seconds for each in runs]
        rows.append(
            {"Run": name, "Median s": median(times), "Least": min(times), "Most": max(times)}
        )
    value = median(ours.finished.seconds / theirs.finished.seconds for ours, theirs in rounds)
    valid = rounds[0][0].status == "certified"
    ratio = Ratio(f"Simulated drive: times {COMMIT}'s time", value, 2, at_most=True, valid=valid)
    return details(f"A simulated drive of {plan.durations[0]} s, on one thread", rows), [ratio]


def _against_the_drive(
    title: str, logs: dict[str, list[str]], target: float, plan: Plan, folder: Path
) -> Section:
    drive = flags(default_drive(folder / "drive", plan.durations[0]))
    ours, release = BUILD / "certinav", release_program(plan)

    def beside_the_drive(words: list[str]) -> tuple[float, Timed]:
        unit, own = _timed(ours, drive, folder), _timed(ours, words, folder)
        return own.finished.seconds / own.length / (unit.finished.seconds / unit.length), own

    rows: list[Record] = []
    ratios: dict[str, float] = {}
    for name, words in logs.items():
        runs = [beside_the_drive(words)]
        if runs[0][1].finished.seconds < REPEAT_UNDER:
            runs += [beside_the_drive(words) for _ in range(min(plan.repeats, 3) - 1)]
        ratio, own = sorted(runs, key=lambda each: each[0])[len(runs) // 2]
        theirs = _timed(release, words, folder, plan.cap)
        if own.summary:
            ratios[name] = ratio
        rows.append(
            {
                "Log": name,
                "Length (s)": round(own.length) if own.summary else "-",
                "Seconds": own.finished.seconds,
                "Times the drive": ratios.get(name, "-"),
                "Result": own.status,
                f"{COMMIT}, seconds": theirs.finished.seconds,
                f"{COMMIT}, result": theirs.status,
            }
        )
    slowest = max(ratios, key=lambda name: ratios[name])
    measure = f"{title}: the slowest ({slowest}) for each second, times the simulated drive"
    return details(title, rows), [Ratio(measure, ratios[slowest], target, at_most=True)]


def recordings(plan: Plan, folder: Path) -> Section:
    """Every public recording."""
    shared = shared_path("data")
    if shared is None:
        return NO_DATA
    logs = {}
    for index, (name, read) in enumerate(RECORDINGS.items()):
        (folder / str(index)).mkdir()
        logs[name] = flags(read(shared.parent).write(folder / str(index)))
    return _against_the_drive("Recordings", logs, 4, plan, folder)


def troubles(plan: Plan, folder: Path) -> Section:
    """The logs with faults and mistakes."""
    listing = shared_path("troubles/troubles.json")
    if listing is None:
        return NO_DATA
    logs = {}
    for name, case in json.loads(listing.read_text()).items():
        place = listing.parent / name
        words = f"{case.get('files', '--imu imu.csv --gnss gnss.csv')} {case.get('options', '')}"
        logs[name] = [str(place / w) if (place / w).is_file() else w for w in words.split()]
    return _against_the_drive("Troubled logs", logs, 20, plan, folder)
