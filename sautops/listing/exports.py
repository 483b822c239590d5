"""A list as a file for a spreadsheet. Whatever a user typed stays text there."""

import csv
import io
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
from sautops.listing.declaration import Listing
from sautops.templatetags.ui import show

CHUNK_ROWS = 1000
SHEET_ROWS = 1_048_576
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Rows = Iterable[Sequence[object]]


def export(listing: Listing, user: User, query: Mapping[str, Any], kind: str) -> StreamingHttpResponse:
    found = listing.select(user, query).iterator(CHUNK_ROWS)
    rows = ([column.value_of(row) for column in listing.columns] for row in found)
    return table_file(listing.name, [str(column.label) for column in listing.columns], rows, kind)


def table_file(name: str, heads: Sequence[str], rows: Rows, kind: str) -> StreamingHttpResponse:
    filename = f"{name}-{timezone.localdate()}.{kind}"
    if kind == "csv":
        chunks = csv_chunks(heads, rows, translation.get_language(), timezone.get_current_timezone_name())
        disposition = {"Content-Disposition": content_disposition_header(True, filename)}
        return StreamingHttpResponse(chunks, content_type="text/csv; charset=utf-8", headers=disposition)
    if kind == "xlsx":
        file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        write_xlsx(file, heads, rows)
        file.seek(0)
        return FileResponse(file, as_attachment=True, filename=filename, content_type=XLSX)
    raise Invalid({"export": _("Export as csv or xlsx.")})


def csv_chunks(heads: Sequence[str], rows: Rows, language: str | None, zone: str) -> Iterator[str]:
    """Russian Excel needs the byte-order mark and semicolons."""

    def written(lines: Rows) -> str:
        text = io.StringIO()
        # The stream is read after the request has given back its language and time zone.
        with translation.override(language), timezone.override(zone):
            writer = csv.writer(text, delimiter=";" if language == "ru" else ",")
            writer.writerows([_csv_cell(value) for value in line] for line in lines)
        return text.getvalue()

    yield "\ufeff" + written([heads])
    remaining = iter(rows)
    while chunk := written(islice(remaining, CHUNK_ROWS)):
        yield chunk


def _csv_cell(value: object) -> str:
    text = show(value)
    if isinstance(value, int | Decimal):
        return text.replace("−", "-")
    return f"'{text}" if text.lstrip(" ").startswith(FORMULA_STARTS) else text


def write_xlsx(file: IO[bytes], heads: Sequence[str], rows: Rows, sheet_rows: int = SHEET_ROWS) -> None:
    day = "dd.mm.yyyy" if translation.get_language() == "ru" else "yyyy-mm-dd"
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.use_zip64()
        bold = book.add_format({"bold": True, "bottom": 1})
        as_day, as_moment = (book.add_format({"num_format": form}) for form in (day, f"{day} hh:mm"))

        def new_sheet() -> Any:
            sheet = book.add_worksheet(_("Sheet %(number)s") % {"number": len(book.worksheets()) + 1})
            sheet.freeze_panes(1, 0)
            for place, head in enumerate(heads):
                sheet.set_column(place, place, max(18, len(head) + 2))
                sheet.write_string(0, place, head, bold)
            return sheet

        sheet, line = new_sheet(), 0
        for row in rows:
            line += 1
            if line == sheet_rows:
                sheet, line = new_sheet(), 1
            for place, value in enumerate(row):
                if isinstance(value, datetime):
                    moment = timezone.make_naive(value) if timezone.is_aware(value) else value
                    sheet.write_datetime(line, place, moment, as_moment)
                elif isinstance(value, date):
                    sheet.write_datetime(line, place, value, as_day)
                elif isinstance(value, int | Decimal):
                    sheet.write_number(line, place, value)
                elif text := show(value):
                    _write_text(sheet, line, place, text)


def _write_text(sheet: Any, line: int, place: int, text: str) -> None:
    # XlsxWriter takes text between <r> and </r> for its own markup, and writes it unescaped.
    sheet.write_string(line, place, f"{text} " if text.startswith("<r>") else text)
