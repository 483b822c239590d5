"""Trips: planning one, marking its points on the day, and judging the oscillograms later."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require, require_person
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_each
from maintenance.checks.ledger import ID_TAKEN, open_ledgers
from maintenance.checks.models import Entry, EntryType
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Problems, Unreadable
from maintenance.norms.words import phrase
from maintenance.planning import trip_doubts, trip_records
from maintenance.planning.car_items import follow_cars
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.models import Mark, Trip, TripRow, TripState
from maintenance.planning.trip_lines import (
    LONGEST_NOTE,
    Line,
    lines_from,
    results_of,
    rows_of,
)
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from maintenance.registry.stations import TRANSFERRED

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
    # These two only correct a trip, and are left as they are unless given.
    direction: str = ""
    processed_on: date | None = None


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
        _check_points(trip, ride, planned=planned)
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


def _check_points(trip: Trip, ride: Ride, *, planned: bool) -> None:
    problems, seen = Problems(), set()
    for index, passing in enumerate(ride.points):
        point = passing.point
        is_retired = point.retired_on and (planned or point.retired_on < ride.day)
        if point.pk in seen:
            problems[f"points.{index}.point"] = phrase("This is given twice.")
        elif is_retired or point.project or trip.card not in spec_on(point, ride.day).cards:
            problems[f"points.{index}.point"] = phrase(
                "Card %(card)s does not apply to this point.", card=trip.card
            )
        seen.add(point.pk)
    if not planned:
        trip_doubts.of_an_unplanned_car(trip, seen, problems)
        passed = {passing.point.pk for passing in ride.points if passing.mark != Mark.SKIPPED}
        trip_doubts.of_a_repeat(trip, passed, problems)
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
        if any(row.point.district_id != trip.district_id for row in rows):
            raise Conflict({"points": TRANSFERRED})
        yield trip, rows
        trip.save()
        TripRow.objects.bulk_update(rows, ["mark", "note", "record", "plan"])
        if trip.card == LABORATORY_CAR:
            follow_cars(trip.district, [row.point_id for row in rows])
        note_each("trip", trip)


def move_trip(*, by: User, trip: Trip, day: date) -> Trip:
    with _changing(by, trip, Role.SUPERVISOR, TripState.PLANNED) as (trip, rows):
        problems = Problems()
        with problems.at("day"):
            trip.day = typed.read_date(day)
            trip_doubts.of_a_planned_day(trip, problems)
        problems.raise_if_any()
        _replan(by, trip, rows, wanted=[row for row in rows if not row.is_taken_off_the_plan])
    return trip


def cancel_trip(*, by: User, trip: Trip, reason: str = "") -> Trip:
    """For a trip that will not be made, or was entered in error. With a reason, its records are voided."""
    with _changing(by, trip, role_to_correct(by, trip), *TripState) as (trip, rows):
        records, problems = list(results_of(rows).values()), Problems()
        with problems.at("reason"):
            reason = typed.read_text(reason, text_limits.REASON, required=False)
        problems.raise_if_any()
        if records and not reason:
            raise Conflict({"state": phrase("The trip has records. Give a reason, and they will be voided.")})
        trip_records.void(by, records, reason)
        trip.state = TripState.CANCELLED
        _replan(by, trip, rows, wanted=())
    return trip


def mark_trip(*, by: User, trip: Trip, ride: Ride) -> Trip:
    """Saves the marks of the day, or corrects them. A faulty point gets its failed record at once.

    The records that the trip has already are amended or voided to agree with it.
    """
    role = role_to_correct(by, trip) if trip.state == TripState.RIDDEN else Role.MECHANIC
    with _changing(by, trip, role, TripState.PLANNED, TripState.RIDDEN) as (trip, rows):
        before, problems = copy(trip), Problems()
        old = {line.row.point_id: Line(copy(line.row), line.record) for line in lines_from(rows)}
        _apply_head(trip, ride, problems)
        index_of = _apply_marks(rows, ride.points, problems)
        problems.raise_if_any()

        trip.made_by = trip.made_by if trip.state == TripState.RIDDEN else by
        require_person(trip.made_by)
        trip.state = TripState.RIDDEN
        # Whether a point was switched off is read by the trip's stored day and time.
        trip.save()
        trip_doubts.of_a_ride(trip, before, rows, index_of, old, problems)
        trip_records.check_processing(trip, ride.processed_on, old.values(), problems)
        problems.raise_if_any()
        _replan(by, trip, rows, wanted=[row for row in rows if row.plan_id and row.mark != Mark.SKIPPED])
        marked = [(index_of[row.point_id], row, old[row.point_id]) for row in rows]
        trip_records.follow_marks(by, trip, before, marked, ride.processed_on)
    return trip


def mark_planned_trip(*, by: User, trip: Trip, ride: Ride) -> Trip:
    """For marks that waited on a phone: sent twice they save once, and they never replace a colleague's."""
    require(by, Role.MECHANIC, trip.district_id)
    with transaction.atomic():
        trip = Trip.objects.select_for_update().get(pk=trip.pk)
        if trip.state != TripState.RIDDEN:
            return mark_trip(by=by, trip=trip, ride=ride)
        if not _is_same(trip, {"day": ride.day, "made_by": by}, ride):
            cause = phrase("%(name)s has marked this trip already. Compare the marks on the site.")
            raise Conflict({"state": cause.given(name=str(trip.made_by))})
        return trip


