"""A measured value against its norm band, for a template to draw as SVG.

Places are in per cent of the plot, so type and marks keep their size on a phone.
"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from math import ceil

from dateutil.rrule import MONTHLY, rrule

from maintenance.checks.models import Entry
from maintenance.norms.drift import width_of
from maintenance.norms.series import Reading, Series
from maintenance.planning.models import Watch
from sautops.ui.charts import percent

MOST_TICKS = 5
PADDING = 0.12
SIDE_PADDING = 0.04
LEAST_SIDE_DAYS = 20
# A failure is drawn no further outside the norm than this share of its width, lest it flatten the rest.
FURTHEST_OUTSIDE = Decimal("0.6")

Box = dict[str, str]


class TrendChart:
    """`events` are those of the page, in order: a mark bears its event's number among them."""

    def __init__(self, series: Series, events: Sequence[Entry], watch: Watch | None) -> None:
        self.series, self.events, self.watch = series, events, watch
        self.readings, self.last = series.readings, series.readings[-1]
        self.name, self.unit = series.sheet.name_of(series.key), series.measurement.symbol

        days = [reading.at.day for reading in self.readings] + [day for day, _level in self._forecast()]
        end = max([*days, *(event.day for event in events)])
        side = timedelta(max((end - days[0]).days * SIDE_PADDING, LEAST_SIDE_DAYS))
        self.first_day, self.last_day = days[0] - side, end + side

        bounds = [(reading.limits.least, reading.limits.most) for reading in self.readings]
        limits = [limit for pair in bounds for limit in pair if limit is not None]
        levels = [*limits, *map(self._drawn, self.readings), *(level for _day, level in self._forecast())]
        padding = float(max(levels) - min(levels) or width_of(self.last.limits)) * PADDING
        self.bottom, self.top = float(min(levels)) - padding, float(max(levels)) + padding

    def bands(self) -> Iterator[Box]:
        """The norm steps halfway between two readings that different limits judged."""
        middles = [one.at.day + (other.at.day - one.at.day) / 2 for one, other in pairwise(self.readings)]
        spans = zip(self.readings, pairwise([self.first_day, *middles, self.last_day]), strict=True)
        for (least, most), same in groupby(
            spans, key=lambda span: (span[0].limits.least, span[0].limits.most)
        ):
            edges = [self._x(day) for _reading, days in same for day in days]
            top, bottom = 0 if most is None else self._y(most), 100 if least is None else self._y(least)
            box = _box(x=edges[0], end=edges[-1], width=edges[-1] - edges[0], y=top, height=bottom - top)
            box |= {} if most is None else _box(upper=top)
            yield box | ({} if least is None else _box(lower=bottom))

    def limits(self) -> list[tuple[Decimal, str]]:
        """Those of the last reading."""
        latest = (self.last.limits.least, self.last.limits.most)
        return [(limit, percent(self._y(limit))) for limit in latest if limit is not None]

    def lines(self) -> Iterator[Box]:
        """The line breaks where the history restarts."""
        for one, other in pairwise(self.readings):
            if not any(one.at < restart < other.at for restart in self.series.restarts):
                yield self._line((one.at.day, self._drawn(one)), (other.at.day, self._drawn(other)))

    def dots(self) -> Iterator[tuple[Reading, Box]]:
        for reading in self.readings:
            x, y = self._x(reading.at.day), self._y(self._drawn(reading))
            yield reading, _box(x=x, y=y) | {"side": "left" if x > 50 else "right"}

    def forecast_line(self) -> Box | None:
        return self._line(*ends) if (ends := self._forecast()) else None

    def event_marks(self) -> Iterator[tuple[str, str]]:
        shown = [
            (number, event.day) for number, event in enumerate(self.events, 1) if event.day >= self.first_day
        ]
        for day, same in groupby(shown, key=lambda mark: mark[1]):
            yield ",".join(str(number) for number, _day in same), percent(self._x(day))

    def ticks(self) -> list[tuple[str, str]]:
        """Years, or months if the chart is short."""
        starts = [
            moment.date() for moment in rrule(MONTHLY, self.first_day, until=self.last_day, bymonthday=1)
        ]
        years = [day for day in starts if day.month == 1]
        days, pattern = (years, "%Y") if len(years) > 1 else (starts, "%m.%y")
        # A label at the very edge would stick out of the panel.
        days = [day for day in days if self._x(day) < 96]
        return [
            (day.strftime(pattern), percent(self._x(day)))
            for day in days[:: ceil(len(days) / MOST_TICKS) or 1]
        ]

    def _forecast(self) -> list[tuple[date, Decimal]]:
        concern = self.watch.concern if self.watch else None
        if concern is None or concern.expected is None or concern.next_check_on is None:
            return []
        return [(self.last.at.day, self.last.value), (concern.next_check_on, concern.expected)]

    def _drawn(self, reading: Reading) -> Decimal:
        least, most = reading.limits.least, reading.limits.most
        reach, value = width_of(reading.limits) * FURTHEST_OUTSIDE, reading.value
        value = value if least is None else max(value, least - reach)
        return value if most is None else min(value, most + reach)

    def _line(self, start: tuple[date, Decimal], end: tuple[date, Decimal]) -> Box:
        return _box(x1=self._x(start[0]), y1=self._y(start[1]), x2=self._x(end[0]), y2=self._y(end[1]))

    def _x(self, day: date) -> float:
        return 100 * (day - self.first_day).days / (self.last_day - self.first_day).days

    def _y(self, level: Decimal) -> float:
        return 100 * (self.top - float(level)) / (self.top - self.bottom)


def _box(**lengths: float) -> Box:
    return {name: percent(length) for name, length in lengths.items()}
