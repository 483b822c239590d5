"""Opens a file of any accepted format as sheets of rows. The format is told by content, not by name."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from maintenance.exchange import limits
from maintenance.exchange.packed_rows import PackedRows, RawRow
from maintenance.exchange.reading.csv_reader import BadRow, csv_rows
from maintenance.exchange.reading.worksheets import TooLarge
from maintenance.exchange.workbook_reader import OLE_MARK, ZIP_MARK
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

TOO_HEAVY = phrase(
    "The workbook is too large to open. Look for a stray cell far below or to the right of the table."
)
PAST_A_LIMIT = {
    "file": phrase("The file is larger than %(most)s MB.", most=limits.FILE_MEGABYTES),
    "unpacked": phrase("Unpacked, the workbook is larger than %(most)s MB.", most=limits.UNPACKED_MEGABYTES),
    "rows": phrase("The file has more than %(most)s rows.", most=limits.ROWS),
    "columns": phrase("The file has more than %(most)s columns.", most=limits.COLUMNS),
    "sheets": phrase("The workbook has more than %(most)s sheets.", most=limits.SHEETS),
    "cell": phrase("A cell has more than %(most)s characters.", most=limits.CELL_CHARACTERS),
    "stray": TOO_HEAVY,
}
NOT_A_TABLE = phrase("This is not a whole XLSX, XLS, ODS or CSV file, or it is protected by a password.")
HEAD_ROWS = 1000
IMPORT_ROOT = Path(__file__).resolve().parents[2]


@dataclass
class RawSheet:
    """`rows` holds each row that has anything in it, with its number as a spreadsheet shows it."""

    name: str
    rows: Sequence[RawRow] = field(default_factory=list)
    is_text: bool = False
    # Of a hidden sheet only the number of its rows is known.
    is_hidden: bool = False
    unread_rows: int = 0
    # Rows by their numbers, and columns by their positions.
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    # The row at which a text file could not be read further, and why.
    broken: tuple[int, object] | None = None


def read_sheets(path: Path) -> list[RawSheet]:
    """Raises `Unreadable`. Cells are as `worksheets` describes them; in a CSV all are text."""
    return _read_workbook(path) if _is_workbook(path) else [_read_csv(path)]


def head_of_long_csv(path: Path) -> RawSheet | None:
    """Its first rows, by which its headings are judged before the rest is read. None for any other file."""
    if _is_workbook(path):
        return None
    head = _read_csv(path, HEAD_ROWS)
    return head if len(head.rows) == HEAD_ROWS else None


def _read_csv(path: Path, most_rows: int | None = None) -> RawSheet:
    rows = PackedRows()
    try:
        for row in islice(csv_rows(path), most_rows):
            rows.append(row)
    except BadRow as error:
        return RawSheet("", is_text=True, broken=(error.number, error.cause))
    except TooLarge as error:
        raise Unreadable(PAST_A_LIMIT[str(error)]) from None
    except UnicodeError:
        raise Unreadable(NOT_A_TABLE) from None
    return RawSheet("", rows, is_text=True)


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
        return list(_sheets_from(lines))


def _sheets_from(lines: Iterable[bytes]) -> Iterator[RawSheet]:
    packed: list[bytes] = []
    for line in lines:
        if line.startswith(b"["):
            packed.append(line)
            continue
        about, rows, packed = json.loads(line), PackedRows(packed), []
        if merged := about.pop("merged"):
            as_read, rows = rows, PackedRows()
            for row in _with_merged_filled(as_read, merged):
                rows.append(row)
        yield RawSheet(rows=rows, **about | {"hidden_rows": set(about["hidden_rows"])})


def _with_merged_filled(rows: Iterable[RawRow], merged: list[list[list[int]]]) -> Iterator[RawRow]:
    """A cell merged downwards holds for each of its rows. What it covers cannot be seen, and is dropped."""
    waiting = sorted(merged, reverse=True)
    # By first column: the cell, its last column, and the number of its last row.
    above: dict[int, tuple[Any, int, int]] = {}
    budget = limits.ROWS * 10
    for number, cells in rows:
        while waiting and waiting[-1][0][0] < number:
            (top, left), (bottom, right) = waiting.pop()
            is_filled = top + 1 == number and left < len(cells)
            if left < limits.COLUMNS and bottom + 1 >= number:
                above[left] = (cells[left] if is_filled else "", right, bottom + 1)
        above = {left: held for left, held in above.items() if number <= held[2]}
        for left, (cell, right, _last) in above.items():
            cells += [""] * (left + 1 - len(cells))
            cells[left : right + 1] = [cell] + [""] * (min(right + 1, len(cells)) - left - 1)
            # Each row gets a copy, so a long text counts as several cells.
            budget -= 1 + len(str(cell)) // 100
        if budget < 0:
            raise Unreadable(TOO_HEAVY)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells
