"""Backups: whole, consistent, portable between the engines, and refused when they are not."""

import json
import sqlite3
import threading
import zipfile
from datetime import UTC, datetime, timedelta
from io import BytesIO
from uuid import uuid4

import pytest
from django.core.management import CommandError, call_command
from django.db import connections

from maintenance.base.models import Job
from maintenance.checks.attaching import attach
from maintenance.checks.models import Entry
from sautops.backup import nightly, writing
from sautops.backup.archive import BackupError, read_manifest
from sautops.backup.restoring import restore_backup
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.files import PDF
from tests.support.installation import Installation
from tests.support.postgres import throwaway_postgres

pytestmark = pytest.mark.slow

# The feed gets a new epoch on each restore.
DIFFERS_AFTER_A_RESTORE = "tables/base_feedhead.ndjson"


@pytest.fixture
def archive(tmp_path, mechanic, make_point):
    point = make_point("uncoded")
    saved = record(mechanic, point, 5, "2025-03-03", {"supply_v": "190"}, note='Строка\n"вторая" \u2028')
    attach(by=mechanic, subject=saved, files=[(uuid4(), "акт", BytesIO(PDF))])
    call_command("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def contents(path):
    """Tables as values: PostgreSQL gives the keys of JSON in an order of its own."""
    with zipfile.ZipFile(path) as archive:
        names = set(read_manifest(path)["members"]) - {DIFFERS_AFTER_A_RESTORE}
        return {
            name: [json.loads(line) for line in archive.open(name)]
            if "tables/" in name
            else archive.read(name)
            for name in names
        }


def succeeds(installation, *arguments):
    done = installation.run(*arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_archive_goes_into_postgresql_and_back_into_sqlite_unchanged(archive, tmp_path):
    with throwaway_postgres() as url:
        railway = Installation(tmp_path / "railway", environment={"DATABASE_URL": url})
        # Migrated but empty, as after a first start.
        succeeds(railway, "migrate")
        succeeds(railway, "restore", archive)
        succeeds(railway, "backup", tmp_path / "grown.zip")
        assert "Intact: 3" in succeeds(railway, "verify", "--against", archive)
        # The sequences go on after the restored ids.
        succeeds(railway, "adduser", "new", "--role", "reader")
    district = Installation(tmp_path / "district")
    succeeds(district, "restore", tmp_path / "grown.zip")
    succeeds(district, "backup", tmp_path / "again.zip")
    assert contents(archive) == contents(tmp_path / "grown.zip") == contents(tmp_path / "again.zip")
    assert PDF in contents(archive).values()
    with (
        sqlite3.connect(tmp_path / "district/sautops.sqlite3") as database,
        pytest.raises(sqlite3.IntegrityError),
    ):
        database.execute("DELETE FROM checks_entry")


def test_upgrade_backs_up_first_and_that_older_archive_restores_and_migrates(tmp_path):
    old = Installation(tmp_path / "old")
    succeeds(old, "migrate", "accounts", "0001")
    with sqlite3.connect(tmp_path / "old/sautops.sqlite3") as database:
        database.execute(
            "INSERT INTO accounts_railway (name, search_key, sort_key) VALUES ('Старая', 'старая', '1')"
        )
    assert "Backed up before the upgrade" in succeeds(old, "migrate")
    [before] = (tmp_path / "old/backups").glob("before-upgrade-*.zip")
    assert read_manifest(before)["migrations"] == [("accounts", "0001_initial")]
    new = Installation(tmp_path / "new")
    succeeds(new, "restore", before)
    succeeds(new, "adduser", "chief", "--role", "engineer", "--railway", "Старая")


@pytest.mark.django_db(transaction=True)
def test_backup_is_of_one_moment_and_does_not_stop_a_writer(tmp_path, mechanic, point, monkeypatch):
    lines, written = writing._lines, []

    def save_a_check():
        written.append(record(mechanic, point, 5, "2025-03-03"))
        connections.close_all()

    def lines_after_a_write(model):
        if model._meta.db_table in ("checks_due", "registry_point"):
            writer = threading.Thread(target=save_a_check)
            writer.start()
            writer.join()
        return lines(model)

    monkeypatch.setattr(writing, "_lines", lines_after_a_write)
    manifest = writing.write_backup(tmp_path / "backup.zip")
    assert (len(written), Entry.objects.count()) == (2, 4)
    tables = contents(tmp_path / "backup.zip")
    heads, row = tables["tables/registry_point.ndjson"]
    assert len(tables["tables/checks_entry.ndjson"]) - 1 == row[heads.index("entry_count")] == 2
    assert manifest["ledger_heads"][0][1] == 2


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in members.items():
            if content is not None:
                archive.writestr(member, content)


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-200]),
    "a byte changed": lambda path: path.write_bytes(path.read_bytes().replace(b"Catalog", b"Katalog")),
    "a row edited": lambda path: rewritten(
        path, "tables/checks_entry.ndjson", lambda text: text.replace(b"190", b"220")
    ),
    "a table lost": lambda path: rewritten(path, "tables/checks_due.ndjson", lambda text: None),
    "no archive": lambda path: path.write_text("no"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_archive_is_refused_before_the_target_is_looked_at(archive, damage):
    DAMAGE[damage](archive)
    with pytest.raises(BackupError, match="damaged"):
        restore_backup(archive)


def test_archive_of_a_later_version_is_refused(archive):
    rewritten(archive, "manifest.json", lambda text: text.replace(b"0001_initial", b"0999_later", 1))
    with pytest.raises(BackupError, match="later version"):
        restore_backup(archive)


def test_installation_that_is_not_empty_is_refused_and_unchanged(archive, tmp_path):
    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", archive)
    call_command("backup", tmp_path / "after.zip")
    assert contents(tmp_path / "after.zip") == contents(archive)


def test_nightly_backup_is_taken_once_a_night_and_the_oldest_go(
    district, settings, tmp_path, time_machine, client, root
):
    settings.BACKUP_DIR, settings.BACKUPS_KEPT = tmp_path, 2
    (tmp_path / "before-upgrade-2020.zip").touch()
    for hours in (0, 1, 23, 24, 48):
        time_machine.move_to(datetime(2026, 3, 1, 22, tzinfo=UTC) + timedelta(hours=hours), tick=False)
        nightly.queue_nightly()
        run_jobs()
    assert Job.objects.filter(function=nightly.JOB).count() == 3
    assert sorted(path.name[:18] for path in tmp_path.iterdir()) == [
        "before-upgrade-202",
        "nightly-2026-03-02",
        "nightly-2026-03-03",
    ]

    client.force_login(root)
    assert client.get("/administration/status/").context["backup_tone"] == "ok"
    time_machine.shift(timedelta(hours=31))
    nightly.queue_nightly()
    time_machine.shift(timedelta(minutes=11))
    page = client.get("/administration/status/")
    assert (page.context["backup_tone"], page.context["queue_tone"]) == ("failed", "failed")
    assert "nightly-2026-03-03" in page.text


def test_only_an_administrator_of_everything_sees_the_status(client, engineer, stranger):
    for user in (engineer, stranger):
        client.force_login(user)
        assert client.get("/administration/status/").status_code == 403
