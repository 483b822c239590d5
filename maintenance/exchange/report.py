"""What an import found, and what it did or would do."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from maintenance.norms.words import phrase

MOST_FAULTS = 5000
# Of each kind: created, changed and skipped.
MOST_LINES = 200
# More rows than this with one cause share a note.
MOST_NOTES_ALIKE = 10


class Place(NamedTuple):
    sheet: str = ""
    row: int | None = None
    column: int | None = None
    heading: str = ""

    def as_json(self) -> dict[str, Any]:
        letter = None if self.column is None else xl_col_to_name(self.column)
        return {"sheet": self.sheet, "row": self.row, "column": letter, "heading": self.heading}


class Fault(NamedTuple):
    place: Place
    cause: object
    value: str = ""


@dataclass
class Report:
    faults: list[Fault] = field(default_factory=list)
    # Rows and sheets that were passed over, and what was read though it is hidden.
    notes: list[Fault] = field(default_factory=list)
    # Headings that were not recognised, each with its table and a sample of what stands under it.
    unknown: list[dict[str, str]] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    lines: list[dict[str, Any]] = field(default_factory=list)
    new_stations: list[str] = field(default_factory=list)
    out_of_norm: int = 0
    # Values that are unlikely or cannot be, and are imported all the same.
    warnings: list[Fault] = field(default_factory=list)
    # How many faults are no longer kept, since they would not be listed.
    unlisted: int = 0
    # Nothing was saved, since the import would now do something other than its preview said.
    is_stale: bool = False
    # How many rows the notes name as passed over.
    passed_over: int = 0
    # As `unknown`, the headings that were recognised or mapped, each with its column's key.
    columns: list[dict[str, str]] = field(default_factory=list)
    # Passport sheets that name no point, or whose point was chosen: each with that choice.
    sheets: list[dict[str, str]] = field(default_factory=list)
    # The importer that a refused file's headings belong to.
    looks_like: str | None = None

    @property
    def fault_count(self) -> int:
        return len(self.faults) + self.unlisted

    def refuse(self, place: Place, cause: object, value: str = "") -> None:
        self.faults.append(Fault(place, cause, value[:60]))
        if len(self.faults) == 2 * MOST_FAULTS:
            self.faults, self.unlisted = self._first_faults(), self.unlisted + MOST_FAULTS

    def _first_faults(self) -> list[Fault]:
        faults = sorted(self.faults, key=lambda f: (f.place.sheet, f.place.row or 0, f.place.column or 0))
        return faults[:MOST_FAULTS]

    def become(self, other: "Report") -> "Report":
        """A copy of the other, so that an import that has to plan anew can go back to it."""
        vars(self).update({name: copy(value) for name, value in vars(other).items()})
        return self

    def warn(self, place: Place, doubt: object, value: str = "") -> None:
        self.warnings.append(Fault(place, doubt, value[:60]))

    def pass_over(self, place: Place, cause: object, value: str = "", rows: int = 1) -> None:
        self.notes.append(Fault(place, cause, value[:60]))
        self.passed_over += rows

    def pass_over_rows(self, sheet: str, rows: Sequence[tuple[int, str]], cause: object) -> None:
        """`rows` holds the number of each, and what it says."""
        if len(rows) > MOST_NOTES_ALIKE:
            listed = phrase("%(cause)s Rows: %(rows)s.", cause=cause, rows=spans(row for row, _said in rows))
            self.pass_over(Place(sheet, rows[0][0]), listed, rows[0][1], len(rows))
        else:
            for row, said in rows:
                self.pass_over(Place(sheet, row), cause, said)

    def will(self, action: str, place: Place, what: object, detail: object = "") -> None:
        """`action` is "created", "changed" or "skipped"."""
        self.counts[action] += 1
        if self.counts[action] <= MOST_LINES:
            self.lines.append({"action": action, "row": place.row, "what": str(what), "detail": str(detail)})

    def as_json(self) -> dict[str, Any]:
        """Worded in the language that is active."""
        return {
            "fault_count": self.fault_count,
            "faults": _worded(self._first_faults()),
            "notes": _worded(self.notes),
            "passed_over": self.passed_over,
            "warnings": _worded(self.warnings),
            "unknown_columns": self.unknown,
            "columns": self.columns,
            "sheets": self.sheets,
            **({"is_stale": True} if self.is_stale else {}),
            "looks_like": self.looks_like,
            **{action: self.counts[action] for action in ("created", "changed", "skipped")},
            "out_of_norm": self.out_of_norm,
            "new_stations": self.new_stations[:MOST_LINES],
            "lines": self.lines,
        }


def spans(numbers: Iterable[int]) -> str:
    """`3, 5–7`, cut short after `MOST_LINES` of them."""
    found: list[list[int]] = []
    for number in sorted(numbers):
        if found and number <= found[-1][1] + 1:
            found[-1][1] = number
        else:
            found.append([number, number])
    worded = [str(first) if first == last else f"{first}–{last}" for first, last in found[:MOST_LINES]]
    return ", ".join(worded + ["…"] * (len(found) > MOST_LINES))


def _worded(faults: list[Fault]) -> list[dict[str, Any]]:
    return [f.place.as_json() | {"cause": str(f.cause), "value": f.value} for f in faults[:MOST_FAULTS]]


def digest_of(report: dict[str, Any]) -> str:
    """Of what an import would do, from `Report.as_json`."""
    told = [report.get(part) for part in ("created", "changed", "skipped", "warnings", "lines")]
    return hashlib.sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()


def worded_place(fault: dict[str, Any]) -> str:
    """For a fault as `Report.as_json` gives it: `row 3, cell G3 (Длина шлейфа, м)`."""
    row, column, heading = fault["row"], fault["column"], fault["heading"]
    parts = [
        fault["sheet"] and phrase("sheet “%(name)s”", name=fault["sheet"]),
        row and phrase("row %(number)s", number=row),
        column and row and phrase("cell %(cell)s", cell=f"{column}{row}"),
    ]
    return ", ".join(str(part) for part in parts if part) + (f" ({heading})" if heading else "")


def worded_fault(fault: dict[str, Any]) -> str:
    value = fault["value"] and phrase("“%(text)s”", text=fault["value"])
    return ": ".join(str(part) for part in (worded_place(fault), value, fault["cause"]) if part)
