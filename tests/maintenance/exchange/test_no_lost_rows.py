"""Every row of a file is imported or named, and a file is told by its headings."""

from datetime import date

import pytest

from maintenance.checks.models import Record
from maintenance.exchange import cells
from maintenance.exchange.columns import STATION, TableKind, column
from maintenance.exchange.files import read_sheets
from maintenance.exchange.report import Report
from maintenance.exchange.table_kinds import TABLES
from maintenance.exchange.tables import read_tables
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.support.examples import SAMPLES

PITFALLS = SAMPLES / "pitfalls"
NARROW = "Станция;Точка;Километр"
CHECKS = "Станция;Точка;Дата проверки;Карта;Длина шлейфа;Примечание"


def read(path, importer="points", **mapping):
    report = Report()
    rows = read_tables(read_sheets(path), importer, mapping, date(2026, 3, 1), report)
    return [row for own in rows.values() for row in own], report.as_json()


def check(month, note=""):
    return f"Озёрная;Вх.Н;01.{month:02}.2021;4;10;{note}"


@pytest.fixture
def register(run):
    assert run(PITFALLS / "register.csv")["created"] == 4


def test_sample_with_an_open_quote_is_refused_at_its_row(run, register):
    [fault] = run(PITFALLS / "open-quote.csv", "history")["faults"]
    assert (fault["row"], "кавычку" in fault["cause"], Record.objects.count()) == (2, True, 0)


def test_sample_of_checks_is_not_taken_for_points(run, register):
    report = run(PITFALLS / "checks-as-points.csv")
    assert (report["looks_like"], "файл проверок" in report["faults"][0]["cause"]) == ("history", True)
    assert {str(spec_on(point, date.max).lengths["loop"]) for point in Point.objects.all()} == {"10.00"}


def test_narrow_sample_saves_all_three_kilometres(run, register):
    report = run(PITFALLS / "narrow.csv")
    assert (report["changed"], report["passed_over"]) == (3, 0)
    assert sum(bool(point.kilometre) for point in Point.objects.all()) == 3


@pytest.mark.parametrize(
    "notes",
    [
        ['"Орион', "", ""],
        ['"Орион', "", 'прибор "Орион" заменён'],
        ['"Орион', "", 'зазор 5"'],
        ['"Орион', 'зазор 5"', ""],
        ['"', '"', ""],
        ['"Орион', '"Вега', ""],
    ],
)
@pytest.mark.parametrize("delimiter", [";", ",", ", ", "\t"])
def test_quote_that_swallows_rows_is_refused_at_its_row(table, notes, delimiter):
    lines = [CHECKS, check(1), *(check(month, note) for month, note in enumerate(notes, start=2))]
    _rows, report = read(table(*(line.replace(";", delimiter) for line in lines)), "history")
    assert [(fault["row"], "кавычку" in fault["cause"]) for fault in report["faults"]] == [(3, True)]


@pytest.mark.parametrize("last", ['Озёрная;"Вх.Ч;12', 'Озёрная;"Вх.Ч;"12'])
def test_quote_that_swallows_cells_of_the_last_row_is_refused(table, last):
    assert [fault["row"] for fault in read(table(NARROW, "Озёрная;Вх.Н;1", last))[1]["faults"]] == [3]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ('Станция "Орион"', 'Станция "Орион"'),
        ('"прибор ""Орион"";\nзаменён; проверен; сдан"', 'прибор "Орион"; заменён; проверен; сдан'),
        ('"раз;\nдва" ', "раз; два"),
        ('зазор 5"', 'зазор 5"'),
    ],
)
def test_proper_quotes_and_cells_of_several_lines_are_read(table, typed, meant):
    rows, report = read(table(CHECKS, check(1, typed), check(2)), "history")
    assert ([row.values.get("note") for row in rows], report["faults"]) == ([meant, None], [])


@pytest.mark.parametrize(
    "station",
    ["Инженерная", "Механическая", "Итоговая", "Всеволожская", "Механик", "ШЧ-1", "Начальное", "127"],
)
def test_station_with_an_odd_name_is_data(table, station):
    rows, report = read(table(NARROW, f"{station};Вх.Н;12,5", station, ";Вх.Ч;14", f"{station};Чд"))
    assert ([row.values["station"] for row in rows], report["notes"]) == ([station] * 3, [])


@pytest.mark.parametrize("first", ["ШЧ-1", "Инженер Иванов", "ШН"])
def test_words_in_an_unrecognised_first_column_make_no_signature(table, first):
    rows, report = read(table(f"Кто;{NARROW}", f"{first};Озёрная;Вх.Н;12", f"{first};;Вх.Ч;"))
    assert ([row.number for row in rows], report["passed_over"]) == ([2, 3], 0)


