"""Reads an XLSX with openpyxl's parsers of relationships, strings and cells.

Its `load_workbook` will not do: it looks for styles only under `xl/`, gives up on any oddity in a filter or a
font, and when streaming tells neither merged cells nor hidden rows.
"""

import io
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse, parse

from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.reader.strings import read_string_table
from openpyxl.styles.numbers import builtin_format_code, is_date_format, is_timedelta_format
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import COL_TAG, FORMULA_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from maintenance.exchange import limits
from maintenance.exchange.packed_rows import RawRow
from maintenance.exchange.reading.worksheets import BARE_FORMULA, ERROR, Worksheet, padded_width, plain

MERGE_TAG, TEXT_TAG = f"{{{SHEET_MAIN_NS}}}mergeCell", f"{{{SHEET_MAIN_NS}}}t"
TRUE = ("1", "true")
# "Strict" workbooks differ from the usual ones in these names.
STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}


class _Package:
    """The parts of a workbook, whose names may be in another case than its links have them, as from 1С."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.names = {name.replace("\\", "/").lstrip("/").lower(): name for name in archive.namelist()}
        self.is_strict = False
        self.is_strict = any(name in self.read("_rels/.rels") for name in STRICT_NAMES)

    def open(self, name: str) -> IO[bytes]:
        part = self.archive.open(self.names[name.lower()])
        if not self.is_strict:
            return part
        content = part.read()
        for strict, usual in STRICT_NAMES.items():
            content = content.replace(strict, usual)
        return io.BytesIO(content)

    def read(self, name: str) -> bytes:
        with self.open(name) as part:
            return part.read()

    def linked(self, links: Any, role: str) -> str | None:
        targets = (link.target for link in links if link.Type.endswith(f"/{role}"))
        usual = f"xl/{'workbook' if role == 'officeDocument' else role}.xml"
        return next((target for target in (*targets, usual) if target.lower() in self.names), None)


class _Parser(WorkSheetParser):
    def __init__(self, strings: list[str], formats: list[str], book: Element) -> None:
        is_1904 = any(found.get("date1904") in TRUE for found in book.iterfind("{*}workbookPr"))
        super().__init__(
            None,
            strings,
            data_only=True,
            epoch=MAC_EPOCH if is_1904 else WINDOWS_EPOCH,
            date_formats={style for style, code in enumerate(formats) if is_date_format(code)},
            timedelta_formats={style for style, code in enumerate(formats) if is_timedelta_format(code)},
        )
        self.widths = {style: padded_width(code) for style, code in enumerate(formats)}
        # A program that cannot calculate stores 0 for each result, and asks the spreadsheet to do so.
        is_uncalculated = any(found.get("fullCalcOnLoad") in TRUE for found in book.iterfind("{*}calcPr"))
        self.no_results = (None, "", "0") if is_uncalculated else (None, "")

    def parse_cell(self, element: Element) -> tuple[int, Any]:
        """The cell's position, and the cell."""
        kind, text = element.get("t"), None
        if kind == "inlineStr" and len(element) == 1 and [part.tag for part in element[0]] == [TEXT_TAG]:
            # Plain text needs none of the parser's slow handling of rich text.
            text = element[0][0].text or ""
            del element[0]
        found = super().parse_cell(element)
        value = found["value"] if text is None else text
        if found["data_type"] == "e":
            value = ERROR
        elif element.find(FORMULA_TAG) is not None and self._has_no_result(element, kind):
            value = BARE_FORMULA
        elif isinstance(value, str):
            value = unescape(value) if "_x" in value else value
        else:
            value = "" if value is None else plain(value, self.widths.get(found["style_id"]))
        return found["column"] - 1, value

    def _has_no_result(self, element: Element, kind: str | None) -> bool:
        stored = element.findtext(VALUE_TAG)
        return stored is None if kind == "str" else kind in (None, "n") and stored in self.no_results


def worksheets(archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    package = _Package(archive)
    book_name = package.linked(get_dependents(package, "_rels/.rels"), "officeDocument")
    if book_name is None:
        raise ValueError("This archive is not a workbook.")
    book, links = parse(package.open(book_name)).getroot(), get_dependents(package, get_rels_path(book_name))
    strings = package.linked(links, "sharedStrings")
    parser = _Parser(
        read_string_table(package.open(strings)) if strings else [], _number_formats(package, links), book
    )
    by_id = {link.Id: link for link in links}
    for named in book.iterfind("{*}sheets/{*}sheet"):
        link = by_id.get(named.get(f"{{{REL_NS}}}id"))
        if link and link.Type.endswith("/worksheet"):
            sheet = Worksheet(named.get("name", ""), named.get("state", "visible") != "visible")
            sheet.rows = _rows(package.open(link.target), parser, sheet)
            yield sheet


def _number_formats(package: _Package, links: Any) -> list[str]:
    """Of each cell style."""
    name = package.linked(links, "styles")
    if name is None:
        return []
    styles = parse(package.open(name))
    own = {form.get("numFmtId"): form.get("formatCode") for form in styles.iterfind("{*}numFmts/{*}numFmt")}
    numbers = (style.get("numFmtId", "0") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return [own.get(number) or builtin_format_code(int(number)) or "General" for number in numbers]


def _rows(part: IO[bytes], parser: _Parser, sheet: Worksheet) -> Iterator[RawRow]:
    parser.row_counter = 0
    for _event, element in iterparse(part):
        if element.tag == ROW_TAG:
            number, found = parser.parse_row(element)
            parser.row_dimensions.clear()
            filled = {position: cell for position, cell in found if cell != ""}
            if filled:
                if element.get("hidden") in TRUE or element.get("ht") == "0":
                    sheet.hidden_rows.append(number)
                yield number, [filled.get(position, "") for position in range(max(filled) + 1)]
            element.clear()
        elif element.tag == COL_TAG and (element.get("hidden") in TRUE or element.get("width") == "0"):
            last = min(int(element.get("max", 0)), limits.COLUMNS)
            sheet.hidden_columns += range(int(element.get("min", 1)) - 1, last)
        elif element.tag == MERGE_TAG:
            left, top, right, bottom = range_boundaries(element.get("ref"))
            if left and top:
                sheet.merged.append(((top - 1, left - 1), (bottom - 1, right - 1)))
