"""Short ways to change a point's ledger, and to read what follows from it."""

import hashlib
from datetime import date
from uuid import uuid4

from maintenance.checks.models import Due, Entry
from maintenance.checks.register import revise_point
from maintenance.checks.voiding import void_entry
from tests.support.examples import record

LOW_SUPPLY = {"supply_v": "190"}


def amend(by, original, point, changes=None, *, on=None, **fields):
    on = on or original.day.isoformat()
    return record(by, point, original.card, on, changes, amends=original.uuid, reason="описка", **fields)


def void(by, entry):
    return void_entry(by=by, id=uuid4(), entry=entry, reason="не та точка")


def revise(by, point, on, **changes):
    day = on and date.fromisoformat(on)
    return revise_point(by=by, point=point, effective_on=day, basis="Пр. 1", changes=changes)


def due_of(point, card):
    """The due day as ISO text, and whether the card stands failed."""
    due = Due.objects.get(point=point, card=card)
    return str(due.due_on), due.failed


def assert_chained(point):
    previous, entries = "", Entry.objects.filter(point=point).order_by("number")
    assert entries
    for number, entry in enumerate(entries, start=1):
        assert entry.number == entry.body["number"] == number
        assert entry.hash == hashlib.sha256((previous + entry.text).encode()).hexdigest()
        previous = entry.hash
