from datetime import date
from uuid import uuid4

import pytest

from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.placements import place_unplaced
from maintenance.lifecycle import workshop
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Placement, Unit
from maintenance.registry.unit_lists import units_of
from passports.journal import journal_pdf
from tests.support.documents import pdf_pages
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import void
from tests.support.lifecycle import DAY, NORMS

MODEL = "ГПУ-САУТ-ЦМ-Н1"


@pytest.fixture
def unit(mechanic, supervisor, district):
    unit = workshop.add_unit(by=mechanic, district=district, kind="generator", model=MODEL, serial="0412")
    workshop.set_norms(by=supervisor, unit=unit, rows=NORMS)
    return unit


def bench(by, unit, frequency="19600", day=DAY):
    return workshop.record_bench_check(
        by=by, id=uuid4(), unit=unit, day=day, readings={"p1": frequency, "p2": True}
    )


def install(by, point, serial, day=DAY):
    return record_event(
        by=by, entry=EventEntry(point=point, kind="generator", occurred_on=day, slot=1, serial=serial)
    )


def with_serial(example, serial):
    return [EXAMPLES[example]["point"]["generators"][0] | {"serial": serial}]


def test_a_serial_number_is_one_unit_however_it_is_typed(unit, mechanic, district):
    with pytest.raises(Invalid) as refusal:
        workshop.add_unit(
            by=mechanic, district=district, kind="generator", model=MODEL.lower(), serial="№ 412"
        )
    assert "serial" in refusal.value.problems


def test_only_a_passed_bench_check_starts_the_five_years(unit, mechanic):
    assert bench(mechanic, unit, "19620,1").body["verdict"] == "fail"
    assert unit.bench_due_on is None
    bench(mechanic, unit, "19620")
    assert unit.bench_due_on == date(2030, 6, 2)
    assert list(workshop.ledger_faults()) == []
    Unit.objects.update(checked_on=date(2026, 1, 1))
    assert len(list(workshop.ledger_faults())) == 1


def test_a_unit_keeps_every_place_and_cannot_stand_in_two(unit, make_point, mechanic):
    first, second = make_point(), make_point(name="Вх.Ч")
    install(mechanic, first, "412", date(2025, 1, 10))
    with pytest.raises(Invalid, match=r"Вх\.Н"):
        install(mechanic, second, "412")
    install(mechanic, first, "500", date(2025, 3, 1))
    moved = install(mechanic, second, "412")
    places = unit.placements.order_by("since").values_list("point", "until")
    assert list(places) == [(first.pk, date(2025, 3, 1)), (second.pk, None)]
    void(mechanic, moved)
    assert units_of(mechanic).get(pk=unit.pk).state == "stock"


def test_a_duplicate_that_was_stored_earlier_is_flagged(make_point, mechanic):
    for name in ("Вх.Н", "Вх.Ч"):
        make_point(name=name, generators=with_serial("coded", "77"))
        Placement.objects.all().delete()
    place_unplaced()
    assert [(unit.serial, unit.doubled, unit.placements.count()) for unit in units_of(mechanic)] == [
        ("77", True, 2)
    ]


@pytest.mark.parametrize(
    ("checked_on", "codes"), [(None, ["unchecked"]), (date(2020, 6, 1), ["overdue"]), (date(2020, 6, 2), [])]
)
def test_installing_an_unchecked_or_overdue_unit_is_recorded(unit, point, mechanic, checked_on, codes):
    if checked_on:
        bench(mechanic, unit, day=checked_on)
    assert [warning["code"] for warning in install(mechanic, point, "412").body.get("warnings", [])] == codes


def test_measuring_with_an_overdue_instrument_is_recorded(point, mechanic, district):
    indicator = workshop.add_unit(by=mechanic, district=district, kind="indicator", model="ИТШ", serial="7")
    workshop.move_unit(by=mechanic, id=uuid4(), unit=indicator, type="checked", day=date(2019, 1, 1))
    saved = record(mechanic, point, 4, "2025-06-02", instruments=["ИТШ № 7"])
    assert (saved.outcome, saved.body["warnings"]) == ("pass", [{"code": "overdue", "unit": "ИТШ № 7"}])


def test_a_programmable_generators_hours_run_from_its_last_writing_and_reach_the_board(
    make_point, mechanic, client
):
    make_point("programmable", generators=with_serial("programmable", "3"))
    unit = Unit.objects.get()
    workshop.move_unit(by=mechanic, id=uuid4(), unit=unit, type="code_written", day=date(2023, 1, 1))
    workshop.move_unit(by=mechanic, id=uuid4(), unit=unit, type="made", day=date(2012, 5, 1))
    assert (unit.rewrite_due_on, unit.life_ends_on) == (date(2024, 2, 21), date(2022, 5, 1))
    client.force_login(mechanic)
    assert [tile.count for tile in client.get("/board/").context["tiles"] if "/units/" in tile.url] == [1]


def test_norms_and_a_check_are_typed_in_pages_and_printed_in_the_journal(unit, supervisor, client, district):
    client.force_login(supervisor)
    row = {"rows.3.parameter": "Ток <b>", "rows.3.unit": "А", "rows.3.least": "0,6", "rows.3.most": "0,4"}
    assert list(client.post(f"/units/{unit.pk}/norms/", row).context["form"].errors) == ["rows.3.most"]
    client.post(f"/units/{unit.pk}/norms/", row | {"rows.3.most": "", "rows.4.parameter": "Пломбы"})
    client.post(f"/units/{unit.pk}/bench/", {"id": uuid4(), "day": "02.06.2025", "p1": "0,55", "p2": "no"})
    [page] = pdf_pages(journal_pdf(district, 2025))
    assert "Ток <b> ≥ 0,6 А 0,55 не в норме" in page
    assert "Пломбы Да Нет не в норме" in page