@pytest.mark.parametrize(
    "line",
    [
        "Составил;Иванов И. И.;15.06.2025",
        "Инженер;Иванов И. И.",
        "Начальник ШЧ-1;Иванов И.И.",
        "Инженер 1 кат.;Петров П.П.",
        "Инженер;Иванов Иван Иванович",
        "Электромеханик;Черных",
        "Ст. электромеханик;______;Иванов",
        "Начальник ШЧ-1;;Иванов",
        "Итого по станции;2;26",
        "Длины даны по проекту",
        ";;;приписка",
        "-;-;-",
        f"{NARROW};Шкаф".upper(),
    ],
)
def test_row_that_is_no_data_is_named_and_counted_wherever_it_stands(table, line):
    rows, report = read(table(f"{NARROW};Шкаф", "Озёрная;Вх.Н;12", line, "Озёрная;Вх.Ч;14", line))
    assert ([row.number for row in rows], report["faults"]) == ([2, 4], [])
    assert ([note["row"] for note in report["notes"]], report["passed_over"]) == ([3, 5], 2)


def test_station_is_not_carried_across_what_was_taken_for_a_remark(table):
    _rows, report = read(table(NARROW, "Озёрная;Вх.Н;12", "Инженер Мельников", ";Вх.Ч;14"))
    assert [(fault["row"], fault["column"]) for fault in report["faults"]] == [(4, "A")]


@pytest.mark.parametrize(
    "numbers", ["1;2;3;4", "1;;2;3", "3;1;4;2", "2;3;7;9", "1;2;2а;3", "(1);(2);(3);(4)", ";2;3;"]
)
def test_column_numbers_are_told_after_columns_were_changed(table, numbers):
    rows, report = read(table(f"{NARROW};Путь", numbers, "Озёрная;Вх.Н;12;II"))
    assert ([row.number for row in rows], [note["row"] for note in report["notes"]]) == ([3], [2])


def test_further_row_of_a_check_is_not_taken_for_column_numbers(table):
    head = "Станция;Точка;Дата;Карта;№ группы;шл.1;шл.2"
    rows, _report = read(table(head, "Озёрная;Вх.Н;01.02.2021;5;2;1;1", ";;;;1;2;3"), "history")
    assert [row.values["group"] for row in rows] == [2, 1]


def test_many_rows_with_one_cause_share_a_note(table):
    _rows, report = read(table(f"{NARROW};Шкаф", "Озёрная;Вх.Н;12", *[";;;РШ"] * 30))
    [note] = report["notes"]
    assert (note["cause"].endswith("Строки: 3–32."), report["passed_over"]) == (True, 30)


def test_second_table_of_a_sheet_is_read_by_its_own_header(table):
    lines = [NARROW, "Озёрная;Вх.Н;12", "Точка;Станция;Путь;Перегон", "Вх.Ч;Озёрная;II", CHECKS, check(1)]
    rows, report = read(table("Лесная;Ч1;5", *lines))
    assert [row.values for row in rows] == [
        {"station": "Озёрная", "point": "Вх.Н", "km": "12"},
        {"station": "Озёрная", "point": "Вх.Ч", "track": "II"},
    ]
    assert (sorted(note["row"] for note in report["notes"]), report["passed_over"]) == ([1, 6], 2)


def test_header_of_two_rows_gives_each_generator_its_own_columns(table):
    head = ["Станция;Точка;Длины;;Генератор 2;", ";;a-b;a-d;Зав. №;Код"]
    [row], _report = read(table(*head, "Озёрная;Вх.Н;5;20;007;27"))
    assert list(row.values)[2:] == ["lengths.a-b", "lengths.a-d", "generators.2.serial", "generators.2.code"]


@pytest.mark.parametrize(
    ("head", "importer", "looks_like"),
    [
        ("Станция;Точка;Дата проверки;Вид работы;Длина шлейфа", "points", "history"),
        ("Станция;Точка;Когда;Что;Исполнитель;Длина шлейфа", "points", "history"),
        ("Ст.;Светофор;Дата;Карта;Длина шлейфа", "points", "history"),
        ("Станция;Точка;Система;Дата;Карта;Назначение;Зав. № 1;Длина шлейфа", "points", "history"),
        ("Станция;Точка;Система;Назначение;Длина шлейфа", "history", "points"),
        ("Станция;Светофор;Маршрут;Кодовая посылка", "history", "points"),
        ("Станция;Точка;Длина шлейфа;Примечание", "points", None),
        ("Станция;Точка;Система;Назначение;Дата;Основание;Длина шлейфа", "points", None),
        ("Станция;Точка;Длина шлейфа", "history", None),
    ],
)
def test_file_is_told_by_its_headings(table, head, importer, looks_like):
    rows, report = read(table(head, "Озёрная;Вх.Н"), importer)
    assert report["looks_like"] == looks_like
    assert [row.table.kind.key for row in rows] == ["points"] * (importer == "points" and not looks_like)


