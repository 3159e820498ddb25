"""Shows a refusal on the page whose form was sent, with what the user typed."""

from collections.abc import Callable

from flask import Response, make_response

from quadkeep.errors import Forbidden, Refusal, Unauthenticated
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.requests.arguments import arguments

_NEVER_SENT_BACK = ("csrf", "password")


def attempted(
    change: Callable[[], Response], page: Callable[..., str], start_afresh: type[Refusal] | None = None
) -> Response:
    """Makes the change. If it is refused, `page` is given the `problem` and the `typed` fields.

    After a refusal of the kind `start_afresh` it gets no fields, and so shows what is stored.
    """
    try:
        return change()
    except (Forbidden, Unauthenticated):
        raise
    except Refusal as refusal:
        problem = problem_of(refusal)
        typed = {} if start_afresh and isinstance(refusal, start_afresh) else typed_fields()
        return make_response(page(problem=problem, typed=typed), problem["status"])


def typed_fields() -> dict[str, str]:
    return {
        part.name: part.read().decode(errors="replace")
        for part in arguments().sent
        if part.name and part.filename is None and part.name not in _NEVER_SENT_BACK
    }
