"""Checks saved while the plan of a large district is made, by the same process of the server."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmarks.speed.figures import Figure, duration, p95, seconds_of
from benchmarks.speed.stack import Installation

IDLE_SAVES = 60
PAUSE_SECONDS = 0.1


def measure(small: Installation, large: Installation) -> Iterator[Figure]:
    with large.serving("--workers=1") as (_, port):
        mechanic, supervisor = large.visitors(port, "mechanic", "supervisor")
        plan = {"district": supervisor.person["district"], "year": large.inside("inside.drop_plans")}
        idle = [paced(mechanic.save_check) for _save in range(IDLE_SAVES)]
        for work in ("a year is planned", "it is planned again"):
            busy: list[float] = []
            with ThreadPoolExecutor(1) as pool:
                making = pool.submit(seconds_of, lambda: supervisor.read("/api/v1/plans/", plan))
                while len(busy) < 2 or not making.done():
                    busy.append(paced(mechanic.save_check))
            measured = (
                f"{duration(p95(busy))} against {duration(p95(idle))}; "
                f"the longest of {len(busy)} took {duration(max(busy))}, the plan {duration(making.result())}"
            )
            yield Figure(f"A save's p95 while {work}", measured, p95(busy) / p95(idle), "×", most=5)


def paced(work: Callable[[], object]) -> float:
    time.sleep(PAUSE_SECONDS)
    return seconds_of(work)
