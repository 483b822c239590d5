"""What a report says, as plain data in Russian.

It holds its own names and headings, so an issued one reads the same after any rename or upgrade.
"""

import json
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple, Self

from passports.owner import Owner, owner_named

Value = str | int | Decimal | date | None
# How each kind of column is read back from its text.
READERS: dict[str, Any] = {
    "text": str,
    "number": Decimal,
    "date": date.fromisoformat,
    "moment": datetime.fromisoformat,
}


class Column(NamedTuple):
    head: str
    kind: str = "text"
    # In millimetres. Columns with none share what is left.
    width: int = 0


@dataclass(frozen=True)
class Section:
    title: str
    # Of its sheet in the workbook.
    short_title: str
    columns: list[Column]
    # Each under a key by which a later issue finds the same row.
    rows: dict[str, list[Value]]
    # How many of the first columns tell a reader which row is meant.
    naming: int = 1

    @classmethod
    def read(cls, data: dict[str, Any]) -> Self:
        columns = [Column(*column) for column in data["columns"]]
        readers = [READERS[column.kind] for column in columns]
        rows = {
            key: [None if text is None else read(text) for read, text in zip(readers, row, strict=True)]
            for key, row in data["rows"].items()
        }
        return cls(data["title"], data["short_title"], columns, rows, data["naming"])


@dataclass(frozen=True)
class Report:
    heading: str
    railway: str
    # Blank in the report of something larger.
    district: str
    crew: str
    since: date
    until: date
    # The day on which it was drawn, if the period had not ended by then.
    unfinished_on: date | None
    sections: dict[str, Section]

    @property
    def owner(self) -> Owner:
        return owner_named(self.heading, self.railway, self.district)

    @property
    def place(self) -> str:
        return self.crew or self.district or self.railway

    @property
    def numbers(self) -> dict[str, Value]:
        return {key: value for key, (_label, value) in self.sections["summary"].rows.items()}

    @classmethod
    def read(cls, data: dict[str, Any]) -> Self:
        names = (data[key] for key in ("heading", "railway", "district", "crew"))
        days = (data[key] and date.fromisoformat(data[key]) for key in ("since", "until", "unfinished_on"))
        sections = {key: Section.read(section) for key, section in data["sections"].items()}
        values: list[Any] = [*names, *days, sections]
        return cls(*values)


def as_text(part: Report | Section) -> str:
    """JSON that keeps the order of the rows."""

    def plain(value: object) -> object:
        return vars(value) if isinstance(value, Report | Section) else str(value)

    return json.dumps(part, ensure_ascii=False, separators=(",", ":"), default=plain)


def shown(value: Value) -> str:
    if isinstance(value, date):
        return f"{value:%d.%m.%Y %H:%M}" if isinstance(value, datetime) else f"{value:%d.%m.%Y}"
    return "" if value is None else value if isinstance(value, str) else str(value).replace(".", ",")
