"""Which stored point a file means: a name may be a former one, or belong to a retired point too."""

import json
from collections.abc import Collection
from datetime import date
from functools import cached_property
from itertools import pairwise

from django.db.models import Count

from maintenance.accounts.models import District
from maintenance.base.keys import search_key
from maintenance.checks.models import Entry, EntryType
from maintenance.exchange.register.by_hand import HandEdits, replaced_at_stations
from maintenance.exchange.register.stated import LISTS, Identity, Stated, as_cells, is_new, is_nominal
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import stages_of


def points_of(district: District) -> dict[Identity, Point]:
    """The latest point of each name."""
    return {identity: points[-1] for identity, points in Register(district).named.items()}


class Register:
    def __init__(self, district: District) -> None:
        self.district = district
        points = (
            district.points.filter(withdrawn=False).select_related("station").prefetch_related("revisions")
        )
        self.points = {point.pk: point for point in points}
        # In the order of their retirement, the one in service last.
        self.named: dict[Identity, list[Point]] = {}
        for point in sorted(self.points.values(), key=lambda point: (point.retired_on or date.max, point.pk)):
            self.named.setdefault((point.station.search_key, point.search_key), []).append(point)

    @cached_property
    def replaced_at_stations(self) -> dict[tuple[int, str], list[object]]:
        return replaced_at_stations(self.district)

    @cached_property
    def stations(self) -> dict[str, Station]:
        """By the keys of their names, also of former names that no other station has taken."""
        stations = list(self.district.stations.select_related("crew"))
        former = {
            search_key(str(name)): station
            for station in stations
            for name in self.replaced_at_stations.get((station.pk, "name"), ())
        }
        return former | {station.search_key: station for station in stations}

    @cached_property
    def _formerly(self) -> dict[tuple[int, str], list[Point]]:
        """By a station's id and a name, the points that have had it, the latest last."""
        details = Entry.objects.filter(district=self.district, type=EntryType.DETAILS)
        edited = details.values("point").annotate(count=Count("pk")).filter(count__gt=1).values("point")
        found: dict[tuple[int, str], list[Point]] = {}
        for point_id, text in details.filter(point__in=edited).order_by("pk").values_list("point", "text"):
            if point := self.points.get(point_id):
                body = json.loads(text)
                name = body["station"], search_key(body["name"])
                if name != (point.station_id, point.search_key):
                    found[name] = [*(one for one in found.get(name, ()) if one != point), point]
        return found

    def namesakes(self, identity: Identity) -> list[Point]:
        station = self.stations.get(identity[0])
        return self.named.get((station.search_key, identity[1]), []) if station else []

    def ends(self, identity: Identity) -> list[date | None]:
        return [point.retired_on for point in self.namesakes(identity)]

    def renamed(self, identity: Identity) -> list[Point]:
        """The points that had this name before they were renamed or moved, the latest first."""
        station = self.stations.get(identity[0])
        return self._formerly.get((station.pk, identity[1]), [])[::-1] if station else []

    def on_day(self, identity: Identity, day: date) -> Point | None:
        """Whose check a check of this day is."""
        namesakes = self.namesakes(identity)
        for point, later in pairwise(namesakes):
            if point.retired_on and day <= point.retired_on and day < (later.commissioned_on or date.max):
                return point
        points = [*namesakes[-1:], *self.renamed(identity)]
        begun = (point for point in points if (point.commissioned_on or date.min) <= day)
        return next(begun, points[0] if points else None)

    def meant(self, identity: Identity, said: Stated, taken: Collection[int]) -> Point | None:
        """None is a new point. Other rows have `taken`."""
        began, ended = said.values.get("commissioned_on"), said.values.get("retired_on", said.ended_on)
        named = [point for point in self.namesakes(identity)[::-1] if point.pk not in taken]
        points = [*named, *(point for point in self.renamed(identity) if point.pk not in taken)]
        same_end = [point for point in points if ended and point.retired_on == ended]
        same_start = [point for point in points if began and point.commissioned_on == began]
        fitting = [point for point in same_end if point in same_start] or same_end or same_start
        if not fitting and named and named[0].retired_on is None:
            # A row that ends before this point began is of a predecessor.
            is_before = ended and (began or points[1:]) and ended <= (named[0].commissioned_on or date.min)
            fitting = [] if is_before else [named[0]]
            fitting += [
                point
                for point in points[1:]
                if _may_have_begun(point, began) or (not is_before and _is_nearer(point, named[0], began))
            ]
        fitting = fitting or [
            point
            for point in points
            if point.retired_on or point not in named
            if _may_have_begun(point, began)
        ]
        if len(fitting) < 2:
            return fitting[0] if fitting else None
        return max(fitting, key=lambda point: _likeness(point, said))


def _is_nearer(point: Point, rival: Point, day: date | None) -> bool:
    if not (day and point.commissioned_on and rival.commissioned_on):
        return False
    return abs(day - point.commissioned_on) < abs(day - rival.commissioned_on)


def _likeness(point: Point, said: Stated) -> tuple[int, int]:
    """Of points that a row may mean, it is the one whose data it repeats. A narrow row tells nothing."""
    if "system" not in said.values:
        return 0, 0
    had = [as_cells(stage.spec.as_json()) for stage in stages_of(point)]
    given = {key: value for key, value in said.values.items() if is_nominal(key) and key not in LISTS}
    alike = sum(any(not is_new(key, value, one.get(key)) for one in had) for key, value in given.items())
    began = said.values.get("commissioned_on")
    return -abs((began - point.commissioned_on).days) if began and point.commissioned_on else 0, alike


def _may_have_begun(point: Point, day: date | None) -> bool:
    if day is None or day == point.commissioned_on:
        return True
    if day >= (point.retired_on or date.max):
        return False
    return point.commissioned_on is None or HandEdits(point).has_replaced("commissioned_on", day)
