"""Saved routes: making, changing and deleting one, and the points that it has today."""

from collections.abc import Sequence
from uuid import UUID

from django.db import transaction
from django.db.models import Prefetch, QuerySet

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.keys import search_key
from maintenance.norms import typed
from maintenance.norms.problems import Problems, Unreadable
from maintenance.norms.words import phrase
from maintenance.planning.models import RouteStop, SavedRoute
from maintenance.planning.progress import lock_plan
from maintenance.planning.trips import MOST_POINTS
from maintenance.registry.details import DIRECTIONS, read_name
from maintenance.registry.models import Point


def routes_of(user: User) -> QuerySet[SavedRoute]:
    stops = Prefetch("stops", RouteStop.objects.select_related("point__station"))
    return SavedRoute.objects.visible_to(user).select_related("district").prefetch_related(stops)


def points_on(route: SavedRoute) -> list[Point]:
    """A point that is retired, or has gone to another district, drops out for as long as that stands."""
    points = (stop.point for stop in route.stops.all())
    return [point for point in points if not point.retired_on and point.district_id == route.district_id]


@transaction.atomic
def save_route(*, by: User, id: UUID, name: str, direction: str, points: Sequence[Point]) -> SavedRoute:
    """Makes the route with this id, or changes it."""
    problems = Problems()
    route = SavedRoute.objects.filter(uuid=id).first()
    districts = {point.district_id for point in points} | ({route.district_id} if route else set())
    if len(districts) != 1 or not 0 < len(points) <= MOST_POINTS:
        problems["points"] = phrase(
            "A route has from 1 to %(most)s points, of one district.", most=MOST_POINTS
        )
    elif len(set(points)) != len(points):
        problems["points"] = phrase("This is given twice.")
    problems.raise_if_any()
    [district_id] = districts
    require(by, Role.SUPERVISOR, district_id)
    lock_plan(district_id)

    route = route or SavedRoute(uuid=id, district_id=district_id)
    with problems.at("direction"):
        route.direction = typed.read_choice(direction, DIRECTIONS)
    with problems.at("name"):
        route.name = read_name(name)
        others = SavedRoute.objects.filter(district=district_id, direction=direction).exclude(uuid=id)
        if others.filter(search_key=search_key(route.name)).exists():
            raise Unreadable(phrase("A route of this direction has this name already."))
    problems.raise_if_any()
    route.save()
    route.stops.all().delete()
    RouteStop.objects.bulk_create(
        RouteStop(route=route, point=point, place=place) for place, point in enumerate(points)
    )
    return route


def delete_route(*, by: User, route: SavedRoute) -> None:
    require(by, Role.SUPERVISOR, route.district_id)
    route.delete()
