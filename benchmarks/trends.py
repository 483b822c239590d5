"""Measures the watch list on SIMULATED points: `python -m benchmarks.trends`. See docs/use/trends.md.

Each point is one of the demo's, with its real sheets for cards 4 and 5, judged by the real judge. After each
visit the watch list's method sees the records so far.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from random import Random

from dateutil.relativedelta import relativedelta

from maintenance.norms.cards import sheet_for
from maintenance.norms.drift import LEAST_READINGS, concern_of
from maintenance.norms.judge import judge
from maintenance.norms.rules import Band, Range
from maintenance.norms.schedule import PERIOD_MONTHS, Moment
from maintenance.norms.series import FilledSheet, Series, series_of
from maintenance.norms.sheet import Code, Measurement
from maintenance.norms.spec import Spec
from maintenance.norms.spec_input import SPEC_FIELDS, read_spec
from sautops.demo.registry import points_of_station

# The thresholds were tried on seed 1, so the figures are reported on another.
REPORTED_SEED = 2026
FIRST_DAY = date(2020, 1, 15)
VISITS = 24
STRAY_RATE, STRAY_TIMES_NOISE = 0.01, 4
SUPPLY_KEY, NOMINAL_SUPPLY = "supply_v", 215
# A reading's standard deviation, as a share of its norm's width.
NOISES = {"quiet": (0.01, 0.03), "usual": (0.02, 0.05), "noisy": (0.05, 0.08)}
JUMP_SHARES = (0.3, 0.45)


@dataclass
class Value:
    """Levels are shares of the norm's width: 0 is its lower limit and 1 its upper."""

    level: float
    noise: float
    changes_at: int = VISITS
    per_visit: float = 0
    jump: float = 0

    def read(self, visit: int, years_late: float, random: Random) -> float:
        level = self.level
        if visit >= self.changes_at:
            level += self.jump + self.per_visit * (visit - self.changes_at + 4 * years_late)
        return random.gauss(level, self.noise * (STRAY_TIMES_NOISE if random.random() < STRAY_RATE else 1))


class SimulatedPoint:
    def __init__(self, spec: Spec, noise: tuple[float, float], random: Random) -> None:
        self.spec, self.random = spec, random
        self.values = {
            key: Value(random.uniform(0.25, 0.75), random.uniform(*noise))
            for card in (4, 5)
            for key, field in sheet_for(spec, card).fields.items()
            if isinstance(field, Measurement) and field.required
        }
        # The mains wander by 2 to 4 V, whatever the quality of the readings.
        self.values[SUPPLY_KEY] = Value(random.uniform(0.4, 0.7), random.uniform(2, 4) / 33)
        voltages = [key for key in sheet_for(spec, 5).fields if key in self.values and key != SUPPLY_KEY]
        self.faulty_key = random.choice(voltages)

    def drifting(self) -> "SimulatedPoint":
        """One voltage starts for a limit at some visit, and takes one to three years to reach it."""
        value = self.values[self.faulty_key]
        value.changes_at = self.random.randrange(9)
        value.per_visit = (self.random.choice([0, 1]) - value.level) / self.random.uniform(4, 12)
        return self

    def jumping(self) -> "SimulatedPoint":
        value = self.values[self.faulty_key]
        value.changes_at = self.random.randrange(LEAST_READINGS, 16)
        value.jump = self.random.uniform(*JUMP_SHARES) * (1 if value.level < 0.5 else -1)
        return self

    def visits(self) -> Iterator[tuple[int, list[Series]]]:
        """Most visits are a few days early, and one in ten is up to a month late."""
        day, filled = FIRST_DAY, []
        for visit in range(VISITS):
            years_late = (day - FIRST_DAY).days / 365.25 - visit / 4
            filled += [self.fill(card, day, visit, years_late) for card in ((5,) if visit % 4 else (4, 5))]
            yield visit, series_of(filled)
            slip = self.random.randrange(30) if self.random.random() < 0.1 else -self.random.randrange(10)
            day += relativedelta(months=3) + timedelta(slip)

    def fill(self, card: int, day: date, visit: int, years_late: float) -> FilledSheet:
        sheet, readings = sheet_for(self.spec, card), dict[str, object]()
        for key, field in sheet.fields.items():
            if key in self.values and isinstance(field, Measurement):
                share = self.values[key].read(visit, years_late, self.random)
                readings[key] = shown(field, share, readings.get(SUPPLY_KEY))
            elif field.required:
                readings[key] = field.documented if isinstance(field, Code) else True
        judged = judge(sheet, readings, day, day)
        failed = frozenset(finding.key for finding in judged.findings)
        return FilledSheet(Moment(day, time(12), card), sheet, judged.readings, failed)


