"""Chooses a file's tables for an importer, and reads their rows. Every importer reads through here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from maintenance.accounts.models import District
from maintenance.exchange import cells
from maintenance.exchange.columns import DATE, SHEET, heading_key
from maintenance.exchange.columns import IGNORED as IGNORED
from maintenance.exchange.files import RawSheet
from maintenance.exchange.reading.headings import Mapped, chosen_keys, columns_of, importer_of, labels_of
from maintenance.exchange.reading.layout import table_under_widest_row, tables_on
from maintenance.exchange.reading.passport_rows import passport_rows
from maintenance.exchange.reading.passport_titles import KnownPoints
from maintenance.exchange.reading.rows import Row as Row
from maintenance.exchange.reading.rows import Table as Table
from maintenance.exchange.reading.rows import rows_of as rows_of
from maintenance.exchange.report import MOST_LINES, Fault, Place, Report, spans
from maintenance.exchange.table_kinds import TABLES
from maintenance.norms.words import Phrase, phrase

# A recognised column's sample is looked for among this many rows.
SAMPLE_ROWS = 50
IMPORTS = {"points": phrase("the import of points"), "history": phrase("the import of checks")}
FILES = {
    "points": phrase("By its headings, this is a file of points. Import it as that."),
    "history": phrase("By its headings, this is a file of checks. Import it as that."),
}


def read_tables(
    sheets: Sequence[RawSheet],
    importer: str,
    mapping: Mapping[str, str],
    today: date,
    report: Report,
    district: District | None = None,
) -> dict[str, list[Row]]:
    """The rows of each kind of table that the importer reads.

    `mapping` gives a column's key by its heading, and a passport's point by `SHEET` and its sheet's name.
    A passport's title is looked up among the points of `district` and of the file.
    """
    found, tables = _choose(sheets, importer, mapping, report)
    dates = cells.Dates.of_file((cell for table in tables for cell in _date_cells(table)), today)
    rows: dict[str, list[Row]] = {kind.key: [] for kind in TABLES[importer]}
    for table in (table for table in tables if not table.form):
        rows[table.kind.key] += rows_of(table, dates, report)
    if wanted := [table for table in tables if table.form]:
        known = KnownPoints(district, (row for row in rows.get("points", ()) if row.is_identified))
        for row in passport_rows(found, wanted, known, mapping, dates, report):
            rows[row.table.kind.key].append(row)
    _note_rows(tables, report)
    if not report.faults and not any(rows.values()):
        report.refuse(Place(), phrase("The file has no rows of data."))
    return rows


def sound_tables(
    sheets: Sequence[RawSheet], importer: str, mapping: Mapping[str, str], report: Report
) -> list[Table]:
    """Those whose headings will do. The report hears of the others."""
    return _choose(sheets, importer, mapping, report)[1]


def _choose(
    sheets: Sequence[RawSheet], importer: str, mapping: Mapping[str, str], report: Report
) -> tuple[list[Table], list[Table]]:
    """All the tables that were found, and the sound ones of this importer."""
    mapped = {heading_key(heading): key for heading, key in mapping.items() if not heading.startswith(SHEET)}
    shown = [sheet for sheet in sheets if _is_to_be_read(sheet, mapping, report)]
    found = [table for sheet in shown for table in tables_on(sheet, importer, mapped)]
    if shown and not found:
        found = [table_under_widest_row(shown[0], TABLES[importer][0], mapped)]
    own = [table for table in found if importer_of(table.kind) == importer]
    if found and not own:
        _refuse_as_another_kind(found[0], importer, mapped, report)
        return found, []
    with_tables = {id(table.sheet) for table in found}
    for sheet in (sheet for sheet in shown if id(sheet) not in with_tables):
        cause = phrase("This sheet holds no table for this import.")
        report.pass_over(Place(sheet.name), cause, rows=len(sheet.rows))
    _note_tables_left([table for table in found if importer_of(table.kind) != importer], report)
    _offer_columns(own, mapped, report)
    return found, [table for table in own if _has_its_columns(table, report)]


def _is_to_be_read(sheet: RawSheet, mapping: Mapping[str, str], report: Report) -> bool:
    if sheet.broken:
        report.refuse(Place(sheet.name, sheet.broken[0]), sheet.broken[1])
    elif sheet.is_hidden:
        cause = phrase("Passed over: the sheet is hidden. To import it, unhide it.")
        report.pass_over(Place(sheet.name), cause, rows=sheet.unread_rows)
    elif mapping.get(SHEET + sheet.name) == IGNORED:
        report.pass_over(Place(sheet.name), phrase("Passed over, as you chose."), rows=len(sheet.rows))
        report.sheets.append({"sheet": sheet.name, "point": IGNORED})
    else:
        return bool(sheet.rows)
    return False


def _refuse_as_another_kind(table: Table, importer: str, mapped: Mapped, report: Report) -> None:
    report.looks_like = importer_of(table.kind)
    other = phrase(
        "By its headings, this is the table “%(title)s”. Import it as that.", title=table.kind.title
    )
    report.refuse(Place(table.sheet.name, table.header_row), FILES.get(report.looks_like, other))
    # It may be we who are wrong, so its columns can be mapped as the importer's own.
    kind = TABLES[importer][0]
    as_own = replace(table, kind=kind, columns=columns_of(kind, table.headings, mapped))
    _offer_columns([as_own], mapped, report)


def _import_of(table: Table) -> Phrase:
    return IMPORTS.get(importer_of(table.kind)) or phrase("the import “%(title)s”", title=table.kind.title)


def _note_tables_left(tables: Sequence[Table], report: Report) -> None:
    forms = defaultdict(list)
    for table in (table for table in tables if table.body):
        if table.form:
            forms[table.form.number].append(table)
        else:
            cause = phrase("Passed over: this table is for %(other)s.", other=_import_of(table))
            report.pass_over(Place(table.sheet.name, table.header_row), cause, rows=len(table.body))
    for number, alike in forms.items():
        first, names = alike[0], list(dict.fromkeys(table.sheet.name for table in alike))
        cause = phrase("Table %(number)s of the passport is left for %(other)s.")
        cause = cause.given(number=number, other=_import_of(first))
        if len(names) > 1:
            listed = names[:MOST_LINES] + ["…"] * (len(names) > MOST_LINES)
            cause = phrase("%(cause)s Sheets: %(sheets)s.", cause=cause, sheets=listed)
        rows = sum(len(table.body) for table in alike)
        report.pass_over(Place(first.sheet.name, first.header_row), cause, rows=rows)


def _note_rows(tables: Sequence[Table], report: Report) -> None:
    for table in tables:
        for cause, passed in table.passed.items():
            report.pass_over_rows(table.sheet.name, sorted(passed), cause)
        _note_hidden(table, report)
    if printed := sum(table.printed_rows for table in tables):
        cause = phrase("The form's own titles, legends and blank rows are no data. Rows: %(count)s.")
        report.notes.append(Fault(Place(), cause.given(count=printed)))


def _note_hidden(table: Table, report: Report) -> None:
    sheet = table.sheet
    if sheet.hidden_rows:
        passed = {number for rows in table.passed.values() for number, _said in rows}
        if hidden := [row for row, _cells in table.body if row in sheet.hidden_rows and row not in passed]:
            cause = phrase("Hidden rows are imported like the others: %(rows)s.", rows=spans(hidden))
            report.notes.append(Fault(Place(sheet.name, hidden[0]), cause))
    for position in sorted(table.columns.keys() & set(sheet.hidden_columns)) if table.body else ():
        cause = phrase("Column %(letter)s is hidden, and is imported like the others.")
        place = Place(sheet.name, table.header_row, position, table.headings[position])
        report.notes.append(Fault(place, cause.given(letter=xl_col_to_name(position))))


def _date_cells(table: Table) -> Iterator[Any]:
    positions = [position for position, column in table.columns.items() if column.read is DATE]
    for _number, row in table.body if positions else ():
        yield from (cells.tidied(row[position]) for position in positions if position < len(row))


def _has_its_columns(table: Table, report: Report) -> bool:
    before, seen = report.fault_count, set()
    for position, column in table.columns.items():
        if column.key in seen:
            place = Place(table.sheet.name, table.header_row, position, table.headings[position])
            report.refuse(place, phrase("Two columns hold “%(heading)s”.", heading=column.heading))
        seen.add(column.key)
    for column in () if table.form else table.kind.columns:
        if column.required and column.key not in seen:
            report.refuse(table.place(table.header_row, column.key), phrase("The table lacks this column."))
    return report.fault_count == before


def _offer_columns(tables: Sequence[Table], mapped: Mapped, report: Report) -> None:
    """Lists each heading that can be mapped, once for each kind of table."""
    listed = set()
    for table in tables:
        samples, chosen = _samples(table), chosen_keys(table.headings, mapped)
        for position, label in enumerate(labels_of(table.headings)):
            column, about = table.columns.get(position), {"table": table.kind.key, "heading": label}
            if (table.kind.key, label) in listed or not (position in samples or column or position in chosen):
                continue
            listed.add((table.kind.key, label))
            about["sample"] = samples.get(position, "")
            if column is None and chosen.get(position) != IGNORED:
                report.unknown.append(about)
            elif column is None or table.kind.by_key.get(column.key) is column:
                report.columns.append(about | {"key": column.key if column else IGNORED})


def _samples(table: Table) -> dict[int, str]:
    """The first thing that stands under each heading."""
    wanted, found = set(range(len(table.headings))), dict[int, str]()
    for index, (_number, row) in enumerate(table.body):
        if index == SAMPLE_ROWS:
            wanted -= table.columns.keys()
        if not wanted:
            break
        filled = [position for position in wanted if position < len(row) and row[position] != ""]
        samples = ((at, cells.one_line(row[at])) for at in filled)
        found |= {position: sample[:200] for position, sample in samples if sample}
        wanted.difference_update(position for position in filled if position in found)
    return found
