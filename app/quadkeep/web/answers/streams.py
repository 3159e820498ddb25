"""Keeps slow readers of long answers from taking all of the server's threads."""

import threading
from itertools import chain

from flask import Response

from quadkeep.errors import Unavailable

BUFFER = 2**20
"""An answer up to this size is handed over whole, so it frees its thread however slowly it is read."""


class StreamLimiter:
    """Limits how many answers that are larger than `BUFFER` are sent at once."""

    def __init__(self, max_streams: int) -> None:
        self._permits = threading.BoundedSemaphore(max_streams)

    def admit(self, response: Response) -> None:
        """Buffers the start of a streamed answer. If there is more, it takes a permit or raises `Unavailable`."""
        body = iter(response.response)
        if close := getattr(response.response, "close", None):
            response.call_on_close(close)
        buffered = []
        size = 0
        for chunk in body:
            buffered.append(chunk)
            size += len(chunk)
            if size >= BUFFER:
                break
        if size < BUFFER:
            response.response = iter(buffered)  # type: ignore[assignment]
            return
        if not self._permits.acquire(blocking=False):
            raise Unavailable("Too many long answers are being sent. Try again shortly, or ask for pages with `limit`.")
        response.call_on_close(self._permits.release)
        response.response = chain(buffered, body)  # type: ignore[assignment]