def test_length_is_recognised_without_its_hyphen(table):
    [row], _report = read(table("Станция;Точка;A B;b_c'", "Озёрная;Вх.Н;5;3"))
    assert list(row.values)[2:] == ["lengths.a-b", "lengths.b-c'"]


def test_any_further_kind_is_told_too(table, monkeypatch):
    crews = [
        column("crew", "Бригада", cells.text, required=True),
        column("phone", "Телефон", cells.text),
        STATION,
    ]
    monkeypatch.setitem(TABLES, "teams", (TableKind("teams", "Звенья", crews, (), ("crew",)),))
    _rows, report = read(table("Бригада;Станция;Телефон", "Первая;Озёрная;2-15"))
    assert report["looks_like"] not in (None, "points", "history")
    assert read(table(f"{NARROW};Бригада", "Озёрная;Вх.Н;12;Первая"))[1]["faults"] == []
    assert read(table(NARROW, "Озёрная;Вх.Н;12"), "teams")[1]["looks_like"] == "points"


def test_kind_with_no_required_column_has_its_repeated_header_passed_over(table, monkeypatch):
    tools = [column("tool", "Инструмент", cells.text), column("shelf", "Полка", cells.text)]
    monkeypatch.setitem(TABLES, "tools", (TableKind("tools", "Инструменты", tools, (), ("tool",)),))
    rows, report = read(table(*["Инструмент;Полка", "Рулетка;верхняя"] * 2), "tools")
    assert ([row.number for row in rows], report["passed_over"]) == ([2, 4], 1)


def test_mapping_overrules_what_was_recognised(table):
    path = table("Станция;Точка;Дата;Код;Код", "Озёрная;Вх.Н;15.01.2020;412;413")
    [row], report = read(path, **{"Дата": "commissioned_on", "Код #E": "generators.2.code"})
    assert list(row.values)[2:] == ["commissioned_on", "generators.1.code", "generators.2.code"]
    assert report["columns"][-1] == {
        "table": "points",
        "heading": "Код #E",
        "sample": "413",
        "key": "generators.2.code",
    }


def test_table_with_a_date_of_change_is_a_points_past(table):
    rows, _report = read(table("Станция;Точка;a-b;b-c;Дата изменения", "Озёрная;Вх.Н;5;-;15.06.2000"))
    assert [(row.table.kind.key, row.values["lengths.b-c"]) for row in rows] == [("past", "")]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "utf-16-le"])
@pytest.mark.parametrize("title", ["", "1", "12"])
def test_long_text_file_is_decoded_wherever_its_sample_ends(table, encoding, title):
    path = table(title, NARROW, *[f"Озёрная;Вх.Н;{'проверено ' * 40}"] * 3000, encoding=encoding)
    assert read_sheets(path)[0].rows[-1][1][0] == "Озёрная"


def test_stray_quote_before_a_row_with_spaces_is_refused(table):
    lines = [CHECKS, check(1, '"после'), check(2, 'замена"').replace(";", "; ")]
    assert [fault["row"] for fault in read(table(*lines), "history")[1]["faults"]] == [2]


@pytest.mark.parametrize(
    ("mark", "note"), [(";", ";\n".join("абвгдежз")), (",", "замеры:\n10,01 10,02 10,03")]
)
def test_list_in_a_quoted_note_is_no_row(table, mark, note):
    lines = [CHECKS.replace(";", mark), check(1, "@").replace(";", mark).replace("@", f'"{note}"')]
    assert read(table(*lines), "history")[1]["faults"] == []


@pytest.mark.parametrize(
    ("heads", "looks_like"),
    [
        ("Дата;Длина шлейфа;Код генератора;Тип генератора", "history"),
        ("Дата замера;Длина шлейфа;Измерил", "history"),
        ("Генератор;Зав. №;Год выпуска", None),
    ],
)
def test_length_beside_its_day_is_a_check_and_a_generators_year_is_no_list_of_units(table, heads, looks_like):
    assert (read(table(f"Станция;Точка;{heads}", "Озёрная;Вх.Н;1"))[1]["looks_like"] or None) == looks_like


def test_person_with_no_login_is_no_signature(table):
    _rows, report = read(table("Должность;ФИО;Логин;Роль", "Инженер;Сидоров С. С.;;инженер"), "people")
    assert [fault["column"] for fault in report["faults"]] == ["C"]


def test_units_dates_are_read_by_the_files_others_and_its_model_without_the_word(table):
    lines = (
        "Тип прибора;Зав. №;Дата изготовления",
        "ИТШ;9;25/03/2010",
        "Генератор ГПУ-САУТ-ЦМ-Н1;10;04/03/2010",
    )
    rows, _report = read(table(*lines), "units")
    assert (rows[1].values["model"], rows[1].values["made_on"]) == ("ГПУ-САУТ-ЦМ-Н1", date(2010, 3, 4))
