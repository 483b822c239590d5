"""Long work lets a check be saved meanwhile."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

USUAL_TURN_SECONDS, SHORT_TURN_SECONDS = sys.getswitchinterval(), 0.0001
# A writer that has waited for up to a tenth of a second tries again within 25 ms.
PAUSE_SECONDS = 0.03

_computing: set[object] = set()
_guard = threading.Lock()


@contextmanager
def in_short_turns() -> Iterator[None]:
    """For seconds of computing in a request.

    Another thread gives up the interpreter at each row that it reads, and would wait 5 ms to get it back.
    """
    with _guard:
        _computing.add(this := object())
        sys.setswitchinterval(SHORT_TURN_SECONDS)
    try:
        yield
    finally:
        with _guard:
            _computing.remove(this)
            if not _computing:
                sys.setswitchinterval(USUAL_TURN_SECONDS)


def let_others_write() -> None:
    """Between the transactions of one job. SQLite keeps no queue: its lock goes to whoever asks first."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        time.sleep(PAUSE_SECONDS)
