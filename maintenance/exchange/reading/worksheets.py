"""What the reader of each workbook format gives.

A cell is text, a number, a boolean, {"date": ISO}, {"time": ISO}, {"error": TEXT}, or {"formula": "="} for a
formula whose result the file does not hold.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any

from maintenance.exchange.packed_rows import RawRow

# A number format such as 00000, under which 411 is shown, and meant, as 00411.
ZERO_PADDED = re.compile("0{2,}")
ERROR = {"error": "#"}
BARE_FORMULA = {"formula": "="}

# Row and column, from 0.
Place = tuple[int, int]


class TooLarge(Exception):
    """The argument names the limit."""


@dataclass
class Worksheet:
    """The lists are complete only once `rows` has been read through."""

    name: str
    is_hidden: bool
    rows: Iterable[RawRow] = ()
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    # Rows by their numbers, and columns by their positions.
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)


def plain(value: Any, mark: Any = None) -> Any:
    """`mark` is the width to pad a whole number to, or the cell that stands in place of the value."""
    if isinstance(mark, dict):
        return mark
    if mark and type(value) in (int, float) and float(value).is_integer():
        return f"{int(value):0{mark}}"
    if isinstance(value, date):
        return moment(value.isoformat())
    if isinstance(value, time | timedelta):
        return {"time": str(value)}
    return value


def moment(iso: str) -> dict[str, str]:
    """A date's cell has its time too, unless that is midnight."""
    day, _t, at = iso.partition("T")
    return {"date": day} | ({"time": at[:8]} if at[:5].strip("0:") else {})


def padded_width(number_format: str | None) -> int:
    return len(number_format) if number_format and ZERO_PADDED.fullmatch(number_format) else 0
