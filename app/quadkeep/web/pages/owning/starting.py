"""Starts a long job from a form, and leads to its page."""

from collections.abc import Sequence
from dataclasses import dataclass

from flask import Response

from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.administration.background import Job, Task
from quadkeep.web.pages.support import see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

# A job that ends within this time goes straight to its report.
_PATIENCE_SECONDS = 0.5


@dataclass(frozen=True)
class Order:
    report: str
    """The name of the template, in `owning/reports`, that shows the job's report."""
    form: str
    """The path of the page that starts such jobs."""


def start(task: Task) -> Response:
    """The job takes over the request's files, which would otherwise be closed with the answer."""
    given = arguments()
    job = repository().background.start(caller(), task, given.files)
    for part in given.sent:
        if not part.filename:
            part.stream.close()
    return see_job(job)


def see_job(job: Job) -> Response:
    job.ended.wait(_PATIENCE_SECONDS)
    return see_other(url(f"/ui/jobs/{job.id}"))


def files_in_words(sources: Sequence[Source]) -> str:
    return (sources[0].name or "")[:100] if len(sources) == 1 else f"{len(sources):,} files"
