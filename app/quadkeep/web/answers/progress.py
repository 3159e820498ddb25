"""Answers for long jobs: the report alone, or for a caller that asks, lines of progress before it."""

import json
from collections.abc import Callable, Iterator
from typing import TypeVar

from flask import Response, jsonify

from quadkeep.services.jobs import Progress
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.requests.negotiation import accepted

JSON_LINES = "application/x-ndjson"

_Report = TypeVar("_Report")


def job_response(job: Iterator[Progress | _Report], as_json: Callable[[_Report], dict[str, object]]) -> Response:
    if not any(name == JSON_LINES and quality for name, quality in accepted()):
        reports = [event for event in job if not isinstance(event, Progress)]
        return jsonify(as_json(reports[0]))

    def lines() -> Iterator[object]:
        try:
            for event in job:
                yield {"progress": vars(event)} if isinstance(event, Progress) else {"report": as_json(event)}
        except Exception as error:
            yield {"problem": problem_of(error)}

    return Response((json.dumps(line) + "\n" for line in lines()), content_type=JSON_LINES)
