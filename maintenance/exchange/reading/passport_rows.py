"""Turns the tables of a retyped passport into the rows of ordinary tables."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from maintenance.exchange import cells
from maintenance.exchange.columns import HISTORY
from maintenance.exchange.reading import passport_forms
from maintenance.exchange.reading.passport_forms import ONLY_ON_THE_FORM
from maintenance.exchange.reading.passport_titles import KnownPoints, Named, owners
from maintenance.exchange.reading.rows import MUST_BE_FILLED, NO_VALUES, Row, Table, read_row
from maintenance.exchange.report import Report
from maintenance.norms import typed
from maintenance.norms.cards.shared import CONTROL_PRESENT
from maintenance.norms.problems import Unreadable
from maintenance.norms.spec import INNER_FREQUENCY, Spec
from maintenance.norms.words import phrase

# As the product's own printout writes them: a value out of norm, and whose code or setting it is.
OUT_OF_NORM = re.compile(r"\s*\(!\)")
OF_GENERATOR = re.compile(r"\(?ген\w*\.?\s*№?\s*(\d)\b[):]?", re.IGNORECASE)
CAPACITANCE = re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:мкф|[uµμ]f)|^\s*([01][.,]\d+)\s*$", re.IGNORECASE)
NO_CAPACITANCE = phrase("The capacitance cannot be told from the jumpers. Add it to the cell: 0,47 мкФ.")
MARK_ALONE = phrase("Passed over: card 4 needs lengths, and table 2.1 has none of this day.")
FORM_KEYS = ONLY_ON_THE_FORM.keys()


def passport_rows(
    found: Sequence[Table],
    wanted: Sequence[Table],
    known: KnownPoints,
    mapping: Mapping[str, str],
    dates: cells.Dates,
    report: Report,
) -> list[Row]:
    rows: list[Row] = []
    for table, named in owners(found, wanted, known, mapping, report):
        read = list(_read(table, named, dates, report))
        if table.form is passport_forms.FREQUENCIES:
            rows += _group_rows(read)
        elif table.form is passport_forms.NOMINAL:
            rows += (_without(_with_signer(row), FORM_KEYS) for row in read)
        else:
            rows += (_without(row, FORM_KEYS) for row in _check_rows(read, named, known, report))
    return _without_marks_alone(rows)


def _without(row: Row, keys: Container[str]) -> Row:
    row.values = {key: value for key, value in row.values.items() if key not in keys}
    return row


def _with_signer(row: Row) -> Row:
    """A revision is signed by whoever imports it, so the name on paper goes with its basis."""
    if signer := row.values.get("signed"):
        row.values["basis"] = f"{row.values.get('basis', '')} (подпись в паспорте: {signer})".strip()
    return row


def _read(table: Table, named: Named, dates: cells.Dates, report: Report) -> Iterator[Row]:
    """A date, or a group of table 1.2, is written once for all of its rows."""
    carried = {"history": "performed_on", "groups": "group"}.get(table.kind.key)
    code_at = table.place(None, "code").column
    above = None
    for number, raw in table.body:
        raw = [OUT_OF_NORM.sub("", cell) if isinstance(cell, str) and "!" in cell else cell for cell in raw]
        whose = None
        if code_at is not None and code_at < len(raw) and isinstance(raw[code_at], str):
            whose, raw[code_at] = OF_GENERATOR.search(raw[code_at]), OF_GENERATOR.sub("", raw[code_at])
        row = read_row(table, number, raw, dates, report)
        if not row.values and not row.faulty:
            table.pass_over((number, raw), NO_VALUES)
            continue
        if carried and (carried in row.values or carried in row.faulty):
            above = row
        elif carried and above and carried in above.values:
            row.values[carried] = above.values[carried]
        elif carried:
            row.faulty += (carried,)
            if above is None:
                report.refuse(row.place(carried), MUST_BE_FILLED)
        row.values |= named._asdict() | ({"slot": int(whose[1])} if whose else {})
        # Beside a plus, a dash may mean that the frequency was absent.
        for at, column in table.columns.items():
            if column.read is cells.presence and at < len(raw) and _is_a_dash(raw[at]):
                row.values[column.key] = None
        yield row


def _is_a_dash(cell: Any) -> bool:
    return cells.one_line(cell) in cells.NONE_MARKS - {""}


def _group_rows(rows: Sequence[Row]) -> Iterator[Row]:
    """The form has a line for each frequency, whether the group uses it or not."""
    for row in rows:
        has_crosses = any(key.startswith("stretch.") for key in row.values)
        if has_crosses or "variants" in row.values or row.faulty:
            yield _without(row, ("no", "signed"))
        else:
            row.table.printed_rows += 1


def _check_rows(rows: Sequence[Row], named: Named, known: KnownPoints, report: Report) -> Iterator[Row]:
    by_day = defaultdict(list)
    for row in rows:
        form = row.table.form
        assert form
        if form is passport_forms.CONFORMITY:
            if "cards" not in row.values and "cards" not in row.faulty:
                report.refuse(row.place("cards"), MUST_BE_FILLED)
            for card in row.values.get("cards", ()):
                yield replace(row, values=row.values | {"card": card})
            continue
        row.values["card"] = form.card
        if not any(key.startswith("loop") or ".sho" in key for key in (*row.values, *row.faulty)):
            # The form has lines for six groups, and a merged date reaches into those that the point lacks.
            row.values.pop("group", None)
        if "performed_on" in row.values:
            by_day[row.values["performed_on"], row.values.get("performed_time")].append(row)
    for (day, _time), own in by_day.items():
        form = own[0].table.form
        spec = (
            known.spec_on(named, day)
            if form in (passport_forms.CODED_LENGTH, passport_forms.TUNING)
            else None
        )
        if spec and form is passport_forms.TUNING:
            for row in own:
                yield from _tuning_rows(row, spec, report)
        else:
            if spec:
                _name_frequencies(own, spec, report)
            yield from own


def _name_frequencies(rows: Sequence[Row], spec: Spec, report: Report) -> None:
    """Table II: the working frequency is each generator's, and the control frequency is the point's."""
    control = [row for row in rows if row.values.get("control_present") is not None]
    if control and not spec.continuous:
        worst = min(control, key=lambda row: row.values["control_present"])
        worst.values[CONTROL_PRESENT.key] = worst.values["control_present"]
    slots = [generator.slot for generator in spec.generators]
    for index, row in enumerate(rows):
        slot = row.values.get("slot", slots[index] if index < len(slots) else index + 1)
        if row.values.get("working_present") is not None:
            row.values[f"g{slot}.working_present"] = row.values["working_present"]
        needed = ["working_present"] * (slot in slots) + ["control_present"] * (
            not spec.continuous and not control
        )
        for key in (key for key in needed if key in row.values and row.values[key] is None):
            report.refuse(row.place(key), cells.NOT_PRESENCE, "-")
            row.faulty += (key,)


def _tuning_rows(row: Row, spec: Spec, report: Report) -> Iterator[Row]:
    """Table 3.2: a line is a position of a loop, and its frequency tells whose loop that is."""
    table, at = row.table, row.table.place(None, "setting").column
    assert at is not None
    try:
        settings = list(_settings(row, spec))
    except Unreadable as error:
        report.refuse(row.place("setting"), error.cause, cells.one_line(row.values["setting"]))
        settings, row.faulty = [], (*row.faulty, "setting")
    if not settings:
        yield row
    for slot, key, uf in settings:
        # So that a fault of the reading names this cell.
        own = replace(table, columns=table.columns | {at: HISTORY.by_key[key]})
        yield Row(own, row.number, row.values | {"slot": slot, key: uf}, row.faulty)


def _settings(row: Row, spec: Spec) -> Iterator[tuple[int, str, str]]:
    if "setting" not in row.values:
        return
    khz = f"{typed.read_number(row.values['khz'], ('кгц',)).normalize():f}" if "khz" in row.values else None
    if khz is None:
        raise Unreadable(phrase("The line lacks the generator's frequency."))
    key = "inner_uf" if khz == INNER_FREQUENCY else "outer_uf"
    slots = [unit.slot for unit in spec.generators if key == "inner_uf" or unit.outer_frequency == khz]
    if not slots:
        raise Unreadable(phrase("The point had no generator of this frequency."))
    first, *named = OF_GENERATOR.split(row.values["setting"])
    parts = [([int(slot)], text) for slot, text in zip(named[::2], named[1::2], strict=True)]
    if len(parts) == 1:
        parts = [(parts[0][0], f"{first} {parts[0][1]}")]
    for whose, text in parts or [(slots, first)]:
        found = {with_unit or alone for with_unit, alone in CAPACITANCE.findall(text)}
        if len(found) != 1:
            raise Unreadable(NO_CAPACITANCE)
        yield from ((slot, key, uf) for slot in whose for uf in found)


def _without_marks_alone(rows: list[Row]) -> list[Row]:
    """A passing mark of table 2.2 under paragraph 4.11 is only a part of card 4."""

    def check_of(row: Row) -> tuple[Any, ...]:
        return tuple(row.values.get(key) for key in HISTORY.carried)

    measured = {check_of(row) for row in rows if row.table.form is passport_forms.LENGTHS}
    kept = []
    for row in rows:
        is_a_mark = row.table.form is passport_forms.CONFORMITY and row.values["card"] == 4 and not row.faulty
        if is_a_mark and row.values.get("paper_mark") and check_of(row) not in measured:
            row.table.pass_over((row.number, []), MARK_ALONE)
        else:
            kept.append(row)
    return kept
