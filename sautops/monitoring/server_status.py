"""The installation's state, as the status page, the readiness route and the metrics all see it."""

import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import redis
from django.conf import settings
from django.db.models import Count, Min
from django.utils import timezone
from redis.backoff import NoBackoff
from redis.retry import Retry

from maintenance.base.clock import horizon
from maintenance.base.job_names import FUNCTIONS
from maintenance.base.models import Job, JobState
from sautops.backup import nightly
from sautops.celery import tick_file
from sautops.tls import redis_address

DISK_IS_SHORT = 0.1
BROKER_TIMEOUT_SECONDS = 1
TICK_IS_STALE = timedelta(minutes=3)


class Disk(NamedTuple):
    free: int
    total: int

    @property
    def is_short(self) -> bool:
        return self.free < self.total * DISK_IS_SHORT


def disk_of(directory: Path) -> Disk:
    usage = shutil.disk_usage(_nearest_existing(directory))
    return Disk(usage.free, usage.total)


def backups_share_disk() -> bool:
    """With the data directory, which holds the embedded database and every attachment."""
    data, backups = (_nearest_existing(place).stat() for place in (settings.DATA_DIR, settings.BACKUP_DIR))
    return data.st_dev == backups.st_dev


def _nearest_existing(directory: Path) -> Path:
    # The directory for backups is made with the first of them.
    return next(place for place in (directory, *directory.parents) if place.exists())


def last_tick() -> datetime | None:
    try:
        return datetime.fromtimestamp(tick_file().stat().st_mtime, UTC)
    except OSError:
        return None


def tick_age() -> timedelta | None:
    """A tick that is dated ahead came before the clock was put back, and none has come since."""
    return abs(timezone.now() - tick) if (tick := last_tick()) else None


def background_has_stopped() -> bool:
    """With no tick yet, as on a new installation, that is known once a job has waited as long."""
    if (age := tick_age()) is not None:
        return age > TICK_IS_STALE
    return Job.objects.filter(finished_at=None, free_at__lt=timezone.now() - TICK_IS_STALE).exists()


def last_backup() -> Job | None:
    # Release 0.1.0 stored the function's path.
    names = [nightly.JOB, FUNCTIONS[nightly.JOB]]
    done = Job.objects.filter(function__in=names, state=JobState.DONE, finished_at__lte=horizon())
    return done.order_by("finished_at", "pk").last()


def queue_state() -> tuple[int, datetime | None]:
    """How many jobs are unfinished, and since when the oldest has been free to run."""
    waiting = Job.objects.filter(finished_at=None).aggregate(count=Count("pk"), since=Min("free_at"))
    return waiting["count"], waiting["since"]


def broker_answers() -> bool:
    if not settings.REDIS_URL:
        return True
    timeouts = dict.fromkeys(["socket_timeout", "socket_connect_timeout"], BROKER_TIMEOUT_SECONDS)
    url, tls = redis_address()
    try:
        with redis.Redis.from_url(url, retry=Retry(NoBackoff(), 0), **timeouts, **tls) as client:
            return bool(client.ping())
    except redis.RedisError:
        return False
