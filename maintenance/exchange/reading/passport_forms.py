"""The tables of the paper passport (Appendices 2 and 3), and how each is told by its column heads."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from maintenance.exchange import cells
from maintenance.exchange.columns import (
    CARD,
    GROUPS,
    HISTORY,
    PAST,
    POINTS,
    Column,
    TableKind,
    column,
    heading_key,
)


@dataclass(frozen=True)
class Form:
    number: str
    kind: TableKind
    # The table is this one if it has a column whose key begins so.
    told_by: tuple[str, ...]
    card: int | None = None
    # What the blank form holds already.
    printed: tuple[str, ...] = ()


NOMINAL = Form("1.1", PAST, ("effective_on",), printed=("no",))
# A group's number is printed too, but the lines below it need it.
FREQUENCIES = Form("1.2", GROUPS, ("variants",), printed=("khz",))
TUNING = Form("3.2", HISTORY, ("setting",), 6, ("no", "position", "khz"))
UNCODED_VOLTAGES = Form("3.1", HISTORY, ("group", "loop1_v", "loop2_v", "g1.sho"), 5, ("no", "group"))
CODED_VOLTAGES = Form("III", HISTORY, ("working.", "standby.", "supply_v"), 5, ("no",))
CODED_LENGTH = Form("II", HISTORY, ("length.loop",), 4, ("no",))
LENGTHS = Form("2.1", HISTORY, ("length.",), 4, ("no",))
CONFORMITY = Form("2.2", HISTORY, ("cards",), printed=("no",))
MESSAGES = Form("I", HISTORY, ("paper_mark",), 1, ("no",))
FORMS = (
    *(NOMINAL, FREQUENCIES, TUNING, UNCODED_VOLTAGES, CODED_VOLTAGES),
    *(CODED_LENGTH, LENGTHS, CONFORMITY, MESSAGES),
)

# The form's own titles and legends, by how they begin.
PRINTED_TEXT = re.compile(
    r"(?:(?:\d|[ivx]+)\. ?)?(?:таблица|приложение|результаты|номинальные|схема шлейфа|чередование"
    r"|дата заполнения|длины указывать|вид проверки ?[-–—]|№ группы ?[-–—]|технический паспорт|паспорт"
    r"|раздел 1|для выходных|путевой точки|станция|ст\.(?! ?(?:эл|мех|шн))|наименование точки|точка|код точки"
    r"|длина шлейфа|мпс|оао|к технологии|от \d|\(п\.)",
    re.IGNORECASE,
)
# The railway's and the district's names stand before these.
PRINTED_OWNER = re.compile(r"(?:ж\. ?д\.?|железная дорога|дистанция сигнализации.*)$", re.IGNORECASE)


def is_printed(line: str) -> bool:
    return bool(PRINTED_TEXT.match(line) or PRINTED_OWNER.search(line))


def cards(cell: Any) -> list[int]:
    """One line of table 2.2 may stand for both of its paragraphs."""
    paragraphs = re.findall(r"\d[.,]\d+", cells.number(cell))
    return [CARD(paragraph) for paragraph in paragraphs or [cell]]


# Columns that only the form has. `passport_rows` turns them into those of an ordinary table.
ONLY_ON_THE_FORM = {
    own.key: own
    for own in (
        column("no", "№ п/п", cells.one_line),
        column("signed", "Подпись", cells.one_line),
        column("cards", "Вид проверки", cards),
        column("working_present", "Наличие рабочей частоты", cells.presence),
        column("control_present", "Наличие контрольной частоты", cells.presence),
        column("position", "Шлейф", cells.text),
        column("khz", "Частота генератора", cells.number),
        column("setting", "Положение перемычек", cells.text),
    )
}
# Searched for in a heading's key, since the form's heads carry norms, and are retyped with or without them.
HEADS = {
    re.compile(pattern): key
    for pattern, key in {
        "^(?:пп)?$": "no",
        "^подпись": "performed_by",
        "^отметка": "paper_mark",
        "^видпроверки": "cards",
        "^кодгенератора": "code",
        "^напряжени.(?:навходе|питания)": "supply_v",
        "рабочийрежим": "working.current_v",
        "контрольныйрежим": "standby.current_v",
        "контр1$": "standby.control1_v",
        "контр2$": "working.control2_v",
        "^рабоч(?:ей|ая)|^наличие.*рабоч": "working_present",
        "^контрольн(?:ой|ая)|^наличие.*контрольн": "control_present",
        "шл1(?:196|31|кгц)*$": "loop1_v",
        "шл2(?:27(?:кгц)?)?$": "loop2_v",
        "^шлейф$": "position",
        "^частота": "khz",
        "^положениеперемычек|^емкость$": "setting",
    }.items()
}
RELAY_HEADS = (
    re.compile(r"^.*(?P<slot>\d)й?генератор(?P<relay>шо\d)$"),
    re.compile(r"(?P<relay>шо\d)(?P<slot>\d)й?ген(?:ератор)?$"),
)


def form_column(heading: str, kind: TableKind = HISTORY) -> Column | None:
    if not heading:
        return None
    key = heading_key(heading)
    for pattern in RELAY_HEADS:
        key = pattern.sub(r"\g<relay>ген\g<slot>", key)
    if key in kind.by_heading:
        return kind.by_heading[key]
    found = next((own for pattern, own in HEADS.items() if pattern.search(key)), "")
    if kind is not HISTORY:
        return ONLY_ON_THE_FORM.get({"no": "no", "performed_by": "signed"}.get(found, ""))
    return ONLY_ON_THE_FORM.get(found) or kind.by_key.get(found)


def tell_form(headings: Sequence[str], chosen: Mapping[int, str]) -> tuple[Form, dict[int, Column]] | None:
    """`chosen` holds the keys that the person gave. A table that names points or cards is no form."""
    for kind, needed in ((PAST, "effective_on"), (GROUPS, "group"), (HISTORY, "performed_on")):
        found = {
            position: kind.by_key.get(chosen[position]) if position in chosen else form_column(heading, kind)
            for position, heading in enumerate(headings)
        }
        columns = {position: own for position, own in found.items() if own}
        keys = {own.key for own in columns.values()}
        unknown = [
            at for at, heading in enumerate(headings) if heading and not found[at] and at not in chosen
        ]
        if needed not in keys or keys & {"station", "point", "card"} or len(unknown) >= len(columns):
            continue
        # A register whose first columns have other headings.
        if kind is HISTORY and any(heading_key(headings[at]) in POINTS.by_heading for at in unknown):
            continue
        for form in FORMS:
            if form.kind is kind and any(key.startswith(form.told_by) for key in keys):
                return form, columns
    return None
