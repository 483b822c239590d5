"""Checks saved while others stall or print, by one process of the server on SQLite."""

import shutil
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.speed.figures import Figure, duration, p95
from benchmarks.speed.planning import IDLE_SAVES, paced
from benchmarks.speed.stack import Installation
from benchmarks.speed.visitor import Refused, Visitor
from scripts.fault_run.stalling import SENDERS, stalled_senders

PASSPORTS = 24
RETRY_AFTER_SECONDS = 5


def measure(small: Installation, large: Installation) -> Iterator[Figure]:
    shutil.rmtree(small.data_dir / "passports", ignore_errors=True)
    with small.serving("--workers=1") as (_, port):
        mechanic, reader = small.visitors(port, "mechanic", "reader")
        idle = [paced(mechanic.save_check) for _save in range(2 * IDLE_SAVES)][IDLE_SAVES:]

        def compared(work: str, busy: list[float], more: str = "") -> Figure:
            measured = f"{duration(p95(busy))} against {duration(p95(idle))}{more}"
            return Figure(f"A save's p95 while {work}", measured, p95(busy) / p95(idle), "×", most=5)

        with stalled_senders(port, mechanic.person["token"]):
            yield compared(
                f"{SENDERS} senders stall", [paced(mechanic.save_check) for _ in range(IDLE_SAVES)]
            )

        points = reader.json(f"/api/v1/points/?limit={PASSPORTS}")["results"]
        refusals: Counter[int] = Counter()
        fetch = partial(_insist, partial(Visitor, port, reader.person), refusals)
        started, busy = time.monotonic(), []
        with ThreadPoolExecutor(PASSPORTS) as pool:
            asked = [pool.submit(fetch, f"/api/v1/points/{point['id']}/passport.pdf") for point in points]
            while not all(one.done() for one in asked):
                busy.append(paced(mechanic.save_check))
        for one in asked:
            one.result()
        more = f"; all came in {duration(time.monotonic() - started)}, after {refusals[503]} answers of 503"
        yield compared(f"{PASSPORTS} uncached passports are asked for at once", busy, more)

    for installation in (small, large):
        for period in ("month", "year"):
            cost = installation.inside("inside.print_plan", period=period)
            measured = f"{cost['items']:,} items in {duration(cost['seconds'])}"
            work = f"Peak memory for the PDF of a {period}'s plan, {installation.points:,} points"
            yield Figure(work, measured, cost["megabytes"], "MB", most=400)


def _insist(visitor: Callable[[], Visitor], refusals: Counter[int], path: str) -> None:
    while True:
        try:
            visitor().read(path)
            return
        except Refused as refusal:
            if refusal.status != 503:
                raise
            refusals[refusal.status] += 1
            time.sleep(RETRY_AFTER_SECONDS)
