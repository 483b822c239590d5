"""The rows of one check in a file, as readings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, time
from decimal import Decimal, InvalidOperation
from typing import Any

from maintenance.checks.recording import (
    MOST_PERFORMERS,
)
from maintenance.exchange.report import Place
from maintenance.exchange.tables import Row
from maintenance.norms import text_limits, typed
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import judge
from maintenance.norms.problems import Invalid, Unreadable
from maintenance.norms.spec import Family, Spec
from maintenance.norms.words import phrase

# Columns that say which check or which row of it this is. Every other one is a reading.
FRAME = frozenset(
    {"station", "point", "performed_on", "card", "performed_time", "performed_by", "note", "slot", "group"}
)
OF_A_GENERATOR = frozenset(
    {
        "code",
        "working_present",
        "outer_uf",
        "inner_uf",
        "working.current_v",
        "working.control2_v",
        "standby.current_v",
        "standby.control1_v",
    }
)
DITTO = re.compile(r"""[-–—/|"'«»„“”″〃 ]+|то же|тот же""", re.IGNORECASE)
NEEDS_GROUPS = phrase("Card 1 is for a point with several signal groups. Import its table 1.2 first.")
NOT_ON_THE_SHEET = phrase("This card of this point has no such reading.")


class PaperCheck:
    """The rows of one check, and the cell that each of its readings came from."""

    def __init__(self, rows: Sequence[Row], spec: Spec) -> None:
        self.rows, self.spec = rows, spec
        self.readings: dict[str, Any] = {}
        self.cells: dict[str, tuple[Row, str]] = {}
        self.faults: list[tuple[Place, object]] = []
        self.time: time | None = self.first("performed_time")
        self.units = rows if len(rows) <= max(len(spec.generators), len(spec.groups)) else _distinct(rows)
        for index, row in enumerate(self.units):
            for column in row.values.keys() - FRAME:
                self._take(row, column, self.key_of(row, index, column))

    def key_of(self, row: Row, index: int, column: str) -> str:
        def unit(named_in: str, numbers: Sequence[int]) -> int:
            return int(row.values.get(named_in, numbers[index] if index < len(numbers) else index + 1))

        if column in OF_A_GENERATOR:
            return f"g{unit('slot', [generator.slot for generator in self.spec.generators])}.{column}"
        if column.startswith("loop") or ".sho" in column:
            return f"group{unit('group', [loops.no for loops in self.spec.group_loops])}.{column}"
        return column

    def _take(self, row: Row, column: str, key: str) -> None:
        value = row.values[column]
        if key in self.readings and not is_same(self.readings[key], value):
            cause = phrase(
                "Row %(row)s of the same check has another value here. Two checks in a day need times.",
                row=self.cells[key][0].number,
            )
            self.faults.append((row.place(column), cause))
        else:
            self.readings[key], self.cells[key] = value, (row, column)

    def first(self, column: str) -> Any:
        return next((row.values[column] for row in self.rows if column in row.values), None)

    def performers(self) -> list[str]:
        names = (name.strip() for row in self.rows for name in row.values.get("performed_by", "").split(";"))
        found = list(dict.fromkeys(filter(None, names)))
        try:
            return [
                typed.read_text(name, text_limits.NAME) for name in typed.read_list(found, MOST_PERFORMERS)
            ]
        except Unreadable as error:
            self.faults.append((self.rows[0].place("performed_by"), error.cause))
            return []

    def blame(self, error: Invalid, card: int) -> None:
        for key, cause in error.problems.items():
            if key in self.cells:
                row, column = self.cells[key]
                is_known = key in sheet_for(self.spec, card, copied=True).fields
                self.faults.append((row.place(column), cause if is_known else NOT_ON_THE_SHEET))
            elif (key, card) == ("card", 1) and self.spec.family is Family.UNCODED and not self.spec.groups:
                self.faults.append((self.rows[0].place(key), NEEDS_GROUPS))
            elif key in FRAME:
                self.faults.append((self.rows[0].place(key), cause))
            elif self.readings:
                self.faults.append(self._missing(key, cause, card))
        if not self.readings and not self.faults:
            self.faults.append(
                (
                    self.rows[0].place("paper_mark" if card == 1 else None),
                    phrase("The check has no readings."),
                )
            )

    def _missing(self, key: str, cause: object, card: int) -> tuple[Place, object]:
        for index, row in enumerate(self.units):
            for column in row.table.kind.by_key.keys() - FRAME:
                if self.key_of(row, index, column) == key:
                    return row.place(column), cause
        name = sheet_for(self.spec, card, copied=True).name_of(key)
        return self.rows[-1].place(), phrase("The check lacks a row with: %(reading)s.", reading=name)


def _distinct(rows: Sequence[Row]) -> list[Row]:
    """A row pasted twice is one row."""
    first: dict[object, Row] = {}
    for row in rows:
        first.setdefault(frozenset(row.values.items()), row)
    return list(first.values())


def is_same(one: object, other: object) -> bool:
    try:
        return one == other or Decimal(str(one).replace(",", ".")) == Decimal(str(other).replace(",", "."))
    except InvalidOperation:
        return False


def with_signatures_repeated(rows: Sequence[Row]) -> Iterator[Row]:
    """A ditto mark stands for the name above it."""
    above: Row | None = None
    for row in rows:
        if "performed_by" in row.values and DITTO.fullmatch(row.values["performed_by"]):
            del row.values["performed_by"]
            if above and above.table.sheet is row.table.sheet:
                row.values["performed_by"] = above.values["performed_by"]
        above = row if "performed_by" in row.values else above
        yield row


def checks_of_a_day(rows: Sequence[Row], spec: Spec) -> list[PaperCheck]:
    """Of one point and card, by their times. A row with no time goes on with the check above it."""
    if len({row.values["performed_time"] for row in rows if "performed_time" in row.values}) < 2:
        return [PaperCheck(rows, spec)]
    by_time: dict[time | None, list[Row]] = defaultdict(list)
    at = None
    for row in rows:
        at = row.values.get("performed_time", at)
        by_time[at].append(row)
    checks = [PaperCheck(by_time[at], spec) for at in sorted(by_time, key=lambda at: at or time.max)]
    # Each generator or group of one check may have its own time.
    if len(rows) <= max(len(spec.generators), len(spec.groups)) and not all(map(_is_whole, checks)):
        as_one = PaperCheck(rows, spec)
        return checks if as_one.faults else [as_one]
    return checks


def _is_whole(check: PaperCheck) -> bool:
    values = check.rows[0].values
    with suppress(Invalid):
        if values["card"] in check.spec.cards:
            sheet = sheet_for(check.spec, values["card"], copied=True)
            judge(sheet, check.readings, values["performed_on"], date.max, copied=True)
        return True
    return False
