"""Reads a text file as rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import TextIO

from charset_normalizer import from_bytes

from maintenance.exchange import limits
from maintenance.exchange.packed_rows import RawRow
from maintenance.exchange.reading.worksheets import TooLarge
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

# Unless it is told the candidates, the library misreads small Cyrillic files.
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1251"]
SAMPLE_LINES, SAMPLE_CHARACTERS = 40, 100_000
SAMPLE_BYTES = 2**20
ROW_CHARACTERS = 1_000_000
OPEN_QUOTE = phrase("Row %(row)s cannot be read: look for a quotation mark that is not closed.")


class BadRow(Unreadable):
    def __init__(self, number: int) -> None:
        super().__init__(OPEN_QUOTE.given(row=number))
        self.number = number


def csv_rows(path: Path) -> Iterator[RawRow]:
    """Raises `UnicodeError` for what is not text, `TooLarge` and `BadRow`."""
    with path.open(encoding=_encoding(path), newline="") as text:
        mark = _delimiter(text.read(SAMPLE_CHARACTERS).lstrip("\ufeff"))
        text.seek(0)
        lines, number, width, is_spaced = _Lines(text, mark), 0, 0, False
        try:
            for number, cells in enumerate(csv.reader(lines, delimiter=mark, skipinitialspace=True), start=1):
                typed = lines.of_the_row()
                if lines.ran_out or ('"' in typed[0] and _swallows(typed, cells, mark, width, is_spaced)):
                    raise BadRow(number)
                while cells and not cells[-1].strip():
                    cells.pop()
                if number > limits.ROWS or len(cells) > limits.COLUMNS:
                    raise TooLarge("rows" if number > limits.ROWS else "columns")
                if len(cells) > width:
                    width, is_spaced = len(cells), typed[0].count(f"{mark} ") >= len(cells) - 1 > 0
                if cells:
                    yield number, cells
        except csv.Error:
            raise BadRow(number + 1) from None


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(SAMPLE_BYTES + 1)
    # The library takes five times its input in memory, so it gets a long file's start, in whole characters.
    cuts = (at for at in range(SAMPLE_BYTES, 0, -2) if at >= len(start) or start[at] >> 6 != 0b10)
    found = from_bytes(start[: next(cuts, SAMPLE_BYTES)], cp_isolation=ENCODINGS).best()
    if found is None:
        raise UnicodeError
    return found.encoding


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


class _Lines:
    """Feeds the reader, which builds a whole row before its cells can be counted, and so limits the row."""

    def __init__(self, text: TextIO, mark: str) -> None:
        self.text, self.mark = text, mark
        self.taken: list[str] = []
        self.characters = 0
        # The reader asks past the last line for the sake of a row only if a quote is still open.
        self.ran_out = False

    def __iter__(self) -> Iterator[str]:
        line = self.text.readline(ROW_CHARACTERS + 1).lstrip("\ufeff")
        while line:
            self.characters += len(line)
            if self.characters > ROW_CHARACTERS:
                raise TooLarge("columns" if line.count(self.mark) > limits.COLUMNS else "cell")
            # Only the last line has no line break for these to stand before.
            self.taken.append(line.rstrip("\x1a\0"))
            yield self.taken[-1]
            line = self.text.readline(ROW_CHARACTERS + 1)
        self.ran_out = True

    def of_the_row(self) -> list[str]:
        taken, self.taken, self.characters = self.taken, [], 0
        return taken


def _swallows(typed: list[str], cells: list[str], mark: str, width: int, is_spaced: bool) -> bool:
    """Whether a stray quote, which a later one closed, has taken other cells or rows into its cell."""
    if len(typed) == 1 and not any(mark in cell for cell in cells):
        return False
    try:
        list(csv.reader(typed, delimiter=mark, skipinitialspace=True, strict=True))
    except csv.Error:
        # A closing quote with only spaces after it is sloppy, but in its place.
        unpadded = [re.sub(rf'" ++(?={re.escape(mark)}|\s*$)', '"', line) for line in typed]
        if unpadded == typed:
            return True
        return _swallows(unpadded, cells, mark, width, is_spaced)
    # Well-formed, so only the lines tell: a row has many cells, with words and figures where this one has.
    before = list(takewhile(lambda cell: len(cell.splitlines()) < 2, cells))
    has_figures = any(_kind_of(cell) == "figure" for cell in before)
    # With only words to go by: in prose a space follows the mark, and between cells it does not.
    between_cells = re.compile(re.escape(mark) + ("" if is_spaced or has_figures else "(?! )"))
    in_a_row = max(width, 3) - 1
    inside = [
        [len(between_cells.findall(line)) for line in cell.splitlines()] for cell in cells[len(before) :]
    ]
    if not any(
        sum(counts) >= in_a_row or max(counts[1:]) >= max(3, in_a_row // 2) for counts in inside if counts[1:]
    ):
        return False
    rows = (
        row
        for row in map(between_cells.split, typed[1:])
        if len(row) > max(2, in_a_row // 2) or len(row) >= width
    )
    return any(
        all(
            len({*kinds} - {""}) < 2 for kinds in zip(map(_kind_of, row), map(_kind_of, before), strict=False)
        )
        for row in rows
    )


def _kind_of(cell: str) -> str:
    text = cell.strip(' "\r\n')
    return text and ("figure" if text[0].isdigit() else "word")
