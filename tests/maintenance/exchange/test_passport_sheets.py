"""A paper passport, retyped as it looks."""

from datetime import date

import pytest

from maintenance.checks.models import Record
from maintenance.exchange.files import read_sheets
from maintenance.exchange.report import Report
from maintenance.exchange.tables import read_tables
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.support.spreadsheets import FORMATS, Sheet, write

SIGNED = "Подпись\nэлектромеханика"
SUPPLY = "Напряжение на входе генератора, 220\n(+5,-10%), В."
SOCKETS = "Напряжение на выводах контроля тока,\n0,8 – 1,2 В."
RELAYS = "Напряжения на выводах контрольных реле, 9 - 15 В."
LENGTHS = "a-b;b-c;b-c';b-c\";b-c''';a-d;a-d';a-d\";a-d'''"
TABLE_I = [
    f"Дата проверки;Отметка о соответствии\nдокументации;{SIGNED}",
    "10.02.2021;соответствует;Примеров П. П.",
]
HEAD_II = [
    f"Дата\nпроверки;Длина\nшлейфа,м;Код генератора, подключенного к шлейфу;"
    f"Наличие частот в шлейфе;;{SIGNED}",
    ";;;рабочей\n 19,6 кГц;контрольной\n13,06 кГц",
]
HEAD_32 = f"Дата\nпроверки;Шлейф;Частота\nгенератора;Положение\nперемычек;{SIGNED}"


def cover(system, point):
    return [
        "Приложение 2",
        "МПС РФ",
        "Условная;ж.д.",
        "ТЕХНИЧЕСКИЙ ПАСПОРТ",
        f"путевой точки {system}",
        "Станция;;Озёрная",
        f"Наименование точки САУТ;;{point}",
        "Код точки, тип и номер генератора;;412",
    ]


def down(top, bottom, *columns):
    return [(top, column, bottom, column) for column in columns]


def coded():
    rows = [
        *cover("САУТ-ЦМ", "Вх.Ч"),
        "I. Результаты проверки правильности включения кодовых посылок.",
        *TABLE_I,
        "",
        "II. Результаты проверки путевых параметров.",
        "(п. 4.11 Инструкции ЦШ-720)",
        *HEAD_II,
        [date(2021, 3, 10), 10.05, 412, "есть", "+", "Примеров П. П."],
        ";;412;нет;+",
        "III. Результаты проверки электрических характеристик.",
        f"Дата\nпроверки;Код генератора;{SUPPLY};{SOCKETS};;{RELAYS};;Подпись\nэлектромехани-ка",
        ";;;рабочий режим\n19,6 кГц;контрольный режим\n13,06 кГц;Контр.1;Контр.2",
        "1;2;3;4;5;6;7;8",
        "10.04.2021;412;220;1,01;0,91;12,1;11,1;Примеров П. П.",
        ";412;;1,02;0,92;12,2;11,2",
        "Технический паспорт составляется для каждой путевой точки САУТ-ЦМ и хранится в релейном шкафу.",
    ]
    merged = [*down(14, 15, 0, 1, 2, 5), (14, 3, 14, 4), *down(16, 17, 0, 1, 5)]
    merged += [*down(19, 20, 0, 1, 2, 7), (19, 3, 19, 4), (19, 5, 19, 6), *down(22, 23, 0, 2, 7)]
    return Sheet("Лист1", rows, merged)


