"""What is unlikely or cannot be in a trip."""

from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta

from maintenance.base.doubts import object_to, question
from maintenance.checks.evaluate import check_day, check_time
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase
from maintenance.planning.models import Mark, Trip, TripRow, TripState
from maintenance.planning.models.trips import was_off
from maintenance.planning.trip_lines import Line
from maintenance.registry.details import DIRECTIONS, parity_of
from maintenance.registry.models import Point

PLANNED_WITHIN = timedelta(2 * 366)


def of_a_planned_day(trip: Trip, problems: Problems) -> None:
    today = trip.district.today()
    if trip.day < today:
        cause = phrase("This day has passed. If the car has come, enter the trip that it made.")
        object_to(problems, "day", "past_day", cause)
    elif trip.day > today + PLANNED_WITHIN:
        question(problems, "day", "far_ahead", phrase("%(day)s is more than two years ahead.", day=trip.day))


def of_an_unplanned_car(trip: Trip, point_ids: Collection[int], problems: Problems) -> None:
    """Entered beside the planned trip, a car that came early would leave card 3 due."""
    planned = Trip.objects.filter(state=TripState.PLANNED, card=trip.card, direction=trip.direction)
    if other := planned.filter(rows__point__in=point_ids).exclude(pk=trip.pk).order_by("day").first():
        cause = phrase(
            "A laboratory car is planned here for %(day)s. If this is that car, mark the points in its trip."
        )
        question(problems, "day", "car_is_planned", cause.given(day=other.day))


def of_a_repeat(trip: Trip, passed: Collection[int], problems: Problems) -> None:
    """Two people in one cab may each mark the ride, or one may enter at a desk what waits on the phone."""
    same = Trip.objects.filter(
        district=trip.district, day=trip.day, card=trip.card, direction=trip.direction, state=TripState.RIDDEN
    )
    over_them = same.filter(rows__point__in=passed, rows__mark__in=(Mark.RECEIVED, Mark.FAULTY))
    if other := over_them.select_related("made_by").order_by("pk").first():
        cause = phrase(
            "%(name)s has entered a ride over some of these points on %(day)s. One ride needs only one trip."
        )
        question(problems, "day", "ride_is_entered", cause.given(name=str(other.made_by), day=trip.day))


def of_a_switched_off_point(point: Point, key: str, problems: Problems) -> None:
    cause = phrase("%(point)s was switched off at the time of the ride, so it was not checked.")
    object_to(problems, key, "switched_off", cause.given(point=point.full_name))


def of_a_ride(
    trip: Trip,
    before: Trip,
    rows: Sequence[TripRow],
    index_of: Mapping[int, int],
    old: Mapping[int, Line],
    problems: Problems,
) -> None:
    """`trip` is saved, and `rows` have their new marks. What an earlier save said is not doubted again."""
    check_time(trip.district, trip.day, trip.time, "time", problems)
    has_moved = (trip.day, trip.time) != (before.day, before.time)
    off = set(trip.rows.filter(was_off()).values_list("point", flat=True))
    for row in (row for row in rows if row.mark != Mark.SKIPPED):
        point, key = row.point, f"points.{index_of[row.point_id]}.mark"
        if trip.direction != before.direction and parity_of(point.direction) not in (trip.direction, None):
            cause = phrase("%(point)s is not a point of the direction “%(direction)s”.")
            words = cause.given(point=point.full_name, direction=DIRECTIONS[trip.direction])
            question(problems, "direction", "other_direction", words)
        if not has_moved and row.mark == old[point.pk].mark:
            continue
        if point.retired_on and point.retired_on < trip.day:
            cause = phrase("The point was retired on %(day)s.", day=point.retired_on)
            object_to(problems, key, "after_retirement", cause)
        elif point.pk in off and row.mark == Mark.RECEIVED:
            of_a_switched_off_point(point, key, problems)
        elif point.pk in off:
            cause = phrase("%(point)s was switched off at the time of the ride. A fault will open a defect.")
            question(problems, key, "switched_off", cause.given(point=point.full_name))
        else:
            check_day(point, trip.day, key, problems)
