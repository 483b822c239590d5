"""Every list and page on SQLite, in one district of 400 points and in one ten times as large."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.speed.figures import Figure, duration, in_turns, ratio
from benchmarks.speed.stack import Installation
from benchmarks.speed.visitor import Refused

ROUNDS, CLOSER_ROUNDS = 3, 15
MOST_FOR_THE_SAME_JOB, MOST_FOR_TEN_TIMES_THE_JOB = 1.5, 12
OF_THE_MECHANIC = ("/work/", "/api/v1/field/profile/", "/api/v1/field/stations/ID/")
# These are shown whatever their figure.
WATCHED = (*OF_THE_MECHANIC, "/api/v1/records/?point=ID")
# These count, sort or show something of each point of the district.
WHOLE_DISTRICT = (
    *("/board/", "/figures/", "/api/v1/figures/", "/review/"),
    *("/plans/ID/ID/", "/plans/ID/ID/ID/", "/api/v1/plans/ID/"),
    *("/reports/ID/", "/trips/new/", "/trips/plan/", "/speed-order/"),
)


def measure(small: Installation, large: Installation) -> Iterator[Figure]:
    with small.serving("--workers=1") as (_, small_port), large.serving("--workers=1") as (_, large_port):
        sides = [
            (one.visitors(port, "engineer", "mechanic", "admin"), one.inside("addresses.every_page"))
            for one, port in ((large, large_port), (small, small_port))
        ]
        within, timed = [], {}
        for route in sides[0][1]:
            who = 1 if route in OF_THE_MECHANIC else 2 if route.startswith("/administration/") else 0
            works = [partial(people[who].read, addresses[route]) for people, addresses in sides]
            most = MOST_FOR_TEN_TIMES_THE_JOB if route in WHOLE_DISTRICT else MOST_FOR_THE_SAME_JOB
            try:
                timed[route] = in_turns(works, ROUNDS, warm_up=1)
            except Refused as refusal:
                # It leads elsewhere, or is not for this person or this point.
                if refusal.status >= 500:
                    raise
                continue
            figure = ratio(f"`{route}`", *timed[route], most=most)
            if route in WATCHED or not figure.holds:
                figure = ratio(f"`{route}`", *in_turns(works, CLOSER_ROUNDS, warm_up=0), most=most)
            if route in (*WATCHED, *WHOLE_DISTRICT) or not figure.holds:
                yield figure
            else:
                within.append((figure.value, median(timed[route][0])))
        measured = f"the slowest takes {duration(max(seconds for _ratio, seconds in within))}"
        worst = max(value for value, _seconds in within)
        yield Figure(f"The worst of {len(within)} other pages", measured, worst, "×", MOST_FOR_THE_SAME_JOB)
        [engineer, *_others], addresses = sides[0]
        pair = [partial(engineer.read, addresses[route]) for route in ("/points/ID/trends/", "/points/ID/")]
        yield ratio("A point's trends against its page", *in_turns(pair, CLOSER_ROUNDS), most=5)