def uncoded():
    rows = [
        *cover("САУТ-Ц (САУТ-У)", "Вх.Н"),
        "Таблица 1.1.",
        f"№ п/п;{LENGTHS};Дата\nизменения;Основание для изменения;Подпись",
        "1;5,72;2,18;3,28;5,46;-;21,17;25,83;-;-",
        "2;5,72;1,50;3,28;6,19;-;21,17;25,83;-;-;15.06.2000;Пр.№ 95/Н;Образцов",
        "3",
        "3. Чередование частот в шлейфах.",
        "№ группы;Показание светофора и положение стрелок, определяющих маршрут следования;"
        "Частота тока,\nкГц;a-b;b-c;c-c'",
        "1;«З», +1/3, +15;19,6",
        ";;27;;х;х",
        ";;31;х;х;х",
        "2;;19,6",
        ";;27",
        "4. Дата заполнения раздела;15.06.2000;подпись",
        f"Дата\nпроверки;{LENGTHS};{SIGNED}",
        "10.03.2021;5,72;2,18;3,28;5,46;-;21,17;25,80;-;-;Примеров П. П.",
        "Длины указывать в метрах.",
        f"Дата\nпроверки;Вид\nпроверки;Отметка о соответствии\nдокументации;{SIGNED}",
        "10.03.2021;п. 4.11, 1.6;соответствует;Примеров П. П.",
        "11.03.2021;4.11;соответствует;Примеров П. П.",
        "Вид проверки – указать № пункта Инструкции ЦШ-720.",
        f"Дата\nизмере-ния;{SUPPLY};№ группы;{SOCKETS};;{RELAYS};;;;{SIGNED}\nСЦБ",
        ";;;шл.1;шл.2\n(27\nкГц);1 генератор;;2 генератор",
        ";;;;;ШО1;ШО2;ШО1;ШО2",
        "10.04.2021;220;1;1,01;0,91;11;12;13;14;Примеров П. П.",
        *(f";;{group};1,0{group};0,9{group};11;12;13;14" for group in range(2, 6)),
        ";;6",
        *(f";;{group}" for group in range(1, 7)),
        "№ группы – в соответствии с таблицей 1.2.",
        HEAD_32,
        "09.04.2021;a-d;19,6 кГц;0,335 мкФ;Примеров П. П.",
        ";a-d';19,6 кГц;0,335",
        ";a-d'';19,6 кГц;-",
        ";a-d;31 кГц;вывод 21 (4), 0,1 мкФ",
        ";b-c;27 кГц;ген. 1: 0,94 мкФ\nген. 2: 0,47 мкФ",
        ";b-c';27 кГц",
    ]
    merged = [*down(15, 17, 0, 1), *down(28, 30, 0, 1, 2, 9), *down(29, 30, 3, 4), *down(31, 36, 0, 1, 9)]
    merged += [(28, 3, 28, 4), (28, 5, 28, 8), (29, 5, 29, 6), (29, 7, 29, 8), *down(45, 50, 0, 4)]
    return Sheet("Лист1", rows, merged)


def readings():
    return {record.card: record.readings for record in Record.objects.all()}


@pytest.fixture
def points(make_point):
    return [make_point("uncoded"), make_point("coded_two")]


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMATS)
def test_coded_passport_gives_cards_1_4_and_5(run, tmp_path, points, form):
    report = run(write(tmp_path, form, coded()), "history")
    assert (report["faults"], report["unknown_columns"], report["passed_over"]) == ([], [], 1)
    assert [
        (str(r.day), r.card, r.outcome, r.point, r.performers) for r in Record.objects.order_by("pk")
    ] == [
        (f"2021-0{month}-10", card, outcome, points[1], ["Примеров П. П."])
        for month, card, outcome in ((2, 1, "pass"), (3, 4, "fail"), (4, 5, "pass"))
    ]
    assert readings()[4] == {
        "length.loop": "10.05",
        "g1.code": "412",
        "g2.code": "412",
        "g1.working_present": True,
        "g2.working_present": False,
        "standby.control_present": True,
    }
    keys = ("working.current_v", "standby.current_v", "standby.control1_v", "working.control2_v")
    assert [readings()[5][f"g2.{key}"] for key in keys] == ["1.02", "0.92", "12.2", "11.2"]


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMATS)
def test_uncoded_passport_gives_its_four_cards_and_names_what_is_left(run, tmp_path, points, form):
    report = run(write(tmp_path, form, uncoded()), "history")
    assert (report["faults"], report["unknown_columns"], report["created"]) == ([], [], 4)
    found = readings()
    assert (found[1], found[4]["length.a-d'"], found[4]["paper_mark"]) == (
        {"paper_mark": True},
        "25.80",
        True,
    )
    keys = ("loop1_v", "loop2_v", "g1.sho1_v", "g1.sho2_v", "g2.sho1_v", "g2.sho2_v")
    assert [found[5][f"group5.{key}"] for key in keys] == ["1.05", "0.95", "11", "12", "13", "14"]
    outer = {
        unit.outer_frequency: found[6][f"{unit.key}.outer_uf"]
        for unit in Record.objects.first().spec.generators
    }
    assert (outer, found[6]["g1.inner_uf"], found[6]["g2.inner_uf"]) == (
        {"19.6": "0.335", "31": "0.1"},
        "0.94",
        "0.47",
    )
    assert [(note["row"], note["cause"][:25]) for note in report["notes"] if note["row"]] == [
        (10, "Таблица 1.1 паспорта оста"),
        (15, "Таблица 1.2 паспорта оста"),
        (27, "Пропущено: для карты 4 ну"),
    ]


