"""Trips: planning one, marking its points on the day, and judging the oscillograms later."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from uuid import UUID, uuid4

from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.checks.ledger import ID_TAKEN, open_ledgers
from maintenance.checks.models import Entry, EntryType, Record
from maintenance.checks.recording import CheckEntry, record_checks
from maintenance.norms import typed
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.words import phrase
from maintenance.planning.models import Mark, Trip, TripRow, TripState
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on

MOST_POINTS = 150
# Written into the ledger, which keeps its words as they were on the day.
PLAN_CHANGED = phrase("The laboratory car's trip was changed.")


@dataclass(frozen=True)
class Passing:
    """What happened at one point. A trip that is only planned has no marks."""

    point: Point
    mark: str = ""
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Ride:
    day: date
    points: Sequence[Passing]
    time: datetime.time | None = None
    vehicle: str = ""
    train: str = ""
    companion: str = ""


def rows_of(trip: Trip) -> list[TripRow]:
    related = ("point__station", "point__district", "record")
    return list(trip.rows.select_related(*related).prefetch_related("point__revisions").order_by("pk"))


def results_of(rows: Sequence[TripRow]) -> dict[int, Record]:
    """By point: the record that now stands for the row, after any amendments."""
    return {row.point_id: record for row, record in results_by_row(rows).items()}


def results_by_row(rows: Sequence[TripRow]) -> dict[TripRow, Record]:
    """The rows may be of several trips."""
    places = {(row.point_id, row.record.place): row for row in rows if row.record}
    records = Record.objects.get_queryset().filter(
        point__in={point_id for point_id, _place in places}, place__in={place for _point_id, place in places}
    )
    standing = records.standing().select_related("snapshot", "replaced_by")
    return {row: record for record in standing if (row := places.get((record.point_id, record.place)))}


def role_to_correct(user: User, trip: Trip) -> Role:
    return Role.MECHANIC if trip.made_by_id == user.pk else Role.SUPERVISOR


def create_trip(*, by: User, id: UUID, card: int, direction: str, ride: Ride, planned: bool = False) -> Trip:
    """Saves a trip that was made, or plans a laboratory car's. One sent before has `is_new` false."""
    problems = Problems()
    with problems.at("card"):
        typed.read_choice(str(card), ("3",) if planned else ("2", "3"))
    with problems.at("direction"):
        typed.read_choice(direction, DIRECTIONS)
    districts = {passing.point.district for passing in ride.points}
    if len(districts) != 1 or len(ride.points) > MOST_POINTS:
        problems["points"] = phrase(
            "A trip has from 1 to %(most)s points, of one district.", most=MOST_POINTS
        )
    problems.raise_if_any()
    [district] = districts
    require(by, Role.SUPERVISOR if planned else Role.MECHANIC, district.pk)

    identity = {"district": district, "card": card, "direction": direction}
    with transaction.atomic():
        new = identity | {"state": TripState.PLANNED, "day": ride.day, "made_by": by}
        trip, is_new = Trip.objects.get_or_create(uuid=id, defaults=new)
        if not is_new:
            if not _is_same(trip, identity | {"day": ride.day}, ride):
                raise Conflict({"id": ID_TAKEN})
            return trip
        _check_points(trip, ride)
        TripRow.objects.bulk_create(TripRow(trip=trip, point=passing.point) for passing in ride.points)
        trip = (
            move_trip(by=by, trip=trip, day=ride.day) if planned else mark_trip(by=by, trip=trip, ride=ride)
        )
    trip.is_new = True
    return trip


def _is_same(trip: Trip, identity: Mapping[str, object], ride: Ride) -> bool:
    stored = list(trip.rows.order_by("pk").values_list("point", "mark"))
    sent = [(passing.point.pk, passing.mark) for passing in ride.points]
    return stored == sent and all(getattr(trip, field) == value for field, value in identity.items())


