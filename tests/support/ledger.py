"""Short ways to change a point's ledger, and to read what follows from it."""

import hashlib
from datetime import date, datetime, time
from uuid import uuid4
from zoneinfo import ZoneInfo

from maintenance.checks import integrity
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.models import Due, Entry
from maintenance.checks.outages import outages
from maintenance.checks.register import retire_point, revise_point
from maintenance.checks.switching import switch_point
from maintenance.checks.voiding import void_entry
from maintenance.lifecycle.workshop import ledger_faults
from maintenance.registry.models import Placement, Point
from tests.support.examples import EXAMPLES, record

LOW_SUPPLY = {"supply_v": "190"}


def amend(by, original, point, changes=None, *, on=None, **fields):
    on = on or original.day.isoformat()
    return record(by, point, original.card, on, changes, amends=original.uuid, reason="описка", **fields)


def void(by, entry):
    return void_entry(by=by, id=uuid4(), entry=entry, reason="не та точка")


def revise(by, point, on, **changes):
    day = on and date.fromisoformat(on)
    return revise_point(by=by, point=point, effective_on=day, basis="Пр. 1", changes=changes)


def fresh(point):
    stored = Point.objects.get(pk=point.pk)
    stored.example = getattr(point, "example", None)
    return stored


def entry_of(revision):
    return Entry.objects.get(uuid=revision.uuid)


def generators(example="coded", **changes):
    """The example's list, with its first generator changed."""
    first, *others = EXAMPLES[example]["point"]["generators"]
    return [first | changes, *others]


def event(by, point, kind, on, at=None, **fields):
    when = {"occurred_on": date.fromisoformat(on), "occurred_time": at and time.fromisoformat(at)}
    return record_event(by=by, entry=EventEntry(point=point, kind=kind, **when, **fields))


def replace(by, point, on, serial, **fields):
    return event(by, point, "generator", on, slot=1, serial=serial, **fields)


def local(point, moment):
    return datetime.fromisoformat(moment).replace(tzinfo=ZoneInfo(point.district.timezone))


def switching(by, point, at, *, off, until=None):
    said = {"at": local(point, at), "until": until and local(point, until), "reason": "Ремонт"}
    return switch_point(by=by, id=uuid4(), point=point, off=off, journal_entry="1", **said)


def retire(by, point, on):
    return retire_point(by=by, point=point, retired_on=date.fromisoformat(on), reason="Демонтирована")


def hours_off(point):
    """Of each outage; None for one that lasts."""
    return [one.until and round((one.until - one.since).total_seconds() / 3600) for one in outages([point])]


def places_of(point):
    rows = Placement.objects.filter(point=point).order_by("pk").values_list("unit__serial", "since", "until")
    return [(serial, since and str(since), until and str(until)) for serial, since, until in rows]


def defects_of(point):
    return list(point.defects.order_by("opened_on", "pk").values_list("state", flat=True))


def assert_verified():
    assert [*integrity.all_faults(), *ledger_faults()] == []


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
