"""Fifty people at work in the network, while a worker prints a district's passports."""

import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPException
from itertools import cycle, islice
from random import Random

from benchmarks.speed.figures import Figure, duration, p95, seconds_of
from benchmarks.speed.stack import DISTRICT_POINTS, Installation
from benchmarks.speed.visitor import Refused, Visitor
from scripts.fault_run.processes import wait_until

PEOPLE = 50
# Far brisker than people are: a card takes minutes to fill in.
MEAN_PAUSE_SECONDS = 5
SECONDS = 120
IDLE_ROUNDS = 3
# As in deploy/systemd and docker-compose.yml.
WORKER_NICE = 10

Work = Callable[[], object]


def measure(district: Installation, network: Installation) -> Iterator[Figure]:
    # Not the first district, whose pages are compared with those in the other database.
    districts = islice(cycle(range(2, network.points // DISTRICT_POINTS + 1)), PEOPLE // 2)
    logins = [f"{role}-{number}" for number in districts for role in ("mechanic", "supervisor")]
    shutil.rmtree(network.data_dir / "passports", ignore_errors=True)
    with network.serving() as (_, port), network.running("worker", nice=WORKER_NICE):
        people = network.visitors(port, *logins)
        works = [one.save_check if one.person["checks"] else partial(one.read, "/board/") for one in people]
        idle = one_by_one(works, IDLE_ROUNDS + 1)[len(works) :]
        printed = order_passports(people[-1])
        wait_until(printed, "the first passport", pause=1)
        before = printed()
        with ThreadPoolExecutor(PEOPLE) as pool:
            timed = [seconds for own in pool.map(keep_working, works, range(PEOPLE)) for seconds in own]
        passports = printed() - before
    network.inside("inside.drop_bundles")
    answered = [seconds for seconds in timed if seconds is not None]
    done = f"{len(timed)} requests and {passports} passports in {SECONDS} s"
    yield Figure(f"{PEOPLE} people while passports print", done, len(timed) - len(answered), "errors", most=0)
    measured = f"{duration(p95(answered))} against {duration(p95(idle))}"
    yield Figure("Their p95 against an idle server's", measured, p95(answered) / p95(idle), "×", most=3)


def one_by_one(works: Sequence[Work], rounds: int) -> list[float]:
    seconds = []
    for work in [*works] * rounds:
        seconds.append(seconds_of(work))
        # So that the job which a check queues is over before the next request.
        time.sleep(0.1)
    return seconds


def order_passports(supervisor: Visitor) -> Callable[[], int]:
    """Gives a function that tells how many are printed."""
    bundle = supervisor.json("/api/v1/passport-bundles/", {"district": supervisor.person["district"]})
    return lambda: int(supervisor.json(f"/api/v1/passport-bundles/{bundle['id']}/")["done"])


def keep_working(work: Work, seed: int) -> list[float | None]:
    """The seconds of each request, or None for an error."""
    random, ends_at = Random(seed), time.monotonic() + SECONDS
    timed: list[float | None] = []
    while time.monotonic() + (pause := random.expovariate(1 / MEAN_PAUSE_SECONDS)) < ends_at:
        time.sleep(pause)
        try:
            timed.append(seconds_of(work))
        except (Refused, OSError, HTTPException):
            timed.append(None)
    return timed
