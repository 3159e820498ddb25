"""Draws a history from its number, and runs it."""

from contextlib import closing
from datetime import UTC, datetime, timedelta
from random import Random

from histories.checks import Checks
from histories.history import History, NothingToDo
from histories.steps import EVERYDAY, THEMES, resources

STEPS = 30
STEPS_BETWEEN_THOROUGH_CHECKS = 6


class Clock:
    """Real time with jumps. OAI-PMH counts whole seconds, so within one a stale datestamp would pass for new."""

    def __init__(self):
        self._ahead = timedelta()

    def now(self):
        return datetime.now(UTC) + self._ahead

    def jump(self):
        self._ahead += timedelta(seconds=2)


def run_history(number, folder, clock):
    """A failure carries the steps that led to it, each with its writes."""
    log = [f"History {number}. Run it alone with QUADKEEP_HISTORIES={number}-{number}."]
    try:
        with closing(History(Random(number), folder, log, infers=number % 3 == 1)) as history:
            history.furnish()
            checks = Checks(history)
            weights = _draw_weights(history.random)
            for _ in range(2):
                resources.create_item(history)
            checks.quickly()
            for count in range(1, STEPS + 1):
                _take_a_step(history, weights, count)
                history.world.settle()
                clock.jump()
                checks.quickly()
                if count % STEPS_BETWEEN_THOROUGH_CHECKS == 0:
                    checks.thoroughly()
    except Exception as failure:
        failure.add_note("\n".join(log))
        raise


def _draw_weights(random):
    """A history dwells on a few themes. Spread evenly over all, it would be too short to get deep into any."""
    weights = dict(EVERYDAY)
    for theme in random.sample(THEMES, random.choice((1, 2, 2, 3, 4))):
        for step, weight in theme.items():
            weights[step] = weights.get(step, 0) + weight
    return weights


def _take_a_step(history, weights, count):
    while True:
        (step,) = history.random.choices(list(weights), list(weights.values()))
        history.log.append(f"{count:3}. {step.__name__}")
        try:
            return step(history)
        except NothingToDo:
            history.log.pop()
