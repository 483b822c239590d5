"""A list as a file for a spreadsheet. Whatever a user typed stays text there."""

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import IO, Any

import xlsxwriter
from django.http import FileResponse, StreamingHttpResponse
from django.utils import timezone, translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from maintenance.accounts.models import User
from maintenance.norms.problems import Invalid
from maintenance.norms.typed import UNPRINTABLE
from sautops.listing.declaration import Listing
from sautops.ui.display import show

CHUNK_ROWS = 1000
SHEET_ROWS = 1_048_576
# Excel counts UTF-16 units. One is left for the apostrophe.
LONGEST_CELL = 32_766
FORMULA = re.compile(r"\s*[-=+@]|[\t\r\n]")
# Text that a spreadsheet would turn into something else: 00411, 4,1E+11, 12E3, or the date 1/3.
TAKEN_FOR_A_VALUE = re.compile(r"0\d+|\d{12,}|\d+[eEеЕ][-+]?\d+|\d{1,4}([-/.]\d{1,4}){1,2}", re.ASCII)
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Rows = Iterable[Sequence[object]]
# A sheet's title (numbered if blank), its heads and its rows.
Table = tuple[str, Sequence[str], Rows]


def export(listing: Listing, user: User, query: Mapping[str, Any], kind: str) -> StreamingHttpResponse:
    found = listing.select(user, query).iterator(CHUNK_ROWS)
    if listing.tables:
        tables = listing.tables(found, kind != "xlsx")
        return (
            workbook_file(listing.name, tables)
            if kind == "xlsx"
            else table_file(listing.name, tables[0][1], tables[0][2], kind)
        )
    rows = ([column.value_of(row) for column in listing.columns] for row in found)
    return table_file(listing.name, [str(column.label) for column in listing.columns], rows, kind)


def table_file(name: str, heads: Sequence[str], rows: Rows, kind: str) -> StreamingHttpResponse:
    if kind == "csv":
        filename = f"{name}-{timezone.localdate()}.csv"
        chunks = csv_chunks(heads, rows, translation.get_language(), timezone.get_current_timezone_name())
        disposition = {"Content-Disposition": content_disposition_header(True, filename)}
        return StreamingHttpResponse(chunks, content_type="text/csv; charset=utf-8", headers=disposition)
    if kind == "xlsx":
        return workbook_file(name, [("", heads, rows)])
    raise Invalid({"export": _("Export as csv or xlsx.")})


def workbook_file(name: str, tables: Sequence[Table]) -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    write_workbook(file, tables)
    file.seek(0)
    return FileResponse(
        file, as_attachment=True, filename=f"{name}-{timezone.localdate()}.xlsx", content_type=XLSX
    )


def csv_chunks(heads: Sequence[str], rows: Rows, language: str | None, zone: str) -> Iterator[str]:
    """Russian Excel needs the byte-order mark and semicolons."""

    def written(lines: Rows) -> str:
        text = io.StringIO()
        # The stream is read after the request has given back its language and time zone.
        with translation.override(language), timezone.override(zone):
            writer = csv.writer(text, delimiter=";" if language == "ru" else ",")
            writer.writerows(["" if value is None else _csv_cell(value) for value in line] for line in lines)
        return text.getvalue()

    yield "\ufeff" + written([heads])
    remaining = iter(rows)
    while chunk := written(islice(remaining, CHUNK_ROWS)):
        yield chunk


def _csv_cell(value: object) -> str:
    if _is_number(value):
        return show(Decimal(str(value))).replace("−", "-")
    if isinstance(value, date):
        return show(value)
    text = _cell_text(value)
    return f"'{text}" if FORMULA.match(text) or TAKEN_FOR_A_VALUE.fullmatch(text) else text


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _cell_text(value: object) -> str:
    """Excel refuses a control character, and in CSV spills an over-long cell into the rows below."""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    text = UNPRINTABLE.sub("\ufffd", show(value))
    if len(text) * 2 > LONGEST_CELL and len(units := text.encode("utf-16-le")) > LONGEST_CELL * 2:
        return units[: (LONGEST_CELL - 1) * 2].decode("utf-16-le", "ignore") + "…"
    return text


def write_xlsx(file: IO[bytes], heads: Sequence[str], rows: Rows, sheet_rows: int = SHEET_ROWS) -> None:
    write_workbook(file, [("", heads, rows)], sheet_rows)


def write_workbook(file: IO[bytes], tables: Sequence[Table], sheet_rows: int = SHEET_ROWS) -> None:
    day = "dd.mm.yyyy" if translation.get_language() == "ru" else "yyyy-mm-dd"
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.use_zip64()
        bold = book.add_format({"bold": True, "bottom": 1})
        as_day, as_moment = (book.add_format({"num_format": form}) for form in (day, f"{day} hh:mm"))

        def new_sheet(title: str, heads: Sequence[str]) -> Any:
            sheet = book.add_worksheet(
                title or _("Sheet %(number)s") % {"number": len(book.worksheets()) + 1}
            )
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, sheet_rows - 1, len(heads) - 1)
            for place, head in enumerate(heads):
                sheet.set_column(place, place, max(18, len(head) + 2))
                _write_text(sheet, 0, place, _cell_text(head), bold)
            return sheet

        for title, heads, rows in tables:
            sheet, line = new_sheet(title, heads), 0
            for row in rows:
                line += 1
                if line == sheet_rows:
                    sheet, line = new_sheet("", heads), 1
                for place, value in enumerate(row):
                    if value is None:
                        continue
                    if isinstance(value, datetime):
                        moment = timezone.make_naive(value) if timezone.is_aware(value) else value
                        sheet.write_datetime(line, place, moment, as_moment)
                    elif isinstance(value, date):
                        sheet.write_datetime(line, place, value, as_day)
                    elif _is_number(value):
                        sheet.write_number(line, place, value)
                    elif text := _cell_text(value):
                        _write_text(sheet, line, place, text)


def _write_text(sheet: Any, line: int, place: int, text: str, style: Any = None) -> None:
    # XlsxWriter takes text between <r> and </r> for its own markup, and writes it unescaped.
    sheet.write_string(line, place, f"{text} " if text.startswith("<r>") else text, style)
