"""Reads an ODS as a stream. The libraries for it either load the whole document or drop merged cells."""

import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from maintenance.exchange import limits
from maintenance.exchange.packed_rows import RawRow
from maintenance.exchange.reading.worksheets import BARE_FORMULA, ERROR, TooLarge, Worksheet, moment, plain

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
SHEET, ROW, COLUMN, CELL = (f"{TABLE}table{part}" for part in ("", "-row", "-column", "-cell"))
GROUPS = (f"{TABLE}table-row-group", f"{TABLE}table-column-group")
VALUE_TYPE, REPEATED = f"{OFFICE}value-type", f"{TABLE}number-columns-repeated"
ROWS_SPANNED, COLUMNS_SPANNED = f"{TABLE}number-rows-spanned", f"{TABLE}number-columns-spanned"
PARAGRAPH, FORMULA = f"{TEXT}p", f"{TABLE}formula"
BLANKS = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
VALUE_OF_TYPE = {
    **dict.fromkeys(("float", "percentage", "currency"), f"{OFFICE}value"),
    **{kind: f"{OFFICE}{kind}-value" for kind in ("date", "time", "boolean", "string")},
}
DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")

Events = Iterator[tuple[str, Element]]


def worksheets(archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    events: Events = iterparse(archive.open("content.xml"), ("start", "end"))
    hidden_styles, is_spreadsheet = set(), False
    for event, element in events:
        if event == "end":
            if element.tag == f"{STYLE}style" and any(map(_is_folded, element)):
                hidden_styles.add(element.get(f"{STYLE}name"))
        elif element.tag == f"{OFFICE}spreadsheet":
            is_spreadsheet = True
        elif element.tag == SHEET and is_spreadsheet and (name := element.get(f"{TABLE}name")) is not None:
            sheet = Worksheet(name, element.get(f"{TABLE}style-name") in hidden_styles or _is_folded(element))
            sheet.rows = _rows(events, element, sheet)
            yield sheet
    if not is_spreadsheet:
        raise ValueError("This document is not a spreadsheet.")


def _is_folded(element: Element) -> bool:
    return element.get(f"{TABLE}display") == "false"


def _rows(events: Events, table: Element, sheet: Worksheet) -> Iterator[RawRow]:
    """Takes the events up to the table's end. A table drawn inside it is no part of it."""
    number, columns, folded, nested = 1, 0, 0, 0
    for event, element in events:
        tag = element.tag
        if tag == SHEET:
            if element is table:
                table.clear()
                return
            nested += 1 if event == "start" else -1
        elif tag in GROUPS and _is_folded(element):
            folded += 1 if event == "start" else -1
        elif event == "end" and not nested and tag in (ROW, COLUMN):
            is_hidden = folded or element.get(f"{TABLE}visibility", "visible") != "visible"
            if tag == COLUMN:
                first, columns = columns, columns + int(element.get(REPEATED, 1))
                sheet.hidden_columns += range(first, min(columns, limits.COLUMNS)) if is_hidden else ()
                continue
            first, number = number, number + int(element.get(f"{TABLE}number-rows-repeated", 1))
            cells = _cells(element, first, sheet)
            element.clear()
            for own in range(first, number) if cells else ():
                if is_hidden:
                    sheet.hidden_rows.append(own)
                yield own, list(cells)


def _cells(row: Element, number: int, sheet: Worksheet) -> list[Any]:
    cells: list[Any] = []
    position = 0
    for element in row:
        first, position = position, position + int(element.get(REPEATED, 1))
        if element.tag != CELL:
            continue
        height, width = int(element.get(ROWS_SPANNED, 1)), int(element.get(COLUMNS_SPANNED, 1))
        if height > 1:
            sheet.merged.append(((number - 1, first), (number + height - 2, first + width - 1)))
        cell = _value(element)
        if cell != "" and not (isinstance(cell, str) and cell.isspace()):
            # One cell past the limit is enough for the row to be refused.
            first, last = min(first, limits.COLUMNS), min(position, limits.COLUMNS + 1)
            cells += [""] * (first - len(cells)) + [cell] * (last - first)
            if position > limits.COLUMNS:
                break
    return cells


def _value(cell: Element) -> Any:
    kind, paragraphs = cell.get(VALUE_TYPE, ""), cell.findall(PARAGRAPH)
    stored, shown = cell.get(VALUE_OF_TYPE.get(kind, "")), "\n".join(map(_text, paragraphs))
    if cell.get(CALC_TYPE) == "error":
        return ERROR
    if stored is None:
        # An empty result has a paragraph, though an empty one.
        has_result = shown or (paragraphs and kind in ("", "string"))
        return BARE_FORMULA if FORMULA in cell.attrib and not has_result else shown
    if kind == "string":
        return stored or shown
    if kind == "date":
        return moment(stored)
    if kind == "time":
        found = DURATION.fullmatch(stored)
        if found is None:
            return shown
        return plain(timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=round(float(found[3]))))
    if kind == "boolean":
        return stored == "true"
    return plain(float(stored), len(shown) if shown.startswith("0") and shown.isdigit() else 0)


def _text(element: Element) -> str:
    parts = [element.text or ""]
    for child in element:
        count = int(child.get(f"{TEXT}c", 1))
        if count > limits.CELL_CHARACTERS:
            raise TooLarge("cell")
        parts += [BLANKS[child.tag] * count if child.tag in BLANKS else _text(child), child.tail or ""]
    return "".join(parts)
