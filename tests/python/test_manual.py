"""The examples of the manual's Python page run, and the public names have help."""

from __future__ import annotations

import re
from pathlib import Path

import matplotlib
import pytest

import certinav


def test_the_page_is_true(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", page)), {})
    assert {"plot.png", "report.html"} <= {file.name for file in (tmp_path / "run").iterdir()}
    assert (tmp_path / "survey" / "trajectory.sbet").exists()
    for name in certinav.__all__:
        public = getattr(certinav, name)
        assert public.__doc__ and (isinstance(public, type) or f"`{name}(" in page)
