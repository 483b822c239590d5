"""The installation's state, as the status page, the readiness route and the metrics all see it."""

import shutil
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import redis
from django.conf import settings
from django.db.models import Count, Min
from redis.backoff import NoBackoff
from redis.retry import Retry

from maintenance.base.job_names import FUNCTIONS
from maintenance.base.models import Job, JobState
from sautops.backup import nightly

DISK_IS_SHORT = 0.1
BROKER_TIMEOUT_SECONDS = 1


class Disk(NamedTuple):
    free: int
    total: int

    @property
    def is_short(self) -> bool:
        return self.free < self.total * DISK_IS_SHORT


def disk_of(directory: Path) -> Disk:
    # The directory for backups is made with the first of them.
    usage = shutil.disk_usage(next(place for place in (directory, *directory.parents) if place.exists()))
    return Disk(usage.free, usage.total)


def last_backup() -> Job | None:
    # Release 0.1.0 stored the function's path.
    names = [nightly.JOB, FUNCTIONS[nightly.JOB]]
    return Job.objects.filter(function__in=names, state=JobState.DONE).order_by("finished_at").last()


def queue_state() -> tuple[int, datetime | None]:
    """How many jobs are unfinished, and since when the oldest has been free to run."""
    waiting = Job.objects.filter(finished_at=None).aggregate(count=Count("pk"), since=Min("free_at"))
    return waiting["count"], waiting["since"]


def broker_answers() -> bool:
    if not settings.REDIS_URL:
        return True
    timeouts = dict.fromkeys(["socket_timeout", "socket_connect_timeout"], BROKER_TIMEOUT_SECONDS)
    try:
        with redis.Redis.from_url(settings.REDIS_URL, retry=Retry(NoBackoff(), 0), **timeouts) as client:
            return bool(client.ping())
    except redis.RedisError:
        return False
