"""The one way to run in the background.

    with transaction.atomic():
        ...  # the cause
        queue("mail:send", key=f"mail:{message.pk}", message_id=message.pk)

The row is the job; the broker's message only wakes a worker, and may be lost or doubled. The job is named
in `job_names`, so a lower app can queue the work of a higher one. Its function is called with the JSON
arguments, and what it returns is kept as the result. A worker may die between the work and the mark that it
is done, so the function must be safe to run twice.
"""

import logging
import threading
import time
from contextvars import ContextVar
from datetime import timedelta
from functools import partial
from uuid import uuid4

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection, transaction
from django.db.models import CharField, Q, QuerySet, Value
from django.db.models.functions import Cast, Concat
from django.utils import timezone
from django.utils.module_loading import import_string

from maintenance.base.clock import horizon
from maintenance.base.job_names import FUNCTIONS
from maintenance.base.models import Job, JobState
from maintenance.norms.typed import UNPRINTABLE

logger = logging.getLogger(__name__)

LEASE = timedelta(minutes=2)
FIRST_BACK_OFF = timedelta(seconds=30)
LONGEST_BACK_OFF = timedelta(minutes=15)
RESEND_AFTER = timedelta(minutes=2)
KEPT_FOR = timedelta(days=30)
MOST_RESENT = 1000
PROGRESS_EVERY_SECONDS = 1.0


class GiveUp(Exception):
    """Raised by a job that no retry can help. The message is kept as its error."""


def queue(
    function: str, *, key: str | None = None, most_attempts: int | None = 10, **arguments: object
) -> Job:
    """Call it in the transaction of the cause. A key that is already known gives that job, and no new one.

    `function` is a name of `job_names`, or the dotted path of any function.
    """
    now = timezone.now()
    fields: dict[str, object] = {"function": function, "arguments": arguments, "most_attempts": most_attempts}
    fields |= {"queued_at": now, "free_at": now}
    if key:
        job, is_new = Job.objects.get_or_create(key=key, defaults=fields)
    else:
        job, is_new = Job.objects.create(key=str(uuid4()), **fields), True
    if is_new:
        transaction.on_commit(partial(_wake_a_worker, job.pk))
    return job


def call(job: Job) -> object:
    return import_string(FUNCTIONS.get(job.function, job.function))(**job.arguments)


def report_progress(done: int, of: int) -> None:
    """Inside a job, tells how far it has come. Elsewhere it does nothing."""
    if lease := _current_lease.get():
        lease.progress = {"steps_done": done, "steps": of}


def run(job_id: int) -> None:
    """Does the job, unless it is finished, backing off, or in another worker's hands."""
    job = _free_jobs().filter(pk=job_id).first()
    if job is None:
        return
    # The count of attempts is the lease's token: of two workers that read the same count, one raises it.
    as_read = _free_jobs().filter(pk=job.pk, attempts=job.attempts)
    if job.attempts == job.most_attempts:
        as_read.update(state=JobState.FAILED, error="The worker died.", finished_at=timezone.now())
        return
    job.attempts += 1
    if not as_read.update(state=JobState.RUNNING, attempts=job.attempts, free_at=timezone.now() + LEASE):
        return
    with Lease(job) as lease:
        outcome = _attempt(job)
    lease.held.update(resent_at=None, **lease.progress, **outcome)


def correct_times() -> None:
    """After a clock that ran ahead has been put right, no job waits for the times that it gave."""
    now, ahead = timezone.now(), horizon()
    unfinished = Job.objects.filter(finished_at=None)
    waiting, running = (unfinished.filter(state=state) for state in (JobState.WAITING, JobState.RUNNING))
    # A recurring job's key names its period, whose own job must still be done when that period comes.
    too_early = {"queued_at": now, "key": Concat("key", Value(":early:"), Cast("pk", CharField()))}
    corrections: list[tuple[QuerySet[Job], dict[str, object]]] = [
        (Job.objects.filter(finished_at__gt=ahead), {**too_early, "finished_at": now}),
        (waiting.filter(queued_at__gt=ahead), {**too_early, "free_at": now}),
        (waiting.filter(free_at__gt=ahead + LONGEST_BACK_OFF), {"free_at": now}),
        (running.filter(queued_at__gt=ahead), too_early),
        (running.filter(free_at__gt=ahead + LEASE), {"free_at": now + LEASE}),
        (unfinished.filter(resent_at__gt=ahead), {"resent_at": None}),
    ]
    for rows, fields in corrections:
        # Even an update that finds nothing would wait for SQLite's write lock.
        if rows.exists():
            rows.update(**fields)