def _apply_head(trip: Trip, ride: Ride, problems: Problems) -> None:
    trip.time = ride.time
    with problems.at("day"):
        trip.day = typed.read_past_date(ride.day, trip.district.today())
    with problems.at("direction"):
        trip.direction = typed.read_choice(ride.direction or trip.direction, DIRECTIONS)
    for field in ("vehicle", "train", "companion"):
        with problems.at(field):
            setattr(trip, field, typed.read_text(getattr(ride, field), text_limits.NAME, required=False))


def _apply_marks(rows: Sequence[TripRow], passings: Sequence[Passing], problems: Problems) -> dict[int, int]:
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
            row.mark = typed.read_choice(passing.mark, Mark.values)
        with problems.at(f"points.{index}.note"):
            row.note = typed.read_text(passing.note, LONGEST_NOTE, required=False)
    return {passing.point.pk: index for index, passing in enumerate(passings)}


def process_trip(
    *,
    by: User,
    trip: Trip,
    processed_on: date,
    points: Sequence[tuple[Point, Mapping[str, object]]],
    amends: Mapping[int, UUID] | None = None,
) -> Trip:
    """Judges the oscillograms of received points, all or none. The trip supplies reception and the date.

    `amends` names, by point, the records that a second judge means to replace.
    """
    with _changing(by, trip, Role.MECHANIC, TripState.RIDDEN) as (trip, rows):
        received = {line.row.point_id: line for line in lines_from(rows) if line.mark == Mark.RECEIVED}
        problems, judged = Problems(), []
        with problems.at("processed_on"):
            if typed.read_past_date(processed_on, trip.district.today()) < trip.day:
                raise Unreadable(phrase("This date is before the check itself."))
        known = {"reception_ok": True} | ({"processed_on": processed_on} if trip.card == 2 else {})
        for index, (point, readings) in enumerate(points):
            with problems.at(f"points.{index}.point"):
                if point.pk not in received:
                    raise Unreadable(phrase("This point is not among those received on the trip."))
                line = received.pop(point.pk)
                if line.row.was_off:
                    trip_doubts.of_a_switched_off_point(point, f"points.{index}.point", problems)
                judged.append((index, line, {**known, **typed.read_mapping(readings)}))
        problems.raise_if_any()
        trip_records.judge(by, trip, judged, amends or {})
    return trip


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
