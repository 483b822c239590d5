"""The line diagram: a small drawing for each station, so that a line wraps to any width."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from django.urls import reverse
from django.utils.translation import gettext as _

from sautops.ui.display import fragment
from sautops.web.home.diagram.places import Spot, Stop, along_lines, spread
from sautops.web.home.diagram.states import STATES, TROUBLES

LANES = {"odd": 10, None: 18, "even": 26}
CELL_WIDTH, MARK_WIDTH, STEP = 110, 16, 6


@dataclass(frozen=True)
class Cell:
    name: str
    url: str
    km: int | None
    # Of its worst point, if that is a trouble.
    state: str
    # The drawing in words.
    summary: str
    drawing: str
    # A class of "board.css", for a station with too many points for one cell.
    size: str


@dataclass(frozen=True)
class Line:
    name: str
    cells: list[Cell]


def lines_of(stops: Sequence[Stop]) -> list[Line]:
    lines = along_lines(stops)
    has_districts = len({line[0].line[0] for line in lines}) > 1
    words = {state: str(label) for state, label in STATES.items()}
    return [
        Line(_name(line[0], has_districts, alone=len(lines) == 1), [_cell(stop, words) for stop in line])
        for line in lines
    ]


def _name(stop: Stop, has_districts: bool, *, alone: bool) -> str:
    district, line = stop.line
    name = line or ("" if alone else _("Stations with no line"))
    return f"{district} · {name}" if has_districts else name


def _cell(stop: Stop, words: dict[str, str]) -> Cell:
    counts = Counter(spot.state for spot in stop.spots)
    parts = [
        f"{word}: {_names(stop.spots, state) if state in TROUBLES else counts[state]}"
        for state, word in words.items()
        if counts[state]
    ]
    km = stop.km
    return Cell(
        stop.name,
        reverse("station", args=[stop.pk]),
        None if km is None else int(km),
        next((state for state in TROUBLES if counts[state]), ""),
        "; ".join(parts) or _("This station has no points yet."),
        *_drawing(tuple(stop.spots)),
    )


def _names(spots: Sequence[Spot], state: str) -> str:
    return ", ".join(spot.name for spot in spots if spot.state == state)


# It has no words, and few stations change between two looks at the board.
@lru_cache(maxsize=2048)
def _drawing(spots: tuple[Spot, ...]) -> tuple[str, str]:
    # A point of no direction stands between the two tracks, and so shares a lane with both.
    apart = all(spot.direction for spot in spots)
    places, width = spread(spots, lambda spot: apart and spot.direction, lambda spot: MARK_WIDTH, STEP)
    marks = [(spot.state, x, LANES[spot.direction]) for spot, x in zip(spots, places, strict=True)]
    # Where marks crowd, a trouble is drawn on top.
    marks.sort(key=lambda mark: mark[0] in TROUBLES)
    size = "" if width <= CELL_WIDTH else "wide" if width <= 2 * CELL_WIDTH else "widest"
    return fragment("home/diagram/stop.html", marks=marks, tracks=(LANES["odd"], LANES["even"])), size
