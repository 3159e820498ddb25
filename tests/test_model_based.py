"""Random histories against a simple model. All ways out must agree with it, for each role.

QUADKEEP_HISTORIES=50 runs the first 50 histories, and QUADKEEP_HISTORIES=100-200 those numbers.
"""

from os import environ

from harness import slow_cases
from histories.running import Clock, run_history


def pytest_generate_tests(metafunc):
    wanted = environ.get("QUADKEEP_HISTORIES") or ("500" if metafunc.config.getoption("long") else "3")
    first, _, last = wanted.rpartition("-")
    numbers = range(int(first or 1), int(last) + 1)
    metafunc.parametrize("number", [numbers[0], *slow_cases(*numbers[1:])])


def test_a_random_history_agrees_with_the_model(number, tmp_path, monkeypatch):
    clock = Clock()
    monkeypatch.setattr("quadkeep.storage.store.wall_clock", clock.now)
    if number % 2:  # Each change of the site is then republished in slices.
        monkeypatch.setattr("quadkeep.storage.transactions.site_changes._MOST_IN_ONE_COMMIT", 0)
        for size in ("_RESOURCES_AT_A_TIME", "_SMALL_THINGS_AT_A_TIME"):
            monkeypatch.setattr(f"quadkeep.storage.transactions.republishing.{size}", 2)
    run_history(number, tmp_path, clock)
