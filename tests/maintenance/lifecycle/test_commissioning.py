from datetime import date, timedelta

import pytest

from maintenance.checks import integrity
from maintenance.checks.models import Record
from maintenance.checks.omissions import omissions_of
from maintenance.checks.signers import signers_of
from maintenance.lifecycle.commissioning import accept_point, owed_before_acceptance
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from passports.commissioning import commissioning_pdf
from tests.support.documents import pdf_pages
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import due_of, revise, void
from tests.support.lifecycle import DAY, PROJECT, check, passing_readings


@pytest.fixture
def project(make_point):
    return make_point("coded", **PROJECT)


def owed(point):
    return [item.card for item in owed_before_acceptance(Point.objects.get(pk=point.pk))]


def accept(by, point, day=DAY):
    return accept_point(by=by, point=point, accepted_on=day, commission=["ШЧУ Иной И. И."])


def test_a_project_has_no_schedule_and_takes_no_periodic_card(project, mechanic):
    assert not project.dues.exists()
    with pytest.raises(Invalid):
        record(mechanic, project, 4, "2025-06-02")


def test_only_a_coded_point_is_a_project_and_a_point_in_service_needs_no_acceptance(make_point, engineer):
    with pytest.raises(Invalid) as refusal:
        make_point("uncoded", **PROJECT)
    assert "project" in refusal.value.problems
    with pytest.raises(Invalid):
        accept(engineer, make_point("coded"))


def test_section_2_asks_for_every_route_and_every_message(make_point):
    keys = passing_readings(make_point("coded_two", **PROJECT), 7)
    assert {"route1.message", "route2.message", "route3.message"} <= keys.keys()
    assert {f"message{no}.g{slot}.current_v" for no in (0, 7, 8) for slot in (1, 2)} <= keys.keys()


@pytest.mark.parametrize("example", ["coded", "coded_two", "continuous"])
def test_acceptance_writes_the_first_rows_and_starts_the_schedule(make_point, engineer, example):
    project = make_point(example, **PROJECT)
    check(engineer, project, 7)
    assert owed(project) == [5]
    check(engineer, project, 5)
    accept(engineer, project)
    assert {(r.card, r.outcome) for r in Record.objects.filter(point=project)} == {
        (card, "pass") for card in (1, 4, 5, 7)
    }
    assert due_of(project, 5) == ("2025-09-02", False)
    assert list(integrity.all_faults()) == []


def test_a_failed_voided_or_outdated_check_does_not_count(project, engineer):
    check(engineer, project, 5, day=date(2025, 7, 1))
    check(engineer, project, 7, {"route2.message": "5"})
    with pytest.raises(Invalid):
        accept(engineer, project, date(2025, 7, 1))
    void(engineer, check(engineer, project, 7))
    assert owed(project) == [7]
    check(engineer, project, 7)
    assert owed(project) == []
    routes = [
        *EXAMPLES["coded"]["point"]["routes"],
        {"no": 3, "name": "на 5 путь", "generator": 1, "message": 5},
    ]
    revise(engineer, project, "2025-06-10", routes=routes)
    assert owed(project) == [7]


def test_an_unstable_generator_leads_through_the_resistances(project, engineer):
    check(engineer, project, 7, {"stable_ok": False}, DAY - timedelta(1))
    check(engineer, project, 7)
    check(engineer, project, 5)
    assert owed(project) == [8]
    check(engineer, project, 8, {"g1.load_ohm": "6.1"})
    assert owed(project) == [8]
    check(engineer, project, 8, {"g1.load_ohm": "6.0"})
    assert owed(project) == []


def test_the_table_marks_the_column_that_failed(project, engineer):
    check(engineer, project, 7, {"message4.delay_s": "16"})
    [page] = pdf_pages(commissioning_pdf(project.station))
    assert "Вх.Н Соотв. 10,01 / 10,00 Соотв. Соотв. Не соотв. Соотв. Отсутствуют Не в норме." in page


def test_the_table_keeps_points_checked_at_one_time_in_the_order_of_saving(make_point, engineer):
    second, first = (make_point("coded", name=name, **PROJECT) for name in ("Пр.2", "Пр.1"))
    check(engineer, first, 5)
    for point in (first, second, first):
        check(engineer, point, 7)
    [page] = pdf_pages(commissioning_pdf(first.station))
    assert "1 Пр.1 Соотв." in page
    assert "2 Пр.2 Соотв." in page


def test_the_first_rows_carry_the_signatures_of_section_2_and_its_approval(project, mechanic, engineer):
    source = check(mechanic, project, 7)
    assert omissions_of([source]) == {source.pk: ["no_journal_entry", "no_oscillogram"]}
    check(mechanic, project, 5)
    accept(engineer, project)
    rows = list(Record.objects.filter(point=project, card__in=(1, 4)))
    found = [[(one.meaning, one.person["login"]) for one in signers] for signers in signers_of(rows).values()]
    assert found == [[("performed", "mechanic"), ("approved", "engineer")]] * 2 and not omissions_of(rows)
