"""Upgrades a release's demo while a phone has unsent checks, jobs wait and a mirror holds a cursor."""

import json
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import requests
from playwright.sync_api import BrowserType, Page, expect, sync_playwright

from scripts.fault_run.processes import ROOT, Postgres, Service, free_port, plain_environment, wait_until
from tests.support.browser import CHROMIUM_NAMES, PHONE

INSTALL = ". scripts/prepare.sh; need_locked start; scripts/translations compile"
UNFINISHED_JOBS = "from maintenance.base.models import Job; print(Job.objects.exclude(state='done').count())"
# What the board counts: the mirror's view, and the same list through REST.
VIEWS = {"overdue": "due/?status=overdue", "failed": "due/?failed=true"}
VIEWS["switched_off"] = "points/?service=switched_off"
UNSENT = 2


class Site:
    """One data directory and port. `code` is the checkout that runs on them."""

    def __init__(self, code: Path, directory: Path, variables: Mapping[str, str]) -> None:
        self.code, self.directory, self.port, self.token = code, directory, free_port(), ""
        self.url = f"http://localhost:{self.port}"
        self.environment = plain_environment() | {"SAUTOPS_DATA_DIR": str(directory / "data"), **variables}

    def command(self, *arguments: str) -> list[str | Path]:
        return [self.code / ".venv/bin/python", self.code / "manage.py", *arguments]

    def run(self, *arguments: str) -> str:
        return subprocess.check_output(self.command(*arguments), env=self.environment, text=True).strip()

    def unfinished_jobs(self) -> int:
        return int(self.run("shell", "-c", UNFINISHED_JOBS).split()[-1])

    @contextmanager
    def serving(self) -> Iterator[None]:
        commands = [["serve", "--port", str(self.port)]]
        commands += [["worker", "--beat"]] if "REDIS_URL" in self.environment else []
        with ExitStack() as stack:
            for command in commands:
                service = Service(self.command(*command), self.directory / "log", env=self.environment)
                stack.callback(service.stop, signal.SIGTERM)
                service.start()
                wait_until(self._answers, "the server", seconds=600)
            yield

    def _answers(self) -> bool:
        with suppress(requests.ConnectionError):
            return requests.get(f"{self.url}/healthz", timeout=600).ok
        return False

    def rows(self, path: str) -> list[Any]:
        rows: list[Any] = []
        address = f"{self.url}/api/v1/{path}"
        while address:
            page = requests.get(address, headers={"Authorization": f"Bearer {self.token}"}, timeout=60)
            page.raise_for_status()
            rows, address = rows + page.json()["results"], page.json()["next"]
        return rows

    def mirror(self) -> Path:
        [client], copy = self.code.glob("docs/**/mirror.py"), self.directory / "copy.sqlite3"
        subprocess.run(
            [sys.executable, client, self.url, copy], env={"SAUTOPS_TOKEN": self.token}, check=True
        )
        return copy

    @contextmanager
    def phone(self, chromium: BrowserType) -> Iterator[Page]:
        options: dict[str, Any] = {"base_url": self.url, "locale": "ru-RU", **PHONE}
        options["executable_path"] = next(filter(None, map(shutil.which, CHROMIUM_NAMES)))
        with chromium.launch_persistent_context(self.directory / "profile", **options) as context:
            yield context.pages[0]


