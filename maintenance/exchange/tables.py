"""Finds the table on a sheet as people lay it out, and reads its rows. Every importer reads through here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from maintenance.exchange import cells
from maintenance.exchange.columns import DATE, GROUPS, MARK, ROUTES, Column, TableKind, heading_key
from maintenance.exchange.files import RawSheet
from maintenance.exchange.packed_rows import RawRow, rows_where
from maintenance.exchange.report import Fault, Place, Report
from maintenance.exchange.table_kinds import TABLES
from maintenance.norms.problems import Unreadable
from maintenance.norms.typed import printable
from maintenance.norms.words import phrase

HEADER_WITHIN = 30
MOST_CLOSING_ROWS = 8
CLOSING_WORDS = re.compile(
    r"составил|проверил|утвержд|согласов|подпись|исполнител|начальник|инженер|механик|\bшн[сц]?\b|\bшч|итого|всего|total|___",
    re.IGNORECASE,
)
# In these columns "нет" is an answer.
ANSWERS = (cells.yes_no, MARK)
# In a mapping: leave this column out.
IGNORED = "-"


@dataclass
class Table:
    kind: TableKind
    sheet: RawSheet
    header_row: int
    headings: list[str]
    # By position on the sheet.
    columns: dict[int, Column]
    body: Sequence[RawRow]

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


def read_tables(
    sheets: Sequence[RawSheet], importer: str, mapping: Mapping[str, str], today: date, report: Report
) -> dict[str, list[Row]]:
    """The rows of each kind of table that the importer reads.

    `mapping` gives a column's key by its heading.
    """
    tables = sound_tables(sheets, importer, mapping, report)
    dates = cells.Dates.of_file((cell for table in tables for cell in _date_cells(table)), today)
    rows: dict[str, list[Row]] = {kind.key: [] for kind in TABLES[importer]}
    for table in tables:
        rows[table.kind.key] += rows_of(table, dates, report)
    if not report.faults and not any(rows.values()):
        report.refuse(Place(), phrase("The file has no rows of data."))
    return rows


def sound_tables(
    sheets: Sequence[RawSheet], importer: str, mapping: Mapping[str, str], report: Report
) -> list[Table]:
    """Those whose headings will do. The report hears of the others."""
    mapped = {heading_key(heading): key for heading, key in mapping.items()}
    found = [_table_on(sheet, mapped) for sheet in sheets if sheet.rows]
    tables = [table for table in found if table and table.kind in TABLES[importer]]
    if not tables and (first := next((sheet for sheet in sheets if sheet.rows), None)):
        # Nothing is recognised: the person is asked to map the columns of the widest row.
        header = max(
            first.rows[:HEADER_WITHIN], key=lambda row: sum(isinstance(c, str) and c != "" for c in row[1])
        )
        tables = [_table_under(first, header[0], TABLES[importer][0], mapped)]
    for sheet in sheets:
        if sheet.rows and not any(table.sheet is sheet for table in tables):
            report.notes.append(
                Fault(Place(sheet.name), phrase("This sheet holds no table for this import."))
            )

    return [table for table in tables if _check_columns(table, mapped, report)]


def _date_cells(table: Table) -> Iterator[Any]:
    positions = [position for position, column in table.columns.items() if column.read is DATE]
    for _number, row in table.body if positions else ():
        yield from (cells.tidied(row[position]) for position in positions if position < len(row))


def _heading(cell: Any) -> str:
    return printable(" ".join(str(cells.tidied(cell)).split())) if not isinstance(cell, dict) else ""


def _columns(kind: TableKind, headings: Sequence[str], mapped: Mapping[str, str]) -> dict[int, Column]:
    found = {}
    for position, heading in enumerate(headings):
        key = heading_key(heading or xl_col_to_name(position))
        column = (
            kind.by_key.get(mapped[key]) if key in mapped else kind.by_heading.get(key) if heading else None
        )
        if column:
            found[position] = column
    return found


def _table_on(sheet: RawSheet, mapped: Mapping[str, str]) -> Table | None:
    """Under the row in which the most headings are recognised, whatever titles stand above it."""
    best, best_score = None, (False, 1)
    for number, row in sheet.rows[:HEADER_WITHIN]:
        headings = [_heading(cell) for cell in row]
        for kind in (kind for kinds in TABLES.values() for kind in kinds):
            keys = {column.key for column in _columns(kind, headings, mapped).values()}
            own = [
                column.key in keys
                for column in kind.columns
                if column.required and column.key not in ("station", "point")
            ]
            # Points have no required column of their own, so the other kinds are told by theirs.
            score = (bool(own) and all(own), len(keys))
            if len(keys) > 1 and score > best_score and (any(own) or kind not in (ROUTES, GROUPS)):
                best, best_score = (number, kind), score
    return best and _table_under(sheet, *best, mapped)


def _table_under(sheet: RawSheet, header_row: int, kind: TableKind, mapped: Mapping[str, str]) -> Table:
    header = next(row for number, row in sheet.rows if number == header_row)
    headings = [_heading(cell) for cell in header]
    if not sheet.is_text:
        headings += [""] * (max(len(row) for number, row in sheet.rows if number >= header_row) - len(header))
    # A header merged downwards, or repeated on each printed page, and a row of column numbers are no data.
    body = rows_where(
        sheet.rows,
        lambda row: (
            row[0] > header_row
            and row[1][: len(header)] != header[: len(row[1])]
            and not _counts_columns(row[1])
        ),
    )
    return Table(kind, sheet, header_row, headings, _columns(kind, headings, mapped), body)


def _counts_columns(row: list[Any]) -> bool:
    filled = [cell for cell in row[:40] if cell != ""]
    if len(filled) < 3 or str(filled[0]).strip() not in ("1", "1.0"):
        return False
    return all(
        str(cell).strip().removesuffix(".0") == str(count) for count, cell in enumerate(filled, start=1)
    )


def _check_columns(table: Table, mapped: Mapping[str, str], report: Report) -> bool:
    """Tells whether the table's rows can be read."""
    before, seen, samples = report.fault_count, set(), _samples(table)
    for position, heading in enumerate(table.headings):
        place, column = (
            Place(table.sheet.name, table.header_row, position, heading),
            table.columns.get(position),
        )
        if column is None:
            heading = heading or xl_col_to_name(position)
            if (sample := samples.get(position)) and mapped.get(heading_key(heading)) != IGNORED:
                report.unknown.append({"table": table.kind.key, "heading": heading, "sample": sample})
        elif column.key in seen:
            report.refuse(place, phrase("Two columns hold “%(heading)s”.", heading=column.heading))
        else:
            seen.add(column.key)
    for column in table.kind.columns:
        if column.required and column.key not in seen:
            report.refuse(table.place(table.header_row, column.key), phrase("The table lacks this column."))
    return report.fault_count == before