@pytest.mark.parametrize("form", FORMATS)
def test_as_points_it_gives_the_past_lengths_and_the_groups(tmp_path, district, points, form):
    report = Report()
    rows = read_tables(
        read_sheets(write(tmp_path, form, uncoded())), "points", {}, date.max, report, district
    )
    first, second = (row.values for row in rows["past"])
    assert (report.faults, first["point"], "effective_on" in first, first["lengths.a-d''"]) == (
        [],
        "Вх.Н",
        False,
        "",
    )
    assert {key: value for key, value in second.items() if first.get(key) != value} == {
        "lengths.b-c": "1.50",
        "lengths.b-c''": "6.19",
        "effective_on": date(2000, 6, 15),
        "basis": "Пр.№ 95/Н (подпись в паспорте: Образцов)",
    }
    assert [
        (row.values["group"], row.values["khz"], "stretch.a-b" in row.values) for row in rows["groups"]
    ] == [
        (1, "19,6", False),
        (1, "27", False),
        (1, "31", True),
    ]
    assert [str(note.cause).split()[1] for note in report.notes if note.place.row] == [
        "2.1",
        "2.2",
        "3.1",
        "3.2",
    ]


def test_coded_passport_is_no_file_of_points(run, tmp_path, points):
    assert run(write(tmp_path, "csv", coded()))["looks_like"] == "history"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "titles", "point"),
    [
        ("Озёрная Вх.Н", [], "Вх.Н"),
        ("вх ч (озерная)", ["Технический паспорт"], "Вх.Ч"),
        ("Лист1", ["Технический паспорт путевой точки САУТ-ЦМ Вх.Ч, ст. Озёрная, 2021 г."], "Вх.Ч"),
        ("Лист1", ["Станция;Озёрная;Точка;Вх.Ч"], "Вх.Ч"),
        ("Лист1", ["Станция", "Озёрная", "Наименование точки САУТ", "Вх.Ч"], "Вх.Ч"),
        ("Вх.Ч", ["Станция: Озёрная"], "Вх.Ч"),
        ("Озёрная Вх.Н2", [], None),
        ("Вх.Н", [], None),
        ("Озёрная Вх.Н", ["Озёрная, Вх.Ч"], None),
        ("Озёрная Вх.Н", ["Станция Лесная"], None),
    ],
)
def test_point_is_told_by_the_titles_or_the_sheets_name_or_else_asked_for(
    run, tmp_path, points, name, titles, point
):
    report = run(write(tmp_path, "ods", Sheet(name, [*titles, *TABLE_I])), "history")
    assert [record.point.name for record in Record.objects.all()] == [point] * bool(point)
    assert report["sheets"] == ([] if point else [{"sheet": name, "point": ""}])


def test_point_can_be_chosen_and_a_sheet_left_out(run, tmp_path, points):
    path = write(tmp_path, "ods", Sheet("Лист1", TABLE_I), Sheet("Лист2", TABLE_I))
    [fault] = run(path, "history", mapping={"sheet:Лист1": "Озёрная, Ч9", "sheet:Лист2": "-"})["faults"]
    assert fault["value"] == "Озёрная, Ч9"
    report = run(path, "history", mapping={"sheet:Лист1": "Озёрная, Вх.Ч", "sheet:Лист2": "-"})
    assert (Record.objects.get().point, report["passed_over"]) == (points[1], 2)


@pytest.mark.parametrize(
    ("title", "count"),
    [
        ("Озёрная Вх.Ч", 2),
        ("Точка Вх.Ч", 2),
        ("Лесная Вх.Ч", 0),
        ("Паспорт точки Ч9", 0),
        ("Станция Лесная", 0),
    ],
)
def test_next_passport_on_a_sheet_is_never_given_to_the_point_before(run, tmp_path, points, title, count):
    report = run(write(tmp_path, "csv", Sheet("", ["Озёрная Вх.Н", *TABLE_I, title, *TABLE_I])), "history")
    assert [record.point for record in Record.objects.order_by("point")] == points[:count]
    assert [fault["row"] for fault in report["faults"]] == ([] if count else [5])