def shown(field: Measurement, share: float, supply: object) -> str:
    """What the instrument shows: 0.01 V at the sockets, 0.1 V at the outputs, 1 V of supply, 1 cm."""
    limits, scale = field.limits, 1.0
    if isinstance(limits, Band):
        # An uncoded generator's output follows its supply smoothly, while the norm goes by steps.
        limits, scale = (
            limits.range_for({SUPPLY_KEY: Decimal(NOMINAL_SUPPLY)}),
            int(str(supply)) / NOMINAL_SUPPLY,
        )
    assert isinstance(limits, Range) and limits.least is not None and limits.most is not None
    width = float(limits.most - limits.least)
    places = 2 if width < 1 else 1 if width < 10 else 0
    return f"{max(float(limits.least) + share * width, 0) * scale:.{places}f}"


def listed(all_series: list[Series]) -> dict[str, str]:
    """The kind of concern, by key."""
    found = {}
    for series in all_series:
        next_check_on = series.readings[-1].at.day + relativedelta(months=PERIOD_MONTHS[series.sheet.card])
        if concern := concern_of(series, next_check_on):
            found[series.key] = concern.kind
    return found


def follow_steady(point: SimulatedPoint, counts: Counter[str]) -> None:
    ever = False
    for visit, all_series in point.visits():
        # Earlier, no alarm is possible, and counting those visits would flatter the figure.
        if visit >= LEAST_READINGS - 1:
            found = listed(all_series)
            counts.update(visits=1, false_visits=int(bool(found)), values=len(all_series))
            counts.update(false_values=len(found), false_drifts=int("drift" in found.values()))
            ever = ever or bool(found)
    counts.update(steady=1, ever_false=int(ever))


def follow_drifting(point: SimulatedPoint, counts: Counter[str]) -> None:
    warned: list[bool] = []
    for _visit, all_series in point.visits():
        faulty = next(series for series in all_series if series.key == point.faulty_key)
        if faulty.readings[-1].failed:
            caught = warned[-1:] == [True]
            counts.update(drifting=1, caught=int(caught), early=int(any(warned[:-2])))
            return
        warned.append(bool(listed([faulty])))


def follow_jumping(point: SimulatedPoint, counts: Counter[str]) -> None:
    for visit, all_series in point.visits():
        if visit == point.values[point.faulty_key].changes_at:
            faulty = next(series for series in all_series if series.key == point.faulty_key)
            if not faulty.readings[-1].failed:
                counts.update(jumping=1, jumps_caught=int(bool(listed([faulty]))))
            return


def simulate(points: int, seed: int, noise: str = "usual") -> Counter[str]:
    """So many points of each sort: steady, drifting and jumping."""
    random, counts = Random(seed), Counter[str]()
    data = [fields for station in range(3) for fields in points_of_station(station, FIRST_DAY, random)]
    specs = [read_spec({name: fields.get(name) for name in SPEC_FIELDS}) for fields in data]
    for _ in range(points):
        steady, drifting, jumping = (
            SimulatedPoint(random.choice(specs), NOISES[noise], random) for _ in "123"
        )
        follow_steady(steady, counts)
        follow_drifting(drifting.drifting(), counts)
        follow_jumping(jumping.jumping(), counts)
    return counts


FIGURES = {
    "Drifting points listed at the last check before they fail": ("caught", "drifting"),
    "Drifting points listed three or more checks before they fail": ("early", "drifting"),
    "Jumps listed at once": ("jumps_caught", "jumping"),
    "Steady points listed after a check (false alarms per point)": ("false_visits", "visits"),
    "  for a drift": ("false_drifts", "visits"),
    "Steady values listed after a check (false alarms per value)": ("false_values", "values"),
    "Steady points listed at least once in six years": ("ever_false", "steady"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1000, help="of each sort")
    parser.add_argument("--seed", type=int, default=REPORTED_SEED)
    parser.add_argument("--noise", choices=NOISES, nargs="+", default=list(NOISES))
    options = parser.parse_args()
    for noise in options.noise:
        counts = simulate(options.points, options.seed, noise)
        print(f"SIMULATED, {noise} readings, seed {options.seed}")
        for label, (part, whole) in FIGURES.items():
            print(
                f"  {label:62}{counts[part] / max(counts[whole], 1):8.2%}  {counts[part]} of {counts[whole]}"
            )


if __name__ == "__main__":
    main()
