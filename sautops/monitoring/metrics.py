"""Prometheus metrics. Requests are counted as they pass; the rest is read when it is asked for."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.db import Error as DatabaseError
from django.http import HttpRequest
from django.utils import timezone
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, values
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from maintenance.base.models import Job, JobState
from sautops.monitoring import server_status

SHARED_DIR_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"
MEMORY_DIR = Path("/dev/shm")
METHODS = {"GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"}

_own = CollectorRegistry()
_requests = Counter("sautops_requests", "Answered requests.", ["route", "method", "status"], registry=_own)
_seconds = Histogram(
    "sautops_request_seconds",
    "Time until the answer starts.",
    ["route"],
    buckets=[0.025, 0.1, 0.25, 1, 2.5, 10],
    registry=_own,
)


def count_request(request: HttpRequest, status: int, seconds: float) -> None:
    # By the route's name, so that no caller can add a label or put a secret into one.
    route = request.resolver_match.view_name if request.resolver_match else "none"
    _requests.labels(route, request.method if request.method in METHODS else "other", status).inc()
    _seconds.labels(route).observe(seconds)


@contextmanager
def shared_between_workers() -> Iterator[None]:
    """Processes forked inside count into files, which any of them adds up."""
    # The files are mapped, and on a full disk a write to one would kill the worker.
    parent = MEMORY_DIR if os.access(MEMORY_DIR, os.W_OK) else None
    directory, owner = tempfile.mkdtemp(prefix="sautops-metrics-", dir=parent), os.getpid()
    os.environ[SHARED_DIR_VARIABLE] = directory
    # The library chose its storage when it was imported.
    values.ValueClass = values.get_value_class()
    try:
        yield
    finally:
        # A worker that exits passes through here too.
        if os.getpid() == owner:
            shutil.rmtree(directory, ignore_errors=True)


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"sautops_{name}", meaning, value)


def _database_gauges() -> list[GaugeMetricFamily]:
    now, backup, (waiting, since) = timezone.now(), server_status.last_backup(), server_status.queue_state()
    waited = max((now - since).total_seconds(), 0) if since else 0
    age = (now - backup.finished_at).total_seconds() if backup and backup.finished_at else float("inf")
    failed = Job.objects.filter(state=JobState.FAILED).count()
    return [
        _gauge("queue_length", "Background jobs that are not finished.", waiting),
        _gauge("queue_wait_seconds", "How long the oldest job has waited for a worker.", waited),
        _gauge("failed_jobs", "Jobs that were given up, of those still kept.", failed),
        _gauge("backup_age_seconds", "Time since the last nightly backup; +Inf if there is none.", age),
    ]


class StatusCollector(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            gauges = _database_gauges()
        except DatabaseError:
            gauges = []
        yield from gauges
        yield _gauge("database_up", "1 if the database answers.", bool(gauges))
        yield _gauge("broker_up", "1 if Redis answers, or is not used.", server_status.broker_answers())
        age = server_status.tick_age()
        seconds = float("inf") if age is None else age.total_seconds()
        yield _gauge("tick_age_seconds", "Time since beat's tick reached a worker; +Inf if never.", seconds)
        free = GaugeMetricFamily("sautops_disk_free_bytes", "Free space.", labels=["directory"])
        size = GaugeMetricFamily("sautops_disk_size_bytes", "All space.", labels=["directory"])
        for name, directory in (("data", settings.DATA_DIR), ("backups", settings.BACKUP_DIR)):
            disk = server_status.disk_of(directory)
            free.add_metric([name], disk.free)
            size.add_metric([name], disk.total)
        yield from (free, size)


def exposition() -> bytes:
    registry = CollectorRegistry()
    registry.register(MultiProcessCollector(None) if SHARED_DIR_VARIABLE in os.environ else _own)
    registry.register(StatusCollector())
    return generate_latest(registry)