def resend_unfinished() -> None:
    """For the jobs whose message was lost, whose worker died, or whose back-off has ended."""
    now = timezone.now()
    forgotten = _free_jobs().filter(Q(resent_at=None) | Q(resent_at__lte=now - RESEND_AFTER))
    ids = list(forgotten.order_by("free_at").values_list("pk", flat=True)[:MOST_RESENT])
    if sent := [job_id for job_id in ids if _wake_a_worker(job_id)]:
        Job.objects.filter(pk__in=sent).update(resent_at=now)


def prune_finished() -> None:
    old = Job.objects.filter(finished_at__lt=timezone.now() - KEPT_FOR)
    # Even a delete that finds nothing would wait for SQLite's write lock.
    if old.exists():
        old.delete()


def _free_jobs() -> QuerySet[Job]:
    return Job.objects.filter(finished_at=None, free_at__lte=timezone.now())


def _wake_a_worker(job_id: int) -> bool:
    return bool(import_string(settings.JOB_SENDER)(job_id))


def _attempt(job: Job) -> dict[str, object]:
    """Calls the function, and gives the fields that record how it went."""
    try:
        result = call(job)
    except Exception as error:
        cause = str(error) if isinstance(error, GiveUp) else f"{type(error).__name__}: {error}"
        cause = UNPRINTABLE.sub("\ufffd", cause)
        # A server that is away needs no traceback.
        is_expected = isinstance(error, GiveUp | OSError)
        logger.error("Job %s, attempt %s: %s", job.key, job.attempts, cause, exc_info=not is_expected)
        if isinstance(error, GiveUp) or job.attempts == job.most_attempts:
            return {"state": JobState.FAILED, "error": cause, "finished_at": timezone.now()}
        back_off = min(FIRST_BACK_OFF * 2 ** min(job.attempts - 1, 20), LONGEST_BACK_OFF)
        return {"state": JobState.WAITING, "error": cause, "free_at": timezone.now() + back_off}
    return {"state": JobState.DONE, "error": "", "result": result, "finished_at": timezone.now()}


class Lease:
    """Keeps a running job from other workers for as long as this process lives, and saves its progress.

    It writes from a thread with its own connection, so that progress shows while the job's transaction is
    open. SQLite has one writer, and there it shows between transactions.
    """

    def __init__(self, job: Job) -> None:
        self.held = Job.objects.filter(pk=job.pk, attempts=job.attempts, state=JobState.RUNNING)
        self.progress: dict[str, int] = {}
        self._ended = threading.Event()
        self._renewer = threading.Thread(target=self._renew, daemon=True)

    def __enter__(self) -> "Lease":
        self._token = _current_lease.set(self)
        self._renewer.start()
        return self

    def __exit__(self, *error: object) -> None:
        _current_lease.reset(self._token)
        self._ended.set()
        self._renewer.join()

    def _renew(self) -> None:
        saved, renewed = self.progress, time.monotonic()
        while not self._ended.wait(PROGRESS_EVERY_SECONDS):
            progress = self.progress
            if progress != saved or time.monotonic() - renewed > LEASE.total_seconds() / 4:
                try:
                    self.held.update(free_at=timezone.now() + LEASE, **progress)
                    saved, renewed = progress, time.monotonic()
                except DatabaseError:
                    connection.close()
        connection.close()


_current_lease: ContextVar[Lease | None] = ContextVar("lease", default=None)
