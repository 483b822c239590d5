"""A server's thread may still be answering a page that has closed. A flush then could deadlock with it."""

import threading

from django.core.signals import request_finished, request_started
from django.dispatch import receiver

LONGEST_WAIT_SECONDS = 10

_answering = set()
_changed = threading.Condition()


@receiver(request_started)
def _started(**_signal):
    if threading.current_thread() is not threading.main_thread():
        with _changed:
            _answering.add(threading.get_ident())


@receiver(request_finished)
def _finished(**_signal):
    with _changed:
        _answering.discard(threading.get_ident())
        _changed.notify_all()


def wait_for_requests():
    with _changed:
        _changed.wait_for(lambda: not _answering, LONGEST_WAIT_SECONDS)
        _answering.clear()
