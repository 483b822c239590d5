"""What follows from replacing a generator as faulty: the unit's repair, and the defect's cause."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.checks.defect_handling import open_defect, update_defect
from maintenance.checks.models import Defect
from maintenance.lifecycle import workshop
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.spares import spares_of
from maintenance.lifecycle.unit_identity import correct_unit
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Unit
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, assert_verified, event, replace, void

DAY = "2026-03-10"


@pytest.fixture(autouse=True)
def _first_generator(mechanic, point):
    replace(mechanic, point, "2026-01-10", "100")
    yield
    assert_verified()


def fault(by, point, serial="200", on=DAY, **fields):
    return replace(by, point, on, serial, removal_reason="fault", **fields)


def in_repair():
    return sorted(Unit.objects.filter(condition="repair", withdrawn=False).values_list("serial", flat=True))


def causes():
    return list(Defect.objects.order_by("opened_on", "pk").values_list("cause", flat=True))


def move(by, serial, type_, day, note=""):
    unit = Unit.objects.get(serial=serial)
    return workshop.move_unit(
        by=by, id=uuid4(), unit=unit, type=type_, day=date.fromisoformat(day), note=note
    )


@pytest.mark.parametrize(("reason", "sent"), [("fault", ["100"]), ("planned", []), ("", [])])
def test_only_a_fault_sends_the_unit_to_repair_and_gives_the_cause(mechanic, point, reason, sent):
    record(mechanic, point, 5, DAY, LOW_SUPPLY)
    replace(mechanic, point, DAY, "200", removal_reason=reason)
    record(mechanic, point, 5, DAY)
    assert in_repair() == sent
    assert (Defect.objects.get().state, causes()) == ("closed", ["generator" if sent else ""])


def test_withdrawing_the_replacement_takes_both_back(mechanic, point):
    record(mechanic, point, 5, DAY, LOW_SUPPLY)
    void(mechanic, fault(mechanic, point))
    assert (in_repair(), causes()) == ([], [""])
    fault(mechanic, point)
    assert (in_repair(), causes()) == (["100"], ["generator"])


def test_an_earlier_replacement_that_comes_late_changes_which_unit_was_faulty(mechanic, point):
    fault(mechanic, point)
    late = replace(mechanic, point, "2026-02-01", "150", removal_reason="planned")
    assert in_repair() == ["150"]
    void(mechanic, late)
    assert in_repair() == ["100"]
    assert Unit.objects.get(serial="150").withdrawn


def test_two_people_enter_the_same_replacement(mechanic, supervisor, point):
    first = fault(mechanic, point)
    fault(supervisor, point)
    assert (in_repair(), UnitEntry.objects.count()) == (["100"], 1)
    void(mechanic, first)
    assert (in_repair(), UnitEntry.objects.count()) == (["100"], 1)


def test_a_spare_that_fails_at_once_goes_to_repair_too(mechanic, point):
    fault(mechanic, point, at="10:00")
    fault(mechanic, point, "300", at="11:00")
    assert in_repair() == ["100", "200"]


def test_a_late_entry_does_not_undo_the_bench_check_that_followed(mechanic, point):
    planned = replace(mechanic, point, DAY, "200")
    move(mechanic, "100", "checked", "2026-03-20")
    void(mechanic, planned)
    fault(mechanic, point)
    assert (in_repair(), UnitEntry.objects.filter(type="repair").count()) == ([], 1)


def test_a_repair_that_a_person_withdrew_is_not_entered_again(mechanic, point):
    fault(mechanic, point)
    workshop.void_unit_entry(by=mechanic, id=uuid4(), entry=UnitEntry.objects.get(), reason="Исправен")
    event(mechanic, point, "rail", "2026-03-11")
    assert in_repair() == []


def test_the_number_on_the_plate_outranks_the_register(mechanic, point):
    entry = fault(mechanic, point, removed_serial="777")
    assert in_repair() == ["777"]
    void(mechanic, entry)
    assert Unit.objects.get(serial="777").withdrawn


def test_a_fault_with_no_new_number_marks_the_listed_unit(mechanic, point):
    fault(mechanic, point, "")
    assert in_repair() == ["100"]


def test_correcting_either_number_keeps_the_repair(mechanic, engineer, point):
    fault(mechanic, point)
    model = Unit.objects.get(serial="100").model
    workshop.add_unit(by=mechanic, district=point.district, kind="generator", model=model, serial="101")
    for wrong, right in (("200", "201"), ("100", "101")):
        correct_unit(
            by=engineer, unit=Unit.objects.get(serial=wrong), model=model, serial=right, reason="описка"
        )
    assert in_repair() == ["101"]
    assert Unit.objects.get(serial="100").withdrawn


def test_a_failure_that_comes_late_gets_the_cause_and_a_later_one_does_not(mechanic, point):
    fault(mechanic, point, at="10:00")
    record(mechanic, point, 5, DAY, LOW_SUPPLY, at="09:00")
    record(mechanic, point, 5, DAY, at="11:00")
    record(mechanic, point, 5, DAY, LOW_SUPPLY, at="12:00")
    assert causes() == ["generator", ""]


@pytest.mark.parametrize("chosen", ["cable", ""])
def test_what_a_person_chose_stays(mechanic, point, chosen):
    record(mechanic, point, 5, DAY, LOW_SUPPLY)
    entry = fault(mechanic, point)
    update_defect(by=mechanic, defect=Defect.objects.get(), cause=chosen)
    record(mechanic, point, 5, DAY)
    assert causes() == [chosen]
    void(mechanic, entry)
    assert causes() == [chosen]


def test_a_wrong_length_is_not_blamed_on_the_generator(mechanic, point):
    record(mechanic, point, 4, DAY, {"length.loop": "12"})
    fault(mechanic, point)
    assert causes() == [""]


def test_a_defect_by_hand_gets_the_cause_unless_a_failure_explains_the_work(mechanic, point):
    fault(mechanic, point)
    about = {"point": point, "opened_on": date(2026, 3, 9), "description": "Нет сигнала"}
    assert open_defect(by=mechanic, id=uuid4(), **about)[0].cause == "generator"
    record(mechanic, point, 5, DAY, LOW_SUPPLY)
    assert causes() == ["", "generator"]


@pytest.mark.parametrize(("kind", "reason"), [("rail", "fault"), ("generator", "broken")])
def test_a_reason_that_makes_no_sense_is_refused(mechanic, point, kind, reason):
    with pytest.raises(Invalid) as refusal:
        event(mechanic, point, kind, DAY, removal_reason=reason)
    assert list(refusal.value.problems) == ["removal_reason"]


def test_a_spare_tells_its_bench_date_code_and_place(mechanic, point):
    replace(mechanic, point, DAY, "200", removal_reason="planned")
    fault(mechanic, point, "300", on="2026-03-11")

    def listed():
        return {spare.unit.serial: spare for spare in spares_of(point.district)}

    assert "200" not in listed()
    assert listed()["100"].place == f"снят с точки {point.full_name}"
    move(mechanic, "100", "checked", "2026-03-12")
    move(mechanic, "100", "stock", "2026-03-13", "ЗИП, стеллаж 2")
    spare = listed()["100"]
    assert spare.code
    assert spare.facts == ["проверен в РТУ 12.03.2026", f"код {spare.code}", "ЗИП, стеллаж 2"]
