"""Events that make cards due: a changed rail, generator, cable or wiring, or an overhaul."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time
from typing import Any
from uuid import UUID, uuid4

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.checks.batch import batch_of_one, each
from maintenance.checks.evaluate import check_day
from maintenance.checks.ledger import ID_TAKEN, Ledgers, open_ledgers, says_the_same
from maintenance.checks.models import Entry, EntryType
from maintenance.norms import typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.schedule import EVENTS
from maintenance.norms.words import phrase
from maintenance.registry.models import Point, Unit
from maintenance.registry.nominal import spec_on
from maintenance.registry.units import unit_key, warnings_for


@dataclass(frozen=True, kw_only=True)
class EventEntry:
    id: UUID = field(default_factory=uuid4)
    point: Point
    kind: str
    occurred_on: date
    occurred_time: time | None = None
    note: str = ""
    # For a replaced generator: its slot, the serial number put in, and the one taken out if the register
    # does not know it.
    slot: int | None = None
    serial: str = ""
    removed_serial: str = ""


def record_event(*, by: User, entry: EventEntry) -> Entry:
    with batch_of_one():
        return record_events(by=by, entries=[entry])[0]


def record_events(*, by: User, entries: Sequence[EventEntry]) -> list[Entry]:
    """Saves all the events or none. One that was saved before comes back with `is_new` false."""
    for entry in entries:
        require(by, Role.MECHANIC, entry.point.district_id)
    with open_ledgers(by, [entry.point.pk for entry in entries]) as ledgers:
        stored = Entry.objects.in_bulk([entry.id for entry in entries], field_name="uuid")
        return each(entries, lambda entry: _record(ledgers, entry, stored.get(entry.id)))


def _record(ledgers: Ledgers, entry: EventEntry, stored: Entry | None) -> Entry:
    point, problems = ledgers.points[entry.point.pk], Problems()
    body: dict[str, Any] = {"occurred_on": entry.occurred_on, "occurred_time": entry.occurred_time}
    with problems.at("kind"):
        body["kind"] = typed.read_choice(entry.kind, EVENTS)
    with problems.at("note"):
        body["note"] = typed.read_text(entry.note, 2000, required=False, lines=True)
    with problems.at("serial"):
        body["serial"] = typed.read_text(entry.serial, 40, required=False) or None
    stated: dict[str, object] = {} if entry.slot is None else {"slot": entry.slot}
    with problems.at("removed_serial"):
        if entry.removed_serial:
            stated["removed_serial"] = typed.read_text(entry.removed_serial, 40)
    if stored:
        if not problems and says_the_same(stored, EntryType.EVENT, point.pk, body | stated):
            return stored
        raise Conflict({"id": ID_TAKEN})
    check_day(point, entry.occurred_on, "occurred_on", problems)
    with problems.under():
        body |= _replacement(point, entry) | stated
    problems.raise_if_any()
    if body["serial"] and (warnings := _installation_warnings(point, body, entry.occurred_on)):
        body["warnings"] = warnings
    event: Entry = ledgers.append(
        point.pk,
        EntryType.EVENT,
        body,
        uuid=entry.id,
        day=entry.occurred_on,
        at=entry.occurred_time,
        event_kind=entry.kind,
    )
    return event


def _installation_warnings(point: Point, body: dict[str, Any], day: date) -> list[dict[str, str]]:
    model = next(unit.model for unit in spec_on(point, day).generators if unit.slot == body["slot"])
    unit = point.district.units.filter(search_key=unit_key(model, body["serial"])).first()
    return warnings_for(unit or Unit(model=model, serial=body["serial"]), day)


def _replacement(point: Point, entry: EventEntry) -> dict[str, object]:
    """The slot of a replaced generator, and the serial number taken out of it."""
    if entry.kind != "generator":
        if entry.slot is not None or entry.serial or entry.removed_serial:
            key = "serial" if entry.serial else "removed_serial" if entry.removed_serial else "slot"
            raise Invalid({key: phrase("Only a replaced generator has a slot and a serial number.")})
        return {"slot": None, "removed_serial": None}
    slots = [generator.slot for generator in spec_on(point, entry.occurred_on).generators]
    slot = slots[0] if entry.slot is None and len(slots) == 1 else entry.slot
    if slot is None and not entry.serial and not entry.removed_serial:
        return {"slot": None, "removed_serial": None}
    if slot is None or slot not in slots:
        raise Invalid({"slot": phrase("Choose one of: %(choices)s.", choices=tuple(slots))})
    return {"slot": slot, "removed_serial": _serial_before(point, slot, entry)}


def _serial_before(point: Point, slot: int, entry: EventEntry) -> str | None:
    """From the latest earlier replacement, unless a revision has listed the generators since."""
    day = entry.occurred_on
    listed = point.revisions.filter(effective_on__lte=day, changes__has_key="generators")
    listed_on = max(filter(None, listed.values_list("effective_on", flat=True)), default=date.min)
    replacements = Entry.objects.filter(point=point, event_kind="generator", day__range=(listed_on, day))
    for earlier in replacements.standing().in_history_order().reverse():
        is_before = earlier.day < day or entry.occurred_time is None or earlier.moment <= entry.occurred_time
        if is_before and earlier.body["slot"] == slot and earlier.body["serial"]:
            return str(earlier.body["serial"])
    return next(unit.serial for unit in spec_on(point, day).generators if unit.slot == slot)
