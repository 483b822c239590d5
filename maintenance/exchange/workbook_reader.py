"""Opens a workbook, in a process of its own with capped memory: a few KB can unfold into gigabytes.

Reads the file named by its argument. Writes a line of JSON for each row that has anything in it, and after
a sheet's rows a line about the sheet.
"""

import json
import sys
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from maintenance.exchange import limits
from maintenance.exchange.packed_rows import RawRow, packed_row
from maintenance.exchange.reading.worksheets import TooLarge, Worksheet

OLE_MARK = b"\xd0\xcf\x11\xe0"
ZIP_MARK = b"PK\x03\x04"


def worksheets(path: Path) -> Iterator[Worksheet]:
    """Only the reader that is needed is loaded, since each upload starts a process."""
    with path.open("rb") as file:
        is_xls = file.read(4) == OLE_MARK
    if is_xls:
        from maintenance.exchange.reading import xls_reader

        yield from xls_reader.worksheets(path)
        return
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_MEGABYTES * 2**20:
            raise TooLarge("unpacked")
        if "content.xml" in archive.namelist():
            from maintenance.exchange.reading import ods_reader

            yield from ods_reader.worksheets(archive)
        else:
            from maintenance.exchange.reading import xlsx_reader

            yield from xlsx_reader.worksheets(archive)


def check_size(rows: int, columns: int) -> None:
    if rows > limits.ROWS:
        raise TooLarge("stray" if columns > limits.COLUMNS else "rows")
    if columns > limits.COLUMNS:
        raise TooLarge("columns")


def _filled(rows: Iterable[RawRow]) -> Iterator[RawRow]:
    for number, cells in rows:
        while cells and (cells[-1] == "" or (isinstance(cells[-1], str) and cells[-1].isspace())):
            cells.pop()
        if cells:
            yield number, cells


def write_sheets(sheets: Iterable[Worksheet], output: BinaryIO) -> None:
    written = 0
    for count, sheet in enumerate(sheets, start=1):
        if count > limits.SHEETS:
            raise TooLarge("sheets")
        rows = _filled(sheet.rows)
        unread = sum(1 for _row in islice(rows, limits.ROWS)) if sheet.is_hidden else 0
        for number, cells in () if sheet.is_hidden else rows:
            written += 1
            check_size(max(written, number), len(cells))
            line = packed_row((number, cells))
            if len(line) > limits.CELL_CHARACTERS and any(
                isinstance(cell, str) and len(cell) > limits.CELL_CHARACTERS for cell in cells
            ):
                raise TooLarge("cell")
            output.write(line + b"\n")
        about = {key: value for key, value in vars(sheet).items() if key != "rows"}
        output.write(json.dumps(about | {"unread_rows": unread}).encode() + b"\n")


def main(path: Path) -> None:
    if sys.platform == "linux":
        import resource

        cap = limits.READER_MEGABYTES * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        # One shared string can be written out a million times.
        resource.setrlimit(resource.RLIMIT_FSIZE, (limits.UNPACKED_MEGABYTES * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        with warnings.catch_warnings(action="ignore"):
            write_sheets(worksheets(path), sys.stdout.buffer)
    except TooLarge as error:
        sys.exit(f"limit: {error}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
