"""Which column a heading names, and which kind of table a row of headings belongs to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from maintenance.exchange import cells
from maintenance.exchange.columns import HISTORY, POINTS, Column, TableKind, heading_key
from maintenance.exchange.table_kinds import TABLES

# What a required column under its usual heading weighs against any other. It also settles a tie.
REQUIRED_WEIGHT = 2.5
HEADING_CHARACTERS = 300
# Any table may have such a column.
NEUTRAL = ("note",)

# A column's key, or `IGNORED`, by the key of its heading.
Mapped = Mapping[str, str]


class Told(NamedTuple):
    kind: TableKind
    # By position on the sheet.
    columns: dict[int, Column]

    @property
    def keys(self) -> set[str]:
        return {column.key for column in self.columns.values()}

    @property
    def is_complete(self) -> bool:
        return needed_keys(self.kind) <= self.keys


def needed_keys(kind: TableKind) -> set[str]:
    return {*kind.carried, *kind.naming, *(column.key for column in kind.columns if column.required)}


def all_kinds() -> list[TableKind]:
    return [kind for kinds in TABLES.values() for kind in kinds]


def importer_of(kind: TableKind) -> str:
    return next(importer for importer, kinds in TABLES.items() if any(own is kind for own in kinds))


def heading_of(cell: Any) -> str:
    return "" if isinstance(cell, dict) else cells.one_line(cell)[:HEADING_CHARACTERS]


def labels_of(headings: Sequence[str]) -> list[str]:
    """What a mapping calls each column. Its letter replaces a missing heading, and follows a repeat."""
    labels, seen = [], Counter[str]()
    for position, heading in enumerate(headings):
        letter, key = xl_col_to_name(position), heading_key(heading)
        labels.append(letter if not heading else f"{heading} #{letter}" if seen[key] else heading)
        seen[key] += bool(heading)
    return labels


def chosen_keys(headings: Sequence[str], mapped: Mapped) -> dict[int, str]:
    """By position, what the person chose."""
    labels = map(heading_key, labels_of(headings) if mapped else ())
    return {position: mapped[label] for position, label in enumerate(labels) if label in mapped}


def columns_of(kind: TableKind, headings: Sequence[str], mapped: Mapped) -> dict[int, Column]:
    found, chosen = {}, chosen_keys(headings, mapped)
    for position, heading in enumerate(headings):
        if position in chosen:
            column = kind.by_key.get(chosen[position])
        else:
            column = kind.by_heading.get(heading_key(heading)) if heading else None
        if column:
            found[position] = column
    return found


def tell(headings: Sequence[str], importer: str, mapped: Mapped) -> Told | None:
    """The kind that explains the headings best. Where they fit several alike, it is the importer's own."""
    best = None
    for kind in (*TABLES[importer], *(kind for kind in all_kinds() if importer_of(kind) != importer)):
        told = Told(kind, columns_of(kind, headings, mapped))
        if _is_possible(told, importer) and (best is None or _is_better(told, best, headings)):
            best = told
    return best and _points_or_not(best, headings, importer, mapped)


def _points_or_not(best: Told, headings: Sequence[str], importer: str, mapped: Mapped) -> Told:
    """Where a count of headings would be wrong about a file that was sent as points."""
    if importer != "points":
        return best
    points, checks = (Told(kind, columns_of(kind, headings, mapped)) for kind in (POINTS, HISTORY))
    # A length beside the day on which it was taken is a measured one.
    is_measured = "performed_on" in checks.keys and any(key.startswith("lengths.") for key in points.keys)
    if best.kind is POINTS and is_measured and not points.keys & {"system", "kind"}:
        return checks
    # A register may tell when its generators were made.
    if importer_of(best.kind) == "units" and {"station", "point", "generators.1.model"} <= points.keys:
        return points
    return best


def _own_required(kind: TableKind) -> set[str]:
    return {column.key for column in kind.columns if column.required} - {"station", "point"}


def _is_possible(told: Told, importer: str) -> bool:
    whose, required = importer_of(told.kind), _own_required(told.kind)
    # An importer's further tables share most columns with its first, so they are told by their own.
    if told.kind is not TABLES[whose][0] and required and not required & told.keys:
        return False
    return len(told.keys) >= (2 if whose == importer or told.is_complete else 3)


def _is_better(told: Told, rival: Told, headings: Sequence[str]) -> bool:
    own, other = _evidence(told, rival, headings), _evidence(rival, told, headings)
    if own == other and importer_of(told.kind) == importer_of(rival.kind):
        return told.is_complete and not rival.is_complete
    return own > other


def _evidence(told: Told, rival: Told, headings: Sequence[str]) -> tuple[bool, float]:
    """Only the headings that the rival does not know speak for a kind."""
    own = {position: column for position, column in told.columns.items() if position not in rival.columns}
    required = _own_required(told.kind)
    is_certain = told.is_complete and len(required & {column.key for column in own.values()}) >= 2
    return is_certain, sum(
        REQUIRED_WEIGHT
        if column.required and heading_key(headings[position]) == heading_key(column.heading)
        else column.key not in NEUTRAL
        for position, column in own.items()
    )
