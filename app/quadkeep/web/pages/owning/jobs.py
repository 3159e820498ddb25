"""A long job's page: its progress, and then its report."""

from flask import Blueprint, Response, make_response, render_template

from quadkeep.errors import Invalid
from quadkeep.services.administration import background
from quadkeep.services.administration.background import JobState
from quadkeep.services.importing.outcome import ImportOutcome
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.owning.starting import see_job
from quadkeep.web.pages.owning.wording import Wording
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("jobs", __name__)


@routes.app_template_global()
def job_limits() -> dict[str, int]:
    return {
        "running": background.MAX_RUNNING_FOR_A_USER,
        "kept": background.MAX_KEPT_FOR_A_USER,
        "hours": background.KEPT_HOURS,
    }


@routes.get("/ui/jobs/<job_id>")
def show(job_id: str) -> Response:
    job = repository().background.get(caller(), job_id)
    state = job.state  # Read once, and before the rest, since the job may end meanwhile.
    page = render_template(
        "owning/job.html",
        job=job,
        state=state,
        report=job.report,
        problem=problem_of(job.error) if job.error else None,
        findings=job.error.findings if isinstance(job.error, Invalid) else [],
        words=Wording(job.report.names if isinstance(job.report, ImportOutcome) else {}),
        refreshes=state is JobState.RUNNING and arguments().optional_flag("refresh") is not False,
    )
    return make_response(page, {"Cache-Control": "no-store"})


@routes.post("/ui/jobs/<job_id>/stop")
def stop(job_id: str) -> Response:
    return see_job(repository().background.stop(caller(), job_id))
