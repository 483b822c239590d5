"""Generated registers and histories, saved in any format and layout, are read back or refused by cell."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from xlsxwriter.utility import xl_col_to_name

from maintenance.exchange.files import read_sheets
from maintenance.exchange.report import Report
from maintenance.exchange.table_kinds import TABLES
from maintenance.exchange.tables import read_tables
from tests.support.spreadsheets import FORMATS, UNCALCULATED, Sheet, write

TODAY = date(2026, 3, 1)
STATIONS = st.sampled_from(
    [
        *("Озёрная", "Инженерная", "Механическая", "Итоговая", "Подписная", "Механик", "ШЧ-1", "Станция 2"),
        *("Пост 127 км", "215", 'Станция "Орион"', '"Заря" новая', "Лог; верхний", "Разъезд № 3, южный"),
    ]
)
POINTS = st.sampled_from(["Вх.Н", "Ч2", "Пр.1", "Вых.М2 (неч)", "Н1/3"])
DAYS = st.dates(date(1990, 1, 1), TODAY)
LENGTHS = st.decimals("1.00", "30.00", places=2)
TEXTS = st.sampled_from(["", "заменён", 'прибор "Орион', "раз;\nдва, три", "итого 5", "ШН Иванов"])
COLUMNS = {
    "points": {
        "commissioned_on": DAYS,
        "lengths.loop": LENGTHS,
        "generators.1.serial": st.sampled_from(["", "00411", "7", "12-А"]),
        "span": TEXTS,
    },
    "history": {
        "performed_on": DAYS,
        "card": st.sampled_from([1, 4, 5, 6]),
        "length.loop": LENGTHS,
        "performed_by": st.sampled_from(["", "Примеров П. П.", "Электромеханик Образцов"]),
        "note": TEXTS,
    },
}
TITLES = st.lists(st.sampled_from(["", "Ведомость точек САУТ, 2025 год", "Утверждаю: ШЧ-1"]), max_size=3)
CLOSINGS = st.lists(
    st.sampled_from([["Итого", "5"], ["Составил", "Образцов О. О."], ["Инженер", "____"]]), max_size=2
)


def records_of(importer):
    one = st.fixed_dictionaries({"station": STATIONS, "point": POINTS, **COLUMNS[importer]})
    return st.lists(one, min_size=1, max_size=6)


def as_typed(value, is_text):
    if isinstance(value, Decimal):
        return str(value).replace(".", ",") if is_text else float(value)
    return f"{value:%d.%m.%Y}" if is_text and isinstance(value, date) else value


def as_read(record):
    values = {
        key: value if isinstance(value, date | int) else " ".join(str(value).split())
        for key, value in record.items()
    }
    return {key: value for key, value in values.items() if value != ""}


def merge_equal_neighbours(sheet, column, first, last):
    top = first
    for row in range(first + 1, last + 2):
        if row <= last and sheet.rows[row][column] == sheet.rows[top][column]:
            sheet.rows[row][column] = ""
            continue
        if row - top > 1:
            sheet.merged.append((top, column, row - 1, column))
        top = row


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("importer", COLUMNS)
@seed(2003)
# Each workbook is read by a new process, so shrinking a failure would take minutes.
@pytest.mark.slow
@settings(
    phases=[Phase.generate],
    report_multiple_bugs=False,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    max_examples=15,
)
@given(data=st.data())
def test_file_gives_its_data_back_or_a_refusal_that_names_the_cell(tmp_path, importer, form, data):
    draw, kind, is_workbook = data.draw, TABLES[importer][0], form != "csv"
    records, is_text = draw(records_of(importer)), draw(st.booleans())
    # Neighbours that agree can be merged.
    shared = draw(st.sampled_from(["station", *list(COLUMNS[importer])[:1]] if is_workbook else ["station"]))
    records = [record | {shared: records[index // 3 * 3][shared]} for index, record in enumerate(records)]
    keys = draw(st.permutations(["", *records[0]] if draw(st.booleans()) else list(records[0])))
    rows = [[title] for title in draw(TITLES)] + [
        [kind.by_key[key].heading if key else "Дистанция" for key in keys]
    ]
    numbers = [draw(st.permutations(range(1, len(keys) + 1)))] if draw(st.booleans()) else []
    first = len(rows := rows + numbers)
    rows += [[as_typed(record[key], is_text) if key else "ШЧ-1" for key in keys] for record in records]
    last, closings = len(rows) - 1, draw(CLOSINGS)
    hidden = draw(st.sets(st.integers(first, last), max_size=2)) if is_workbook else set()
    sheet = Sheet("Данные", rows + closings, hidden_rows=tuple(hidden))
    if draw(st.booleans()):
        merge_equal_neighbours(sheet, keys.index(shared), first, last)
    damage = draw(st.sampled_from([None, None, "#ДЕЛ/0!", UNCALCULATED if is_workbook else "10.янв"]))
    at = next(position for position, key in enumerate(keys) if key.endswith(".loop"))
    if damage:
        sheet.rows[last][at] = damage
    old = [Sheet("старое", rows, is_hidden=True)] if is_workbook and draw(st.booleans()) else []
    options = {
        "encoding": draw(st.sampled_from(["utf-8", "utf-8-sig", "cp1251", "utf-16"])),
        "delimiter": draw(st.sampled_from(";,\t")),
    }

    report = Report()
    path = write(tmp_path, form, *old, sheet, **({} if is_workbook else options))
    found = read_tables(read_sheets(path), importer, {}, TODAY, report)[kind.key]
    told = report.as_json()

    faults = [(fault["column"], fault["row"]) for fault in told["faults"]]
    assert faults == ([(xl_col_to_name(at), last + 1)] if damage else [])
    whole = len(records) - bool(damage)
    assert len(found) == len(records)
    assert [row.values for row in found[:whole]] == [as_read(record) for record in records[:whole]]
    named = {first} if numbers else set()
    named |= {*range(last + 2, last + 2 + len(closings)), *([min(hidden) + 1] if hidden else [])}
    assert {note["row"] for note in told["notes"] if note["sheet"] != "старое"} == named
    assert [note["sheet"] for note in told["notes"]].count("старое") == len(old)
