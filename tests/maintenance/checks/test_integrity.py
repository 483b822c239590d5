"""`sautops verify` against someone who has the database's password."""

from datetime import date
from io import BytesIO, StringIO
from uuid import uuid4

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from maintenance.base.append_only import remove_guards
from maintenance.base.attachments import path_of
from maintenance.checks import integrity
from maintenance.checks.attaching import attach
from maintenance.checks.ledger import chained
from maintenance.checks.models import Due, Entry
from maintenance.registry.models import Point, Revision, SpecSnapshot
from tests.support.examples import record
from tests.support.files import image_bytes
from tests.support.ledger import amend, revise, void


@pytest.fixture
def records(point, mechanic, engineer):
    """Entries 3, 4 and 5 of a ledger that goes on with a correction, a revision and a void."""
    saved = [record(mechanic, point, 5, f"2025-0{month}-03", at="09:00") for month in (1, 2, 3)]
    amend(mechanic, saved[2], point, {"supply_v": "221"})
    revise(engineer, point, "2025-04-01", lengths={"loop": "9"})
    void(mechanic, saved[0])
    remove_guards()
    return saved


def faults():
    return "\n".join(integrity.all_faults())


def delete_entry(number):
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM checks_entry WHERE number = %s", [number])


def test_untouched_history_is_intact(records):
    printed = StringIO()
    call_command("verify", stdout=printed)
    assert "Intact: 8 ledger entries" in printed.getvalue()


def test_altered_reading_is_named_and_fails_the_command(records):
    Entry.objects.filter(number=4).update(text=records[1].text.replace('"220"', '"225"'))
    printed = StringIO()
    with pytest.raises(CommandError, match="Faults found: 1"):
        call_command("verify", stdout=printed)
    assert (
        f"Озёрная, Вх.Н (point {records[1].point_id}): entry 4 (record {records[1].uuid}"
        in printed.getvalue()
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [{"outcome": "fail"}, {"day": date(2025, 2, 4)}, {"card": 4}, {"copied": True}, {"text": "{"}]
)
def test_altered_column_is_named(records, change):
    Entry.objects.filter(number=4).update(**change)
    assert f"(record {records[1].uuid} of 2025-02-0" in faults()


def test_removed_record_is_named_by_its_number_and_id(records):
    delete_entry(4)
    assert "entry 4 was removed" in faults()
    assert f"record {records[1].uuid} was removed" in faults()


def test_removed_last_entry_is_found_and_stays_found_after_the_next(records, point, mechanic):
    delete_entry(8)
    assert "entry 8 was removed" in faults()
    record(mechanic, point, 5, "2025-05-05")
    assert "entry 8 was removed" in faults()


def test_reordered_records_are_named(records):
    for old, new in ((3, 99), (4, 3), (99, 4)):
        Entry.objects.filter(number=old).update(number=new)
    assert f"entry 3 (record {records[1].uuid} of 2025-02-03) was reordered" in faults()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (lambda: Due.objects.filter(card=5).update(due_on=date(2030, 1, 1)), "card 5 has due_on 2030-01-01"),
        (lambda: Due.objects.filter(card=1).delete(), "card 1 has due_on nothing"),
        (lambda: Revision.objects.exclude(effective_on=None).update(basis="Иное"), "the register's revision"),
        (lambda: Revision.objects.filter(effective_on=None).update(changes={}), "cannot be worked out"),
        (lambda: Point.objects.update(commissioned_on=date(2024, 1, 1)), "its commissioned_on is 2024-01-01"),
        (lambda: Point.objects.update(retired_on=date(2025, 6, 1)), "its retired_on is 2025-06-01"),
        (lambda: SpecSnapshot.objects.update(text="{}"), "were altered"),
    ],
)
def test_what_follows_from_the_ledger_is_checked_against_it(records, tamper, words):
    tamper()
    assert words in faults()


def test_damaged_and_missing_attachments_are_named(records, mechanic, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    files = [(uuid4(), colour, BytesIO(image_bytes(colour=colour))) for colour in ("red", "blue")]
    red, blue = attach(by=mechanic, subject=records[1], files=files)
    path_of(red.sha256).write_bytes(b"other")
    path_of(blue.sha256).unlink()
    assert [(fault.split()[2], fault.split()[-1]) for fault in integrity.all_faults()] == [
        ("“red.jpg”", "damaged."),
        ("“blue.jpg”", "missing."),
    ]


def test_history_rewritten_with_new_hashes_shows_only_against_a_backup(records, point):
    heads, previous = [(point.pk, 8, Entry.objects.get(number=8).hash)], ""
    for entry in Entry.objects.order_by("number"):
        text = entry.text.replace('"220"', '"225"')
        previous = chained(previous, text)
        Entry.objects.filter(pk=entry.pk).update(text=text, hash=previous)
    assert faults() == ""
    assert "is not the one in the backup" in next(integrity.rewritten_since(heads))


def test_old_signature_keeps_the_name_and_position_of_its_day(records, mechanic):
    mechanic.name, mechanic.position, mechanic.is_active = "Иная И. И.", "ШНС", False
    mechanic.save()
    assert Entry.objects.get(number=4).body["performed_by"] == [
        {"login": "mechanic", "name": "Примеров П. П.", "position": "ШН"}
    ]
    assert faults() == ""
