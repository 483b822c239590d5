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
from maintenance.exchange.register.stated import Identity
from maintenance.registry.models import Point, Station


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
    def _formerly(self) -> dict[tuple[int, str], Point]:
        details = Entry.objects.filter(district=self.district, type=EntryType.DETAILS)
        edited = details.values("point").annotate(count=Count("pk")).filter(count__gt=1).values("point")
        found = {}
        for point_id, text in details.filter(point__in=edited).order_by("pk").values_list("point", "text"):
            if point := self.points.get(point_id):
                body = json.loads(text)
                found[body["station"], search_key(body["name"])] = point
        return found

    def namesakes(self, identity: Identity) -> list[Point]:
        station = self.stations.get(identity[0])
        return self.named.get((station.search_key, identity[1]), []) if station else []

    def renamed(self, identity: Identity) -> Point | None:
        """The point that had this name before it was renamed or moved, if no point has it now."""
        station = self.stations.get(identity[0])
        if station is None or self.namesakes(identity):
            return None
        return self._formerly.get((station.pk, identity[1]))

    def on_day(self, identity: Identity, day: date) -> Point | None:
        """Whose check a check of this day is."""
        namesakes = self.namesakes(identity)
        for point, later in pairwise(namesakes):
            if point.retired_on and day <= point.retired_on and day < (later.commissioned_on or date.max):
                return point
        return namesakes[-1] if namesakes else self.renamed(identity)

    def meant(
        self, identity: Identity, began: date | None, ended: date | None, taken: Collection[int]
    ) -> Point | None:
        """By a row's dates of commissioning and retirement. None is a new point. Other rows have `taken`."""
        points = [point for point in self.namesakes(identity)[::-1] if point.pk not in taken]
        if (
            (renamed := self.renamed(identity))
            and renamed.pk not in taken
            and _may_have_begun(renamed, began)
        ):
            return renamed
        same_end = [point for point in points if ended and point.retired_on == ended]
        same_start = [point for point in points if began and point.commissioned_on == began]
        if same := [point for point in same_end if point in same_start] or same_end or same_start:
            return same[0]
        for point in points:
            if point.retired_on is None:
                # A row that ends before this point began is of a predecessor.
                if not (ended and (began or points[1:]) and ended <= (point.commissioned_on or date.min)):
                    return point
            elif _may_have_begun(point, began):
                return point
        return None


def _may_have_begun(point: Point, day: date | None) -> bool:
    if day is None or day == point.commissioned_on:
        return True
    if day >= (point.retired_on or date.max):
        return False
    return point.commissioned_on is None or HandEdits(point).has_replaced("commissioned_on", day)
