"""Fixtures for the tests of the Python package, which must be importable: see docs/python.md."""

from __future__ import annotations

import signal
from collections.abc import Iterator

import pytest

import certinav


@pytest.fixture(autouse=True)
def interruptible() -> Iterator[None]:
    """A shell starts background jobs with Ctrl-C ignored, and children would inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(scope="session")
def flight() -> certinav.Simulation:
    """A short simulated log on the Earth. Tests must not change it."""
    return certinav.simulate(scenario="flight", duration=12, imu_rate=50, origin=(47.4, 8.5, 450))


@pytest.fixture(scope="session")
def result(flight: certinav.Simulation) -> certinav.Result:
    return certinav.smooth(flight.imu, flight.gnss, reference=flight.truth, output_rate=4)
