"""Marks for some of a test's cases."""

import pytest


def slow_cases(*parameters):
    """Parameters whose cases `make test` leaves to `make test-slow`."""
    return [pytest.param(parameter, marks=pytest.mark.slow) for parameter in parameters]
