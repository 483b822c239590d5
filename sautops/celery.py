"""Celery: on Redis if REDIS_URL is set, and otherwise on files in the data directory.

It has two tasks. One runs a job of `maintenance.base.jobs`; the other is beat's tick.
"""

import logging
import os
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import Celery, beat
from django.conf import settings
from django.utils.module_loading import import_string

from maintenance.base import jobs
from sautops.tls import redis_address

logger = logging.getLogger(__name__)

TICK_SECONDS = 30
SOCKET_TIMEOUT_SECONDS = 5
LONGEST_SEND_SECONDS = 1
PAUSE_AFTER_FAILURE_SECONDS = 10


def broker_settings() -> dict[str, Any]:
    if settings.REDIS_URL:
        timeouts = dict.fromkeys(["socket_timeout", "socket_connect_timeout"], SOCKET_TIMEOUT_SECONDS)
        # An ack that Redis misses would hold its slot for ever, and a busy worker would go deaf.
        # None is needed: beat sends an unfinished job again.
        options = {**timeouts, "ack_emulation": False}
        url, tls = redis_address()
        return {"broker_url": url, "broker_use_ssl": tls, "broker_transport_options": options}
    folder = settings.DATA_DIR / "queue"
    folder.mkdir(exist_ok=True)
    folders = dict.fromkeys(["data_folder_in", "data_folder_out", "control_folder"], str(folder))
    return {
        "broker_url": "filesystem://localhost",
        "broker_transport": "sautops.file_broker:Transport",
        "broker_transport_options": {**folders, "polling_interval": 0.5},
    }


class Metronome(beat.Scheduler):
    """Sends, then sleeps. Celery's own waits for a time of day, which a corrected clock may put years off."""

    def tick(self, *args: Any, **kwargs: Any) -> float:
        self.apply_entry(self.schedule["tick"], producer=self.producer)
        return TICK_SECONDS


app = Celery("sautops")
app.conf.update(
    **broker_settings(),
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_default_queue="sautops",
    task_ignore_result=True,
    task_publish_retry=False,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
    # Beat keeps no state: what has been done is in the database. So it may tick as soon as it starts.
    beat_scheduler="sautops.celery:Metronome",
    beat_schedule={"tick": {"task": "sautops.tick", "schedule": TICK_SECONDS}},
)


@app.task(name="sautops.run_job")
def run_job(job_id: int) -> None:
    jobs.run(job_id)


def tick_file() -> Path:
    """Its age tells monitoring, and the health check of the worker and of beat, that both are alive."""
    return Path(settings.DATA_DIR, "last-tick")


@app.task(name="sautops.tick")
def tick() -> None:
    with suppress(OSError):
        tick_file().touch()
        # By the clock that will judge its age: a network disk has one of its own.
        os.utime(tick_file(), (time.time(),) * 2)
    for name in settings.ON_EACH_TICK:
        try:
            import_string(name)()
        except Exception:
            logger.exception("%s failed, and runs again at the next tick", name)


def _publish(job_id: int) -> None:
    """On a kept connection: opening one costs several times as much as the message."""
    with app.pool.acquire(block=True) as connection:
        try:
            connection.ensure_connection(max_retries=0)
            run_job.apply_async([job_id], connection=connection)
        except Exception:
            connection.collect()
            raise


class Sender:
    """Tells the workers of a job. A broker that is away costs a request a second at most, and no error."""

    def __init__(self) -> None:
        self.paused_until = 0.0

    def __call__(self, job_id: int) -> bool:
        if time.monotonic() < self.paused_until:
            return False
        sent = threading.Event()
        # In a thread, because socket timeouts cover neither a name lookup nor the client's own retries.
        thread = threading.Thread(target=self._send, args=[job_id, sent], daemon=True)
        thread.start()
        thread.join(LONGEST_SEND_SECONDS)
        if not sent.is_set():
            self.paused_until = time.monotonic() + PAUSE_AFTER_FAILURE_SECONDS
        return sent.is_set()

    @staticmethod
    def _send(job_id: int, sent: threading.Event) -> None:
        try:
            _publish(job_id)
            sent.set()
        except Exception as error:
            logger.warning("The broker is away, so job %s waits for beat: %s", job_id, error)


send_job = Sender()
