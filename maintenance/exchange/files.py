"""Opens a file of any accepted format as sheets of rows. The format is told by content, not by name."""

import codecs
import csv
import io
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from maintenance.exchange import limits
from maintenance.exchange.workbook_reader import OLE_MARK, ZIP_MARK
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

PAST_A_LIMIT = {
    "file": phrase("The file is larger than %(most)s MB.", most=limits.FILE_MEGABYTES),
    "unpacked": phrase("Unpacked, the workbook is larger than %(most)s MB.", most=limits.UNPACKED_MEGABYTES),
    "rows": phrase("The file has more than %(most)s rows.", most=limits.ROWS),
    "columns": phrase("The file has more than %(most)s columns.", most=limits.COLUMNS),
    "sheets": phrase("The workbook has more than %(most)s sheets.", most=limits.SHEETS),
    "cell": phrase("A cell has more than %(most)s characters.", most=limits.CELL_CHARACTERS),
}
TOO_HEAVY = phrase(
    "The workbook is too large to open. Look for a stray cell far below or to the right of the table."
)
NOT_A_TABLE = phrase("This is not a whole XLSX, XLS, ODS or CSV file, or it is protected by a password.")
SAMPLE_LINES = 40
IMPORT_ROOT = Path(__file__).resolve().parents[2]


@dataclass
class RawSheet:
    """`rows` holds each row that has anything in it, with its number as a spreadsheet shows it."""

    name: str
    rows: list[tuple[int, list[Any]]] = field(default_factory=list)
    is_text: bool = False


def read_sheets(path: Path) -> list[RawSheet]:
    """Raises `Unreadable`. Cells are as `workbook_reader` describes them; in a CSV all are text."""
    if path.stat().st_size > limits.FILE_MEGABYTES * 2**20:
        raise Unreadable(PAST_A_LIMIT["file"])
    with path.open("rb") as file:
        is_workbook = file.read(4) in (ZIP_MARK, OLE_MARK)
    return _read_workbook(path) if is_workbook else [_read_csv(_decoded(path.read_bytes()))]


def _read_workbook(path: Path) -> list[RawSheet]:
    command = [sys.executable, "-m", "maintenance.exchange.workbook_reader", str(path.resolve())]
    with tempfile.TemporaryFile() as lines:
        try:
            reader = subprocess.run(
                command, stdout=lines, stderr=subprocess.PIPE, cwd=IMPORT_ROOT, timeout=limits.READER_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise Unreadable(TOO_HEAVY) from None
        if reader.returncode:
            said = reader.stderr.decode(errors="replace")
            if limit := re.search(r"^limit: (\w+)", said, re.MULTILINE):
                raise Unreadable(PAST_A_LIMIT[limit[1]])
            is_heavy = reader.returncode < 0 or re.search(
                "MemoryError|allocat|too large|limit exceeded", said
            )
            raise Unreadable(TOO_HEAVY if is_heavy else NOT_A_TABLE)
        lines.seek(0)
        return _sheets_from(map(json.loads, lines))


def _sheets_from(lines: Iterable[Any]) -> list[RawSheet]:
    sheets: list[tuple[RawSheet, Any]] = []
    for line in lines:
        if isinstance(line, dict):
            sheets.append((RawSheet(line["sheet"]), line["merged"]))
        else:
            sheets[-1][0].rows.append((line[0], line[1]))
    for sheet, merged in sheets:
        _fill_merged(sheet, merged)
    return [sheet for sheet, _merged in sheets]


def _fill_merged(sheet: RawSheet, merged: list[list[list[int]]]) -> None:
    """A cell merged downwards holds for each of its rows."""
    rows = dict(sheet.rows)
    last = max(rows, default=0)
    budget = limits.ROWS * 10
    for (top, left), (bottom, _right) in merged:
        first = rows.get(top + 1, [])
        below = range(top + 2, min(bottom + 1, last) + 1) if left < len(first) else range(0)
        if (budget := budget - len(below)) < 0:
            raise Unreadable(TOO_HEAVY)
        for cells in filter(None, map(rows.get, below)):
            cells += [""] * (left + 1 - len(cells))
            cells[left] = first[left]


def _decoded(content: bytes) -> str:
    """By the mark, then strict UTF-8, then Windows-1251. Guessing libraries misread small Cyrillic files."""
    start = content[:2000]
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in start:
        # With no mark: the high bytes of Latin and Cyrillic letters are 0 and 4.
        high = [sum(byte in (0, 4) for byte in start[offset::2]) for offset in (0, 1)]
        encodings = (
            ["utf-16-be" if high[0] > high[1] else "utf-16-le"] if max(high) > len(start) * 0.4 else []
        )
    else:
        encodings = ["utf-8"] if start.startswith(codecs.BOM_UTF8) else ["utf-8", "cp1251"]
    for encoding in encodings:
        try:
            return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
    raise Unreadable(NOT_A_TABLE)


def _delimiter(text: str) -> str:
    """A comma comes last, since it is also the decimal mark."""
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        return declared[1]
    unquoted = re.sub(r'"[^"]*"', "", text[:100_000])
    lines = [line for line in re.split(r"\r\n?|\n", unquoted) if line.strip()][:SAMPLE_LINES]
    widest = {mark: max((line.count(mark) for line in lines), default=0) for mark in "\t;|,"}
    for mark in "\t;|":
        if widest[mark] >= 2 and widest[mark] * 2 >= widest[","]:
            return mark
    return max(widest, key=lambda mark: widest[mark])


def _read_csv(text: str) -> RawSheet:
    sheet, number = RawSheet("", is_text=True), 0
    rows = csv.reader(
        io.StringIO(text, newline=""), delimiter=_delimiter(text), skipinitialspace=True, strict=False
    )
    try:
        for number, cells in enumerate(rows, start=1):
            while cells and not cells[-1].strip():
                cells.pop()
            if number > limits.ROWS or len(cells) > limits.COLUMNS:
                raise Unreadable(PAST_A_LIMIT["rows" if number > limits.ROWS else "columns"])
            if cells:
                sheet.rows.append((number, cells))
    except csv.Error:
        cause = phrase(
            "Row %(row)s cannot be read: look for a quotation mark that is not closed.", row=number + 1
        )
        raise Unreadable(cause) from None
    return sheet
