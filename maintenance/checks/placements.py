"""Which generator has stood in which slot, worked out from points' revisions and replacements."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction

from maintenance.accounts.models import District
from maintenance.base.bulk import insert_rows
from maintenance.checks.history import PointHistory, histories_of
from maintenance.checks.models import Entry
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase
from maintenance.registry.models import Condition, Placement, Point, Unit
from maintenance.registry.nominal import stage_on
from maintenance.registry.units import refresh_dates, unit_key

BATCH = 200
STANDS_ELSEWHERE = phrase("%(unit)s already stands at %(point)s. Enter its replacement there first.")


class Stay(NamedTuple):
    slot: int
    model: str
    serial: str | None
    since: date | None
    until: date | None

    @property
    def key(self) -> str | None:
        return unit_key(self.model, self.serial) if self.serial else None


def stays_of(history: PointHistory, replacements: Sequence[tuple[date, int, str | None]]) -> Iterator[Stay]:
    """`replacements` are (day, slot, serial), in the history's order."""
    changes: dict[int, list[tuple[date | None, str | None, str | None, bool]]] = defaultdict(list)
    for stage in history.stages:
        if any("generators" in revision.changes for revision in stage.revisions):
            listed = {unit.slot: (unit.model, unit.serial) for unit in stage.spec.generators}
            for slot in listed.keys() | changes.keys():
                model, serial = listed.get(slot, (None, None))
                changes[slot].append((stage.since, model, serial, False))
    for day, slot, serial in replacements:
        models = {unit.slot: unit.model for unit in stage_on(history.stages, day).spec.generators}
        if slot in models and serial:
            changes[slot].append((day, models[slot], serial, True))
    for slot, listed_changes in sorted(changes.items()):
        stay = None
        for since, model, serial, _is_event in sorted(listed_changes, key=lambda c: (c[0] or date.min, c[3])):
            new = Stay(
                slot, model or "", serial, since or history.point.commissioned_on, history.point.retired_on
            )
            if stay and (stay.model, stay.key) == (new.model, new.key):
                continue
            if stay and stay.model:
                yield stay._replace(until=since)
            stay = new
        if stay and stay.model:
            yield stay


def rewrite_placements(histories: Sequence[PointHistory], *, refuse_doubles: bool) -> None:
    """Raises `Invalid` if a unit is put where it is not yet, while it stands elsewhere or is written off."""
    points = {history.point.pk: history.point for history in histories}
    replacements, stored = defaultdict(list), defaultdict(set)
    events = Entry.objects.filter(point__in=points, event_kind="generator").standing().in_history_order()
    for point_id, day, text in events.values_list("point", "day", "text"):
        body = json.loads(text)
        replacements[point_id].append((day, body["slot"], body["serial"]))
    for point_id, *row in Placement.objects.filter(point__in=points).values_list(
        "point", "slot", "unit__search_key", "since", "until"
    ):
        stored[point_id].add(tuple(row))
    stays = {
        history.point.pk: list(stays_of(history, replacements[history.point.pk])) for history in histories
    }
    stays = {
        pk: own for pk, own in stays.items() if {(s.slot, s.key, s.since, s.until) for s in own} != stored[pk]
    }
    if not stays:
        return

    named: dict[tuple[int, str | None], Stay] = {
        (points[pk].district_id, stay.key): stay for pk, own in stays.items() for stay in own if stay.key
    }
    # One at a time in a district, or two people could each put the same unit on a point.
    list(
        District.objects.filter(pk__in={district for district, _key in named})
        .select_for_update(no_key=True)
        .order_by("pk")
    )
    units = _units(named)
    old = Placement.objects.filter(point__in=stays)
    left = list(Unit.objects.filter(placements__in=old).exclude(pk__in=[unit.pk for unit in units.values()]))
    old.delete()
    insert_rows(
        [
            Placement(
                point_id=pk,
                slot=stay.slot,
                unit=units.get((points[pk].district_id, stay.key)),
                since=stay.since,
                until=stay.until,
            )
            for pk, own in stays.items()
            for stay in own
        ]
    )
    refresh_dates([*units.values(), *left])
    if refuse_doubles:
        standing = {
            (pk, slot, key)
            for pk, rows in stored.items()
            for slot, key, _since, until in rows
            if until is None
        }
        arrivals = [
            (pk, s)
            for pk, own in stays.items()
            for s in own
            if s.key and not s.until and (pk, s.slot, s.key) not in standing
        ]
        _refuse_doubles({(pk, stay.slot): units[points[pk].district_id, stay.key] for pk, stay in arrivals})


def place_unplaced() -> None:
    """Points that have no placements yet get them, a batch at a time. A unit in two places is kept so."""
    if ids := list(Point.objects.filter(placements=None).values_list("pk", flat=True)[:BATCH]):
        with transaction.atomic():
            locked = Point.objects.filter(pk__in=ids).select_for_update(no_key=True, of=["self"])
            points = list(locked.select_related("district").order_by("pk"))
            rewrite_placements(histories_of(points), refuse_doubles=False)


def _units(named: dict[tuple[int, str | None], Stay]) -> dict[tuple[int, str | None], Unit]:
    """A serial number that the district did not know becomes a unit."""

    def found() -> dict[tuple[int, str | None], Unit]:
        rows = Unit.objects.filter(
            district__in={d for d, _key in named}, search_key__in={key for _d, key in named}
        )
        return {key: unit for unit in rows if (key := (unit.district_id, unit.search_key)) in named}

    known = found()
    new = [
        Unit(district_id=district, search_key=str(key), model=stay.model, serial=str(stay.serial))
        for (district, key), stay in named.items()
        if (district, key) not in known
    ]
    insert_rows(new)
    return found() if new else known


def _refuse_doubles(arrivals: dict[tuple[int, int], Unit]) -> None:
    standing = defaultdict(list)
    for placement in Placement.objects.filter(unit__in=arrivals.values(), until=None).select_related(
        "point__station"
    ):
        standing[placement.unit_id].append(placement)
    for place, unit in arrivals.items():
        if unit.condition == Condition.WRITTEN_OFF:
            raise Invalid({"serial": phrase("%(unit)s is written off.", unit=str(unit))})
        for other in standing[unit.pk]:
            if (other.point_id, other.slot) != place:
                raise Invalid({"serial": STANDS_ELSEWHERE.given(unit=str(unit), point=other.point.full_name)})
