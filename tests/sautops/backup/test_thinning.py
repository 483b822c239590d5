"""Nightly backups keep each attachment once, and each of them still restores whole."""

import zipfile
from datetime import UTC, datetime, timedelta
from io import BytesIO
from uuid import uuid4

import pytest

from maintenance.base.attachments import path_of
from maintenance.base.files import atomic_write
from maintenance.checks.attaching import attach
from sautops.backup.archive import read_manifest
from sautops.backup.nightly import back_up_tonight
from sautops.backup.writing import write_backup
from tests.support.files import PDF
from tests.support.installation import Installation

pytestmark = pytest.mark.slow

FIRST_NIGHT = datetime(2026, 3, 1, 22, tzinfo=UTC)


@pytest.fixture
def night(settings, tmp_path, time_machine, mechanic, point):
    """`night(2)` attaches a new file, takes that night's backup, and gives the archive and the hash."""
    settings.BACKUP_DIR, settings.BACKUPS_KEPT = tmp_path / "backups", 3
    settings.DATA_DIR = tmp_path / "data"

    def night(number):
        time_machine.move_to(FIRST_NIGHT + timedelta(number))
        [new] = attach(by=mechanic, subject=point, files=[(uuid4(), "акт", BytesIO(PDF + b" " * number))])
        return settings.BACKUP_DIR / back_up_tonight()["name"], new.sha256

    return night


def held(path):
    with zipfile.ZipFile(path) as archive:
        return {name.split("/")[1] for name in archive.namelist() if name.startswith("attachments/")}


def restored_files(directory):
    return {path.name for path in directory.glob("attachments/*/*")}


def test_newest_archive_holds_every_file_and_an_older_one_restores_with_its_own(night, tmp_path):
    archives, files = zip(*map(night, range(4)), strict=True)
    assert sorted(archives[0].parent.iterdir()) == list(archives[1:])
    assert [held(archive) for archive in archives[1:]] == [set(), set(), set(files)]
    assert [read_manifest(archive)["format"] for archive in archives[1:]] == [2, 2, 1]
    write_backup(tmp_path / "by-hand.zip")
    assert held(tmp_path / "by-hand.zip") == set(files)

    target = Installation(tmp_path / "restored")
    assert target.run("restore", str(archives[1])).returncode == 0
    assert restored_files(target.data_dir) == set(files[:2])

    archives[3].unlink()
    target = Installation(tmp_path / "without")
    refused = target.run("restore", str(archives[2]))
    assert (refused.returncode, "3 of them are in no archive" in refused.stderr) == (1, True)
    assert target.run("restore", str(archives[2]), "--without-attachments").returncode == 0


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(b"rot")])
def test_file_that_the_disk_has_lost_stays_in_the_archive_that_has_it(night, harm):
    first, file = night(0)
    harm(path_of(file))
    night(1)
    assert held(first) == {file}


def test_archive_dated_ahead_goes_first_and_a_damaged_one_stops_nothing(night):
    ahead, _ = night(400)
    damaged, _ = night(0)
    damaged.write_bytes(b"rot")
    later = [night(number)[0] for number in (1, 2)]
    assert sorted(ahead.parent.iterdir()) == [damaged, *later]


def test_what_a_killed_backup_left_goes_and_what_another_is_writing_stays(point, tmp_path):
    (tmp_path / f".{uuid4().hex}.unfinished").write_bytes(b"half")
    (tmp_path / ".notes.unfinished").touch()
    with atomic_write(tmp_path / "other.zip") as file:
        file.write(b"whole")
        write_backup(tmp_path / "backup.zip")
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        ".notes.unfinished",
        "backup.zip",
        "other.zip",
    ]
