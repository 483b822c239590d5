"""The plan as people go out to do it: a visit to one station, or one ride over many."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from django.db.models import Q

from maintenance.norms.cards import RIDE_CARDS
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.line_order import place_on_line
from maintenance.planning.progress import Visit, Work, visits_of
from maintenance.registry.models import Point, Station


@dataclass(frozen=True)
class PlannedRide(Visit):
    """One card from a train on one day. `station` is the first along the line."""

    is_ride: ClassVar[bool] = True

    @property
    def card(self) -> int:
        return self.work[0].item.card

    @property
    def stations(self) -> list[Station]:
        return stations_of(self.work)

    @property
    def place(self) -> str:
        return stretch_name(self.stations)

    def name_of(self, point: Point) -> str:
        return point.full_name


def stations_of(work: Iterable[Work]) -> list[Station]:
    return sorted({one.item.point.station for one in work}, key=place_on_line)


def stretch_name(stations: Sequence[Station]) -> str:
    return " – ".join(dict.fromkeys((stations[0].name, stations[-1].name)))


def on_ride_through(station: Station, card: int) -> Q:
    """Of plan items. A crew rides over its own stations, and a laboratory car over the district's."""
    here = Q(district=station.district_id, card=card)
    return here if card == LABORATORY_CAR else here & Q(point__station__crew=station.crew_id)


def outings_of(work: Iterable[Work]) -> list[Visit]:
    """By day: the visits, then the rides."""
    track, by_ride = [], defaultdict(list)
    for one in work:
        item = one.item
        if item.card in RIDE_CARDS:
            crew = None if item.card == LABORATORY_CAR else item.point.station.crew_id
            by_ride[item.planned_on, item.district_id, item.card, crew].append(one)
        else:
            track.append(one)
    rides = []
    for (day, *_rest), together in by_ride.items():
        together.sort(key=lambda one: (place_on_line(one.item.point.station), one.item.point.sort_key))
        rides.append(PlannedRide(together[0].item.point.station, day, together))
    rides.sort(key=lambda ride: (ride.card, place_on_line(ride.station)))
    return sorted([*visits_of(track), *rides], key=lambda outing: outing.day)
