"""Finds a sheet's tables as people lay them out: under titles and tall heads, one after another."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Any

from maintenance.exchange import cells
from maintenance.exchange.columns import DATE, POINT, STATION, Column, TableKind, heading_key
from maintenance.exchange.files import RawSheet
from maintenance.exchange.packed_rows import RawRow, rows_where
from maintenance.exchange.reading import non_data
from maintenance.exchange.reading.headings import (
    HEADING_CHARACTERS,
    Mapped,
    all_kinds,
    chosen_keys,
    columns_of,
    heading_of,
    needed_keys,
    tell,
)
from maintenance.exchange.reading.passport_forms import Form, form_column, is_printed, tell_form
from maintenance.exchange.reading.rows import REMARK, Table
from maintenance.norms.words import phrase

# A header that lacks a required column is looked for only among the first rows.
HEADER_WITHIN = 30
MOST_HEAD_ROWS = 4
MOST_COVER_CELLS = 6
GENERATOR_HEAD = re.compile(r"(\d)(?:й)?ген(?:ератор)?|ген(?:ератор)?(\d)")
UNIT_HEAD = re.compile(r"\(?(?:м|в|км|кгц|мкф)\.?\)?", re.IGNORECASE)
# A row with one of these begins a head, and what stands above it is a title.
FIRST_HEADS = {
    heading_key(heading)
    for heading in (*STATION.headings, *POINT.headings, "Дата проверки", "Дата измерения", "Дата изменения")
}
REPEATED_HEADER = phrase("Passed over as a repeated header.")
COLUMN_NUMBERS = phrase("Passed over as a row of column numbers.")
ABOVE_THE_HEADER = phrase("Passed over: the row stands above the header.")


@dataclass
class Head:
    # Among the sheet's rows: its first, and the first after it.
    start: int
    end: int
    headings: list[str]
    kind: TableKind
    columns: dict[int, Column]
    form: Form | None = None


def tables_on(sheet: RawSheet, importer: str, mapped: Mapped) -> list[Table]:
    heads = list(_whole_heads(sheet, importer, mapped)) or _best_part_head(sheet, importer, mapped)
    if any(head.form for head in heads):
        heads = [head for head in heads if not _is_a_cover_line(head)]
    return _tables_under(sheet, heads)


def table_under_widest_row(sheet: RawSheet, kind: TableKind, mapped: Mapped) -> Table:
    """For a sheet on which nothing is recognised, so that the person can map its columns."""
    first = [row for _number, row in sheet.rows[:HEADER_WITHIN]]
    header = max(first, key=lambda row: sum(isinstance(cell, str) and cell != "" for cell in row))
    start, headings = first.index(header), [heading_of(cell) for cell in header]
    return _tables_under(sheet, [Head(start, start + 1, headings, kind, columns_of(kind, headings, mapped))])[
        0
    ]


def _whole_heads(sheet: RawSheet, importer: str, mapped: Mapped) -> Iterator[Head]:
    """Those of the passport's tables, and those that have every required column."""
    required = set(mapped)
    for kind in all_kinds():
        needed = needed_keys(kind)
        required |= {key for key, own in kind.by_heading.items() if own.key in needed}
    end = 0
    for index, (_number, row) in enumerate(sheet.rows):
        words = (cell for cell in row if isinstance(cell, str) and cell and not cell[0].isdigit())
        if index < end or not any(heading_key(word[:HEADING_CHARACTERS]) in required for word in words):
            continue
        headings, height = _joined(sheet, index, mapped)
        if found := tell_form(headings, chosen_keys(headings, mapped)):
            yield Head(index, end := index + height, headings, found[0].kind, found[1], found[0])
        elif (told := tell(headings, importer, mapped)) and told.is_complete:
            yield Head(index, end := index + height, headings, *told)


def _best_part_head(sheet: RawSheet, importer: str, mapped: Mapped) -> list[Head]:
    heads = []
    for index in range(min(len(sheet.rows), HEADER_WITHIN)):
        headings = [heading_of(cell) for cell in sheet.rows[index][1]]
        if told := tell(headings, importer, mapped):
            heads.append(Head(index, index + 1, headings, *told))
    return sorted(heads, key=lambda head: -len(head.columns))[:1]


def _is_a_cover_line(head: Head) -> bool:
    """Such as `Станция | Озёрная | Точка | Вх.Н`."""
    at = {own.key: position for position, own in head.columns.items()}
    return "station" in at and "point" in at and abs(at["station"] - at["point"]) > 1


def _is_known(heading: str, mapped: Mapped) -> bool:
    key = heading_key(heading)
    return bool(key) and bool(
        key in mapped or any(key in kind.by_heading for kind in all_kinds()) or form_column(heading)
    )


def _joined(sheet: RawSheet, index: int, mapped: Mapped) -> tuple[list[str], int]:
    """The headings of a head of one or more rows, and its height. The lowest known one names a column."""
    rows = [[heading_of(cell) for cell in row] for _number, row in sheet.rows[index : index + MOST_HEAD_ROWS]]
    headings, slots = rows[0], _slots(rows[0])
    for height, (upper, lower) in enumerate(pairwise(rows), start=1):
        new = {at: own for at, own in enumerate(lower) if own and [own] != upper[at : at + 1]}
        above = dict(enumerate(headings))
        if not (_are_subheads(new, above, mapped) if new else any(lower) and not sheet.is_text):
            return headings, height
        own_slots = slots | _slots_in_turn(new, slots)
        headings = [
            _subhead(new[at], old, own_slots.get(at), mapped) if at in new else old
            for at, (old, _lower) in enumerate(zip_longest(headings, lower, fillvalue=""))
        ]
        slots |= _slots(lower)
    return headings, len(rows)


