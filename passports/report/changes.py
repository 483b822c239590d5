"""What differs between two issues of a report."""

from collections.abc import Iterator

from passports.report.content import Column, Report, Section, Value, shown

COLUMNS = [Column("Раздел", width=48), Column("Строка"), Column("Было"), Column("Стало")]
ABSENT = "не было"
GONE = "исключено"
ABOUT = {
    "heading": "Шапка",
    "railway": "Дорога",
    "district": "Дистанция",
    "crew": "Бригада",
    "unfinished_on": "Период не закончен, данные на",
}
# They only add up the lists, so they are told last.
BREAKDOWNS = ("cards", "parts")


def changes_between(old: Report, new: Report) -> Section:
    found: list[list[Value]] = [
        ["Заголовок", label, shown(getattr(old, key)) or "–", shown(getattr(new, key)) or "–"]
        for key, label in ABOUT.items()
        if getattr(old, key) != getattr(new, key)
    ]
    compared = [key for key in new.sections if key in old.sections]
    for key in sorted(compared, key=lambda key: key in BREAKDOWNS):
        found += _of_section(old.sections[key], new.sections[key])
    rows = {str(number): row for number, row in enumerate(found)}
    return Section("Изменения после прежнего выпуска", "Изменения", COLUMNS, rows)


def _of_section(old: Section, new: Section) -> Iterator[list[Value]]:
    for key in new.rows | old.rows:
        if old.rows.get(key) == new.rows.get(key):
            continue
        was, now = _cells(old, key), _cells(new, key)
        name = _name(new if now else old, key)
        if not was:
            yield [new.title, name, ABSENT, _worded(list(now.items())[new.naming :]) or "добавлено"]
        elif not now:
            yield [new.title, name, _worded(list(was.items())[old.naming :]) or "было", GONE]
        # A column that another release added or dropped is no change of the facts.
        elif heads := [head for head in now if was.get(head, now[head]) != now[head]]:
            alone = len(now) == new.naming + 1
            texts = (
                "; ".join(
                    (cells[head] or "–") if alone else f"{head}: {cells[head] or '–'}" for head in heads
                )
                for cells in (was, now)
            )
            yield [new.title, name, *texts]


def _cells(section: Section, key: str) -> dict[str, str]:
    """Empty if it has no such row."""
    pairs = zip(section.columns, section.rows.get(key, ()), strict=False)
    return {column.head: shown(value) for column, value in pairs}


def _name(section: Section, key: str) -> str:
    pairs = list(zip(section.columns, section.rows[key], strict=True))[: section.naming]
    return ", ".join(
        shown(value) if column.kind == "text" else f"{column.head.lower()} {shown(value)}"
        for column, value in pairs
    )


def _worded(cells: list[tuple[str, str]]) -> str:
    return "; ".join(f"{head}: {text}" for head, text in cells if text)
