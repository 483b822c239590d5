"""Tells the rows under a header that are no data: column numbers, signatures and totals.

A row that could be either is data, since a fault is seen and a lost row is not.
"""

import re
from collections.abc import Mapping
from typing import Any

from maintenance.exchange import cells, limits
from maintenance.exchange.reading.rows import Table

# Whole words at the start of a cell: «Итоговая» and «Инженерная» are stations.
CLOSING_WORDS = re.compile(
    r"(?:(?:составил|проверил|утвердил|согласовал|исполнил|выполнил|подготовил)[аи]?|утверждаю|утверждено"
    r"|согласовано|подпис[ьи]|исполнител[ьи]|итого|всего|total)(?![^\W_]|-\w)",
    re.IGNORECASE,
)
JOB_TITLES = re.compile(
    r"(?:(?:ст|старший|гл|главный|ведущий|зам|заместитель|и\. ?о)\.? ?)?"
    r"(?:начальника?|инженер|(?:электро)?механик|шн[сц]?|шч[а-я]{0,2})(?![^\W_]|-[^\W\d])|___",
    re.IGNORECASE,
)
COLUMN_NUMBER = re.compile(r"[(-]?(\d{1,3})(?:[а-яa-z]|[.,]0*)?\)?")
DIGIT = re.compile(r"\d")
INITIALS = re.compile(r"\b[А-ЯЁ]\. ?[А-ЯЁ]\.")
SURNAME = re.compile(r"[А-ЯЁ][а-яё]{2,}(?:[оеё]ва?|ина?|[кц]ий|кая|ко|[ую]к|ич|[ыи]х|ян)")
# A post, a name and a date.
SIGNATURE_CELLS = 3
# No station has so long a name.
REMARK_CHARACTERS = 100


def identifying(table: Table) -> list[int]:
    """The positions of the columns that say whose row it is, the station's first."""
    by_key = {column.key: position for position, column in table.columns.items()}
    return [by_key[key] for key in dict.fromkeys((*table.kind.carried, *table.kind.naming)) if key in by_key]


def filled_cells(row: list[Any]) -> dict[int, str]:
    return {
        position: text for position, cell in enumerate(row) if cell != "" and (text := cells.one_line(cell))
    }


def counts_columns(table: Table, naming: list[int], row: list[Any], is_under_header: bool) -> bool:
    """Also after columns were inserted, moved or dropped, which leaves the numbers in any order."""

    def is_numbered(position: int) -> bool:
        cell = row[position] if position < len(row) else ""
        if isinstance(cell, str) and cell[:1].isalpha():
            return False
        return bool(COLUMN_NUMBER.fullmatch(cells.one_line(cell)))

    # Further down, a row that continues a check can be all small numbers too, but it names no station.
    if not any(map(is_numbered, (naming or [0]) if is_under_header else naming[:1])):
        return False
    filled = filled_cells(row)
    found = {position: COLUMN_NUMBER.fullmatch(text) for position, text in filled.items()}
    numbers = {int(match[1]) for match in found.values() if match and 0 < int(match[1]) <= limits.COLUMNS}
    recognised = [position for position in filled if position in table.columns or found[position]]
    is_counted = 1 in numbers or any(number + 1 in numbers for number in numbers)
    return is_counted and len(numbers) >= 2 and len(numbers) * 4 >= len(recognised) * 3


def is_closing(table: Table, naming: list[int], row: list[Any]) -> bool:
    """A signature, a total or a long remark, wherever it stands: each printed page may have its own."""
    position, first = next(((at, cell) for at, cell in enumerate(row) if cell != ""), (0, ""))
    if not isinstance(first, str):
        return False
    first = first.lstrip()
    is_stated = CLOSING_WORDS.match(first)
    if not (is_stated or JOB_TITLES.match(first) or len(first) > REMARK_CHARACTERS):
        return False
    everything = filled_cells(row)
    filled = {at: text for at, text in everything.items() if at in table.columns}
    named, is_short = sum(at in filled for at in naming), len(everything) <= SIGNATURE_CELLS
    if any("___" in text for at, text in everything.items() if at in naming or (is_short and at != position)):
        return True
    if position in naming:
        return bool(is_stated) or not _is_of_a_station(naming, position, filled)
    # In a list of people, a row may begin with a post.
    if named == len(naming) or (
        not is_stated and position in filled and table.columns[position].key == "position"
    ):
        return False
    if not is_stated:
        is_signed = is_short and any(
            INITIALS.search(text) for at, text in everything.items() if at != position
        )
        return is_signed or not (named or _has_figures(filled, position))
    # A note may begin with such a word too.
    column = table.columns.get(position)
    if column and column.read is cells.text and first[is_stated.end() :].strip(" :"):
        return not (named or _has_figures(filled, position))
    return is_short or not named


def _is_of_a_station(naming: list[int], position: int, filled: Mapping[int, str]) -> bool:
    """Whether a row that begins with a job title is data all the same, of «Механик» or «ШЧ-1»."""
    if len(filled) == 1:
        # As a station's name, it is passed over only if no row takes it.
        return len(filled[position].split()) == 1 and len(filled[position]) <= REMARK_CHARACTERS
    if not all(at in filled for at in naming):
        return len(filled) > 4
    is_short = len(filled) <= SIGNATURE_CELLS and not DIGIT.search(filled[position])
    if len(filled) > SIGNATURE_CELLS + 1:
        return True
    # A person stands where a point's name should. In a short row, anywhere will do.
    return not any(
        _is_a_person(text) for at, text in filled.items() if at != position and (is_short or at in naming)
    )


def _is_a_person(text: str) -> bool:
    words = text.split()
    return bool(INITIALS.search(text)) or (
        all(map(str.isalpha, words)) and any(map(SURNAME.fullmatch, words))
    )


def _has_figures(filled: Mapping[int, str], besides: int) -> bool:
    return any(DIGIT.search(text) for at, text in filled.items() if at != besides)
