"""Opens a workbook, in a process of its own with capped memory: a few KB can unfold into gigabytes.

Reads the file named by its argument, and writes one line of JSON for each sheet and each row that has
anything in it. A cell is text, a number, a boolean, {"date": ISO}, {"time": ISO} or {"error": TEXT}.
"""

import json
import re
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from maintenance.exchange import limits

OLE_MARK = b"\xd0\xcf\x11\xe0"
ZIP_MARK = b"PK\x03\x04"
# A number format such as 00000, under which 411 is shown, and meant, as 00411.
ZERO_PADDED = re.compile("0{2,}")
XLSX_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)>")
XML_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')

Place = tuple[int, int]
# Name, rows from the first, merged ranges, and by place either a width to pad to or an error.
Sheet = tuple[str, Iterable[list[Any]], list[tuple[Place, Place]], dict[Place, Any]]


class TooLarge(Exception):
    """The argument names the limit."""


def column_index(letters: str) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def children(root: ElementTree.Element, path: str) -> list[ElementTree.Element]:
    return root.findall("/".join(f"{{*}}{tag}" for tag in path.split("/")))


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, dict[Place, Any]]:
    """By sheet name: what calamine drops, which is errors such as #DIV/0! and leading zeros."""
    widths = {}
    if "xl/styles.xml" in archive.namelist():
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
        codes = {
            form.get("numFmtId"): form.get("formatCode", "") for form in children(styles, "numFmts/numFmt")
        }
        for index, style in enumerate(children(styles, "cellXfs/xf")):
            if ZERO_PADDED.fullmatch(code := codes.get(style.get("numFmtId"), "")):
                widths[str(index).encode()] = len(code)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    marks: dict[str, dict[Place, Any]] = defaultdict(dict)
    for sheet in children(ElementTree.fromstring(archive.read("xl/workbook.xml")), "sheets/sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        for cell in XLSX_CELL.finditer(xml) if widths or b't="e"' in xml else ():
            attributes = dict(XML_ATTRIBUTE.findall(cell[1]))
            mark = {"error": "#"} if attributes.get(b"t") == b"e" else widths.get(attributes.get(b"s", b""))
            if mark and (at := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get(b"r", b"").decode())):
                marks[sheet.get("name", "")][int(at[2]) - 1, column_index(at[1])] = mark
    return marks


def ods_marks(archive: zipfile.ZipFile) -> dict[str, dict[Place, Any]]:
    """The same for ODS, which keeps each cell's shown text beside its value."""
    marks: dict[str, dict[Place, Any]] = defaultdict(dict)
    content = archive.read("content.xml")
    if not re.search(rb'value-type="error"|<text:p>0\d+<', content):
        return marks

    def attribute(element: ElementTree.Element, name: str) -> list[str]:
        return [value for key, value in element.items() if key.endswith(f"}}{name}")]

    for table in ElementTree.fromstring(content).iterfind(".//{*}table"):
        row_index = 0
        for row in table.iterfind(".//{*}table-row"):
            column, height = 0, int(next(iter(attribute(row, "number-rows-repeated")), 1))
            for cell in row:
                width, shown = (
                    int(next(iter(attribute(cell, "number-columns-repeated")), 1)),
                    "".join(cell.itertext()),
                )
                is_error = "error" in attribute(cell, "value-type")
                if is_error or re.fullmatch(r"0\d+", shown):
                    for place in (
                        (row_index + down, column + right) for down in range(height) for right in range(width)
                    ):
                        marks[attribute(table, "name")[0]][place] = {"error": "#"} if is_error else len(shown)
                column += width
            row_index += height
    return marks


def zipped_sheets(path: Path) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_MEGABYTES * 2**20:
            raise TooLarge("unpacked")
        marks = ods_marks(archive) if "content.xml" in archive.namelist() else xlsx_marks(archive)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for described in book.sheets_metadata:
        if described.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(described.name)
            last_row, last_column = sheet.end or (0, 0)
            check_size(last_row + 1, last_column + 1)
            rows = sheet.to_python(skip_empty_area=False)
            yield sheet.name, rows, sheet.merged_cell_ranges or [], marks.get(sheet.name, {})


def xls_sheets(path: Path) -> Iterator[Sheet]:
    """Through xlrd, which for this format tells errors and number formats, as calamine does not."""
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, ragged_rows=True, logfile=sys.stderr)

    def value_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value >= 1 else moment.time()
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return {"error": "#"}
        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if cell.ctype == xlrd.XL_CELL_NUMBER and ZERO_PADDED.fullmatch(code or ""):
            return plain(cell.value, len(code))
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        yield sheet.name, ([value_of(cell) for cell in row] for row in sheet.get_rows()), merged, {}


def check_size(rows: int, columns: int) -> None:
    if rows > limits.ROWS:
        raise TooLarge("rows")
    if columns > limits.COLUMNS:
        raise TooLarge("columns")


def plain(value: Any, mark: Any = None) -> Any:
    if isinstance(mark, dict):
        return mark
    if mark and isinstance(value, int | float) and float(value).is_integer():
        return f"{int(value):0{mark}}"
    if isinstance(value, date):
        return {"date": (value.date() if isinstance(value, datetime) else value).isoformat()}
    if isinstance(value, time | timedelta):
        return {"time": str(value)}
    return value


def write_rows(sheets: Iterable[Sheet]) -> None:
    written = 0
    for count, (name, rows, merged, marks) in enumerate(sheets, start=1):
        if count > limits.SHEETS:
            raise TooLarge("sheets")
        print(json.dumps({"sheet": name, "merged": merged}))
        for index, row in enumerate(rows):
            cells = [plain(value, marks.get((index, column))) for column, value in enumerate(row)]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                written += 1
                check_size(written, len(cells))
                if any(isinstance(cell, str) and len(cell) > limits.CELL_CHARACTERS for cell in cells):
                    raise TooLarge("cell")
                print(json.dumps([index + 1, cells]))


def main(path: Path) -> None:
    if sys.platform == "linux":
        import resource

        cap = limits.READER_MEGABYTES * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        # One shared string can be written out a million times.
        resource.setrlimit(resource.RLIMIT_FSIZE, (limits.UNPACKED_MEGABYTES * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with path.open("rb") as file:
        is_xls = file.read(4) == OLE_MARK
    try:
        write_rows(xls_sheets(path) if is_xls else zipped_sheets(path))
    except TooLarge as error:
        sys.exit(f"limit: {error}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
