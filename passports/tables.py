"""The ruled tables of official forms, as data that `passports/table.html` draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

DASH = "–"
# WeasyPrint fails on rows that must stay together and are taller than a page.
MOST_ROWS_TOGETHER = 16


@dataclass(frozen=True)
class Cell:
    # Line breaks are kept.
    text: str = ""
    rows: int = 1
    columns: int = 1
    # A class of print.css.
    kind: str = ""
    # Small print under the text.
    remark: str = ""
    # For a cell that stands for several, and only in a PDF: see `packing.py`.
    style: str = ""


Row = Sequence[Cell]
# Rows that are never split between pages.
Block = Sequence[Row]


@dataclass(frozen=True)
class Table:
    # The kind of each column, which gives its width in the stylesheet. Blank ones share what is left.
    columns: Sequence[str]
    head: Block
    blocks: Sequence[Block]
    # Empty blocks after the filled ones, to be written in by pen.
    blanks: Sequence[Block] = ()
    landscape: bool = False

    @property
    def blanks_follow_last_block(self) -> bool:
        """Whether the empty rows move to a new page only with the last check, and so never stand alone."""
        rows = sum(map(_rows_in, [*self.blocks[-1:], *self.blanks]))
        return bool(self.blocks) and rows <= MOST_ROWS_TOGETHER // (2 if self.landscape else 1)

    def texts(self) -> list[list[list[str]]]:
        """What it says, however it is laid out and however many empty blocks it ends with."""
        blocks = [self.head, *self.blocks, *self.blanks[:1]]
        return [[[cell.text for cell in row] for row in block] for block in blocks]


def _rows_in(block: Block) -> int:
    """A packed cell has a line for each row that it stands for."""
    return max([len(block), *(cell.text.count("\n") + 1 for cell in block[0] if cell.style)])


def cells(*texts: object, rows: int = 1) -> list[Cell]:
    return [Cell(str(text), rows) for text in texts]


def empty(count: int) -> list[Cell]:
    return [Cell()] * count


def spanned(before: Row, rows: Block, after: Row = ()) -> Block:
    """The rows, between cells that run down all of them."""
    left, right = ([replace(cell, rows=len(rows)) for cell in side] for side in (before, after))
    return [[*left, *rows[0], *right], *rows[1:]]
