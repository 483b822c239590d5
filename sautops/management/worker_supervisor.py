"""Keeps the worker that `serve` needs when there is no Redis.

The supervisor is a small process of its own, because gunicorn reaps every child of the server as if it were a
web worker. It starts the worker again whenever that dies. It stops when its standard input closes, which
happens however the server ends, a kill included.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

WORKER = [sys.executable, "-P", "-c", "from sautops.cli import main; main()", "worker", "--beat"]
RESTART_AFTER_SECONDS = 3
# A job that is cut short is taken up again when its lease ends.
GRACE_SECONDS = 10
# People's requests go first.
NICENESS = 10


@contextmanager
def supervised_worker(environment: Mapping[str, str]) -> Iterator[None]:
    server = os.getpid()
    supervisor = subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env={**os.environ, **environment},
        # Out of reach of the terminal's Ctrl+C: the server stops it, in order. Not a session of its own,
        # since Linux may share the cores between sessions whatever their priority.
        process_group=0,
    )
    try:
        yield
    finally:
        # Gunicorn's forked workers leave through this block too.
        if os.getpid() == server:
            supervisor.communicate()


def supervise() -> None:
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    stopping = threading.Event()

    def wait_for_the_server_to_end() -> None:
        os.read(sys.stdin.fileno(), 1)
        stopping.set()

    threading.Thread(target=wait_for_the_server_to_end, daemon=True).start()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    while not stopping.is_set():
        worker = subprocess.Popen(WORKER, stdin=subprocess.DEVNULL)
        while worker.poll() is None and not stopping.wait(1):
            pass
        if stopping.is_set():
            stop(worker)
        else:
            print(f"The background worker ended with {worker.returncode}; restarting it.", file=sys.stderr)
            stopping.wait(RESTART_AFTER_SECONDS)


def stop(worker: subprocess.Popen[bytes]) -> None:
    worker.terminate()
    try:
        worker.wait(GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        worker.kill()
        worker.wait()


if __name__ == "__main__":
    supervise()
