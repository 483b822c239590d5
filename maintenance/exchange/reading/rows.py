"""A table that was found on a sheet, and its rows as the importers get them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from maintenance.exchange import cells
from maintenance.exchange.columns import MARK, Column, TableKind
from maintenance.exchange.files import RawSheet
from maintenance.exchange.packed_rows import RawRow
from maintenance.exchange.reading.passport_forms import Form
from maintenance.exchange.report import Place, Report
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

# In these columns "нет" is an answer.
ANSWERS = (cells.yes_no, MARK, cells.presence)
REMARK = phrase("Passed over as a signature, a total or a remark.")
NO_VALUES = phrase("Passed over: the recognised columns hold no values.")
MUST_BE_FILLED = phrase("This must be filled in.")


@dataclass
class Table:
    kind: TableKind
    sheet: RawSheet
    header_row: int
    headings: list[str]
    # By position on the sheet.
    columns: dict[int, Column]
    body: Sequence[RawRow]
    # The rows under the header that are no data: by cause, the number of each and what it says.
    passed: dict[object, list[tuple[int, str]]] = field(default_factory=dict)
    # Of a table of the paper passport: which it is, and the lines of text since the table before it.
    form: Form | None = None
    titles: list[RawRow] = field(default_factory=list)
    # The lines of text between its rows.
    lines_within: list[RawRow] = field(default_factory=list)
    # The form's own titles, legends and blank rows.
    printed_rows: int = 0

    def pass_over(self, row: RawRow, cause: object) -> None:
        said = " ".join(filter(None, map(cells.one_line, row[1][:20])))[:60]
        self.passed.setdefault(cause, []).append((row[0], said))

    def place(self, row: int | None, key: str | None = None) -> Place:
        position = next((position for position, column in self.columns.items() if column.key == key), None)
        if position is not None:
            return Place(self.sheet.name, row, position, self.headings[position])
        column = self.kind.by_key.get(key or "")
        return Place(self.sheet.name, row, None, column.heading if column else "")


@dataclass(slots=True)
class Row:
    """`values` holds the cells that say something, by column key; `faulty` the keys of those that are
    unreadable.
    """

    table: Table
    number: int
    values: dict[str, Any]
    faulty: tuple[str, ...] = ()

    def place(self, key: str | None = None) -> Place:
        return self.table.place(self.number, key)

    @property
    def is_identified(self) -> bool:
        return all(key in self.values for key in (*self.table.kind.carried, *self.table.kind.naming))


def rows_of(table: Table, dates: cells.Dates, report: Report) -> Iterator[Row]:
    """The rows that turn out to be no data are added to `table.passed`."""
    above: dict[str, Any] = {}
    # A station on a line of its own, until a row below takes it.
    heading: RawRow | None = None
    remarks = sorted((number for number, _said in table.passed.get(REMARK, ())), reverse=True)
    for number, raw in table.body:
        row = read_row(table, number, raw, dates, report)
        if not row.values and not row.faulty:
            table.pass_over((number, raw), NO_VALUES)
            continue
        # What was taken for a remark may have named a station, so nothing is carried across it.
        while remarks and remarks[-1] < number:
            above, _remark = {}, remarks.pop()
        is_heading = list(row.values) == ["station"] and "station" in table.kind.carried and not row.faulty
        if heading and row.values.get("station", above.get("station")) != above.get("station"):
            table.pass_over(heading, REMARK)
        heading = (number, raw) if is_heading else None
        above = _carry(row, above)
        if is_heading:
            continue
        for key in dict.fromkeys((*table.kind.carried, *table.kind.naming)):
            if key not in row.values and key not in row.faulty:
                report.refuse(row.place(key), MUST_BE_FILLED)
        yield row
    if heading:
        table.pass_over(heading, REMARK)


def _carry(row: Row, above: dict[str, Any]) -> dict[str, Any]:
    """Fills the row from the one above, and gives what the next may take. None stands for a fault."""
    carried = row.table.kind.carried
    # Once one of these is given anew, those after it belong to something else and must be given too.
    is_continued = True
    for key in carried:
        if key in row.values or key in row.faulty:
            is_continued = is_continued and row.values.get(key) == above.get(key)
        elif is_continued and key in above:
            if above[key] is None:
                row.faulty += (key,)
            else:
                row.values[key] = above[key]
    return {key: row.values.get(key) for key in carried if key in row.values or key in row.faulty}


def read_row(table: Table, number: int, raw: list[Any], dates: cells.Dates, report: Report) -> Row:
    row = Row(table, number, {})
    if len(raw) > len(table.headings):
        cause = phrase(
            "The row has more cells than the header: a comma or a semicolon in a value needs quotes."
        )
        report.refuse(Place(table.sheet.name, number, len(table.headings)), cause)
        row.faulty = tuple(column.key for column in table.columns.values())
        return row
    for position, cell in enumerate(raw):
        if cell == "" or (column := table.columns.get(position)) is None:
            continue
        cell = cells.tidied(cell)
        if cells.is_none(cell) and (column.read not in ANSWERS or cell in cells.NONE_MARKS):
            if column.takes_dash and cell:
                row.values[column.key] = ""
            continue
        try:
            rough = cells.year_or_month(cell) if column.takes_year else None
            row.values[column.key] = rough or (column.read or dates)(cell)
            if column.key == "performed_on" and (at := cells.time_in_date(cell)):
                row.values.setdefault("performed_time", at)
        except Unreadable as error:
            report.refuse(row.place(column.key), error.cause, cells.one_line(cell))
            row.faulty += (column.key,)
    return row
