"""A point's earlier lengths, and its years with uncoded generators."""

import pytest

from maintenance.checks.models import Record
from maintenance.registry.nominal import stages_of
from passports.passport import Passport, passport_html
from tests.support.imports import (
    LENGTHS,
    NEW_POINTS,
    cells_of,
    counts,
    length_of,
    measured,
    named,
    new_point,
)
from tests.support.ledger import assert_verified, places_of, replace, revise

PAST = "Станция;Точка;Дата изменения;Основание для изменения;Длина шлейфа;a-b;b-c;a-d;Генератор 1"
TODAY = [NEW_POINTS, new_point("Вх.Н", "00101", began="01.06.2003")]
LONGER = [PAST, "Озёрная;Вх.Н;;;9", ";;10.05.2012;Приказ 12;10"]
REFITTED = [
    PAST,
    "Озёрная;Вх.Н;;;;8;5;20;ГПШ-31/27",
    ";;01.04.2008;Приказ 8;;9;-",
    ";;01.09.2015;Проект 15;10",
]


def timeline():
    return [
        (
            stage.since and str(stage.since),
            stage.spec.system,
            {k: str(v) for k, v in stage.spec.lengths.items()},
        )
        for stage in stages_of(named())
    ]


@pytest.fixture(params=["with the point", "after the point"])
def bring(request, run, table, workbook):
    def bring(past):
        if request.param == "with the point":
            return run(workbook(Точки=TODAY, Изменения=past))
        run(table(*TODAY))
        return run(table(*past))

    return bring


def test_check_is_judged_by_the_length_of_its_day(run, table, bring):
    counts(bring(LONGER))
    assert [length_of(named(), day) for day in ("2009-01-01", "2012-05-10", None)] == [
        "9.00",
        "10.00",
        "10.00",
    ]
    assert stages_of(named())[-1].revisions[0].basis == "Приказ 12"
    checks = [measured(9, on="01.06.2009"), measured(9, on="01.06.2013")]
    run(table(LENGTHS, *checks), "history")
    assert [record.outcome for record in Record.objects.order_by("day")] == ["pass", "fail"]
    assert counts(run(table(*LONGER))) == counts(run(table(*TODAY))) == (0, 0, 1)
    assert_verified()


def test_uncoded_years_print_as_a_closed_appendix_3(run, table, bring):
    counts(bring(REFITTED))
    assert timeline() == [
        (None, "c", {"a-b": "8.00", "b-c": "5.00", "a-d": "20.00"}),
        ("2008-04-01", "c", {"a-b": "9.00", "a-d": "20.00"}),
        ("2015-09-01", "cm", {"loop": "10.00"}),
    ]
    old_check = table("Станция;Точка;Дата проверки;Карта;a-b;a-d", "Озёрная;Вх.Н;01.06.2009;4;9,02;20")
    assert run(old_check, "history")["out_of_norm"] == 0
    current, former = Passport(named()).volumes
    assert (current.spec.is_coded, former.is_open, len(former.records)) == (True, False, 1)
    assert all(words in passport_html(named()) for words in ("Приложение 3", "Приказ 8", "9,02"))
    assert places_of(named()) == [(None, "2003-06-01", "2015-09-01"), ("00101", "2015-09-01", None)]
    assert counts(run(table(*REFITTED))) == (0, 0, 1)
    assert_verified()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("past", "cell"),
    [
        (REFITTED[:3], "C3"),
        ([PAST, "Озёрная;Вх.Н;;;;8;5;20", REFITTED[3]], "I2"),
        ([*LONGER, ";;10.05.2012;;11"], "E4"),
        ([PAST, "Озёрная;Вх.Н;;;900"], "E2"),
    ],
    ids=["no refit", "no generator", "one day twice", "bad length"],
)
def test_unsound_past_is_refused_at_its_cell(bring, past, cell):
    assert cells_of(bring(past)["faults"]) == [cell]


