"""Opens a file of any accepted format as sheets of rows. The format is told by content, not by name."""

import codecs
import csv
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby, islice
from pathlib import Path
from typing import Any, TextIO

from maintenance.exchange import limits
from maintenance.exchange.packed_rows import PackedRows, RawRow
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
SAMPLE_LINES, SAMPLE_CHARACTERS = 40, 100_000
ROW_CHARACTERS = 1_000_000
HEAD_ROWS = 1000
CHUNK_CHARACTERS = 2**20
IMPORT_ROOT = Path(__file__).resolve().parents[2]


@dataclass
class RawSheet:
    """`rows` holds each row that has anything in it, with its number as a spreadsheet shows it."""

    name: str
    rows: Sequence[RawRow] = field(default_factory=list)
    is_text: bool = False


def read_sheets(path: Path) -> list[RawSheet]:
    """Raises `Unreadable`. Cells are as `workbook_reader` describes them; in a CSV all are text."""
    if _is_workbook(path):
        return _read_workbook(path)
    rows = PackedRows()
    for row in _csv_rows(path):
        rows.append(row)
    return [RawSheet("", rows, is_text=True)]


def head_of_long_csv(path: Path) -> RawSheet | None:
    """Its first rows, by which its headings are judged before the rest is read. None for any other file."""
    if _is_workbook(path):
        return None
    rows = PackedRows()
    for row in islice(_csv_rows(path), HEAD_ROWS):
        rows.append(row)
    return RawSheet("", rows, is_text=True) if len(rows) == HEAD_ROWS else None


def _is_workbook(path: Path) -> bool:
    if path.stat().st_size > limits.FILE_MEGABYTES * 2**20:
        raise Unreadable(PAST_A_LIMIT["file"])
    with path.open("rb") as file:
        return file.read(4) in (ZIP_MARK, OLE_MARK)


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
    sheets: list[RawSheet] = []
    for is_title, same in groupby(lines, lambda line: isinstance(line, dict)):
        if is_title:
            titles = list(same)
            sheets += [RawSheet(title["sheet"]) for title in titles]
        else:
            sheets[-1].rows = rows = PackedRows()
            for row in _with_merged_filled(same, titles[-1]["merged"]):
                rows.append(row)
    return sheets


def _with_merged_filled(rows: Iterable[RawRow], merged: list[list[list[int]]]) -> Iterator[RawRow]:
    """A cell merged downwards holds for each of its rows."""
    starting = defaultdict(list)
    for (top, left), (bottom, _right) in merged:
        starting[top + 1].append((left, bottom + 1))
    # By column: the cell, and the number of its last row.
    above: dict[int, tuple[Any, int]] = {}
    budget = limits.ROWS * 10
    for number, cells in rows:
        above = {left: held for left, held in above.items() if number <= held[1]}
        for left, (cell, _last) in above.items():
            cells += [""] * (left + 1 - len(cells))
            cells[left] = cell
            # Each row gets a copy, so a long text counts as several cells.
            budget -= 1 + len(str(cell)) // 100
        if budget < 0:
            raise Unreadable(TOO_HEAVY)
        above |= {left: (cells[left], last) for left, last in starting.get(number, ()) if left < len(cells)}
        yield number, cells


def _encoding(path: Path) -> str:
    """By the mark, then strict UTF-8, then Windows-1251. Guessing libraries misread small Cyrillic files."""
    with path.open("rb") as file:
        start = file.read(2000)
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
        with suppress(UnicodeDecodeError), path.open(encoding=encoding, newline="") as text:
            while text.read(CHUNK_CHARACTERS):
                pass
            return encoding
    raise Unreadable(NOT_A_TABLE)


def _delimiter(text: str) -> str:
    """A comma comes last, since it is also the decimal mark."""
    if declared := re.match(r'"?sep=(.)"?\r?\n', text):
        return declared[1]
    unquoted = re.sub(r'"[^"]*"', "", text)
    lines = [line for line in re.split(r"\r\n?|\n", unquoted) if line.strip()][:SAMPLE_LINES]
    widest = {mark: max((line.count(mark) for line in lines), default=0) for mark in "\t;|,"}
    for mark in "\t;|":
        if widest[mark] >= 2 and widest[mark] * 2 >= widest[","]:
            return mark
    return max(widest, key=lambda mark: widest[mark])


def _csv_rows(path: Path) -> Iterator[RawRow]:
    number = characters = 0

    def lines(text: TextIO) -> Iterator[str]:
        """The reader builds a whole row before its cells can be counted, so a row's length is limited."""
        nonlocal characters
        while line := text.readline(ROW_CHARACTERS + 1):
            line = line if number or characters else line.lstrip("\ufeff")
            if (characters := characters + len(line)) > ROW_CHARACTERS:
                raise Unreadable(PAST_A_LIMIT["columns" if line.count(mark) > limits.COLUMNS else "cell"])
            # Only the last line has no line break for these to stand before.
            yield line.rstrip("\x1a\0")

    with path.open(encoding=_encoding(path), newline="") as text:
        mark = _delimiter(text.read(SAMPLE_CHARACTERS).lstrip("\ufeff"))
        text.seek(0)
        try:
            for cells in csv.reader(lines(text), delimiter=mark, skipinitialspace=True, strict=False):
                number, characters = number + 1, 0
                while cells and not cells[-1].strip():
                    cells.pop()
                if number > limits.ROWS or len(cells) > limits.COLUMNS:
                    raise Unreadable(PAST_A_LIMIT["rows" if number > limits.ROWS else "columns"])
                if cells:
                    yield number, cells
        except csv.Error:
            cause = phrase(
                "Row %(row)s cannot be read: look for a quotation mark that is not closed.", row=number + 1
            )
            raise Unreadable(cause) from None