def _samples(table: Table) -> dict[int, str]:
    """The first thing that stands under each heading that is not recognised."""
    wanted, found = set(range(len(table.headings))) - table.columns.keys(), dict[int, str]()
    for _number, row in table.body:
        if not wanted:
            break
        filled = [position for position in wanted if position < len(row) and row[position] != ""]
        found |= {position: sample for position in filled if (sample := _heading(row[position]))}
        wanted.difference_update(position for position in filled if position in found)
    return found


def _is_closing(table: Table, row: list[Any]) -> bool:
    """A signature, a total or a remark under the table."""
    filled = {position: cell for position, cell in enumerate(map(cells.tidied, row)) if cell != ""}
    keys = {table.columns[position].key for position in filled if position in table.columns}
    if len(filled) == 1 and keys <= {"station"}:
        return True
    first = next(iter(filled.values()), "")
    return (
        isinstance(first, str)
        and bool(CLOSING_WORDS.search(first))
        and (len(filled) <= 4 or "point" not in keys)
    )


def _without_closing(table: Table, report: Report) -> Sequence[RawRow]:
    end = len(table.body)
    while end > max(0, len(table.body) - MOST_CLOSING_ROWS) and _is_closing(table, table.body[end - 1][1]):
        end -= 1
    for number, row in table.body[end:]:
        said = " ".join(filter(None, map(_heading, row)))[:60]
        report.notes.append(Fault(table.place(number), phrase("Taken for a signature or a remark."), said))
    return table.body[:end]


def rows_of(table: Table, dates: cells.Dates, report: Report) -> Iterator[Row]:
    above: dict[str, Any] = {}
    for number, raw in _without_closing(table, report):
        row = _read_row(table, number, raw, dates, report)
        if not row.values and not row.faulty:
            continue
        is_heading = list(row.values) == ["station"] and not row.faulty
        # Once one of these is given anew, those after it belong to something else and must be given too.
        is_continued = True
        for key in table.kind.carried:
            if key in row.values or key in row.faulty:
                is_continued = is_continued and row.values.get(key) == above.get(key)
            elif is_continued and key in above:
                if above[key] is None:
                    row.faulty += (key,)
                else:
                    row.values[key] = above[key]
        above = {
            key: row.values.get(key) for key in table.kind.carried if key in row.values or key in row.faulty
        }
        if is_heading:
            continue
        for key in dict.fromkeys((*table.kind.carried, *table.kind.naming)):
            if key not in row.values and key not in row.faulty:
                report.refuse(row.place(key), phrase("This must be filled in."))
        yield row


def _read_row(table: Table, number: int, raw: list[Any], dates: cells.Dates, report: Report) -> Row:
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
            row.values[column.key] = (column.read or dates)(cell)
        except Unreadable as error:
            shown = next(iter(cell.values())) if isinstance(cell, dict) else cell
            report.refuse(row.place(column.key), error.cause, printable(str(shown)))
            row.faulty += (column.key,)
    return row
