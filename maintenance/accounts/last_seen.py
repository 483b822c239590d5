"""Noting when a token or a device last called, without making each read a write."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta

from django.db import DatabaseError, connection
from django.utils import timezone

from maintenance.base.clock import horizon

PRECISION = timedelta(minutes=10)
PATIENCE_MS = 100


def is_stale(noted: datetime | None) -> bool:
    return noted is None or not timezone.now() - PRECISION < noted <= horizon()


@contextmanager
def unless_busy() -> Iterator[None]:
    """For a note that the next request can make instead: no read waits for an import, or fails over it."""
    if connection.in_atomic_block:
        yield
        return
    with suppress(DatabaseError), _impatient():
        yield


@contextmanager
def _impatient() -> Iterator[None]:
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    database = connection.connection
    (usual,) = database.execute("PRAGMA busy_timeout").fetchone()
    database.execute(f"PRAGMA busy_timeout = {PATIENCE_MS}")
    try:
        yield
    finally:
        database.execute(f"PRAGMA busy_timeout = {usual}")
