"""The servers and the databases that are measured. All of them live in one directory."""

import json
import os
import secrets
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import psycopg

from benchmarks.speed.visitor import Visitor
from scripts.fault_run.client import NO_ANSWER, Client
from scripts.fault_run.processes import Postgres, Service, free_port, plain_environment, wait_until
from scripts.fault_run.stack import SAUTOPS

DISTRICT_POINTS, YEARS = 400, 10
# As docs/operate/install.md advises for a network. Commits stay durable.
TUNING = ("--shared_buffers=4GB", "--max_wal_size=8GB", "--random_page_cost=1.1")
ACCOUNT = {
    "POSTGRES_USER": "sautops",
    "POSTGRES_DB": "sautops",
    "POSTGRES_INITDB_ARGS": "--locale-provider icu --icu-locale ru",
}


class Stack(ExitStack):
    def __init__(self, directory: Path) -> None:
        super().__init__()
        self.directory = directory

    def start(self) -> None:
        secret = self.directory / "password"
        if not secret.exists():
            secret.touch(mode=0o600)
            secret.write_text(secrets.token_hex(16))
        password, port = secret.read_text(), free_port()
        account, log = ACCOUNT | {"POSTGRES_PASSWORD": password}, self.directory / "servers.log"
        self.postgres = Postgres(self.directory / "postgres", log, free_port(), account, TUNING)
        # A clean stop, so that the next run finds the tables' statistics.
        self.callback(self.postgres.stop, signal.SIGINT)
        self.postgres.start()
        listen = ["--bind", "127.0.0.1", "--port", str(port), "--requirepass", password]
        redis = Service(["redis-server", *listen, "--save", ""], log, cwd=self.directory)
        self.callback(redis.stop)
        redis.start()
        self.redis_url = f"redis://:{password}@127.0.0.1:{port}"

    @contextmanager
    def on_one_core(self) -> Iterator[None]:
        """Holds PostgreSQL, this process and whatever it starts meanwhile to the same core."""
        cores = os.sched_getaffinity(0)
        assert self.postgres.process
        for pid in (0, self.postgres.process.pid):
            os.sched_setaffinity(pid, {max(cores)})
        try:
            yield
        finally:
            for pid in (0, self.postgres.process.pid):
                os.sched_setaffinity(pid, cores)


class Installation:
    """A database filled by `sautops demo`, and its data directory."""

    def __init__(self, stack: Stack, points: int, redis_database: int) -> None:
        self.stack, self.points, self.name = stack, points, f"points_{points}"
        self.url = f"{stack.postgres.server_url}/{self.name}"
        self.data_dir = stack.directory / self.name
        self.environment = plain_environment() | {
            "DATABASE_URL": self.url,
            "REDIS_URL": f"{stack.redis_url}/{redis_database}",
            "SAUTOPS_DATA_DIR": str(self.data_dir),
            # One visitor here asks faster than any person does.
            "SAUTOPS_REQUESTS_PER_MINUTE": "1000000",
        }

    def prepare(self) -> None:
        """Builds the demo, unless an earlier run has kept it. `built` tells how that went."""
        built = self.data_dir / "built.json"
        if not built.exists():
            with psycopg.connect(self.stack.postgres.url, autocommit=True) as connection:
                connection.execute(f"DROP DATABASE IF EXISTS {self.name}")
                connection.execute(f"CREATE DATABASE {self.name}")
            self.sautops("migrate", "-v0")
            processes, started = (
                min(os.cpu_count() or 1, max(self.points // DISTRICT_POINTS, 1)),
                time.monotonic(),
            )
            self.sautops("demo", f"--points={self.points}", f"--years={YEARS}", f"--processes={processes}")
            built.write_text(json.dumps({"seconds": time.monotonic() - started, "processes": processes}))
        self.sautops("migrate", "-v0")
        self.built, self.rows = json.loads(built.read_text()), self.inside("inside.settle")

    def sautops(self, *arguments: str) -> None:
        """Its output is progress, and goes to stderr."""
        subprocess.run([*SAUTOPS, *arguments], env=self.environment, stdout=sys.stderr, check=True)

    def inside(self, function: str, **arguments: object) -> Any:
        """Calls "module.function" of this package in a process that has this database."""
        module, name = function.split(".")
        call = (
            f"import json, {__package__}.{module} as module; print(json.dumps(module.{name}(**{arguments})))"
        )
        command = [*SAUTOPS, "shell", "--no-imports", "-c", call]
        return json.loads(subprocess.check_output(command, env=self.environment))

    def visitors(self, port: int, *logins: str) -> list[Visitor]:
        return [Visitor(port, person) for person in self.inside("inside.people", logins=logins)]

    @contextmanager
    def serving(self, *arguments: str) -> Iterator[tuple[Service, int]]:
        """`sautops serve`, and its port. With Redis no worker runs, so that jobs only queue."""
        port = free_port()
        with self.running("serve", f"--port={port}", *arguments) as server:
            wait_until(lambda: Client(port, "").call("districts/")[0] != NO_ANSWER, "the server")
            yield server, port

    @contextmanager
    def running(self, *arguments: str, nice: int = 0) -> Iterator[Service]:
        command = ["nice", f"--adjustment={nice}", *SAUTOPS, *arguments]
        service = Service(command, self.data_dir / "service.log", env=self.environment)
        service.start()
        try:
            yield service
        finally:
            service.stop()


class OneDistrict(Installation):
    """A single district of any size, on the embedded database."""

    def __init__(self, directory: Path, points: int) -> None:
        self.points, self.data_dir = points, directory / f"sqlite_{points}"
        own = {"SAUTOPS_DATA_DIR": str(self.data_dir), "SAUTOPS_REQUESTS_PER_MINUTE": "1000000"}
        self.environment = plain_environment() | own

    def prepare(self) -> None:
        self.sautops("migrate", "-v0")
        if not (self.data_dir / "demo-accounts.txt").exists():
            sizes = f"--points={self.points}", f"--district-points={self.points}", f"--years={YEARS}"
            self.sautops("demo", *sizes)
        self.rows = self.inside("inside.settle")