def check(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise SystemExit(f"{what}: {found}, and not {expected}.")
    print(f"  {what}: {found}")


def take_along(page: Page, password: str) -> list[int]:
    """Signs the electromechanic in, and gives the points that the phone then holds."""
    page.goto("/sign-in/")
    page.fill("[name=username]", "mechanic")
    page.fill("[name=password]", password)
    page.keyboard.press("Enter")
    page.wait_for_url(lambda address: "sign-in" not in address)
    page.goto("/field/")
    page.get_by_role("button", name="Взять на линию").or_(page.locator("#ready")).first.click()
    expect(page.locator("#ready")).to_contain_text("Точек:", timeout=60_000)
    return sorted(set(map(int, re.findall(r'href="/points/(\d+)/', page.content()))))


def enter_again(page: Page, record: Mapping[str, Any]) -> None:
    page.goto(f"/points/{record['point']}/cards/{record['card']}/")
    page.locator("#save").wait_for()
    for key, value in record["readings"].items():
        row = page.locator(f'.reading[data-key="{key}"]')
        if isinstance(value, bool):
            row.get_by_role("radio", name="Да" if value else "Нет").check()
        else:
            row.locator("input").fill(value)
    page.get_by_role("button", name="Сохранить").click()
    page.locator("[data-delivery]").wait_for()


def fail_with_no_worker(site: Site, record: Mapping[str, Any]) -> None:
    """A failed check queues its alert and a recount."""
    body = {key: record[key] for key in ("point", "card", "performed_on")} | {"id": str(uuid4())}
    body["readings"] = record["readings"] | {"supply_v": "150"}
    request = f"'/api/v1/records/', {json.dumps(body)!r}, 'application/json', headers={{'Authorization': "
    request += f"'Bearer {site.token}'}}"
    site.run(
        "shell", "-c", f"from django.test import Client; assert Client().post({request}).status_code == 201"
    )


def upgrade(site: Site, chromium: BrowserType) -> None:
    site.run("migrate")
    password = site.run("demo").split()[-1]
    site.token = site.run("token", "admin").split()[-1]
    with site.phone(chromium) as page:
        with site.serving():
            held = take_along(page, password)
            last = {one["point"]: one for one in site.rows("records/?card=5&verdict=pass&sort=entered")}
            hashes = {one["id"]: one["hash"] for one in site.rows("records/?limit=1000")}
            site.mirror()
        to_repeat = [last[point] for point in held if point in last]
        for record in to_repeat[:UNSENT]:
            enter_again(page, record)
        page.goto("/field/outbox/")
        expect(page.locator("#outbox-count")).to_have_text(str(UNSENT))
    fail_with_no_worker(site, to_repeat[-1])
    check("Jobs wait before the upgrade", site.unfinished_jobs() > 0, True)

    site.code, began = ROOT, time.monotonic()
    with site.serving():
        print(f"  Serving again after {time.monotonic() - began:.0f} s, with {len(hashes):,} records")
        with site.phone(chromium) as page:
            page.goto("/field/outbox/")
            wait_until(lambda: len(site.rows("records/?limit=1000")) == len(hashes) + UNSENT + 1, "the phone")
            check("The phone's own page answers", page.request.get("/profile/", max_redirects=0).status, 200)
        wait_until(lambda: not site.unfinished_jobs(), "the jobs", seconds=300)
        now = {one["id"]: one["hash"] for one in site.rows("records/?limit=1000")}
        check("Records that were lost or changed", len(hashes.items() - now.items()), 0)
        check("New records", len(now) - len(hashes), UNSENT + 1)
        with closing(sqlite3.connect(site.mirror())) as copy:
            for view, path in VIEWS.items():
                [count] = copy.execute(f"SELECT count(*) FROM {view}").fetchone()
                check(f"The mirror's {view}", count, len(site.rows(path)))
    print(f"  {site.run('verify')}")


@contextmanager
def network_services(directory: Path) -> Iterator[dict[str, str]]:
    names = {"POSTGRES_USER": "sautops", "POSTGRES_PASSWORD": uuid4().hex, "POSTGRES_DB": "sautops"}
    postgres, port = Postgres(directory / "postgres", directory / "log", free_port(), names), free_port()
    listen = ["--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with ExitStack() as stack:
        for service in (postgres, Service(["redis-server", *listen], directory / "log", cwd=directory)):
            stack.callback(service.stop)
            service.start()
        yield {"DATABASE_URL": postgres.url, "REDIS_URL": f"redis://127.0.0.1:{port}/0"}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    archive = subprocess.check_output(["git", "archive", parser.parse_args().commit], cwd=ROOT)
    with TemporaryDirectory() as name, sync_playwright() as playwright:
        top = Path(name)
        # PostgreSQL may run under another account.
        top.chmod(0o755)
        for part in ("release", "district", "network"):
            (top / part).mkdir()
        subprocess.run(["tar", "-x"], input=archive, cwd=top / "release", check=True)
        subprocess.run(["sh", "-ec", INSTALL], cwd=top / "release", check=True)
        print("SQLite")
        upgrade(Site(top / "release", top / "district", {}), playwright.chromium)
        print("PostgreSQL and Redis")
        with network_services(top / "network") as variables:
            upgrade(Site(top / "release", top / "network", variables), playwright.chromium)


if __name__ == "__main__":
    main()
