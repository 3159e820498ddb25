"""Keeps slow readers of long answers from taking all of the server's threads."""

import threading
from itertools import chain

from flask import Response

from quadkeep.errors import Unavailable

BUFFER = 2**20
"""An answer up to this size is handed over whole, so it frees its thread however slowly it is read."""


class Streams:
    def __init__(self, places: int) -> None:
        self._places = threading.BoundedSemaphore(places)

    def admit(self, response: Response) -> None:
        """Makes the start of a streamed answer now. Only one that goes on beyond that needs a place."""
        body, start, size = iter(response.response), [], 0
        if close := getattr(response.response, "close", None):
            response.call_on_close(close)
        for chunk in body:
            start.append(chunk)
            if (size := size + len(chunk)) >= BUFFER:
                break
        else:
            response.response = iter(start)  # type: ignore[assignment]
            return
        if not self._places.acquire(blocking=False):
            raise Unavailable("Too many long answers are being sent. Try again shortly, or ask for pages with `limit`.")
        response.call_on_close(self._places.release)
        response.response = chain(start, body)  # type: ignore[assignment]
