"""The order of stations along a line, and of points at a station. Even trains run to the right."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from statistics import median
from typing import NamedTuple

from maintenance.planning.line_order import KIND_RANK


class Spot(NamedTuple):
    """A point, as far as a diagram needs it."""

    pk: int
    name: str
    # "odd", "even", or None if the register does not say.
    direction: str | None
    track: str
    km: float | None
    kind: str
    state: str


@dataclass
class Stop:
    """A station."""

    pk: int
    name: str
    line: tuple[str, ...]
    order: int | None
    spots: list[Spot] = field(default_factory=list)

    @property
    def km(self) -> float | None:
        known = [spot.km for spot in self.spots if spot.km is not None]
        return median(known) if known else None


def along_lines(stops: Iterable[Stop]) -> list[list[Stop]]:
    """Each line's stations and their points, left to right. What has no place keeps the order given."""
    lines = []
    for _line, group in groupby(sorted(stops, key=lambda stop: (not stop.line[-1], stop.line)), _line_of):
        line = sorted(group, key=lambda stop: (_last_if_none(stop.order), _last_if_none(stop.km)))
        falling = are_falling(stop.km for stop in line if stop.order is not None)
        for stop in line:
            stop.spots = in_order(stop.spots, falling)
        lines.append(line)
    return lines


def are_falling(kilometres: Iterable[float | None]) -> bool:
    """Of a line's stations, in their order: kilometres may run either way."""
    posts = [km for km in kilometres if km is not None]
    return bool(posts) and posts[-1] < posts[0]


def _line_of(stop: Stop) -> tuple[str, ...]:
    return stop.line


def _last_if_none(value: float | None) -> tuple[bool, float]:
    return value is None, value or 0


def _as_trains_meet(spot: Spot) -> int:
    rank = KIND_RANK.get(spot.kind, 0)
    return len(KIND_RANK) - rank if spot.direction == "odd" else rank


def in_order(spots: Sequence[Spot], falling: bool) -> list[Spot]:
    """By kilometre. One that has none takes the place that its purpose suggests."""
    by_purpose = sorted(spots, key=_as_trains_meet)
    known = sorted((spot for spot in by_purpose if spot.km is not None), key=lambda spot: spot.km or 0)
    by_km = reversed(known) if falling else iter(known)
    return [spot if spot.km is None else next(by_km) for spot in by_purpose]


def spread(
    spots: Sequence[Spot], lane: Callable[[Spot], Hashable], width: Callable[[Spot], int], step: int
) -> tuple[list[str], int]:
    """Each one's middle as a percentage, and the least width in which none of a lane overlap.

    The order is true and the distances are not: to scale, a station's exits would be one dot.
    """
    middles: list[float] = []
    lane_ends: dict[Hashable, float] = {}
    for spot in spots:
        half = width(spot) / 2
        middles.append(max(middles[-1] + step if middles else 0, lane_ends.get(lane(spot), step) + half))
        lane_ends[lane(spot)] = middles[-1] + half
    whole = max(lane_ends.values(), default=0) + step
    return [f"{middle / whole:.1%}" for middle in middles], round(whole)
