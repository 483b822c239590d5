"""Bar charts that templates draw as SVG. Lengths are in per cent, so type keeps its size on a phone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

# The band of a column chart's height that its bars stand in: values are written above, labels below.
COLUMN_TOP, COLUMN_BASE = 12, 78
LEAST_COLUMN_PIXELS = 26
COLUMN_SHARE = 0.64


@dataclass(frozen=True)
class Bar:
    label: object
    # None where there is nothing to measure.
    value: Decimal | int | None
    url: str
    # What the value is made of, such as "41 of 43".
    note: object = ""
    # A second line under a column's label.
    sublabel: object = ""

    @property
    def brief(self) -> Decimal | int | None:
        """Short enough for a narrow column. Cut, not rounded: 99.6 % is not 100."""
        return (
            int(self.value) if self.value is not None and (self.value >= 10 or not self.value) else self.value
        )


@dataclass(frozen=True)
class Chart:
    name: str
    title: object
    bars: Sequence[Bar]
    tone: str = "info"
    unit: str = ""
    # The value of a full bar. By default the largest.
    full: int | None = None

    @property
    def is_empty(self) -> bool:
        return all(bar.value is None for bar in self.bars)

    @property
    def least_width(self) -> int:
        return len(self.bars) * LEAST_COLUMN_PIXELS

    def rows(self) -> Iterator[tuple[Bar, str]]:
        return ((bar, percent(100 * share)) for bar, share in self._shares())

    def columns(self) -> Iterator[tuple[Bar, dict[str, str]]]:
        slot = 100 / len(self.bars)
        for index, (bar, share) in enumerate(self._shares()):
            middle, height = slot * (index + 0.5), share * (COLUMN_BASE - COLUMN_TOP)
            box = {"slot_x": slot * index, "slot": slot, "middle": middle, "base": COLUMN_BASE}
            box |= {"x": middle - slot * COLUMN_SHARE / 2, "width": slot * COLUMN_SHARE}
            box |= {"y": COLUMN_BASE - height, "height": height}
            yield bar, {name: percent(length) for name, length in box.items()}

    def _shares(self) -> list[tuple[Bar, float]]:
        full = float(self.full or max((bar.value or 0 for bar in self.bars), default=0) or 1)
        return [(bar, float(bar.value or 0) / full) for bar in self.bars]


def percent(length: float) -> str:
    # As text: a Russian template would write a number with a comma.
    return f"{length:.2f}%"
