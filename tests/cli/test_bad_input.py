"""Bad input gives status 2, a message that names the cause, and no output."""

from collections.abc import Callable
from pathlib import Path

import pytest

from command import Argument, run, simulate

Edit = Callable[[list[str]], list[str]]


def expect_refusal(folder: Path, options: list[Argument], *words: str) -> None:
    done = run("smooth", *options, "--out", folder / "out", status=2)
    message = done.stderr.replace(str(folder), "").lower()
    for word in words:
        assert word in message
    assert not done.stdout
    assert not (folder / "out").exists()


def with_nan(lines: list[str]) -> list[str]:
    time, _, rest = lines[5].split(",", 2)
    return [*lines[:5], f"{time},nan,{rest}", *lines[6:]]


def much_later(lines: list[str]) -> list[str]:
    rows = (line.split(",", 1) for line in lines[1:])
    return [lines[0], *(f"{float(time) + 1234.5},{rest}" for time, rest in rows)]


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        ("imu.csv", lambda lines: [], ["imu.csv", "empty"]),
        ("gnss.csv", lambda lines: [], ["gnss.csv", "empty"]),
        ("imu.csv", with_nan, ["imu.csv", "line 6", "nan"]),
        ("gnss.csv", with_nan, ["gnss.csv", "line 6", "nan"]),
        ("gnss.csv", much_later, ["overlap"]),
        ("gnss.csv", lambda lines: lines[:2], ["gnss.csv", "fix"]),
    ],
)
def test_a_bad_file(name: str, edit: Edit, words: list[str], tmp_path: Path) -> None:
    logs = simulate(tmp_path)
    lines = edit((tmp_path / name).read_text().splitlines())
    (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))
    expect_refusal(tmp_path, logs, *words)


@pytest.mark.parametrize("option", ["--imu", "--gnss", "--config", "--initial", "--reference"])
def test_a_missing_file(option: str, tmp_path: Path) -> None:
    options = [*simulate(tmp_path), option, tmp_path / "absent.csv"]
    expect_refusal(tmp_path, options, "absent.csv", "no such file")


def test_a_negative_noise(tmp_path: Path) -> None:
    options = [*simulate(tmp_path), "--accel-noise", "-0.01"]
    expect_refusal(tmp_path, options, "--accel-noise", "negative")


def test_a_missing_option(tmp_path: Path) -> None:
    logs = simulate(tmp_path)
    expect_refusal(tmp_path, logs[:2], "--gnss", "required")
    assert "--out" in run("smooth", *logs, status=2).stderr
    assert "--trajectory" in run("certify", *logs, "--out", tmp_path, status=2).stderr
    assert "--help" in run(status=2).stderr
