"""Jumpers, and the lengths (table 1.1) and stretches (table 1.2) named after them."""

from collections.abc import Iterable
from itertools import pairwise

from maintenance.norms.problems import KeyedCause, UnknownKey
from maintenance.norms.words import phrase

JUMPERS = ("a", "b", "c", "c'", "c''", "c'''", "d", "d'", "d''", "d'''")
INNER_LENGTHS = ("b-c", "b-c'", "b-c''", "b-c'''")
OUTER_LENGTHS = ("a-d", "a-d'", "a-d''", "a-d'''")
LENGTHS = ("a-b", *INNER_LENGTHS, *OUTER_LENGTHS)
CODED_LENGTH = "loop"

SPELLINGS = str.maketrans(
    {"а": "a", "в": "b", "с": "c", "‴": "'''", " ": None, "\u00a0": None}
    | dict.fromkeys('"″”“', "''")
    | dict.fromkeys("′’‘`´", "'")
    | dict.fromkeys("–—−‑‐", "-")
)


def fold(name: str) -> str:
    """`b-c"`, `B–C''` and the same with Cyrillic letters all give `b-c''`."""
    return name.lower().translate(SPELLINGS)


def read_length_name(name: str) -> str:
    if fold(name) not in (*LENGTHS, CODED_LENGTH):
        cause = phrase("No such length. A loop has: %(names)s.")
        raise UnknownKey(KeyedCause(cause.given(names=LENGTHS), cause.given(names=(CODED_LENGTH, *LENGTHS))))
    return fold(name)


def read_stretch(name: str) -> str:
    first, _, last = fold(name).partition("-")
    if first not in JUMPERS or last not in JUMPERS or JUMPERS.index(first) >= JUMPERS.index(last):
        raise UnknownKey(
            phrase("A stretch is named by two jumpers in their order along the rail, like c-c'.")
        )
    return f"{first}-{last}"


def ends(name: str) -> list[str]:
    return name.split("-")


def along_the_rail(name: str) -> list[int]:
    """A sort key for stretches."""
    return [JUMPERS.index(jumper) for jumper in ends(name)]


def jumpers_of(lengths: Iterable[str]) -> list[str]:
    used = {jumper for name in lengths for jumper in ends(name)}
    return [jumper for jumper in JUMPERS if jumper in used]


def stretches_of(lengths: Iterable[str]) -> list[str]:
    """The columns of table 1.2 for a point with these lengths."""
    return [f"{first}-{last}" for first, last in pairwise(jumpers_of(lengths))]


def are_neighbours(one: str, other: str) -> bool:
    return bool(set(ends(one)) & set(ends(other)))
