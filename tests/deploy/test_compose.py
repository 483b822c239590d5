"""docker-compose.yml without Docker: its commands, settings and health checks as processes on loopback."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
import requests
import yaml

from scripts.fault_run.processes import Postgres, Service, free_port, plain_environment, wait_until
from tests.support.installation import ROOT
from tests.support.main_job import Visitor, take_a_reading_to_a_passport

pytestmark = pytest.mark.slow

SECRETS = ["SAUTOPS_SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD"]


def compose_config(directory, **values):
    """Fills in the example .env, as the docs say to."""
    shutil.copy(ROOT / "docker-compose.yml", directory)
    text = (ROOT / "deploy/compose.env.example").read_text()
    for name, value in values.items():
        text = re.sub(rf"(?m)^#?{name}=.*", f"{name}={value}", text)
    (directory / ".env").write_text(text)
    command = ["docker-compose", "config"]
    return subprocess.run(command, cwd=directory, env=plain_environment(), capture_output=True, text=True)


def filled_in():
    secret = {name: secrets.token_hex(32) for name in SECRETS}
    return {"SAUTOPS_HOST": "localhost", "SAUTOPS_TLS_DIR": "/etc/sautops/tls", **secret}


class Rehearsal(ExitStack):
    """Only the containers' host names, ports and directories are changed."""

    def __init__(self, home):
        super().__init__()
        self.home = home
        self.moved = {port: str(free_port()) for port in ("5432", "6379", "8000", "8443")}
        self.moved["0.0.0.0"] = "127.0.0.1"
        for directory in ("/var/lib/sautops", "/var/backups/sautops", "/var/cache/nginx", "/etc/sautops"):
            self.moved[directory] = f"{home}{directory}"
            Path(self.moved[directory]).mkdir(parents=True)
        self.address = f"https://localhost:{self.moved['8443']}"
        config = compose_config(home, **filled_in(), SAUTOPS_PORT=self.moved["8443"])
        assert config.returncode == 0, config.stderr
        self.services = yaml.safe_load(config.stdout)["services"]

    def here(self, text):
        text = re.sub(r"(?<=[@ ])(postgres|redis|web)(?=:\d)", "127.0.0.1", text)
        names = "|".join(map(re.escape, self.moved))
        return re.sub(rf"(?<!\w)({names})(?!\w)", lambda found: self.moved[found[0]], text)

    def put_what_the_image_and_mounts_give(self):
        (self.home / "bin").mkdir()
        for name, command in {"sautops": f'"{ROOT}/manage.py"', "python": ""}.items():
            (self.home / "bin" / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" {command} "$@"\n')
            (self.home / "bin" / name).chmod(0o755)
        (self.home / "etc/sautops/nginx").mkdir()
        for file in (ROOT / "deploy/nginx").iterdir():
            (self.home / "etc/sautops/nginx" / file.name).write_text(self.here(file.read_text()))
        issue = [ROOT / "deploy/make-certificate", "localhost", self.home / "etc/sautops/tls"]
        subprocess.run(issue, check=True)

    def options(self, name):
        own = {key: self.here(value) for key, value in self.services[name].get("environment", {}).items()}
        path = os.pathsep.join([str(self.home / "bin"), os.environ["PATH"], "/usr/sbin"])
        return {"cwd": self.home, "env": plain_environment() | own | {"PATH": path}}

    def execute(self, name, *command):
        words, quiet = [self.here(word) for word in command], {"stdin": subprocess.DEVNULL}
        return subprocess.run(words, capture_output=True, text=True, **quiet, **self.options(name))

    def is_healthy(self, name):
        kind, *words = self.services[name]["healthcheck"]["test"]
        return self.execute(name, *(words if kind == "CMD" else ["sh", "-c", *words])).returncode == 0

    def start(self, name):
        log, described = self.home / f"{name}.log", self.services[name]
        if name == "postgres":
            service = Postgres(self.home / name, log, int(self.moved["5432"]), described["environment"])
        else:
            service = Service([self.here(word) for word in described["command"]], log, **self.options(name))
        self.callback(lambda: print(name, log.read_text()))
        self.callback(service.stop)
        service.start()
        return service

    def up(self):
        self.put_what_the_image_and_mounts_give()
        order = TopologicalSorter({name: s.get("depends_on", {}) for name, s in self.services.items()})
        order.prepare()
        while order.is_active():
            ready = order.get_ready()
            for name in ready:
                assert not self.is_healthy(name), f"The check of {name} passes while it is down."
            for name, service in {name: self.start(name) for name in ready}.items():
                wait_until(
                    lambda n=name, s=service: not s.is_running() or self.is_healthy(n), name, pause=0.5
                )
                assert service.is_running(), name
                order.done(name)


@pytest.fixture
def stack():
    # Not tmp_path: the accounts that PostgreSQL and nginx take under root must reach it.
    with tempfile.TemporaryDirectory(prefix="sautops-compose-") as home, Rehearsal(Path(home)) as stack:
        stack.home.chmod(0o711)
        stack.up()
        yield stack


def test_composed_services_become_healthy_and_take_a_reading_through_https_to_a_pdf(stack):
    root = str(stack.home / "etc/sautops/tls/root.crt")
    account = stack.execute("web", "sautops", "adduser", "second", "--role", "admin")
    assert account.returncode == 0, account.stderr
    admin = Visitor(
        stack.address, stack.execute("web", "sautops", "token", "second").stdout.split()[-1], root
    )
    take_a_reading_to_a_passport(admin)

    # Links are made of the proxy's word, and not of the client's.
    admin.create("stations", json={"district": "D1", "name": "Ближняя"})
    listed = admin.get("/api/v1/stations/?limit=1", headers={"X-Forwarded-Proto": "http"})
    assert listed.json()["next"].startswith(f"{stack.address}/")
    # Far over nginx's own limit, this body must reach sautops, which answers in JSON.
    large = admin.post("/api/v1/imports/", files={"file": ("large.csv", bytes(60 * 2**20))})
    assert large.headers["Content-Type"] == "application/json"
    assert {cookie.secure for cookie in Visitor(stack.address, None, root).get("/").cookies} == {True}
    with pytest.raises(requests.exceptions.SSLError):
        Visitor(stack.address).get("/healthz")


@pytest.mark.parametrize("secret", SECRETS)
def test_no_secret_has_a_default(tmp_path, secret):
    refused = compose_config(
        tmp_path, **{name: value for name, value in filled_in().items() if name != secret}
    )
    assert refused.returncode != 0
    assert "set it in .env" in refused.stderr


def test_only_the_proxy_is_published_and_the_worker_shares_the_files_of_web():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["proxy"]
    for name in ("web", "worker"):
        settings = services[name]["environment"]
        kept = [f"data:{settings['SAUTOPS_DATA_DIR']}", f"backups:{settings['SAUTOPS_BACKUP_DIR']}"]
        assert services[name]["volumes"][:2] == kept


@pytest.mark.parametrize("setting", ["SAUTOPS_CA_FILE", "SAUTOPS_LDAP_CA_FILE"])
def test_the_railways_root_certificate_is_mounted_where_the_setting_says(tmp_path, setting):
    compose_config(tmp_path, **filled_in())
    with (tmp_path / ".env").open("a") as file:
        file.write(f"{setting}=/srv/root.pem\n")
    command = ["docker-compose", "config"]
    services = yaml.safe_load(subprocess.check_output(command, cwd=tmp_path, env=plain_environment()))[
        "services"
    ]
    for name in ("web", "worker", "beat"):
        assert services[name]["environment"][setting] == "/srv/root.pem"
        assert "/srv/root.pem:/srv/root.pem:ro" in services[name]["volumes"]
