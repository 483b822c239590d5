"""The production servers. Each takes a socket that already listens, and runs until it is stopped."""

import os
import socket
from contextlib import nullcontext
from typing import Any

from django.conf import settings

from sautops.monitoring.logs import JsonFormatter
from sautops.monitoring.metrics import shared_between_workers

THREADS = 4
MOST_DEFAULT_WORKERS = 4


def default_workers() -> int:
    # At least two, so that a passport being drawn does not hold up the pages.
    return min(max(os.cpu_count() or 1, 2), MOST_DEFAULT_WORKERS)


def _log_as_json(arbiter: Any) -> None:
    for handler in arbiter.log.error_log.handlers:
        handler.setFormatter(JsonFormatter())


def run_gunicorn(listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    from sautops.wsgi import application

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 10,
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
    from waitress import serve

    from sautops.wsgi import application

    # The settings decide whether X-Forwarded-Proto is believed.
    serve(application, sockets=[listener], threads=workers * THREADS, clear_untrusted_proxy_headers=False)
