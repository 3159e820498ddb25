"""The limits of one update, which all its operations share."""

from time import monotonic

from quadkeep.errors import OverLimit
from quadkeep.settings import Settings

MAX_CHARACTERS = 32_000_000
MAX_STATEMENTS = 500_000
MAX_STATEMENT_CHARACTERS = 100_000_000


class Budget:
    def __init__(self, settings: Settings, query_seconds: float | None, deadline: float) -> None:
        self.max_resources = settings.max_update_resources
        self.query_seconds = min(query_seconds or settings.query_seconds, settings.query_seconds)
        self._seconds, self._deadline = settings.update_seconds, deadline
        self._query_seconds_left = self.query_seconds
        self._statements = self._characters = 0

    def check_time(self) -> None:
        if monotonic() > self._deadline:
            raise OverLimit(f"The update ran past its time limit of {self._seconds:g} seconds. Send it in parts.")

    def seconds_for_query(self) -> float:
        return max(0.001, min(self._query_seconds_left, self._deadline - monotonic()))

    def spend_on_query(self, seconds: float) -> None:
        self._query_seconds_left -= seconds

    def query_timed_out(self) -> OverLimit:
        self.check_time()
        return OverLimit(f"WHERE ran past its time limit of {self.query_seconds:g} seconds. Narrow it.")

    def spend_on_statement(self, characters: int) -> None:
        self._statements += 1
        self._characters += characters
        if self._statements > MAX_STATEMENTS:
            raise OverLimit(f"An update can delete and insert at most {MAX_STATEMENTS:,} statements. Send it in parts.")
        if self._characters > MAX_STATEMENT_CHARACTERS:
            raise OverLimit(
                f"An update's statements can have {MAX_STATEMENT_CHARACTERS:,} characters in all. Send it in parts."
            )

    def check_resources(self, count: int) -> None:
        if count > self.max_resources:
            raise OverLimit(
                f"An update can concern at most {self.max_resources:,} resources. "
                "Send it in parts, as with a subquery that has a LIMIT."
            )
