"""A station changes district while a check of it waits on a phone."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from playwright.sync_api import expect

from maintenance.accounts.tokens import issue_token
from maintenance.checks.models import Record
from tests.browser.checks.test_offline import enter, outbox, page, points  # noqa: F401
from tests.support.examples import record
from tests.support.feed import assert_mirrors
from tests.support.ledger import LOW_SUPPLY
from tests.support.transfers import note_districts, verify

# ruff: noqa: F811

MIRROR = Path(__file__).parents[3] / "docs/integrate/mirror.py"


def test_both_districts_pages_mirrors_and_the_phone_are_right_after_a_transfer(
    page, server, points, desktop, sign_in, live_server, mechanic, stranger, railway, make_user, api, tmp_path
):
    def mirrored(person):
        file, token = tmp_path / f"{person.login}.sqlite3", issue_token(by=person, owner=person, name="копия")
        command = [sys.executable, "-I", "-S", MIRROR, live_server.url, file]
        subprocess.run(command, env={"SAUTOPS_TOKEN": token}, check=True)
        with closing(sqlite3.connect(file)) as copy:
            rows = copy.execute("SELECT type, id, data FROM objects").fetchall()
        assert_mirrors({(type_, id_): json.loads(data) for type_, id_, data in rows}, api(person))
        return sum(type_ == "record" for type_, _id, _data in rows)

    point, chief = points[0], make_user("engineer", railway=railway)
    record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY)
    note_districts()
    enter(page, point, 1, photo=True)
    assert [mirrored(person) for person in (mechanic, stranger, chief)] == [1, 0, 1]

    sign_in(desktop, chief)
    desktop.goto(f"/stations/{point.station_id}/")
    desktop.locator("main .more summary").click()
    desktop.get_by_role("link", name="Передать в другую дистанцию").click()
    desktop.get_by_label("Принимающая дистанция").select_option(label="ШЧ-2 · Заречная")
    desktop.get_by_label("Основание").fill("Приказ 12")
    desktop.get_by_role("button", name="Передать").click()
    expect(desktop.locator("main tbody tr")).to_contain_text("Приказ 12")

    server.start()
    outbox(page, 0)
    assert Record.objects.get(card=1).entered_by == mechanic

    sign_in(desktop, stranger)
    desktop.goto("/defects/")
    expect(desktop.locator("main tbody tr")).to_contain_text(point.name)
    desktop.goto(f"/points/{point.pk}/history/")
    expect(desktop.locator(".history")).to_contain_text("ШЧ-1 → ШЧ-2")
    sign_in(desktop, mechanic)
    assert desktop.request.get(f"{live_server.url}/points/{point.pk}/").status == 404
    desktop.goto("/stations/")
    expect(desktop.locator("main")).not_to_contain_text("Озёрная")
    desktop.get_by_role("link", name="Передачи станций").click()
    act = desktop.get_by_role("link", name="PDF").get_attribute("href")
    assert desktop.request.get(live_server.url + act).body().startswith(b"%PDF")

    assert [mirrored(person) for person in (mechanic, stranger, chief)] == [0, 2, 2]
    verify()
