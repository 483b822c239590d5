"""A list as a file for a spreadsheet. Whatever a user typed stays text there."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import IO, Any, cast

from django.http import HttpRequest, StreamingHttpResponse
from django.utils import timezone, translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from maintenance.accounts.models import User
from maintenance.norms.problems import Invalid
from maintenance.norms.typed import UNPRINTABLE
from sautops.listing.declaration import Listing
from sautops.listing.workbook_stream import Sheet, Value, workbook_chunks
from sautops.ui.display import show
from sautops.ui.links import Link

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
    name, _dash, own_kind = kind.rpartition("-")
    if write := listing.other_files.get(name):
        return cast(StreamingHttpResponse, write(listing, user, query, own_kind))
    found = _prepared(listing, listing.select(user, query).iterator(CHUNK_ROWS))
    if listing.tables:
        tables = listing.tables(found, kind != "xlsx")
        return (
            workbook_file(listing.name, tables)
            if kind == "xlsx"
            else table_file(listing.name, tables[0][1], tables[0][2], kind)
        )
    rows = ([column.value_of(row) for column in listing.columns] for row in found)
    return table_file(listing.name, [str(column.label) for column in listing.columns], rows, kind)


def export_link(request: HttpRequest, label: object, kind: str, *, rare: bool = False) -> Link:
    """To another file of the rows that the page's filters choose."""
    query = request.GET.copy()
    query.pop("cursor", None)
    query["export"] = kind
    return Link(label, f"?{query.urlencode()}", "download", rare=rare)


def _prepared(listing: Listing, rows: Iterator[Any]) -> Iterator[Any]:
    while chunk := list(islice(rows, CHUNK_ROWS)):
        listing.prepare(chunk)
        yield from chunk


def table_file(name: str, heads: Sequence[str], rows: Rows, kind: str) -> StreamingHttpResponse:
    if kind == "csv":
        filename = f"{name}-{timezone.localdate()}.csv"
        chunks = csv_chunks(heads, rows, translation.get_language(), timezone.get_current_timezone_name())
        disposition = {"Content-Disposition": content_disposition_header(True, filename)}
        return StreamingHttpResponse(chunks, content_type="text/csv; charset=utf-8", headers=disposition)
    if kind == "xlsx":
        return workbook_file(name, [("", heads, rows)])
    raise Invalid({"export": _("Export as csv or xlsx.")})


def workbook_file(name: str, tables: Iterable[Table | None]) -> StreamingHttpResponse:
    """A `None` among the tables says that the next is still being prepared."""
    chunks = _in_locale(
        _xlsx_chunks(tables), translation.get_language(), timezone.get_current_timezone_name()
    )
    disposition = content_disposition_header(True, f"{name}-{timezone.localdate()}.xlsx")
    return StreamingHttpResponse(chunks, content_type=XLSX, headers={"Content-Disposition": disposition})


def _in_locale(chunks: Iterator[bytes], language: str | None, zone: str) -> Iterator[bytes]:
    """The stream is read after the request has given back its language and time zone."""
    while True:
        with translation.override(language), timezone.override(zone):
            chunk = next(chunks, None)
        if chunk is None:
            return
        yield chunk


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
    file.writelines(_xlsx_chunks(tables, sheet_rows))


def _xlsx_chunks(tables: Iterable[Table | None], sheet_rows: int = SHEET_ROWS) -> Iterator[bytes]:
    day = "dd.mm.yyyy" if translation.get_language() == "ru" else "yyyy-mm-dd"
    return workbook_chunks((_sheet(*table) if table else None for table in tables), day, sheet_rows)


def _sheet(title: str, heads: Sequence[str], rows: Rows) -> Sheet:
    return Sheet(title, list(map(_cell_text, heads)), (list(map(_xlsx_cell, row)) for row in rows))


def _xlsx_cell(value: Any) -> Value:
    if isinstance(value, datetime) and timezone.is_aware(value):
        return timezone.make_naive(value)
    return value if value is None or isinstance(value, date) or _is_number(value) else _cell_text(value)
