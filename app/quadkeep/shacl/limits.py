"""How long a check may take. Whatever loops over data or waits for the store calls `check_time`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

CHECK_SECONDS = 10

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class NotChecked(Exception):
    """No verdict could be reached. The text says why, as the end of a sentence."""


@contextmanager
def time_limit() -> Iterator[None]:
    """An outer limit stays in force."""
    token = _deadline.set(min(_deadline.get(), monotonic() + CHECK_SECONDS))
    try:
        yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    if monotonic() > _deadline.get():
        raise NotChecked(f"the check took longer than the limit of {CHECK_SECONDS} seconds")