def test_last_change_must_agree_with_the_points_own_row(run, workbook):
    [fault] = run(workbook(Точки=TODAY, Изменения=[*LONGER, ";;01.01.2014;;11"]))["faults"]
    assert (fault["sheet"], fault["column"], "строка 4" in fault["cause"]) == ("Точки", "F", True)


def test_one_table_may_hold_a_new_point_with_its_past(run, table):
    head = f"{NEW_POINTS};Дата изменения"
    assert counts(run(table(head, f"{TODAY[1]};01.06.2003", ";;;;;11;;;;01.01.2014"))) == (1, 0, 0)
    assert timeline() == [(None, "cm", {"loop": "10.00"}), ("2014-01-01", "cm", {"loop": "11.00"})]


def test_corrected_day_of_a_change_wins(run, table, bring):
    bring(LONGER)
    run(table(*(line.replace("2012", "2013") for line in LONGER)))
    assert [length_of(named(), day) for day in ("2012-12-01", "2013-05-10")] == ["9.00", "10.00"]


def test_past_leaves_later_work_alone(run, table, engineer, mechanic):
    run(table(*TODAY))
    revise(engineer, named(), "2024-01-01", lengths={"loop": "11"})
    replace(mechanic, named(), "2025-01-01", "00777")
    assert run(table(*REFITTED))["warnings"] == []
    assert (length_of(named()), places_of(named())[-1]) == ("11", ("00777", "2025-01-01", None))
    assert_verified()


def test_past_that_ends_in_another_length_warns_that_it_holds_today(run, table):
    run(table(*TODAY))
    [warning] = run(table(*LONGER[:2]), dry_run=True)["warnings"]
    assert "сегодня" in warning["cause"]


@pytest.mark.parametrize("in_one_file", [False, True])
def test_past_goes_to_the_point_that_was_in_service_then(run, table, workbook, in_one_file):
    both = [f"{NEW_POINTS};Дата вывода", f"{TODAY[1]};01.03.2025", new_point("Вх.Н", began="01.06.2025")]
    for file in [workbook(Точки=both, Изменения=LONGER)] if in_one_file else [table(*both), table(*LONGER)]:
        counts(run(file))
    assert (len(timeline()), length_of(named(retired_on="2025-03-01"), "2009-01-01")) == (1, "9.00")


def test_empty_cell_does_not_undo_an_order_between_two_rows(run, table, make_point, engineer):
    revise(engineer, make_point("unswitched", name="Вх.Н"), "2020-01-01", lengths={"b-c": "2.18"})
    run(table(PAST, "Озёрная;Вх.Н;;;;5,10;3,28;12,40", ";;01.09.2025;Проект 2;;;;13"))
    assert [timeline()[-1][2][name] for name in ("b-c", "a-d")] == ["2.18", "13.00"]


def test_last_row_does_not_undo_a_correction(run, table, engineer):
    run(table(*TODAY))
    revise(engineer, named(), None, lengths={"loop": "10.50"})
    assert "E3" in cells_of(run(table(*LONGER))["warnings"])
    assert [length_of(named(), day) for day in ("2009-01-01", None)] == ["9.00", "10.50"]


def test_right_workbook_after_a_wrong_file_wins(run, table, workbook):
    book = workbook(Точки=TODAY, Изменения=LONGER)
    for file in (book, table("Станция;Точка;Длина шлейфа", "Озёрная;Вх.Н;11"), book):
        run(file)
    assert length_of(named()) == "10.00"


@pytest.mark.slow
@pytest.mark.parametrize("year", ["2014", "2016"])
def test_day_of_a_refit_can_be_corrected_and_prints_on_the_closed_form(run, table, bring, year):
    bring(REFITTED)
    counts(run(table(*(line.replace("2015", year) for line in REFITTED))))
    assert f"до переоборудования точки 01.09.{year} (Проект 15" in passport_html(named())


@pytest.mark.slow
@pytest.mark.parametrize("row", [";;10.05.2014;Приказ 2;10", ";;10.05.2001;Приказ 2;8"])
def test_row_that_changes_nothing_or_precedes_commissioning_is_named(bring, row):
    assert cells_of(bring([*LONGER, row])["warnings"]) == ["C4"]
