"""What an import creates, changes and leaves alone."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from maintenance.checks.models import Defect, Record
from maintenance.exchange import history
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.support.examples import SAMPLES, record
from tests.support.ledger import assert_chained, due_of, void

CHECKS = "Станция;Точка;Дата проверки;Карта;Исполнитель"
OLD_DAY = date(2020, 6, 1)


def test_empty_cell_erases_nothing_and_a_change_is_a_revision_once_checks_exist(
    run, table, point, mechanic, district
):
    head = "Станция;Точка;Длина шлейфа;Зав. № 1;Код 1;Дата ввода;Карта 5"
    run(table(head, "озерная;вх н;9,5;0007;-;;01.02.2025"))
    point = Point.objects.get()
    first = spec_on(point, OLD_DAY)
    assert (str(first.lengths["loop"]), first.generators[0].serial, first.generators[0].code) == (
        "9.50",
        "0007",
        "412",
    )
    assert (len(first.routes), point.commissioned_on, due_of(point, 5)[0]) == (
        2,
        date(2020, 1, 15),
        "2025-05-01",
    )

    point.example = "coded"
    record(mechanic, point, 5, "2025-03-03")
    [line] = run(table(head, "Озёрная;Вх.Н;9;;;;"))["lines"]
    assert "9,50 → 9,00" in line["detail"]
    point = Point.objects.get()
    assert [str(spec_on(point, day).lengths["loop"]) for day in (OLD_DAY, district.today())] == [
        "9.50",
        "9.00",
    ]


def test_dry_run_reports_and_saves_nothing(run):
    report = run(SAMPLES / "points-clean.csv", dry_run=True)
    assert (report["created"], report["new_stations"]) == (8, ["Озёрная", "Сосновый Лог"])
    assert not Point.objects.exists()


def test_routes_and_groups_come_on_further_sheets_and_their_faults_name_those(run, workbook, sample_points):
    routes = [
        "Станция;Точка;Маршрут;Показание;Кодовая посылка",
        "Озёрная;Вх.Н;на II путь;З;0",
        ";;на 3 путь;Ж/Ж;4",
    ]
    groups = [
        "Станция;Точка;№ группы;Показание и положение стрелок;Частота, кГц;a-b;b-c;c'-c\"",
        "Сосновый Лог;Вх.Н;1;«З», +1/3;31;х;x;×",
        ";;;«Ж», +1/3;27;;х;",
        ";;2;«К»;31;х;;",
    ]
    bad = run(
        workbook(Маршруты=[*routes, ";;на 4 путь;;16"], Группы=[*groups, "Озёрная;Нет такой;1;«К»;31;х"])
    )
    assert [(f["sheet"], f["row"], f["column"]) for f in bad["faults"]] == [
        ("Группы", 5, "B"),
        ("Маршруты", 4, "E"),
    ]
    assert run(workbook(Маршруты=routes, Группы=groups))["changed"] == 2
    coded, uncoded = (spec_on(point, OLD_DAY) for point in Point.objects.filter(name="Вх.Н").order_by("pk"))
    assert [(route.no, route.name, route.message) for route in coded.routes] == [
        (1, "на II путь", 0),
        (2, "на 3 путь", 4),
    ]
    assert uncoded.as_json()["groups"][0] == {
        "no": 1,
        "routes": ["«З», +1/3", "«Ж», +1/3"],
        "frequencies": {"a-b": ["31"], "b-c": ["31", "27"], "c'-c''": ["31"]},
    }


def test_cards_1_and_6_need_only_what_the_passport_holds(run, table, make_point):
    make_point("uncoded")
    lines = [
        f"{CHECKS};Отметка;Ёмкость шл.1, мкФ;Ёмкость шл.2, мкФ",
        "Озёрная;Вх.Н;01.02.2021;1;Иной И. И.;Соотв.",
        ";;01.02.2022;п. 1.6;Иной И. И.;не соответствует",
        ";;01.03.2022;Карта 6;Иной И. И.;;0,335;0,94",
        ";;;;;;0,1;0,47",
    ]
    assert run(table(*lines), "history")["faults"] == []
    first, second, tuning = Record.objects.order_by("pk")
    assert (first.outcome, second.outcome, "Бумажный паспорт" in second.finding_messages[0]) == (
        "pass",
        "fail",
        True,
    )
    assert tuning.readings == {
        "g1.outer_uf": "0.335",
        "g1.inner_uf": "0.94",
        "g2.outer_uf": "0.1",
        "g2.inner_uf": "0.47",
    }


def test_code_is_judged_if_given_and_only_the_latest_failure_opens_a_defect(run, table, point):
    lines = [
        f"Озёрная;Вх.Н;01.02.{year};4;;10;{code}" for year, code in ((2021, 413), (2022, ""), (2023, 414))
    ]
    assert run(table(f"{CHECKS};Длина шлейфа;Код генератора", *lines), "history")["out_of_norm"] == 2
    assert [defect.opened_on.year for defect in Defect.objects.all()] == [2023]


def test_every_fault_of_a_history_is_named_by_its_cell(run, table, sample_points):
    lines = [
        f"{CHECKS};Напряжение питания;Рабочий режим;Контрольный режим;Контр.1;Контр.2;шл.1",
        "Озёрная;Пр.1;01.02.2021;5;;2200;1;1;12;12",
        "Озёрная;Пр.2;01.02.2021;5;;220;1;;12;12;1",
        "Озёрная;Вх.Ч;01.02.2021;5;;220;1;1;12;12",
        "Озёрная;Вх.Ч;01.02.2021;5;;221;1;1;12;12",
        "Озёрная;Вх.Н;01.02.2150;5;;220;1;1;12;12",
        "Озёрная;Ч99;01.02.2021;5;;220;1;1;12;12",
        "Озёрная;Вх.Н;01.02.2021;2;;220;1;1;12;12",
        "Озёрная;Вх.Н;01.03.2021;5;;220;1;1;12;12",
    ]
    faults = run(table(*lines), "history")["faults"]
    assert [f"{fault['column']}{fault['row']}" for fault in faults] == [
        "F2",
        "H3",
        "K3",
        "F5",
        "C6",
        "B7",
        "D8",
    ]
    assert not Record.objects.exists()


def test_corrected_file_amends_the_copied_row_and_a_voided_row_stays_voided(run, table, point, engineer):
    def file(length, code=""):
        return table(
            f"{CHECKS};Длина шлейфа;Код генератора", f"Озёрная;Вх.Н;01.02.2021;4;Иной И. И.;{length};{code}"
        )

    run(file("10,5", 412), "history")
    assert run(file("10,05"), "history")["changed"] == 1
    standing = Record.objects.all().standing().get()
    assert standing.readings == {"length.loop": "10.05", "g1.code": "412"}
    void(engineer, standing)
    assert run(file("10,05"), "history")["skipped"] == 1
    assert not Record.objects.all().standing().exists()


def test_failure_while_saving_a_later_batch_undoes_the_earlier_ones(run, sample_points, monkeypatch):
    saved, save = [], history.save_judged

    def fail_at_the_second(batch):
        if saved:
            raise Invalid({"point": "changed meanwhile"})
        saved.extend(save(batch))

    monkeypatch.setattr(history, "POINTS_IN_A_BATCH", 1)
    monkeypatch.setattr(history, "save_judged", fail_at_the_second)
    assert run(SAMPLES / "history-clean.csv", "history")["fault_count"] == 1
    assert saved
    assert not Record.objects.exists()


def test_large_batch_is_chained_like_a_small_one(run, table, point):
    lines = [
        f"Озёрная;Вх.Н;{day:02}.{month:02}.2021;4;;{10 + day // 28}"
        for month in (1, 2, 3)
        for day in range(1, 29)
    ]
    assert run(table(f"{CHECKS};Длина шлейфа", *lines), "history")["created"] == 84
    assert_chained(point)
    assert Defect.objects.get().record.day == date(2021, 3, 28)


def test_points_take_an_engineer_of_that_district(run, supervisor, stranger):
    for user in (supervisor, stranger):
        with pytest.raises(PermissionDenied):
            run(SAMPLES / "points-clean.csv", by=user)


def test_command_imports_or_lists_the_faults(district, capsys):
    with pytest.raises(CommandError, match=r"(?s)Faults: 4.*row 3, cell G3.*row 7"):
        call_command("import", "points", SAMPLES / "bad-points.csv", "--district", district.code)
    for options in (["--dry-run"], []):
        call_command("import", "points", SAMPLES / "points-clean.csv", "--district", district.code, *options)
        assert "8 created" in capsys.readouterr().out
    assert not Point.objects.earliest("pk").revisions.get().signed_by.is_active
