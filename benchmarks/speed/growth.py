"""Every list and page on SQLite, in one district of 400 points and in one ten times as large."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import median

from benchmarks.speed.figures import Figure, in_turns, ratio
from benchmarks.speed.stack import Installation
from benchmarks.speed.visitor import Refused, Visitor

Reading = Callable[[], bytes]

ROUNDS, CLOSER_ROUNDS = 3, 15
MOST_FOR_THE_SAME_JOB, MOST_FOR_TEN_TIMES_THE_JOB = 1.5, 12
OF_THE_MECHANIC = (
    "/work/",
    "/api/v1/field/day/",
    "/api/v1/field/rides/",
    "/api/v1/field/profile/",
    "/api/v1/field/stations/ID/",
)
WATCHED = ("/api/v1/field/day/", "/api/v1/field/stations/ID/", "/api/v1/records/?point=ID")
# These count or sort something of each point of the district.
WHOLE_DISTRICT = (
    *("/board/", "/figures/", "/figures/report/", "/api/v1/figures/", "/review/", "/defects/"),
    *("/plans/ID/ID/", "/plans/ID/ID/ID/", "/api/v1/plans/ID/"),
)


def measure(small: Installation, large: Installation) -> Iterator[Figure]:
    """Shows the watched pages, those of the whole district, and any other that misses its target."""
    with small.serving("--workers=1") as (_, small_port), large.serving("--workers=1") as (_, large_port):
        in_large, in_small = _readings(large, large_port), _readings(small, small_port)
        others = []
        for route in in_large:
            if figure := _compared(route, [in_large[route], in_small[route]]):
                if route in (*WATCHED, *WHOLE_DISTRICT) or not figure.holds:
                    yield figure
                else:
                    others.append(figure.value)
        measured = f"each within its own target; the median of {len(others)}"
        yield Figure("The other lists and pages", measured, median(others), "×", MOST_FOR_THE_SAME_JOB)
        trends, page = in_turns([in_large["/points/ID/trends/"], in_large["/points/ID/"]], CLOSER_ROUNDS)
        yield ratio("A point's trends against its page", trends, page, most=5)


def _readings(installation: Installation, port: int) -> dict[str, Reading]:
    engineer, mechanic, admin = installation.visitors(port, "engineer", "mechanic", "admin")

    def reader_of(route: str) -> Visitor:
        return mechanic if route in OF_THE_MECHANIC else admin if "/administration/" in route else engineer

    addresses = installation.inside("addresses.every_page")
    return {route: partial(reader_of(route).read, address) for route, address in addresses.items()}


def _compared(route: str, readings: Sequence[Reading]) -> Figure | None:
    """None for a route that leads elsewhere, or is not for this person or this point."""
    try:
        large_size, small_size = (len(read()) for read in readings)
    except Refused as refusal:
        if refusal.status >= 500:
            raise
        return None
    # A fuller page, or a longer list to choose a station from, is a larger job.
    most = round(MOST_FOR_THE_SAME_JOB * (1 if route in WATCHED else max(1, large_size / small_size)), 1)
    most = MOST_FOR_TEN_TIMES_THE_JOB if route in WHOLE_DISTRICT else most
    for rounds in (ROUNDS, CLOSER_ROUNDS):
        large, small = in_turns(readings, rounds, warm_up=0)
        figure = ratio(f"`{route}`", large, small, most)
        if figure.holds and route not in WATCHED:
            break
    return figure
