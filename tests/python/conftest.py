"""Fixtures for the tests of the Python package, which must be importable: see docs/python.md."""

from __future__ import annotations

import pytest

import certinav


@pytest.fixture(scope="session")
def flight() -> certinav.Simulation:
    """A short simulated log on the Earth. Tests must not change it."""
    return certinav.simulate(scenario="flight", duration=12, imu_rate=50, origin=(47.4, 8.5, 450))


@pytest.fixture(scope="session")
def result(flight: certinav.Simulation) -> certinav.Result:
    return certinav.smooth(flight.imu, flight.gnss, reference=flight.truth, output_rate=4)
