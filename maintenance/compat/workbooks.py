"""The workbook functions of release 0.1.0, whose sheets were tuples. The product uses none of them."""

import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from xml.etree import ElementTree

ZERO_PADDED = re.compile("0{2,}")
XLSX_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)>")
XML_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')

Place = tuple[int, int]
# Name, rows from the first, merged ranges, and by place either a width to pad to or an error.
Sheet = tuple[str, Iterable[list[Any]], list[tuple[Place, Place]], dict[Place, Any]]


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


def sheets_of(path: Path) -> Iterator[Sheet]:
    for sheet in resolve_name("maintenance.exchange.workbook_reader:worksheets")(path):
        rows = dict(sheet.rows)
        dense = [rows.get(number, []) for number in range(1, max(rows, default=0) + 1)]
        yield sheet.name, dense, sheet.merged, {}


def write_rows(sheets: Iterable[Sheet]) -> None:
    plain = resolve_name("maintenance.exchange.reading.worksheets:plain")
    for name, rows, merged, marks in sheets:
        print(json.dumps({"sheet": name, "merged": merged}))
        for index, row in enumerate(rows):
            cells = [plain(value, marks.get((index, column))) for column, value in enumerate(row)]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                print(json.dumps([index + 1, cells]))
