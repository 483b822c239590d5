"""Timing, and the rows of the table that the benchmark prints."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median, quantiles

WARM_UP = 5
HEAD = "| Work | Measured | Figure | Target | Holds |\n|---|---|---|---|---|"


@dataclass(frozen=True)
class Figure:
    work: str
    measured: str
    value: float
    unit: str
    most: float | None = None
    least: float | None = None

    @property
    def holds(self) -> bool:
        return (self.most is None or self.value <= self.most) and self.value >= (self.least or 0)

    def __str__(self) -> str:
        target = f"≥ {self.least:g}" if self.most is None else f"≤ {self.most:g}"
        value = f"{self.value:.2f}" if self.unit == "×" else f"{self.value:.0f}"
        cells = [self.work, self.measured, f"{value} {self.unit}", f"{target} {self.unit}"]
        return f"| {' | '.join(cells)} | {'yes' if self.holds else '**no**'} |"


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def in_turns(works: Sequence[Callable[[], object]], rounds: int, warm_up: int = WARM_UP) -> list[list[float]]:
    """Each work's seconds. They take turns, so that a slow spell of the machine falls on all alike."""
    timed = [[seconds_of(work) for work in works] for _round in range(warm_up + rounds)]
    return [list(column) for column in zip(*timed[warm_up:], strict=True)]


def p95(seconds: Sequence[float]) -> float:
    return quantiles(seconds, n=20, method="inclusive")[-1]


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def ratio(work: str, of: Sequence[float], to: Sequence[float], most: float) -> Figure:
    measured = f"{duration(median(of))} against {duration(median(to))}"
    return Figure(work, measured, median(of) / median(to), "×", most=most)
