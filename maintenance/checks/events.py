"""Events that make cards due: a changed rail, generator, cable or wiring, or an overhaul."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any
from uuid import UUID, uuid4

from django.db.models import Exists, OuterRef, Q

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import object_to, question
from maintenance.base.errors import Conflict
from maintenance.base.keys import search_key
from maintenance.checks.batch import batch_of_one, each
from maintenance.checks.evaluate import check_day, check_time
from maintenance.checks.ledger import ID_TAKEN, Ledgers, open_ledgers, says_the_same
from maintenance.checks.models import Entry, EntryType, RemovalReason
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.schedule import EVENTS
from maintenance.norms.spec import Family, Generator, family_of
from maintenance.norms.words import phrase
from maintenance.registry.models import Condition, Placement, Point, Unit, UnitKind
from maintenance.registry.nominal import spec_for, standing_on
from maintenance.registry.units import unit_key, warnings_for, what_it_sends

OTHER_FAMILY = phrase("%(unit)s is of another family than this point's generators. That takes a revision.")
SAME_GENERATOR = phrase("No. %(serial)s stands there already. This replacement may have been entered twice.")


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
    # Of the one put in, if that is neither the documented model nor a unit that the workshop knows.
    model: str = ""
    # A `RemovalReason`, if it is known.
    removal_reason: str = ""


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
        body["note"] = typed.read_text(entry.note, text_limits.NOTE, required=False, lines=True)
    with problems.at("serial"):
        body["serial"] = typed.read_text(entry.serial, text_limits.SERIAL, required=False) or None
    stated: dict[str, object] = {} if entry.slot is None else {"slot": entry.slot}
    with problems.at("removed_serial"):
        if entry.removed_serial:
            stated["removed_serial"] = typed.read_text(entry.removed_serial, text_limits.SERIAL)
    with problems.at("removal_reason"):
        if entry.removal_reason:
            stated["removal_reason"] = typed.read_choice(entry.removal_reason, RemovalReason.values)
    if stored:
        if not problems and says_the_same(stored, EntryType.EVENT, point.pk, body | stated):
            return stored
        raise Conflict({"id": ID_TAKEN})
    check_day(point, entry.occurred_on, "occurred_on", problems)
    check_time(point.district, entry.occurred_on, entry.occurred_time, "occurred_time", problems)
    with problems.under():
        listed = _replacement(point, entry)
        body |= listed | stated
        if entry.removal_reason and len({_number(said["removed_serial"]) for said in (listed, body)}) > 1:
            body["removed_unlisted"] = True
    if body.get("slot") and body.get("serial"):
        if _number(body["serial"]) == _number(body["removed_serial"]):
            question(problems, "serial", "same_generator", SAME_GENERATOR.given(serial=body["serial"]))
        with problems.at("model"):
            body |= _other_model(point, entry, _documented(point, entry.occurred_on, body["slot"]), problems)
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


def _number(serial: object) -> str:
    return unit_key("", str(serial or ""))


def _documented(point: Point, day: date, slot: int) -> Generator:
    # Card 5 is the card of whatever generators stood on the point that day.
    return next(unit for unit in spec_for(point, 5, day).generators if unit.slot == slot)


def _installation_warnings(point: Point, body: dict[str, Any], day: date) -> list[dict[str, str]]:
    model = body.get("model") or _documented(point, day, body["slot"]).model
    unit = point.district.units.filter(search_key=unit_key(model, body["serial"])).first()
    return warnings_for(unit or Unit(model=model, serial=body["serial"]), day)


def _other_model(
    point: Point, entry: EventEntry, documented: Generator, problems: Problems
) -> dict[str, str]:
    """The model of the generator put in, where the documented one does not tell it."""
    model = typed.read_text(entry.model, text_limits.MODEL, required=False)
    if model and family_of(model) is not family_of(documented.model):
        raise Unreadable(OTHER_FAMILY.given(unit=model))
    model = model or _model_in_stock(point, entry, documented, problems)
    if search_key(model) == search_key(documented.model):
        # A renewal may yet be cancelled, and then the documented model is the old one again.
        return {"model": model} if point.system != "cm" and family_of(model) is Family.CODED else {}
    if what_it_sends(model) != what_it_sends(documented.model):
        cause = phrase("%(model)s does not send what the documented %(documented)s does.")
        question(problems, "model", "other_model", cause.given(model=model, documented=documented.model))
    return {"model": model}


def _model_in_stock(point: Point, entry: EventEntry, documented: Generator, problems: Problems) -> str:
    """A serial number that the workshop knows under one other model means that unit, and no new one."""
    units = point.district.units.filter(kind=UnitKind.GENERATOR, withdrawn=False)
    if units.filter(search_key=unit_key(documented.model, entry.serial)).exists():
        return documented.model
    # Makers' numbers repeat, so one that stands elsewhere that day is another unit.
    in_use = Placement.objects.filter(Q(until=None) | Q(until__gt=entry.occurred_on), unit=OuterRef("pk"))
    spare = units.filter(~Exists(in_use.exclude(since__gt=entry.occurred_on)))
    same_number = spare.filter(search_key__endswith=unit_key("", entry.serial))
    found = list(same_number.exclude(condition=Condition.WRITTEN_OFF).order_by("search_key"))
    fitting = [unit for unit in found if family_of(unit.model) is family_of(documented.model)]
    if len(fitting) == 1:
        return fitting[0].model
    if fitting:
        cause = phrase("The workshop has several units with this number: %(units)s. Give the model.")
        object_to(problems, "model", "which_model", cause.given(units=tuple(map(str, fitting))))
    elif found:
        question(problems, "serial", "other_family", OTHER_FAMILY.given(unit=str(found[0])))
    return documented.model


def _replacement(point: Point, entry: EventEntry) -> dict[str, object]:
    """The slot of a replaced generator, and the serial number taken out of it."""
    if entry.kind != "generator":
        if entry.slot is not None or entry.serial or entry.removed_serial or entry.model:
            key = "serial" if entry.serial else "removed_serial" if entry.removed_serial else "slot"
            raise Invalid({key: phrase("Only a replaced generator has a slot and a serial number.")})
        if entry.removal_reason:
            raise Invalid({"removal_reason": phrase("Only a replaced generator has a reason for removal.")})
        return {"slot": None, "removed_serial": None}
    slots = [generator.slot for generator in spec_for(point, 5, entry.occurred_on).generators]
    slot = slots[0] if entry.slot is None and len(slots) == 1 else entry.slot
    if slot is None and not (entry.serial or entry.removed_serial or entry.removal_reason):
        return {"slot": None, "removed_serial": None}
    if slot is None or slot not in slots:
        raise Invalid({"slot": phrase("Choose one of: %(choices)s.", choices=tuple(slots))})
    return {"slot": slot, "removed_serial": _serial_before(point, slot, entry)}


def _serial_before(point: Point, slot: int, entry: EventEntry) -> str | None:
    """What stood in the slot: after the last earlier replacement of that day, or else as the day began."""
    day = entry.occurred_on
    that_day = (
        Entry.objects.filter(point=point, event_kind="generator", day=day).standing().in_history_order()
    )
    in_slot = [other for other in that_day if other.body["slot"] == slot and other.body["serial"]]
    if earlier := [other for other in in_slot if other.moment <= (entry.occurred_time or time.max)]:
        return str(earlier[-1].body["serial"])
    standing = standing_on(point, day - timedelta(1) if in_slot else day)
    if standing.family is not family_of(_documented(point, day, slot).model):
        standing = spec_for(point, 5, day)
    return next((unit.serial for unit in standing.generators if unit.slot == slot), None)
