"""Reads an XLS with xlrd."""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlrd

from maintenance.exchange.reading.worksheets import BARE_FORMULA, ERROR, Place, Worksheet, padded_width, plain

FORMULA_RECORD = 0x0006
# In a formula's record: the marks of an empty result, and the tokens of "" and of a shared formula.
EMPTY_RESULT = (3, b"\xff\xff")
EMPTY_TEXTS, SHARED = (b"\x17\0\0", b"\x17\0\1"), b"\1"


def worksheets(path: Path) -> Iterator[Worksheet]:
    # 1С and other writers leave a harmless flaw in the container, which spreadsheets ignore too.
    book = xlrd.open_workbook(
        path,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        ignore_workbook_corruption=True,
        logfile=sys.stderr,
    )
    for index in range(book.nsheets):
        found, bare = _loaded(book, index)
        rows = (
            (
                row + 1,
                [BARE_FORMULA if (row, at) in bare else _value(book, cell) for at, cell in enumerate(cells)],
            )
            for row, cells in enumerate(found.get_rows())
        )
        yield Worksheet(
            found.name,
            bool(found.visibility),
            rows,
            [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in found.merged_cells],
            [row + 1 for row, about in found.rowinfo_map.items() if about.hidden],
            [column for column, about in found.colinfo_map.items() if about.hidden],
        )
        book.unload_sheet(index)


def _loaded(book: Any, index: int) -> tuple[Any, set[Place]]:
    """The sheet, and its formulas that were never calculated, which xlrd gives as empty text.

    The format has no mark for them. An empty result is believed if the formula can give one, or if another
    formula of the sheet has a result.
    """
    formulas: list[bytes] = []
    next_record = book.get_record_parts

    def watching() -> Any:
        record = next_record()
        if record[0] == FORMULA_RECORD:
            formulas.append(record[2])
        return record

    book.get_record_parts = watching
    sheet = book.sheet_by_index(index)
    del book.get_record_parts
    if any((data[6], data[12:14]) != EMPTY_RESULT for data in formulas):
        return sheet, set()
    return sheet, {struct.unpack("<HH", data[:4]) for data in formulas if not _may_be_empty(data[22:])}


def _may_be_empty(tokens: bytes) -> bool:
    return tokens.startswith(SHARED) or any(text in tokens for text in EMPTY_TEXTS)


def _value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        except OverflowError:
            return ERROR
        return plain(moment if cell.value >= 1 else moment.time())
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ERROR
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return plain(cell.value, padded_width(number_format and number_format.format_str))
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
