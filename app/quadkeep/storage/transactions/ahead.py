"""Work that one thread will need, and that an idle one may do first."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

_Result = TypeVar("_Result")


class Ahead(Generic[_Result]):
    """The work must have no effect but its result, which may go unused."""

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._work = work
        self._working = threading.Lock()
        self._results: list[_Result] = []

    def result(self) -> _Result:
        with self._working:
            if not self._results:
                self._results.append(self._work())
            return self._results[0]

    def attempt(self) -> None:
        with suppress(Exception):  # The thread that needs the result tries again, and gets the error.
            self.result()
