"""Whether a value that is still in norm drifts towards a limit, or has jumped. See docs/use/trends.md.

Statistics run in floats. No verdict depends on them.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from itertools import combinations
from statistics import median, median_high
from typing import Any

from maintenance.norms.judge import QUANTITY
from maintenance.norms.rules import Range
from maintenance.norms.series import Reading, Series
from maintenance.norms.words import phrase

WINDOW = 8
LEAST_READINGS = 4
# Makes a median absolute deviation comparable with a standard deviation.
MAD_TO_SIGMA = 1.4826

# Thresholds are in scatters, in steps of the last digit, or in shares of the norm's width.
LEAST_SCATTER_SHARE = 0.02
DRIFT_SCATTERS, DRIFT_STEPS, DRIFT_SHARE = 3.0, 1.5, 0.15
MARGIN_SCATTERS = 1.5
TURNED_BACK_SCATTERS = 3.0
JUMP_SCATTERS, JUMP_STEPS, JUMP_SHARE = 6.0, 2.5, 0.25

KINDS = {"drift": phrase("Drifting to a limit"), "jump": phrase("Sudden change")}
FALLING = phrase("Fell from about %(earlier)s to %(value)s since %(since)s.")
RISING = phrase("Rose from about %(earlier)s to %(value)s since %(since)s.")
WILL_CROSS = phrase(
    "At this rate it will be about %(expected)s by the check of %(next_check_on)s, "
    "past the limit of %(limit)s."
)
MAY_CROSS = phrase(
    "At this rate it will be about %(expected)s by the check of %(next_check_on)s, "
    "so its usual scatter may take it past the limit of %(limit)s."
)
JUMPED = phrase("Jumped to %(value)s, having stayed near %(earlier)s since %(since)s.")
BY_SUPPLY = phrase("Earlier readings are brought to the supply band of the last one.")


@dataclass(frozen=True)
class Concern:
    kind: str
    value: Decimal
    # The first day looked at. `earlier` is the line's level then, or for a jump the usual level.
    since: date
    earlier: Decimal
    next_check_on: date | None
    # For a drift: the limit that it nears, and the line's level at the next check.
    limit: Decimal | None = None
    expected: Decimal | None = None

    def in_words(self, symbol: str, *, follows_supply: bool) -> str:
        if self.limit is None or self.expected is None:
            sentences = [JUMPED]
        elif self.value < self.earlier:
            sentences = [FALLING, WILL_CROSS if self.expected < self.limit else MAY_CROSS]
        else:
            sentences = [RISING, WILL_CROSS if self.expected > self.limit else MAY_CROSS]
        facts = {
            name: QUANTITY.given(number=fact, unit=symbol) if isinstance(fact, Decimal) else fact
            for name, fact in vars(self).items()
        }
        sentences += [BY_SUPPLY] if follows_supply else []
        return " ".join(str(sentence.given(**facts)) for sentence in sentences)

    @property
    def text(self) -> str:
        """JSON, which `stored_concern` reads back."""
        return json.dumps(asdict(self), default=str)


def stored_concern(text: str) -> Concern:
    readers: dict[str, Any] = {"kind": str, "since": date.fromisoformat, "next_check_on": date.fromisoformat}
    facts = json.loads(text)
    return Concern(**{name: fact and readers.get(name, Decimal)(fact) for name, fact in facts.items()})


def concern_of(series: Series, next_check_on: date | None) -> Concern | None:
    """`next_check_on` is None for a card with no period, whose values can only jump."""
    readings = _current_run(series, next_check_on)
    if len(readings) < LEAST_READINGS:
        return None
    window = Window(readings, series.follows_supply, next_check_on)
    return window.drift() or window.jump()


def _current_run(series: Series, next_check_on: date | None) -> list[Reading]:
    """The last reading of each day since the value last restarted or failed: a failure gets mended."""
    breaks = [at for at in series.restarts if next_check_on is None or at.day <= next_check_on]
    start = max([*breaks, *(reading.at for reading in series.readings if reading.failed)], default=None)
    run = (one for one in series.readings if one.comparable and (start is None or one.at > start))
    return list({reading.at.day: reading for reading in run}.values())[-WINDOW:]


class Window:
    """A value's latest readings, on different days and all in norm."""

    def __init__(self, readings: Sequence[Reading], follows_supply: bool, next_check_on: date | None) -> None:
        self.last, self.since, self.next_check_on = readings[-1], readings[0].at.day, next_check_on
        self.days = [(reading.at.day - self.last.at.day).days for reading in readings]
        self.levels = [
            float(_brought_to(self.last.limits, reading) if follows_supply else reading.value)
            for reading in readings
        ]
        self.width = float(width_of(self.last.limits))
        exponents = [int(reading.value.as_tuple().exponent) for reading in readings]
        self.step = 10.0 ** median_high(exponents)
        self.finest = Decimal(1).scaleb(min(exponents))

    def drift(self) -> Concern | None:
        if self.next_check_on is None:
            return None
        samples = list(zip(self.days, self.levels, strict=True))
        # Theil–Sen: the median of the slopes between all pairs of readings.
        slope = median((y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in combinations(samples, 2))
        now = median(level - slope * day for day, level in samples)
        scatter = self._scatter([level - now - slope * day for day, level in samples])
        sign, limit = (1, self.last.limits.most) if slope > 0 else (-1, self.last.limits.least)
        earlier = now + slope * self.days[0]
        expected = now + slope * (self.next_check_on - self.last.at.day).days
        least_move = max(DRIFT_SCATTERS * scatter, DRIFT_STEPS * self.step, DRIFT_SHARE * self.width)
        has_moved = min(sign * (now - earlier), sign * (self.levels[-1] - earlier)) >= least_move
        # The line ignores one stray reading, but a last reading far behind it means an adjustment.
        turned_back = sign * (now - self.levels[-1]) > TURNED_BACK_SCATTERS * scatter
        if limit is None or not has_moved or turned_back:
            return None
        if sign * (float(limit) - expected) > MARGIN_SCATTERS * scatter:
            return None
        return self._concern("drift", earlier, limit, self._rounded(expected))

    def jump(self) -> Concern | None:
        *before, last = self.levels
        usual = median(before)
        scatter = self._scatter([level - usual for level in before])
        least_jump = max(JUMP_SCATTERS * scatter, JUMP_STEPS * self.step, JUMP_SHARE * self.width)
        # Against the reading before too: a value that stays at its new level has jumped only once.
        if abs(last - usual) < least_jump or abs(last - before[-1]) < least_jump / 2:
            return None
        return self._concern("jump", usual)

    def _scatter(self, deviations: Sequence[float]) -> float:
        """Never zero: equal readings show only that the scatter is less than their last digit."""
        measured = MAD_TO_SIGMA * median(map(abs, deviations))
        return max(measured, self.step / 3, LEAST_SCATTER_SHARE * self.width)

    def _concern(self, kind: str, earlier: float, *forecast: Decimal) -> Concern:
        value = self.last.value
        return Concern(kind, value, self.since, self._rounded(earlier), self.next_check_on, *forecast)

    def _rounded(self, level: float) -> Decimal:
        return self.finest * round(level / float(self.finest))


def width_of(limits: Range) -> Decimal:
    """A norm with one limit is as wide as that limit is far from zero."""
    return abs((limits.most or Decimal(0)) - (limits.least or Decimal(0)))


def _brought_to(band: Range, reading: Reading) -> Decimal:
    """The value that lies in `band` where the reading lay in its own."""
    assert band.least is not None and reading.limits.least is not None
    return band.least + (reading.value - reading.limits.least) / width_of(reading.limits) * width_of(band)
