"""Asks a worker to print a passport that a check or a signature has changed, before anyone waits for it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.conf import settings

from maintenance.base.jobs import queue
from maintenance.checks.models import Entry, EntryType, Signature

# A supervisor who signs a month at once is not about to print it all.
MOST_SIGNED_POINTS = 5

_requested_at: ContextVar[Callable[[], str]] = ContextVar("requested_at", default=lambda: "")


@contextmanager
def requested_at(origin: Callable[[], str]) -> Iterator[None]:
    """The QR code needs the site's address. With none set, it is the one that people use."""
    token = _requested_at.set(origin)
    try:
        yield
    finally:
        _requested_at.reset(token)


def print_after_entries(entries: Sequence[Entry]) -> None:
    """Only for the checks of one visit."""
    if {(entry.type, entry.point_id) for entry in entries} == {(EntryType.RECORD.value, entries[0].point_id)}:
        _queue(record_id=entries[-1].pk)


def print_after_signatures(signatures: Sequence[Signature]) -> None:
    last = {signature.point_id: signature for signature in signatures}
    if len(last) <= MOST_SIGNED_POINTS:
        for signature in last.values():
            _queue(record_id=signature.record_id, signature=signature.number)


def _queue(**arguments: Any) -> None:
    if settings.PRINT_AHEAD and (origin := settings.PUBLIC_URL or _requested_at.get()()):
        # More than one, or a worker's restart would leave a failed job for an administrator to look into.
        queue("passports:print_ahead", most_attempts=3, origin=origin, **arguments)
