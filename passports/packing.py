"""Packs a block's short cells into one, which WeasyPrint prints several times faster and the same to the eye.

A cell costs it about a millisecond, and so does a whole line of text. So the values are set in lines, each
centred in its column by spaces of known widths, and the rules between them are the cell's background.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import accumulate, groupby
from typing import NamedTuple
from urllib.parse import quote

from django.conf import settings

from passports.tables import Block, Cell, Table

# Lengths are in points. They repeat print.css and passport.css; a test compares the two ways of printing.
MM = 72 / 25.4
FONT, FONT_SIZE = "static/fonts/LiberationSerif-Regular.ttf", 10
RULE, PADDING = 0.5, 0.5 * MM
ROW_HEIGHT = 1.2 * FONT_SIZE + 0.8 * MM + RULE
# An empty row has a height of its own, which includes the rule over its block.
BLANK_ROW_HEIGHT, RULE_OVER_BLOCK = 7.4 * MM, 0.4
UPRIGHT_WIDTH, LANDSCAPE_WIDTH = 180 * MM - RULE, 277 * MM - RULE
# Table 1.2 has other columns and lower rows, and stays as it is.
COLUMN_MM = {"date": 19, "signature": 38, "serial": 7, "group": 12, "sockets": 13.5, "word": 21}
# Em, en, thin and hair.
SPACES = "\u2003\u2002\u2009\u200a"
PAGE_HEIGHT = 297 * MM


class Column(NamedTuple):
    width: float
    # One for each row, or one that runs down them all.
    cells: Sequence[Cell]


def packed(table: Table) -> Table:
    """Only what is sure to look the same is packed."""
    if not set(table.columns) <= {"", *COLUMN_MM}:
        return table
    fixed = sum(COLUMN_MM.get(kind, 0) * MM for kind in table.columns)
    shared = ((LANDSCAPE_WIDTH if table.landscape else UPRIGHT_WIDTH) - fixed) / max(
        table.columns.count(""), 1
    )
    widths = [COLUMN_MM[kind] * MM if kind else shared for kind in table.columns]
    return replace(
        table,
        blocks=[_packed_block(block, widths, ROW_HEIGHT) for block in table.blocks],
        blanks=[_packed_blank(block, widths) for block in table.blanks],
    )


def _packed_blank(block: Block, widths: Sequence[float]) -> Block:
    # Table 3.2, whose empty rows name the loops in prose, has lower ones.
    if any(cell.kind for row in block for cell in row):
        return block
    rows = len(block)
    return _packed_block(block, widths, BLANK_ROW_HEIGHT - (RULE_OVER_BLOCK / rows if rows > 1 else 0))


def _packed_block(block: Block, widths: Sequence[float], row_height: float) -> Block:
    rows = len(block)
    if any(cell.columns > 1 or cell.rows not in (1, rows) for row in block for cell in row):
        return block
    below = zip(*block[1:], strict=True)
    columns = [
        Column(width, [cell] if cell.rows == rows else [cell, *next(below)])
        for width, cell in zip(widths, block[0], strict=True)
    ]
    packed_row = []
    for fits, neighbours in groupby(columns, key=lambda column: _fits_in_lines(column, rows)):
        run = list(neighbours)
        if fits:
            style = _style(run, rows, row_height)
            packed_row.append(Cell(_lines(run, rows), columns=len(run), kind="lines", style=style))
        elif all(len(column.cells) == 1 for column in run):
            packed_row += [replace(column.cells[0], rows=1) for column in run]
        else:
            return block
    if rows > 1:
        packed_row = [replace(cell, kind=f"{cell.kind} several") for cell in packed_row]
    return [packed_row]


def _fits_in_lines(column: Column, rows: int) -> bool:
    # A cell that runs down the block is set on its middle line, if it has one.
    has_lines = len(column.cells) == rows or rows % 2 == 1
    room = column.width - RULE - 2 * PADDING
    return has_lines and all(
        not cell.kind and not cell.remark and _width(cell.text) <= room for cell in column.cells
    )


def _lines(columns: Sequence[Column], rows: int) -> str:
    lines = []
    for row in range(rows):
        line, reached = "", 0.0
        for left, column in _from_the_left(columns):
            is_spanning = len(column.cells) < rows
            if is_spanning and row != rows // 2:
                continue
            text = column.cells[0 if is_spanning else row].text
            added = _spaces(left + (column.width - RULE - _width(text)) / 2 - reached) + text
            line, reached = line + added, reached + _width(added)
        lines.append(line)
    return "\n".join(lines)


def _style(columns: Sequence[Column], rows: int, row_height: float) -> str:
    # The last row's rule is the cell's own border.
    rules = _rules(columns, rows, row_height)
    return f"line-height: {row_height - RULE / rows:.3f}pt; background-image: url({rules})"


def _rules(columns: Sequence[Column], rows: int, row_height: float) -> str:
    """The address of a picture of the cell's inner rules. It is as tall as a page, and the cell clips it."""
    path = [f"M{left - RULE / 2:.2f} 0V{PAGE_HEIGHT:.0f}" for left, _ in _from_the_left(columns) if left]
    for is_divided, run in groupby(_from_the_left(columns), key=lambda pair: len(pair[1].cells) > 1):
        lefts, own = zip(*run, strict=True)
        across = sum(column.width for column in own)
        heights = (row * row_height - RULE / 2 for row in range(1, rows) if is_divided)
        path += [f"M{lefts[0]:.2f} {height:.2f}h{across:.2f}" for height in heights]
    width = sum(column.width for column in columns)
    size = f'width="{width:.2f}pt" height="{PAGE_HEIGHT:.0f}pt" viewBox="0 0 {width:.2f} {PAGE_HEIGHT:.0f}"'
    drawn = f'<path d="{"".join(path)}" fill="none" stroke="#000" stroke-width="{RULE}"/>'
    return "data:image/svg+xml," + quote(f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{drawn}</svg>')


def _from_the_left(columns: Sequence[Column]) -> Iterator[tuple[float, Column]]:
    return zip(accumulate((column.width for column in columns), initial=0.0), columns, strict=False)


def _spaces(width: float) -> str:
    """To within half a hair space, which is 0.15 mm."""
    spaces, width = "", width + _width(SPACES[-1]) / 2
    for space in SPACES:
        count, width = divmod(width, _width(space))
        spaces += space * int(count)
    return spaces


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    """Endless for a line break, or for a letter that the font lacks."""
    advances = _advances()
    return sum(advances.get(letter, float("inf")) for letter in text)


@cache
def _advances() -> dict[str, float]:
    # Like WeasyPrint, it is slow to load and needed only for printing.
    from fontTools.ttLib import TTFont

    with TTFont(settings.ASSETS_DIR / FONT, lazy=True) as font:
        scale, metrics = FONT_SIZE / font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[glyph][0] * scale for code, glyph in font.getBestCmap().items()}
