"""A station's schematic: a line for each track, and each point on its own with its name and kilometre."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils.translation import gettext as _

from maintenance.accounts.models import User
from maintenance.base.keys import sort_key
from maintenance.norms.words import show
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point, Station
from sautops.web.home.diagram.places import Spot, are_falling, in_order, spread
from sautops.web.home.diagram.states import STATES, stops_in
from sautops.web.home.needs.lists import troubles_at
from sautops.web.home.needs.need import Need, Outlook

LANE_HEIGHT, STEP = 64, 10
LETTER_WIDTH, LEAST_WIDTH, LONGEST_LABEL = 9, 48, 18
PHONE_WIDTH = 320
ARROWS = {"odd": "←", "even": "→", None: ""}


@dataclass(frozen=True)
class Mark:
    spot: Spot
    x: str
    y: int
    # Its state, and what is wrong, in words.
    summary: str

    @property
    def label(self) -> str:
        return _label(self.spot)

    @property
    def km(self) -> Decimal | None:
        return None if self.spot.km is None else Decimal(f"{self.spot.km:.3f}".rstrip("0").rstrip("."))


def _label(spot: Spot) -> str:
    # Long names of one station differ at their ends.
    half = LONGEST_LABEL // 2
    name = spot.name if len(spot.name) <= LONGEST_LABEL else f"{spot.name[: half - 1]}…{spot.name[-half:]}"
    return f"{name}{ARROWS['even']}" if spot.direction == "even" else f"{ARROWS[spot.direction]}{name}"


def _lane(spot: Spot) -> tuple[str, str | None]:
    """Its track, or else its direction."""
    return (spot.track, None) if spot.track else ("", spot.direction)


def _lane_name(track: str, direction: str | None) -> str:
    if track:
        return _("track %(track)s") % {"track": track}
    return str(DIRECTIONS[direction]) if direction else _("track not given")


def _lanes(spots: Sequence[Spot]) -> list[tuple[str, str | None]]:
    """Odd on top and even below, as on the line diagram, with the tracks of both between them."""

    def place(lane: tuple[str, str | None]) -> tuple[int, str]:
        directions = {spot.direction for spot in spots if _lane(spot) == lane}
        return ("even" in directions) - ("odd" in directions), sort_key(lane[0])

    return sorted(dict.fromkeys(map(_lane, spots)), key=place)


def _summary(spot: Spot, troubles: Sequence[Need]) -> str:
    said = [
        f"{need.state}, {_('since %(day)s') % {'day': show(need.since)}}: "
        + "; ".join(show(fact) for fact in need.facts if fact)
        for need in troubles
        if need.point_id == spot.pk
    ]
    return ". ".join([spot.name, *(said or [str(STATES[spot.state])])])


def _posts(station: Station) -> Iterable[float | None]:
    """A kilometre of each station on its line, in their order."""
    line = Station.objects.filter(district=station.district_id, line=station.line, order__isnull=False)
    placed = Point.objects.filter(station=OuterRef("pk"), retired_on=None, km_order__isnull=False)
    posts = line.annotate(km=Subquery(placed.values("km_order")[:1])).order_by("order")
    return posts.values_list("km", flat=True)


def schematic_of(user: User, station: Station) -> dict[str, Any]:
    """For "home/diagram/schematic.html"."""
    here = Outlook(user, station.district, [station.pk])
    spots = in_order([spot for stop in stops_in(here) for spot in stop.spots], are_falling(_posts(station)))
    troubles = troubles_at(here)
    lanes = {lane: LANE_HEIGHT * number + 40 for number, lane in enumerate(_lanes(spots))}
    places, width = spread(
        spots, _lane, lambda spot: max(LEAST_WIDTH, LETTER_WIDTH * len(_label(spot))), STEP
    )
    marks = [
        Mark(spot, x, lanes[_lane(spot)], _summary(spot, troubles))
        for spot, x in zip(spots, places, strict=True)
    ]
    return {
        "marks": marks,
        "lanes": [(_lane_name(*lane), y) for lane, y in lanes.items()],
        "width": width,
        "scrolls": width > PHONE_WIDTH,
        "height": LANE_HEIGHT * len(lanes) + 8,
        "states": STATES,
        "needs": troubles,
    }