def _check_points(trip: Trip, ride: Ride) -> None:
    problems, seen = Problems(), set()
    for index, passing in enumerate(ride.points):
        point = passing.point
        if point.pk in seen:
            problems[f"points.{index}.point"] = phrase("This is given twice.")
        elif point.retired_on or point.project or trip.card not in spec_on(point, ride.day).cards:
            problems[f"points.{index}.point"] = phrase(
                "Card %(card)s does not apply to this point.", card=trip.card
            )
        seen.add(point.pk)
    problems.raise_if_any()


@contextmanager
def _changing(by: User, trip: Trip, role: Role, *states: TripState) -> Iterator[tuple[Trip, list[TripRow]]]:
    """Locks the trip and all its points, and saves the trip and its rows after the block."""
    require(by, role, trip.district_id)
    with transaction.atomic():
        trip = Trip.objects.select_for_update().get(pk=trip.pk)
        if trip.state not in states:
            raise Conflict(
                {"state": phrase("This cannot be done now: %(state)s.", state=trip.get_state_display())}
            )
        # All at once and in id order: the steps inside would each lock only some of them.
        with open_ledgers(by, trip.rows.values_list("point", flat=True)):
            rows = rows_of(trip)
        yield trip, rows
        trip.save()
        TripRow.objects.bulk_update(rows, ["mark", "note", "record", "plan"])
        note_changes([("trip", trip.uuid, trip.district_id)])


def move_trip(*, by: User, trip: Trip, day: date) -> Trip:
    with _changing(by, trip, Role.SUPERVISOR, TripState.PLANNED) as (trip, rows):
        problems = Problems()
        with problems.at("day"):
            trip.day = typed.read_date(day)
        problems.raise_if_any()
        _replan(by, trip, rows, wanted=rows)
    return trip


def cancel_trip(*, by: User, trip: Trip) -> Trip:
    """For a trip that will not be made, or was entered in error. Its records are voided first, one by one."""
    with _changing(by, trip, role_to_correct(by, trip), *TripState) as (trip, rows):
        if results_of(rows):
            raise Conflict({"state": phrase("The trip has records. Void them before you cancel it.")})
        trip.state = TripState.CANCELLED
        _replan(by, trip, rows, wanted=())
    return trip


def mark_trip(*, by: User, trip: Trip, ride: Ride) -> Trip:
    """Saves the marks of the day, or corrects them. A faulty point gets its failed record at once."""
    role = role_to_correct(by, trip) if trip.state == TripState.RIDDEN else Role.MECHANIC
    with _changing(by, trip, role, TripState.PLANNED, TripState.RIDDEN) as (trip, rows):
        results, problems = results_of(rows), Problems()
        with problems.at("day"):
            if typed.read_past_date(ride.day, trip.district.today()) != trip.day and results:
                raise Unreadable(phrase("The trip already has records of its day."))
        for field in ("vehicle", "train", "companion"):
            with problems.at(field):
                setattr(trip, field, typed.read_text(getattr(ride, field), 100, required=False))
        index_of = _apply_marks(rows, ride.points, results, problems)
        problems.raise_if_any()

        trip.made_by = trip.made_by if trip.state == TripState.RIDDEN else by
        trip.state, trip.day, trip.time = TripState.RIDDEN, ride.day, ride.time
        _replan(by, trip, rows, wanted=[row for row in rows if row.plan_id and row.mark != Mark.SKIPPED])
        faulty = [row for row in rows if row.mark == Mark.FAULTY and row.point_id not in results]
        _record(by, trip, [(index_of[row.point_id], row, {"reception_ok": False}) for row in faulty])
    return trip


