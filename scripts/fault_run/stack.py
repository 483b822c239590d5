"""A whole installation with a district in it: on PostgreSQL and Redis, or on SQLite alone."""

import json
import secrets
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from scripts.fault_run.client import Client
from scripts.fault_run.processes import ROOT, Postgres, Service, free_port, plain_environment, wait_until

SAUTOPS = [sys.executable, str(ROOT / "manage.py")]
UNFINISHED_JOBS = "from maintenance.base.models import Job; print(Job.objects.exclude(state='done').count())"
# A dead worker's lease, the wait before a job is sent again, and a tick.
LONGEST_JOB_DELAY_SECONDS = 300


class Stack(ExitStack):
    def __init__(self, logs: Path, data_dir: Path, postgres_dir: Path | None) -> None:
        super().__init__()
        self.logs, self.data_dir, self.postgres_dir = logs, data_dir, postgres_dir
        self.port = free_port()
        self.environment = plain_environment() | {"SAUTOPS_DATA_DIR": str(data_dir)}
        self.services: dict[str, Service] = {}
        self.clock_ahead = logs / "clock-ahead"

    def allow_a_wrong_clock(self) -> None:
        """Before `start`. The product's processes are then a year ahead while `clock_ahead` exists."""
        hook = Path(__file__).with_name("wrong_clock")
        self.environment |= {"PYTHONPATH": str(hook), "CLOCK_AHEAD_FILE": str(self.clock_ahead)}

    def start(self) -> None:
        self.logs.mkdir()
        if self.postgres_dir:
            self._start_servers(self.postgres_dir)
        self.tokens = [self._new_person(login) for login in ("first", "second")]
        commands = {"web": ["serve", "--port", str(self.port)]}
        if self.postgres_dir:
            commands |= {"worker": ["worker"], "beat": ["beat"]}
        for name, words in commands.items():
            self._keep(name, Service([*SAUTOPS, *words], self.logs / f"{name}.log", env=self.environment))
        self.wait_for_web()
        client = self.client()
        district = {"code": "D1", "name": "Озёрная", "railway": "Условная", "timezone": "Europe/Moscow"}
        client.must("districts/", district)
        self.station = json.loads(client.must("stations/", {"district": "D1", "name": "Озёрная"}))["id"]

    def client(self, person: int = 0) -> Client:
        return Client(self.port, self.tokens[person])

    def new_point(self) -> int:
        point = {
            "station": self.station,
            "name": f"Вых.{secrets.token_hex(4)}",
            "system": "c",
            "kind": "exit",
        }
        generators = [{"slot": 1, "model": "ГППН-19,6", "code": "27"}]
        nominals = {"lengths": {"a-d": "18.40"}, "generators": generators}
        return int(json.loads(self.client().must("points/", point | nominals))["id"])

    def run(self, *arguments: str, check: bool = True) -> subprocess.CompletedProcess[str]:
        command = [*SAUTOPS, *arguments]
        return subprocess.run(
            command,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=check,
        )

    def wait_for_web(self) -> None:
        wait_until(lambda: self.client().call("districts/")[0] == 200, "web")

    def wait_for_jobs(self) -> None:
        def are_done() -> bool:
            return self.run("shell", "--no-imports", "-c", UNFINISHED_JOBS).stdout.split()[-1] == "0"

        wait_until(are_done, "every background job to be done", LONGEST_JOB_DELAY_SECONDS, pause=5)

    def _start_servers(self, postgres_dir: Path) -> None:
        password, port = secrets.token_hex(16), free_port()
        account = {"POSTGRES_USER": "sautops", "POSTGRES_DB": "sautops", "POSTGRES_PASSWORD": password}
        postgres = Postgres(postgres_dir, self.logs / "postgres.log", free_port(), account)
        self._keep("postgres", postgres)
        redis = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        self._keep(
            "redis", Service([*redis, "--requirepass", password], self.logs / "redis.log", cwd=self.logs)
        )
        self.environment |= {
            "DATABASE_URL": postgres.url,
            "REDIS_URL": f"redis://:{password}@127.0.0.1:{port}/0",
        }

    def _keep(self, name: str, service: Service) -> None:
        self.services[name] = service
        self.callback(service.stop)
        service.start()

    def _new_person(self, login: str) -> str:
        self.run("adduser", login, "--role", "admin")
        return self.run("token", login).stdout.split()[-1]
