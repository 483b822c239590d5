"""A point's measured values through time, each with the norm that judged it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from maintenance.norms.cards import sheet_for
from maintenance.norms.rules import Band, Range
from maintenance.norms.schedule import Moment, start_of
from maintenance.norms.sheet import Measurement, Sheet
from maintenance.norms.spec import Spec
from maintenance.norms.units import DIVISION, VOLT


class FilledSheet(NamedTuple):
    at: Moment
    sheet: Sheet
    readings: Mapping[str, Any]
    failed_keys: frozenset[str] = frozenset()
    # The caller's own name for it, handed back with each reading.
    record: Any = None


class Replacement(NamedTuple):
    at: Moment
    # None if nobody noted which generator it was.
    slot: int | None


class Reading(NamedTuple):
    at: Moment
    value: Decimal
    limits: Range
    failed: bool = False
    # False for a socket voltage taken while the supply was out of norm: it has no band to be read against.
    comparable: bool = True
    record: Any = None


@dataclass
class Series:
    """`sheet` is the latest that had the value."""

    sheet: Sheet
    key: str
    readings: list[Reading] = field(default_factory=list)
    # When the value became that of another generator, or got another norm.
    restarts: list[Moment] = field(default_factory=list)

    @property
    def measurement(self) -> Measurement:
        found = self.sheet.fields[self.key]
        assert isinstance(found, Measurement)
        return found

    @property
    def follows_supply(self) -> bool:
        return isinstance(self.measurement.limits, Band)

    def depends_on(self, slot: int | None) -> bool:
        """Whether the generator in this slot makes the value. It makes neither the supply nor a length."""
        if self.measurement.unit not in (VOLT, DIVISION) or self.key == "supply_v":
            return False
        named = [part for part in self.key.split(".") if part[0] == "g" and part[1:].isdigit()]
        return slot is None or not named or f"g{slot}" in named


def series_of(
    filled: Iterable[FilledSheet],
    replacements: Sequence[Replacement] = (),
    specs: Sequence[tuple[date | None, Spec]] = (),
) -> list[Series]:
    """`specs` holds the first nominal data, then the data in force from each later day."""
    found: dict[tuple[int, str], Series] = {}
    for one in sorted(filled, key=lambda one: one.at):
        for key, measurement in one.sheet.fields.items():
            if key in one.readings and isinstance(measurement, Measurement):
                series = found.setdefault((one.sheet.card, key), Series(one.sheet, key))
                series.sheet = one.sheet
                series.readings.append(_reading(one, measurement))
    replacements = [*replacements, *_revised_generators(specs)]
    for series in found.values():
        replaced = [replacement.at for replacement in replacements if series.depends_on(replacement.slot)]
        series.restarts = sorted({*replaced, *_new_norms(series, specs)})
    return sorted(found.values(), key=lambda one: (one.sheet.card, list(one.sheet.fields).index(one.key)))


def _reading(one: FilledSheet, measurement: Measurement) -> Reading:
    limits, comparable = measurement.limits, True
    if isinstance(limits, Band):
        band = limits
        limits = band.range_for({band.by: Decimal(one.readings[band.by])} if band.by in one.readings else {})
        comparable = limits is not band.otherwise
    assert isinstance(limits, Range)
    value, failed = Decimal(one.readings[measurement.key]), measurement.key in one.failed_keys
    return Reading(one.at, value, limits, failed, comparable, one.record)


def _revised_generators(specs: Sequence[tuple[date | None, Spec]]) -> Iterator[Replacement]:
    """A revision that lists another model or serial number. Filling in a missing serial replaces nothing."""
    for (_, before), (day, after) in pairwise(specs):
        assert day
        earlier = {unit.slot: unit for unit in before.generators}
        for unit in after.generators:
            old = earlier.get(unit.slot, unit)
            if old.model != unit.model or (old.serial and unit.serial and old.serial != unit.serial):
                yield Replacement(start_of(day), unit.slot)


def _new_norms(series: Series, specs: Sequence[tuple[date | None, Spec]]) -> Iterator[Moment]:
    for (_, before), (day, after) in pairwise(specs):
        assert day
        if _norm_under(before, series) != _norm_under(after, series):
            yield start_of(day)


def _norm_under(spec: Spec, series: Series) -> object:
    card = series.sheet.card
    found = sheet_for(spec, card).fields.get(series.key) if card in spec.cards else None
    return found and found.rules[0].describe()
