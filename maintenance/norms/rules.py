"""The few kinds of rule that every norm is made of. static/js/sheet/judge.js knows the same kinds."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Protocol

from maintenance.norms.words import Phrase, phrase

# Numbers are Decimal, codes str, whole numbers int, answers bool, dates date.
Values = Mapping[str, Any]
# A finding's code and its arguments.
Breach = tuple[str, dict[str, str]]


class Rule(Protocol):
    def breach(self, value: Any, values: Values, day: date) -> Breach | None: ...

    def describe(self) -> dict[str, Any]:
        """The rule as data, for the judge in the phone."""

    def norm(self) -> Phrase | None:
        """The rule in words, to stand beside its field."""


def digits(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:f}"


class Range:
    """Both bounds are inclusive; either may be missing."""

    def __init__(self, least: str | Decimal | None, most: str | Decimal | None) -> None:
        self.least = None if least is None else Decimal(least)
        self.most = None if most is None else Decimal(most)

    def __contains__(self, value: Decimal) -> bool:
        return (self.least is None or value >= self.least) and (self.most is None or value <= self.most)

    def breach(self, value: Decimal, values: Values, day: date) -> Breach | None:
        if self.least is not None and value < self.least:
            return "below", {"value": f"{value:f}", "limit": f"{self.least:f}"}
        if self.most is not None and value > self.most:
            return "above", {"value": f"{value:f}", "limit": f"{self.most:f}"}
        return None

    def describe(self) -> dict[str, Any]:
        return {"kind": "range", "min": digits(self.least), "max": digits(self.most)}

    def norm(self) -> Phrase:
        if self.most is None:
            return phrase("at least %(least)s", least=self.least)
        if self.least is None:
            return phrase("at most %(most)s", most=self.most)
        return phrase("from %(least)s to %(most)s", least=self.least, most=self.most)


@dataclass(frozen=True)
class Band:
    """A range chosen by another field. A value on a boundary belongs to both bands."""

    by: str
    bands: tuple[tuple[Range, Range], ...]
    otherwise: Range

    def range_for(self, values: Values) -> Range:
        chosen = [limits for band, limits in self.bands if self.by in values and values[self.by] in band]
        return Range(chosen[0].least, chosen[-1].most) if chosen else self.otherwise

    def breach(self, value: Decimal, values: Values, day: date) -> Breach | None:
        return self.range_for(values).breach(value, values, day)

    def describe(self) -> dict[str, Any]:
        bands = [{"when": band.describe(), "then": limits.describe()} for band, limits in self.bands]
        return self.otherwise.describe() | {"kind": "band", "by": self.by, "bands": bands}

    def norm(self) -> Phrase:
        return self.otherwise.norm()


@dataclass(frozen=True)
class Equals:
    """Compared as numbers: 0412 is 412."""

    documented: str

    def breach(self, value: str | int, values: Values, day: date) -> Breach | None:
        if int(value) == int(self.documented):
            return None
        return "differs", {"value": str(value), "limit": self.documented}

    def describe(self) -> dict[str, Any]:
        return {"kind": "equals", "value": self.documented}

    def norm(self) -> Phrase:
        return phrase("By the Ведомость: %(value)s", value=self.documented)


class Yes:
    def breach(self, value: bool, values: Values, day: date) -> Breach | None:
        return None if value else ("no", {})

    def describe(self) -> dict[str, Any]:
        return {"kind": "yes"}

    def norm(self) -> None:
        return None


@dataclass(frozen=True)
class Neighbours:
    """The value differs from each of the other fields' by no more than `most`."""

    others: tuple[str, ...]
    most: Decimal

    def breach(self, value: Decimal, values: Values, day: date) -> Breach | None:
        gap = max((abs(value - values[key]) for key in self.others if key in values), default=Decimal(0))
        return ("uneven", {"value": f"{gap:f}", "limit": f"{self.most:f}"}) if gap > self.most else None

    def describe(self) -> dict[str, Any]:
        return {"kind": "neighbours", "others": list(self.others), "max": digits(self.most)}

    def norm(self) -> None:
        return None


@dataclass(frozen=True)
class WithinDays:
    """A date no later than this many days after the check."""

    most: int

    def breach(self, value: date, values: Values, day: date) -> Breach | None:
        days = (value - day).days
        return ("late", {"value": str(days), "limit": str(self.most)}) if days > self.most else None

    def describe(self) -> dict[str, Any]:
        return {"kind": "days", "max": str(self.most)}

    def norm(self) -> Phrase:
        return phrase("within %(days)s days of the ride", days=self.most)
