"""A generator that was replaced as faulty goes to repair.

The unit's ledger gets an entry, which is withdrawn when the point's history no longer bears it out.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any
from uuid import uuid4

from maintenance.accounts.models import User
from maintenance.checks.history import histories_of
from maintenance.checks.locks import lock_districts
from maintenance.checks.models import Entry
from maintenance.checks.placements import withdraw_unknown
from maintenance.checks.stays import Arrival, Stay, arrivals_of
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.models.workshop import VOID
from maintenance.lifecycle.workshop import follow_entries, next_entry, save_entry
from maintenance.norms.words import phrase
from maintenance.registry.models import Condition, Point, Unit
from maintenance.registry.units import unit_key

# The key, in a unit's entry, of the point whose history made it.
FOLLOWS = "follows_point"
TAKEN_OUT = phrase("Taken out as faulty: %(point)s")
NO_LONGER = phrase("The replacement was withdrawn or corrected")


def follow_replacements(by: User, points: Sequence[Point]) -> None:
    """The caller holds the points' locks, and has settled them."""
    events = list(Entry.objects.filter(point__in=points).faulty_generators().select_related("replaced_by"))
    concerned = {event.point_id for event in events}
    if not (points := [point for point in points if point.pk in concerned]):
        return
    lock_districts(point.district_id for point in points)
    arrivals = arrivals_of(histories_of(points))
    for point in points:
        standing = [event for event in events if event.point_id == point.pk and not event.successor]
        _follow(by, point, set(_faulty_units(point, standing, arrivals[point.pk])))


def _faulty_units(
    point: Point, events: Sequence[Entry], arrivals: Sequence[Arrival]
) -> Iterator[tuple[Unit, date]]:
    units = point.district.units
    for event in events:
        if (stay := _stay_ended_by(event, arrivals)) is None:
            continue
        if event.body.get("removed_unlisted"):
            named = {"model": stay.model, "serial": event.body["removed_serial"]}
            unit, _is_new = units.get_or_create(search_key=unit_key(**named), defaults=named)
            # A slip of the pen must not mark a generator that works elsewhere.
            elsewhere = unit.placements.exclude(point=point).exclude(since__gt=event.day)
            if not elsewhere.exclude(until__lte=event.day).exists():
                yield unit, event.day
        elif listed := units.filter(search_key=stay.key or "").first():
            yield listed, event.day


def _stay_ended_by(event: Entry, arrivals: Sequence[Arrival]) -> Stay | None:
    """By the history as it is now: an earlier replacement may have been entered after this one."""
    in_slot = [arrival for arrival in arrivals if arrival.stay.slot == event.body["slot"]]
    if not event.body["serial"]:
        before = [one.stay for one in in_slot if (one.stay.since or date.min) < event.day]
        return before[-1] if before else None
    came = [index for index, one in enumerate(in_slot) if one.is_replacement and one.place == event.place]
    # Two people may have entered the same replacement.
    came += [
        index
        for index, (stay, *_rest) in enumerate(in_slot)
        if stay.since == event.day and stay.key == unit_key(stay.model, event.body["serial"])
    ]
    return in_slot[came[0] - 1].stay if came and came[0] else None


def _follow(by: User, point: Point, faulty: set[tuple[Unit, date]]) -> None:
    made = UnitEntry.objects.filter(
        unit__district=point.district_id, type=Condition.REPAIR, text__contains=f'"{FOLLOWS}":{point.pk},'
    )
    entered = set()
    for entry in made.select_related("unit", "replaced_by").order_by("pk"):
        if entry.successor is None and (entry.unit, entry.day) not in faulty:
            said = {"voids": entry.uuid, "reason": str(NO_LONGER), "note": ""}
            _append(by, point, entry.unit, VOID, point.district.today(), said, replaces=entry)
        elif entry.successor is None or FOLLOWS not in entry.successor.body:
            # One that a person has withdrawn is not made again.
            entered.add((entry.unit, entry.day))
    for unit, day in sorted(faulty - entered, key=lambda pair: (pair[1], pair[0].pk)):
        if unit.condition != Condition.WRITTEN_OFF and not unit.away:
            note = str(TAKEN_OUT.given(point=point.full_name))
            _append(by, point, unit, Condition.REPAIR.value, day, {"note": note})


def _append(
    by: User,
    point: Point,
    unit: Unit,
    type_: str,
    day: date,
    said: dict[str, Any],
    replaces: UnitEntry | None = None,
) -> None:
    stated = {"type": type_, "id": uuid4(), "unit": unit.pk, "day": day, FOLLOWS: point.pk, **said}
    entry = next_entry(by, unit.entries.order_by("number").last(), stated)
    save_entry(entry, unit, replaces)
    stays_withdrawn, was_away = bool(replaces) and unit.withdrawn, unit.away
    follow_entries(unit)
    if stays_withdrawn:
        Unit.objects.filter(pk=unit.pk).update(withdrawn=True, away=was_away)
    elif replaces:
        withdraw_unknown([unit])
