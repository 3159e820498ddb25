"""Long jobs that run on in the server after the request that started them. They are kept in memory only."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, NotFound, Refusal, Unavailable
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.services.jobs import Progress
from quadkeep.services.service import Service
from quadkeep.storage.store import Store, wall_clock

MAX_RUNNING = 4
MAX_RUNNING_FOR_A_USER = 2
MAX_KEPT_FOR_A_USER = 10
KEPT_HOURS = 24

_STOPPING_SECONDS = 30
_log = logging.getLogger("quadkeep")


class JobState(StrEnum):
    RUNNING = "running"
    DONE = "done"
    REFUSED = "refused"
    STOPPED = "stopped"
    FAILED = "failed"


@dataclass(frozen=True)
class Task:
    """What a job is to do."""

    title: str
    order: object
    """What was asked for, for whoever shows the report."""
    events: Iterator[object]
    """A service's `Progress`, and then its report. Reading them does the work."""
    for_administrators: bool = True
    """Whether its report is lost to a user who is an administrator no longer."""
    is_refusal: Callable[[object], bool] = lambda _: False
    """Whether the report says that the work was refused."""
    keeps_files: Callable[[object], bool] = lambda _: False
    """Whether, after this report, a further job may want the same files."""


@dataclass(eq=False)
class Job:
    """Its thread replaces each field whole and sets `state` last, so a reader needs no lock."""

    owner: NamedNode
    task: Task
    files: ExitStack | None
    """Closes the uploads that it reads. None once they are closed or handed on."""
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    started: datetime = field(default_factory=wall_clock)
    state: JobState = JobState.RUNNING
    stages: Mapping[str, Progress] = field(default_factory=dict)
    report: object = None
    error: Exception | None = None
    successor: str | None = None
    """The id of the job that took over its files."""
    stopping: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)
    forgotten: threading.Event = field(default_factory=threading.Event)

    def close_files(self) -> None:
        files, self.files = self.files, None
        if files:
            files.close()


class BackgroundJobs(Service):
    """Runs each job in a thread of its own. A job is known only to the user who started it."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._jobs: dict[str, Job] = {}
        self._lock = threading.RLock()
        self._is_closed = False

    def start(self, caller: Caller, task: Task, files: ExitStack) -> Job:
        """The job takes over what `files` would close, unless it is refused."""
        owner = self._access(caller).user
        with self._lock:
            self._require_room(owner)
            job = Job(owner, task, files.pop_all())
            self._jobs[job.id] = job
            own = [other for other in self._jobs.values() if other.owner == owner]
            for old in own[:-MAX_KEPT_FOR_A_USER]:
                if old.ended.is_set():
                    self._forget(old)
        threading.Thread(target=self._run, args=(job,), name=f"job-{job.id}", daemon=True).start()
        return job

    def follow_up(self, caller: Caller, job_id: str, task: Task) -> Job:
        """Starts a job on the files of one that has ended. Asked a second time, it gives the same job."""
        with self._lock:
            earlier = self.get(caller, job_id)
            if earlier.successor:
                return self.get(caller, earlier.successor)
            if earlier.state is JobState.RUNNING or earlier.files is None:
                raise Conflict("This job's files are in use or no longer kept. Choose them again.")
            job = self.start(caller, task, earlier.files)
            earlier.files, earlier.successor = None, job.id
            return job

    def listing(self, caller: Caller) -> list[Job]:
        """The newest first."""
        access = self._access(caller)
        access.require_login()
        with self._lock:
            return [job for job in reversed(self._jobs.values()) if _is_for(access, job)]

    def get(self, caller: Caller, job_id: str) -> Job:
        for job in self.listing(caller):
            if job.id == job_id:
                return job
        raise NotFound(
            f"You have no such job. Your last {MAX_KEPT_FOR_A_USER} are kept for {KEPT_HOURS} hours, "
            "or until the server restarts."
        )

    def stop(self, caller: Caller, job_id: str) -> Job:
        """The job ends at its next report of progress, which is never inside a transaction."""
        job = self.get(caller, job_id)
        job.stopping.set()
        return job

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            jobs = list(self._jobs.values())
        for job in jobs:
            job.stopping.set()
        deadline = time.monotonic() + _STOPPING_SECONDS
        for job in jobs:
            if job.ended.wait(max(0, deadline - time.monotonic())):
                self._forget(job)

    def _require_room(self, owner: NamedNode) -> None:
        if self._is_closed:
            raise Unavailable("The server is shutting down.")
        owners = [job.owner for job in self._jobs.values() if job.state is JobState.RUNNING]
        if owners.count(owner) >= MAX_RUNNING_FOR_A_USER:
            raise Conflict(f"You have {MAX_RUNNING_FOR_A_USER} jobs running. Wait for one to end, or stop it.")
        if len(owners) >= MAX_RUNNING:
            raise Unavailable(f"The server is running {MAX_RUNNING} jobs, and takes no more. Try again shortly.")

    def _run(self, job: Job) -> None:
        try:
            state = _follow(job)
        except Refusal as refusal:
            job.error, state = refusal.with_traceback(None), JobState.REFUSED
        except Exception as error:
            _log.exception("A job failed")
            job.error, state = error.with_traceback(None), JobState.FAILED
        if state is JobState.STOPPED:
            _log.warning("The job %r of %s was stopped before its end.", job.task.title, job.owner)
        if job.report is None or not job.task.keeps_files(job.report):
            job.close_files()
        job.state = state
        job.ended.set()
        job.forgotten.wait(KEPT_HOURS * 3600)
        self._forget(job)

    def _forget(self, job: Job) -> None:
        with self._lock:
            self._jobs.pop(job.id, None)
            job.close_files()
            job.forgotten.set()


def _is_for(access: Access, job: Job) -> bool:
    return job.owner == access.user and (access.is_administrator or not job.task.for_administrators)


def _follow(job: Job) -> JobState:
    events = job.task.events
    try:
        for event in events:
            if not isinstance(event, Progress):
                job.report = event
                return JobState.REFUSED if job.task.is_refusal(event) else JobState.DONE
            job.stages = {**job.stages, event.stage: event}
            if job.stopping.is_set():
                break
        return JobState.STOPPED
    finally:
        if isinstance(events, Generator):
            events.close()  # In this thread, since an import's staging database can be closed in no other.
