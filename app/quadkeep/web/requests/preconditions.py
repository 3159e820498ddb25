"""Evaluates If-Match, If-None-Match and the If-...-Since headers, in the order of RFC 9110, section 13.2.2."""

from collections.abc import Collection
from datetime import datetime
from hashlib import sha256

from flask import Response, request
from werkzeug.datastructures import ETags

from quadkeep.errors import Stale
from quadkeep.services.write_path.guards import ANY_TAG, UNGUARDED, Guard
from quadkeep.web.requests.context import this_request

PRECISE_LAST_MODIFIED = "X-Precise-Last-Modified"

_WRITE_CONDITIONS = frozenset({"HTTP_IF_MATCH", "HTTP_IF_NONE_MATCH", "HTTP_IF_UNMODIFIED_SINCE"})
_CONDITIONS = _WRITE_CONDITIONS | {"HTTP_IF_MODIFIED_SINCE"}


def tag_of(content: bytes) -> str:
    return sha256(content).hexdigest()[:32]


def is_conditional_write() -> bool:
    return not _WRITE_CONDITIONS.isdisjoint(this_request().environ)


def guard_from_headers() -> Guard:
    if not is_conditional_write():
        return UNGUARDED
    tags = _states(request.if_match) if "If-Match" in request.headers else None
    return Guard(
        tags=tags,
        required=False,
        excluded_tags=_states(request.if_none_match),
        unchanged_since=request.if_unmodified_since if tags is None else None,
    )


def check_read(response: Response) -> None:
    """Refuses a GET or HEAD whose condition fails, or turns its answer into 304."""
    if _CONDITIONS.isdisjoint(this_request().environ):
        return
    headers, modified = request.headers, _modified(response)
    tag, is_weak = response.get_etag()
    if "If-Match" in headers:
        if not (request.if_match.star_tag or (tag and not is_weak and request.if_match.is_strong(tag))):
            raise Stale("This has changed since the ETag in If-Match. Read it again from the start.")
    elif modified and request.if_unmodified_since and modified > request.if_unmodified_since:
        raise Stale("This has changed since the date in If-Unmodified-Since. Read it again from the start.")
    if "If-None-Match" in headers:
        is_not_modified = request.if_none_match.star_tag or bool(tag and request.if_none_match.contains_weak(tag))
    else:
        is_not_modified = bool(modified and request.if_modified_since and modified <= request.if_modified_since)
    if is_not_modified:
        response.status_code = 304


def check_write(tags: Collection[str] | None, modified: datetime | None = None) -> None:
    """Refuses a write whose condition fails. `tags` are the target's present ETags, or None if it is absent.

    This is for targets other than resources, whose writes carry a `Guard` instead.
    """
    guard = guard_from_headers()
    present = set() if tags is None else {ANY_TAG, *tags}
    if guard.tags is not None and present.isdisjoint(guard.tags):
        found = "does not exist" if tags is None else "does not have that ETag"
        raise Stale(f"If-Match failed, since this {found}. Nothing was changed.")
    if modified and guard.unchanged_since and modified.replace(microsecond=0) > guard.unchanged_since:
        raise Stale("This has changed since the date in If-Unmodified-Since. Read it again, and redo the change.")
    if not present.isdisjoint(guard.excluded_tags):
        raise Stale("This exists already, and If-None-Match rules out changing it.")


def _states(tags: ETags) -> frozenset[str]:
    """An ETag is the tag of a state, with a suffix for its format. A proxy that compresses may have marked it weak."""
    if tags.star_tag:
        return frozenset({ANY_TAG})
    # Werkzeug gives None for the empty tag.
    return frozenset(tag.partition("-")[0] for tag in tags.as_set(include_weak=True) if tag)


def _modified(response: Response) -> datetime | None:
    # By whole seconds, a harvester would be told that nothing had changed in the second of its last harvest.
    if precise := response.headers.get(PRECISE_LAST_MODIFIED):
        return datetime.fromisoformat(precise)
    return response.last_modified