def _apply_marks(
    rows: Sequence[TripRow], passings: Sequence[Passing], results: Mapping[int, Record], problems: Problems
) -> dict[int, int]:
    """Gives each point's index in `passings`."""
    by_point = {row.point_id: row for row in rows}
    if sorted(passing.point.pk for passing in passings) != sorted(by_point):
        problems["points"] = phrase("Give each point of the trip once.")
        return {}
    for index, passing in enumerate(passings):
        row = by_point[passing.point.pk]
        with problems.at(f"points.{index}.mark"):
            if not passing.mark:
                raise Unreadable(phrase("Mark this point."))
            if typed.read_choice(passing.mark, Mark.values) != row.mark and row.point_id in results:
                raise Unreadable(phrase("This point already has its record. Void that first."))
            row.mark = passing.mark
        with problems.at(f"points.{index}.note"):
            row.note = typed.read_text(passing.note, 500, required=False)
    return {passing.point.pk: index for index, passing in enumerate(passings)}


def process_trip(
    *, by: User, trip: Trip, processed_on: date, points: Sequence[tuple[Point, Mapping[str, object]]]
) -> Trip:
    """Judges the oscillograms of received points, all or none. The trip supplies reception and the date."""
    with _changing(by, trip, Role.MECHANIC, TripState.RIDDEN) as (trip, rows):
        waiting = {row.point_id: row for row in rows if row.mark == Mark.RECEIVED}
        results, problems, judged = results_of(rows), Problems(), []
        with problems.at("processed_on"):
            if typed.read_past_date(processed_on, trip.district.today()) < trip.day:
                raise Unreadable(phrase("This date is before the check itself."))
        known = {"reception_ok": True} | ({"processed_on": processed_on} if trip.card == 2 else {})
        for index, (point, readings) in enumerate(points):
            with problems.at(f"points.{index}.point"):
                if point.pk not in waiting:
                    raise Unreadable(phrase("This point is not among those received on the trip."))
                judged.append((index, waiting.pop(point.pk), {**known, **typed.read_mapping(readings)}))
        problems.raise_if_any()
        _record(by, trip, judged, already=results)
    return trip


def _record(
    by: User,
    trip: Trip,
    judged: Sequence[tuple[int, TripRow, Mapping[str, object]]],
    already: Mapping[int, Record] | None = None,
) -> None:
    """A row that has a record goes under that record's id: a resend saves once, a change is refused."""
    entries = [
        CheckEntry(
            id=already[row.point_id].uuid if already and row.point_id in already else uuid4(),
            point=row.point,
            card=trip.card,
            performed_on=trip.day,
            performed_time=trip.time,
            readings=readings,
            performed_by=[name for name in (trip.made_by.login, trip.companion) if name],
            note=row.note,
        )
        for _index, row, readings in judged
    ]
    try:
        records = record_checks(by=by, entries=entries)
    except Invalid as error:
        named = {}
        for path, cause in error.problems.items():
            position, _dot, key = path.partition(".")
            cause = phrase("This point already has its record. Void that first.") if key == "id" else cause
            named[f"points.{judged[int(position)][0]}.{key}" if position.isdigit() else path] = cause
        raise type(error)(named) from None
    for (_index, row, _readings), record in zip(judged, records, strict=True):
        row.record = record


def _replan(by: User, trip: Trip, rows: Sequence[TripRow], *, wanted: Sequence[TripRow]) -> None:
    """Makes card 3 due on the trip's day for the `wanted` rows, and for no others."""
    plans = Entry.objects.filter(pk__in=[row.plan_id for row in rows if row.plan_id]).standing().in_bulk()
    if not plans and not wanted:
        return
    planned = []
    with open_ledgers(by, [row.point_id for row in rows]) as ledgers:
        for row in rows:
            old = plans.get(row.plan_id) if row.plan_id else None
            if old and row in wanted and old.day == trip.day:
                continue
            if old:
                ledgers.append(
                    row.point_id, EntryType.VOID, {"voids": old.uuid, "reason": PLAN_CHANGED}, replaces=old
                )
            if row in wanted:
                body = {"trip": trip.uuid, "planned_on": trip.day}
                planned.append(
                    (row, ledgers.append(row.point_id, EntryType.PLANNED_TRIP, body, day=trip.day))
                )
    for row, entry in planned:
        row.plan = entry