def _are_subheads(new: dict[int, str], above: dict[int, str], mapped: Mapped) -> bool:
    """Some are headings, and none of the others is a value of a known column."""
    if any(heading_key(own) in FIRST_HEADS for own in new.values()):
        return False
    heads = {
        at
        for at, own in new.items()
        if _is_known(own, mapped) or UNIT_HEAD.fullmatch(own) or GENERATOR_HEAD.fullmatch(heading_key(own))
    }
    return bool(heads) and not any(
        _is_known(above.get(at, ""), mapped) and not GENERATOR_HEAD.fullmatch(heading_key(above[at]))
        for at in new.keys() - heads
    )


def _slots(row: list[str]) -> dict[int, str]:
    """By position, the generator whose head stands over the column."""
    slots, slot = {}, ""
    for position, heading in enumerate([*row, *[""] * 4]):
        if heading:
            found = GENERATOR_HEAD.fullmatch(heading_key(heading))
            slot = found[1] or found[2] if found else ""
        if slot:
            slots[position] = slot
    return slots


def _slots_in_turn(subheads: dict[int, str], slots: dict[int, str]) -> dict[int, str]:
    """A subhead that each generator has goes to them in turn, wherever over it their heads were typed."""
    generators, found = list(dict.fromkeys(slots.values())), dict[int, str]()
    for subhead in set(subheads.values()) if len(generators) > 1 else ():
        positions = [at for at, own in subheads.items() if own == subhead]
        if len(positions) == len(generators):
            found.update(zip(positions, generators, strict=True))
    return found


def _subhead(own: str, old: str, slot: str | None, mapped: Mapped) -> str:
    if UNIT_HEAD.fullmatch(own):
        return old or own
    for joined in (f"{own} {slot}", f"{own} ген.{slot}", f"{own} генератора {slot}") if slot else ():
        if _is_known(joined, {}):
            return joined
    return own if _is_known(own, mapped) or not _is_known(old, mapped) else old


def _tables_under(sheet: RawSheet, heads: Sequence[Head]) -> list[Table]:
    tables: list[Table] = []
    # Of each table, the rows under its head, and the positions among those of its repeated heads.
    extents: list[tuple[int, int, set[int]]] = []
    for head, end in zip(heads, [*(head.start for head in heads[1:]), len(sheet.rows)], strict=False):
        if tables and not head.form and _same_headings(tables[-1].headings, head.headings):
            start, _end, repeated = extents.pop()
            repeated.update(range(head.start - start, head.end - start))
            extents.append((start, end, repeated))
        else:
            number = sheet.rows[head.start][0]
            tables.append(Table(head.kind, sheet, number, head.headings, head.columns, (), form=head.form))
            extents.append((head.end, end, set()))
    titles = list(sheet.rows[: heads[0].start]) if heads else []
    for row in titles:
        # A line of one cell is a title. More may be data.
        if len(set(non_data.filled_cells(row[1]).values())) > 1 and not (
            tables[0].form and _is_printed(tables[0], row[1])
        ):
            tables[0].pass_over(row, ABOVE_THE_HEADER)
    for table, (start, end, repeated) in zip(tables, extents, strict=True):
        table.titles, titles = titles, _take_body(table, sheet.rows[start:end], repeated)
    return tables


def _same_headings(one: list[str], other: list[str]) -> bool:
    return list(map(heading_key, one)) == list(map(heading_key, other))


def _take_body(table: Table, rows: Sequence[RawRow], repeated: set[int]) -> list[RawRow]:
    """Keeps the rows that may be data, and gives the lines of text after the last of them."""
    naming, dropped, titles = non_data.identifying(table), set(), list[RawRow]()
    width, is_under_header = len(table.headings), True
    for index, row in enumerate(rows):
        number, raw = row
        cause: object = None
        if index in repeated:
            cause = REPEATED_HEADER
        elif non_data.counts_columns(table, naming, raw, is_under_header):
            cause = COLUMN_NUMBERS
        elif table.form and (_is_printed(table, raw) or _is_blank(table, raw)):
            table.printed_rows += 1
            titles += [row] * _is_printed(table, raw)
        elif non_data.is_closing(table, naming, raw):
            cause = REMARK
        elif table.form and _is_a_line_of_text(table, raw):
            cause = REMARK
            titles.append(row)
        else:
            width, is_under_header = max(width, len(raw)), False
            table.lines_within += titles
            titles.clear()
            continue
        dropped.add(number)
        is_under_header = is_under_header or index in repeated
        if cause:
            table.pass_over(row, cause)
    table.body = rows_where(rows, lambda row: row[0] not in dropped) if dropped else rows
    if not table.sheet.is_text:
        table.headings += [""] * (width - len(table.headings))
    return titles


def _is_printed(table: Table, row: list[Any]) -> bool:
    filled = {at: text for at, text in non_data.filled_cells(row).items() if text.strip("_ ")}
    if not filled:
        return True
    dated = (filled.get(at, "") for at, own in table.columns.items() if own.read is DATE)
    if len(filled) > MOST_COVER_CELLS or any(text[:1].isdigit() and not is_printed(text) for text in dated):
        return False
    return is_printed(" ".join(filled.values()))


def _is_blank(table: Table, row: list[Any]) -> bool:
    assert table.form
    return all(
        text in cells.NONE_MARKS or (at in table.columns and table.columns[at].key in table.form.printed)
        for at, text in non_data.filled_cells(row).items()
    )


def _is_a_line_of_text(table: Table, row: list[Any]) -> bool:
    """Words alone, where no row of data would have only words."""
    filled = non_data.filled_cells(row)
    position, text = next(iter(filled.items()))
    is_at_the_edge = position <= min(table.columns) or position not in table.columns
    return len(filled) == 1 and is_at_the_edge and not text[0].isdigit()
