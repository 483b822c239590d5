"""What the dossier's own pages are made of: titled tables, as data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from maintenance.norms.words import show
from maintenance.registry.models import Point
from passports.tables import DASH

# In one cell. A row that is taller than a page, and may not be split, leaves its heading on an empty one.
MOST_LETTERS_TOGETHER = 800


@dataclass(frozen=True)
class Text:
    """One paragraph of a cell."""

    words: str
    # A class of dossier.css.
    kind: str = ""


Row = Sequence[Sequence[Text]]


@dataclass(frozen=True)
class Block:
    title: str
    # Each column's head and its class, which gives the width and the alignment.
    columns: Mapping[str, str]
    rows: Sequence[Row]
    # Printed in place of a table with no rows. Without it, such a table is left out.
    empty: str = ""
    note: str = ""
    # The section that begins with this block.
    section: str = ""

    def drawn_rows(self) -> Iterator[tuple[bool, Iterable[tuple[str, Sequence[Text]]]]]:
        """Whether each may be split between pages, and its cells with their columns' classes."""
        for cells in self.rows:
            longest = max(sum(len(text.words) for text in texts) for texts in cells)
            yield longest > MOST_LETTERS_TOGETHER, zip(self.columns.values(), cells, strict=True)


def cell(*values: object) -> list[Text]:
    """A paragraph for each value that is given. Typed line breaks go, or one note could fill pages."""
    texts = [
        value if isinstance(value, Text) else Text(" ".join(show(value).split()))
        for value in values
        if value not in (None, "")
    ]
    return texts or [Text(DASH)]


def row(*values: object) -> Row:
    """A list is a cell of several paragraphs."""
    return [cell(*value) if isinstance(value, list) else cell(value) for value in values]


def numbered(rows: Iterable[Row]) -> list[Row]:
    return [[cell(number), *cells] for number, cells in enumerate(rows, start=1)]


def alarming(words: object) -> Text:
    return Text(show(words), "out")


def labelled(label: str, value: object) -> str:
    return f"{label}: {show(value)}" if value else ""


def name_of(point: Point) -> str:
    """A new point may have taken a retired one's name."""
    return f"{point.name} (до {show(point.retired_on)})" if point.retired_on else point.name