@pytest.mark.parametrize(
    ("point", "rows", "cell", "words"),
    [
        ("Вх.Н", [HEAD_32, "09.04.2021;a-d;19,6 кГц;22-21"], "D3", "ёмкость определить нельзя"),
        ("Вх.Н", [HEAD_32, "09.04.2021;a-d;23 кГц;0,47"], "D3", "этой частоты"),
        ("Вх.Н", [HEAD_32, "09.04.2021;a-d;31 кГц;0,5"], "D3", "0,47"),
        ("Вх.Ч", [*HEAD_II, "10.03.2021;10;412;-;+"], "D4", "«есть» или «нет»"),
        ("Вх.Ч", [*HEAD_II, ";10;412;+;+"], "A4", "заполнить"),
        ("Вх.Ч", [*HEAD_II, "31.02.2021;10;412;+;+", ";;412;+;+"], "A4", "нет такой даты"),
    ],
)
def test_fault_in_a_passport_names_its_cell(run, tmp_path, points, point, rows, cell, words):
    faults = run(write(tmp_path, "csv", Sheet("", [f"Озёрная {point}", *rows])), "history")["faults"]
    [fault] = [fault for fault in faults if fault["column"]]
    assert (f"{fault['column']}{fault['row']}", words in fault["cause"]) == (cell, True)


@pytest.mark.slow
def test_workbook_may_hold_a_districts_400_passports(run, tmp_path, table):
    new = (f"Озёрная;Ч{number};ЦМ;входная;10;ГПУ-САУТ-ЦМ-Н1;412" for number in range(400))
    run(table("Станция;Точка;Система;Назначение;Длина шлейфа;Генератор 1;Код 1", *new))
    sheets = (Sheet(f"Озёрная Ч{number}", TABLE_I) for number in range(400))
    assert run(write(tmp_path, "xlsx", *sheets), "history", dry_run=True)["created"] == 400


@pytest.mark.parametrize(
    ("line", "is_refused"),
    [("Точка Вх.Ч", True), ("Лесная Вх.Ч", True), ("Озёрная Вх.Н", False), ("после замены кабеля", False)],
)
def test_line_within_a_table_is_a_remark_unless_it_names_another_point(
    run, tmp_path, points, line, is_refused
):
    rows = ["Озёрная Вх.Н", *TABLE_I, line, "10.02.2022;соответствует"]
    report = run(write(tmp_path, "csv", Sheet("", rows)), "history")
    assert [fault["row"] for fault in report["faults"]] == [4] * is_refused
    assert Record.objects.count() == (0 if is_refused else 2)


def test_dated_row_is_data_whatever_words_it_begins_with(run, tmp_path, points):
    rows = ["Озёрная Вх.Н", "Где;Дата проверки;Отметка", "Станция Озёрная;10.02.2021;соответствует"]
    assert run(write(tmp_path, "csv", Sheet("", rows)), "history")["created"] == 1


def test_heads_of_the_form_may_be_joined_into_one_row(run, tmp_path, make_point):
    make_point("unswitched")
    head = f"Дата измерения;{SUPPLY};{SOCKETS} шл.1;{SOCKETS} шл.2 (27 кГц);{RELAYS} 1 генератор ШО1"
    run(write(tmp_path, "csv", Sheet("", ["Озёрная М5", head, "10.04.2021;220;1;0,9;12"])), "history")
    assert readings()[5] == {
        "supply_v": "220",
        "group1.loop1_v": "1",
        "group1.loop2_v": "0.9",
        "group1.g1.sho1_v": "12",
    }


def test_passport_imported_as_points_gives_a_point_its_past_and_its_groups(run, tmp_path, points):
    report = run(write(tmp_path, "xlsx", uncoded()))
    assert (report["faults"], report["changed"]) == ([], 1)
    point = Point.objects.get(pk=points[0].pk)
    assert [str(spec_on(point, date(year, 1, 1)).lengths["b-c"]) for year in (2000, 2001)] == ["2.18", "1.50"]
    assert [group.routes for group in spec_on(point, date.max).groups] == [("«З», +1/3, +15",)]


def test_relays_keep_their_generators_when_the_columns_are_reversed(run, tmp_path, points):
    rows = [[*row, *[""] * (13 - len(row))][::-1] for row in uncoded().rows]
    run(write(tmp_path, "csv", Sheet("", rows)), "history")
    keys = ("g1.sho1_v", "g1.sho2_v", "g2.sho1_v", "g2.sho2_v")
    assert [readings()[5][f"group1.{key}"] for key in keys] == ["11", "12", "13", "14"]
