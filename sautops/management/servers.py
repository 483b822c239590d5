"""The production servers. Each takes a socket that already listens, and runs until it is stopped."""

import ctypes
import os
import platform
import socket
import sys
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any

from django.conf import settings

from passports import printer
from sautops.management import buffering
from sautops.monitoring.logs import JsonFormatter
from sautops.monitoring.metrics import shared_between_workers

THREADS = 4
MOST_DEFAULT_WORKERS = 4
# A save lets go of the GIL at every query, and each time waits this long for a busy thread to give it back.
SWITCH_SECONDS = 0.0005
M_ARENA_MAX = -8


def default_workers() -> int:
    # At least two, so that one heavy request does not slow all the others.
    return min(max(os.cpu_count() or 1, 2), MOST_DEFAULT_WORKERS)


def _log_as_json(arbiter: Any) -> None:
    for handler in arbiter.log.error_log.handlers:
        handler.setFormatter(JsonFormatter())


def _share_one_heap() -> None:
    """Glibc gives each thread a heap of its own, and each would keep what its largest request needed."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)


def _serve(listener: socket.socket, threads: int, goes_on: Callable[[], bool]) -> None:
    from sautops.wsgi import application

    sys.setswitchinterval(SWITCH_SECONDS)
    _share_one_heap()
    printer.print_apart()
    # Requests that wait for the printer have threads of their own.
    buffering.serve(application, listener, threads + printer.PLACES, goes_on)


def run_gunicorn(listener: socket.socket, workers: int) -> None:
    """Gunicorn only keeps the processes running: its own threads would wait for a stalled sender."""
    from gunicorn.app.base import BaseApplication
    from gunicorn.workers.base import Worker

    from sautops.wsgi import application

    class BufferingWorker(Worker):
        def run(self) -> None:
            _serve(self.sockets[0].sock, THREADS, self.goes_on)

        def goes_on(self) -> bool:
            self.notify()
            return bool(self.alive and self.ppid == os.getppid())

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": BufferingWorker,
        "timeout": 120,
        "graceful_timeout": buffering.FINISH_SECONDS,
        "on_starting": _log_as_json,
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return application

    with shared_between_workers() if settings.METRICS_TOKEN else nullcontext():
        Server().run()


def run_waitress(listener: socket.socket, workers: int) -> None:
    with suppress(KeyboardInterrupt):
        _serve(listener, workers * THREADS, lambda: True)
