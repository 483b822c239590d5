"""Servers as child processes on loopback. Each has its own process group, and only that is ever signalled."""

import os
import pwd
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psycopg

ROOT = Path(__file__).resolve().parents[2]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_until(condition: Callable[[], object], what: str, seconds: float = 120, pause: float = 0.1) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(pause)


def plain_environment() -> dict[str, str]:
    """Without whatever could point a process at a real installation."""
    ours = ("DATABASE_", "DJANGO_", "PG", "PYTHONPATH", "REDIS", "SAUTOPS_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}


class Service:
    def __init__(self, command: Sequence[str | Path], log: Path, **options: Any) -> None:
        self.command, self.log, self.options = command, log, options
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # Not a session of its own: Linux may share the cores between sessions, whatever their `nice`.
                process_group=0,
                **self.options,
            )

    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def stop(self, number: int = signal.SIGKILL) -> None:
        """By default kill -9 of the process and its children."""
        if self.process:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, number)
            self.process.wait()
            self.process = None

    def pids(self) -> list[int]:
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(ProcessLookupError):
                if self.process and os.getpgid(int(entry.name)) == self.process.pid:
                    found.append(int(entry.name))
        return found


class Postgres(Service):
    """A cluster with the default durability, set up by the variables that the official image takes.

    One that is already in the directory is started as it is.
    """

    def __init__(
        self, directory: Path, log: Path, port: int, variables: Mapping[str, str], tuning: Sequence[str] = ()
    ) -> None:
        find = ["sh", "-c", ". scripts/prepare.sh; need_postgres; postgres_bin"]
        programs = Path(subprocess.check_output(find, cwd=ROOT, text=True).strip())
        user, password = variables["POSTGRES_USER"], variables["POSTGRES_PASSWORD"]
        self.name = variables["POSTGRES_DB"]
        self.server_url = f"postgres://{user}:{password}@127.0.0.1:{port}"
        self.url = f"{self.server_url}/{self.name}"
        directory.mkdir(mode=0o700, exist_ok=True)
        options: dict[str, Any] = {"cwd": directory, "env": plain_environment()}
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            os.chown(directory, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        (directory / "password").write_text(password)
        (directory / "password").chmod(0o644)
        initdb = [str(programs / "initdb"), "-D", "data", "-U", user, "--pwfile", "password", "--no-sync"]
        initdb += ["--auth", "scram-sha-256", "--encoding", "UTF8", "--no-locale"]
        initdb += variables.get("POSTGRES_INITDB_ARGS", "").split()
        if not (directory / "data").exists():
            subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **options)
        listen = ["-h", "127.0.0.1", "-p", str(port), "-k", "", *tuning]
        super().__init__([programs / "postgres", "-D", "data", *listen], log, **options)

    def start(self) -> None:
        super().start()
        wait_until(self._has_database, "PostgreSQL")

    def stop(self, number: int = signal.SIGQUIT) -> None:
        """By default with no checkpoint, so that the next start is a recovery from a crash."""
        super().stop(number)

    def _has_database(self) -> bool:
        try:
            with psycopg.connect(f"{self.server_url}/postgres", autocommit=True) as connection:
                if not connection.execute(
                    "SELECT 1 FROM pg_database WHERE datname = %s", [self.name]
                ).rowcount:
                    connection.execute(f'CREATE DATABASE "{self.name}"')
        except psycopg.OperationalError:
            return False
        return True
