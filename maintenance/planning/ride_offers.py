"""The rides that a person may mark in the cab: those planned, laboratory cars, and saved routes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Prefetch, Q

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import may
from maintenance.norms.cards import RIDE_CARDS
from maintenance.norms.cards.rides import PROCESSING_DAYS
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.line_order import points_in_line_order
from maintenance.planning.models import Mark, Trip, TripRow, TripState
from maintenance.planning.outings import outings_of, stations_of, stretch_name
from maintenance.planning.progress import Visit, Work, items_of, progress_of
from maintenance.planning.routes import points_on, routes_of
from maintenance.planning.trips import MOST_POINTS
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point
from maintenance.registry.stations import at_own_stations

LOCOMOTIVE = 2
MOST_OF_A_KIND = 50


@dataclass(frozen=True, kw_only=True)
class Offer:
    # Stays the same from one contact to the next: the phone keeps its draft under it. A car's is its trip's.
    key: str
    district: District
    card: int = LOCOMOTIVE
    name: str
    direction: str
    points: Sequence[Point]
    planned_on: date | None = None
    # The plan expects it of this person.
    is_own: bool = False


def offers_for(user: User, first_day: date, last_day: date) -> list[Offer]:
    """The planned ones by day, and then the saved routes by name."""
    if not may(user, Role.MECHANIC):
        return []
    near = Q(assignee=user) | (at_own_stations(user) & Q(district=user.district_id))
    items = items_of(user).filter(near, card__in=RIDE_CARDS, planned_on__range=(first_day, last_day))
    work = [one for one in progress_of(items.filter(point__retired_on=None)) if one.is_open]
    rides = outings_of(one for one in work if one.item.card == LOCOMOTIVE)
    planned = [offer for ride in rides[:MOST_OF_A_KIND] for offer in _each_way(user, ride)]
    planned += _cars(user, work, first_day, last_day)
    return [*sorted(planned, key=lambda offer: offer.planned_on or last_day), *_saved(user)]


def _is_own(user: User, work: Sequence[Work]) -> bool:
    """A ride that is assigned to nobody is the supervisor's."""
    assignees = {one.item.assignee_id for one in work}
    return user.pk in assignees or (None in assignees and user.role == Role.SUPERVISOR)


def _name_of(points: Sequence[Point]) -> str:
    return stretch_name([point.station for point in points])


def _each_way(user: User, ride: Visit) -> Iterator[Offer]:
    """There and back are two trips. One whose points only wait for their oscillograms is not offered."""
    district = ride.work[0].item.district
    today = district.today()
    lately = TripRow.objects.filter(
        trip__district=district,
        trip__card=LOCOMOTIVE,
        trip__state=TripState.RIDDEN,
        trip__day__gte=today - timedelta(PROCESSING_DAYS),
    )
    marked = set(lately.exclude(mark=Mark.SKIPPED).values_list("point", flat=True))
    for direction in DIRECTIONS:
        along = points_in_line_order(stations_of(ride.work), direction, LOCOMOTIVE, today)
        for start in range(0, len(along), MOST_POINTS):
            points = along[start : start + MOST_POINTS]
            left = [one for one in ride.work if one.item.point in points and one.item.point_id not in marked]
            if left:
                yield Offer(
                    key=f"{ride.day}-{district.pk}-{ride.station.crew_id or 0}-{direction}-{start}",
                    district=district,
                    name=_name_of(points),
                    direction=direction,
                    points=points,
                    planned_on=ride.day,
                    is_own=_is_own(user, left),
                )


def _cars(user: User, work: Sequence[Work], first_day: date, last_day: date) -> Iterator[Offer]:
    rows = Prefetch("rows", TripRow.objects.select_related("point__station").order_by("pk"))
    cars = Trip.objects.visible_to(user).filter(state=TripState.PLANNED, day__range=(first_day, last_day))
    for trip in cars.select_related("district").prefetch_related(rows).order_by("day", "pk")[:MOST_OF_A_KIND]:
        points = [row.point for row in trip.rows.all()]
        of_the_day = [
            one for one in work if (one.item.card, one.item.planned_on) == (LABORATORY_CAR, trip.day)
        ]
        yield Offer(
            key=str(trip.uuid),
            district=trip.district,
            card=LABORATORY_CAR,
            name=_name_of(points),
            direction=trip.direction,
            points=points,
            planned_on=trip.day,
            is_own=trip.made_by_id == user.pk
            or _is_own(user, [one for one in of_the_day if one.item.point in points]),
        )


def _saved(user: User) -> Iterator[Offer]:
    for route in routes_of(user).order_by("sort_key", "direction", "pk")[:MOST_OF_A_KIND]:
        if points := points_on(route):
            yield Offer(
                key=str(route.uuid),
                district=route.district,
                name=route.name,
                direction=route.direction,
                points=points,
            )
