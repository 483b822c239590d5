"""The points that a train passes over, in the order that it meets them."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby

from maintenance.norms.spec import KINDS
from maintenance.registry.details import parity_of
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import spec_on

# `KINDS` is in the order in which a train meets a station's points.
KIND_RANK = {kind: rank for rank, kind in enumerate(KINDS)}


def points_in_line_order(stations: Iterable[Station], direction: str, card: int, day: date) -> list[Point]:
    """Points of the other direction are left out; one whose direction is not known is kept."""
    in_service = Point.objects.filter(station__in=stations, retired_on=None, project=False)
    points = [
        point
        for point in in_service.select_related("station", "district").prefetch_related("revisions")
        if parity_of(point.direction) in (direction, None) and card in spec_on(point, day).cards
    ]
    points.sort(key=lambda point: (KIND_RANK[point.kind], point.sort_key))
    # A station's `order` rises in the even direction.
    points.sort(key=lambda point: place_on_line(point.station), reverse=direction == "odd")

    # Kilometres may run either way along a line, so their sense is read from the points themselves.
    kilometres = [point.kilometre for point in points if point.kilometre is not None]
    falling = bool(kilometres) and kilometres[-1] < kilometres[0]
    ordered = []
    for _station, group in groupby(points, key=lambda point: point.station_id):
        at_station = list(group)
        if all(point.km for point in at_station):
            at_station.sort(key=lambda point: point.km_order or 0, reverse=falling)
        ordered += at_station
    return ordered


def place_on_line(station: Station) -> tuple[str, int, str]:
    return station.line, station.order or 0, station.sort_key
