"""Group commit: small writes that wait for their turn together are made in one transaction, and share its update."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, TypeVar

from quadkeep.storage.transactions.transaction import Transaction

_Result = TypeVar("_Result")

# A larger group saves little more, and leaves no requests to be parsed and validated while its update runs.
_GROUP_SIZE = 4


@dataclass(eq=False)
class _Write:
    work: Callable[[Transaction], Any]
    result: Any = None
    error: BaseException | None = None
    is_settled: bool = False


class SharedCommits:
    """The thread of the first write in the queue waits for a transaction, and does the work of its whole group."""

    def __init__(self, transaction: Callable[[], AbstractContextManager[Transaction]]) -> None:
        self._transaction = transaction
        self._changed = threading.Condition()
        self._queue: list[_Write] = []

    def run(self, work: Callable[[Transaction], _Result]) -> _Result:
        """Returns what `work` returns, once that is committed. If it raises, the others lose nothing."""
        write = _Write(work)
        with self._changed:
            self._queue.append(write)
            while not write.is_settled and self._queue[:1] != [write]:
                self._changed.wait()
        if not write.is_settled:
            self._commit_next_group()
        if write.error:
            raise write.error
        result: _Result = write.result
        return result

    def _commit_next_group(self) -> None:
        group: list[_Write] = []
        try:
            with self._transaction() as change:
                group = self._take_group()
                for write in group:
                    _attempt(write, change)
        except BaseException as error:
            # Those that were refused get it too, since they may have been refused for what was never committed.
            group = group or self._take_group()
            for write in group:
                write.error = error
        if len(group) > 1:  # The first is this thread's own.
            with self._changed:
                for write in group:
                    write.is_settled = True
                self._changed.notify_all()

    def _take_group(self) -> list[_Write]:
        with self._changed:
            group, self._queue = self._queue[:_GROUP_SIZE], self._queue[_GROUP_SIZE:]
            if self._queue:
                self._changed.notify_all()
        return group


def _attempt(write: _Write, change: Transaction) -> None:
    try:
        with change.savepoint():
            write.result = write.work(change)
    except Exception as error:
        write.error = error
