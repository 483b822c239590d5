"""Acceptance and renewal, entered late or in error."""

from datetime import date, time, timedelta
from uuid import uuid4

import pytest

from maintenance.base.doubts import asking, noting
from maintenance.base.errors import Blocked
from maintenance.checks.models import Entry
from maintenance.checks.recording import CheckEntry, record_check
from maintenance.checks.rejudging import judge_anew
from maintenance.lifecycle.commissioning import accept_point
from maintenance.lifecycle.consequences import left_withdrawn
from maintenance.lifecycle.renewal import open_case, open_renewal, steps_of, take_step
from maintenance.lifecycle.speed_orders import apply_speed_order
from maintenance.norms.problems import Invalid
from maintenance.registry.nominal import spec_on
from maintenance.registry.unit_lists import units_of
from passports.passport import Passport
from tests.support.examples import record
from tests.support.ledger import (
    assert_verified,
    defects_of,
    due_of,
    fresh,
    generators,
    places_of,
    replace,
    retire,
    revise,
    switching,
    void,
)
from tests.support.lifecycle import DAY, PROJECT, approved_case, check, passing_readings

NEXT_DAY = DAY + timedelta(1)


def rows_of(point):
    return [(row.card, row.readings.get("length.loop")) for row in Passport(fresh(point)).records]


def enter(by, point, card, readings, day=DAY, **fields):
    entry = CheckEntry(
        id=uuid4(), point=fresh(point), card=card, performed_on=day, readings=readings, **fields
    )
    return record_check(by=by, entry=entry)


def correct(by, original, changes):
    readings = dict(original.readings) | changes
    return enter(
        by, original.point, original.card, readings, original.day, amends=original.uuid, reason="описка"
    )


@pytest.fixture
def accepted(make_point, mechanic, engineer):
    """The check of §2, and the acceptance."""
    project = make_point("coded", **PROJECT, generators=generators(serial="1"))
    section_2 = check(mechanic, project, 7)
    check(mechanic, project, 5)
    return section_2, accept_point(
        by=engineer, point=project, accepted_on=NEXT_DAY, commission=["ШЧУ Иной И. И."]
    )


def test_the_first_rows_follow_each_correction_of_section_2(accepted, mechanic):
    section_2, point = accepted[0], accepted[0].point
    longer = correct(mechanic, section_2, {"length.loop": "10.10"})
    assert set(rows_of(point)) == {(1, None), (4, "10.10"), (5, None)}
    failed = correct(mechanic, longer, {"length.loop": "11"})
    assert (rows_of(point), defects_of(point)) == ([(5, None)], ["open"])
    right = correct(mechanic, failed, {"length.loop": "10.05"})
    assert ((4, "10.05") in rows_of(point), defects_of(point)) == (True, ["withdrawn"])
    void(mechanic, right)
    assert rows_of(point) == [(5, None)]
    assert_verified()


@pytest.mark.parametrize("slip", [lambda by, old: correct(by, old, {"length.loop": "11"}), void])
def test_section_2_is_owed_and_entered_again_once_no_pass_of_it_stands(accepted, mechanic, client, slip):
    point = slip(mechanic, accepted[0]).point
    client.force_login(mechanic)
    assert f"/points/{point.pk}/cards/7/" in client.get(f"/points/{point.pk}/").text
    check(mechanic, point, 7, {"length.loop": "10.05"}, day=NEXT_DAY)
    assert ((4, "10.05") in rows_of(point), fresh(point).owes_section_2) == (True, False)
    assert "open" not in defects_of(point)
    assert_verified()


def test_a_point_accepted_on_a_mistaken_length_is_overdue_once_that_is_judged_anew(accepted, engineer):
    section_2, point = accepted[0], accepted[0].point
    revise(engineer, point, None, lengths={"loop": "7.50"})
    assert [record.replaces for record in judge_anew(by=engineer, point=point, reason="длина")] == [section_2]
    assert (due_of(point, 4)[0], defects_of(point), rows_of(point)) == (str(DAY), ["open"], [(5, None)])
    check(engineer, point, 7, day=NEXT_DAY)
    assert (due_of(point, 4)[0], defects_of(point)) == ("2026-06-03", ["closed"])
    assert_verified()


def test_voiding_a_doubled_section_2_leaves_the_rows_of_the_other(make_point, engineer):
    project = make_point("coded", **PROJECT)
    check(engineer, project, 7, {"length.loop": "10.05"})
    double = check(engineer, project, 7)
    check(engineer, project, 5)
    accept_point(by=engineer, point=project, accepted_on=DAY, commission=["ШЧУ Иной И. И."])
    void(engineer, double)
    assert (set(rows_of(project)), len(rows_of(project))) == ({(1, None), (4, "10.05"), (5, None)}, 3)


def test_resistances_corrected_into_a_failure_are_mended_by_cards_1_4_and_5(make_point, engineer):
    project = make_point("coded", **PROJECT)
    resistances, *_others = (check(engineer, project, card) for card in (8, 7, 5))
    accept_point(by=engineer, point=project, accepted_on=DAY, commission=["ШЧУ Иной И. И."])
    void(engineer, Entry.objects.get(card=4))
    correct(engineer, resistances, {"g1.load_ohm": "7"})
    assert defects_of(project) == ["open"]
    check(engineer, project, 4, day=NEXT_DAY)
    assert defects_of(project) == ["closed"]


def test_the_sheet_of_section_2_opens_for_a_correction_only(accepted, mechanic, api):
    section_2 = accepted[0]
    address = f"/api/v1/points/{section_2.point_id}/cards/7/?on={DAY}"
    assert [
        api(mechanic).get(address + query).status_code for query in ("", f"&amends={section_2.uuid}")
    ] == [404, 200]
    with pytest.raises(Invalid):
        enter(mechanic, section_2.point, 7, section_2.readings)


def test_a_withdrawn_acceptance_makes_a_project_again(accepted, engineer):
    acceptance, point = accepted[1], accepted[1].point
    later = check(engineer, point, 4, day=NEXT_DAY)
    with pytest.raises(Blocked) as refusal:
        void(engineer, acceptance)
    assert refusal.value.entries == [later]
    void(engineer, later)
    void(engineer, acceptance)
    assert (fresh(point).project, fresh(point).commissioned_on, point.dues.count()) == (True, None, 0)
    assert rows_of(point) == [(5, None)]
    accept_point(by=engineer, point=point, accepted_on=DAY, commission=["ШЧУ Иной И. И."])
    assert (len(rows_of(point)), due_of(point, 4)) == (3, ("2026-06-02", False))
    assert_verified()


def test_a_generator_replaced_before_acceptance_has_no_backward_stay(accepted, engineer):
    replace(engineer, point := accepted[1].point, "2025-05-20", "2")
    assert places_of(point) == [("1", None, "2025-05-20"), ("2", "2025-05-20", None)]


@pytest.fixture
def old(make_point):
    return make_point("uncoded", generators=generators("uncoded", serial="7"))


@pytest.fixture
def step(old, engineer):
    """Takes a step of a case that is approved, on a point that is switched off."""
    case = approved_case(engineer, old)
    switching(engineer, old, "2025-06-02 08:00", off=True)
    return lambda name, day=DAY, **more: take_step(by=engineer, case=case, step=name, day=day, **more)


def due_by(point, day):
    return set(point.dues.filter(due_on__lte=day).exclude(card=2).values_list("card", flat=True))


@pytest.mark.slow
@pytest.mark.parametrize("given", [None, time(9), time(18)])
@pytest.mark.parametrize("during_the_work", [True, False])
def test_a_renewal_and_its_checks_entered_late_leave_nothing_due(old, engineer, step, given, during_the_work):
    record(engineer, old, 5, str(DAY), at="07:00")
    step("installed", serials=["1"], time=given)
    enter(engineer, old, 7, passing_readings(old, 7), performed_time=time(10))
    if not during_the_work:
        step("completed")
        assert due_by(old, DAY) == {5}
    enter(engineer, old, 5, passing_readings(old, 5), performed_time=time(10))
    if during_the_work:
        step("completed")
    assert due_by(old, DAY) == set()
    assert [card for card, _length in rows_of(old)].count(4) == 1
    assert_verified()


def test_the_old_generators_check_is_still_accepted_on_the_day_of_the_rewiring(old, engineer, step):
    step("installed", serials=["1"])
    assert not record(engineer, fresh(old), 5, str(DAY), at="07:00").spec.is_coded


def test_the_work_is_entered_after_the_point_is_back_on(old, engineer, step):
    switching(engineer, old, "2025-06-02 17:00", off=False)
    step("installed", serials=["1"])
    check(engineer, old, 7)
    assert step("completed").step == "completed"


def test_units_move_on_the_day_of_the_rewiring(old, engineer, step):
    step("installed", serials=["1"])
    moved = [("7", "1998-09-01", str(DAY)), ("1", str(DAY), None), (None, "1998-09-01", str(DAY))]
    assert places_of(old) == moved
    check(engineer, old, 7, day=NEXT_DAY)
    step("completed", NEXT_DAY + timedelta(1))
    assert places_of(old) == moved


def test_completion_offers_to_withdraw_an_order_for_the_old_loop(old, engineer, step):
    apply_speed_order(by=engineer, effective_on=date(2099, 1, 1), basis="Пр. 9", points=[(old, {"b-c": 15})])
    step("installed", serials=["1"])
    check(engineer, old, 7)
    with asking(), pytest.raises(Invalid, match=r"Пр\. 9.*аннулируется"):
        step("completed")
    with noting() as doubts:
        step("completed")
    assert [doubt.code for doubt in doubts] == ["overtaken_revision"]
    assert list(spec_on(fresh(old), date(2099, 1, 1)).lengths) == ["loop"]
    assert [order.body["basis"] for order in left_withdrawn(steps_of(open_case(old))[-1])] == ["Пр. 9"]
    assert_verified()


@pytest.mark.slow
def test_a_rewirings_serials_are_put_right_by_withdrawing_back_to_it(old, engineer, step):
    step("installed", serials=["111"])
    check(engineer, old, 7)
    *_earlier, rewiring, completion = steps_of(step("completed"))
    revision = Entry.objects.get(point=old, number=completion.number + 1)
    for entry in (rewiring, revision):
        with pytest.raises(Blocked) as refusal:
            void(engineer, entry)
        assert refusal.value.entries == [completion]
    void(engineer, completion)
    assert (spec_on(fresh(old), DAY).is_coded, rows_of(old), open_case(old).step) == (False, [], "installed")
    void(engineer, rewiring)
    assert (fresh(old).planned_spec, places_of(old)[0]) == ("", ("7", "1998-09-01", None))
    step("installed", serials=["11"])
    step("completed")
    assert set(units_of(engineer).values_list("serial", "state")) == {("7", "stock"), ("11", "installed")}
    assert len(rows_of(old)) == 2
    assert_verified()


@pytest.mark.slow
def test_a_cancelled_renewals_checks_count_no_more_and_its_defects_end_unmended(old, engineer, step):
    record(engineer, old, 5, "2025-01-10")
    step("installed", serials=["1"])
    check(engineer, old, 7, {"supply_v": "190"})
    check(engineer, old, 5)
    cancellation = steps_of(step("cancelled", NEXT_DAY, document="№ 2"))[-1]
    assert list(old.defects.values_list("state", "closed_on")) == [("retired", NEXT_DAY)]
    assert due_of(old, 5) == ("2025-04-10", False)
    newer = open_renewal(by=engineer, id=uuid4(), point=old, ground="life")
    with pytest.raises(Blocked):
        void(engineer, cancellation)
    void(engineer, steps_of(newer)[0])
    void(engineer, cancellation)
    assert (defects_of(old), open_case(old).step, due_of(old, 5)[0]) == (["open"], "installed", "2025-09-02")
    assert_verified()


def test_a_retirement_closes_the_case_and_its_withdrawal_opens_it(old, engineer, step):
    step("installed", serials=["1"])
    retirement = retire(engineer, old, str(NEXT_DAY))
    assert (open_case(old), old.renewals.get().step) == (None, "retired")
    void(engineer, retirement)
    assert open_case(old).step == "installed"
    assert_verified()


def test_a_new_generators_replacement_holds_the_rewiring_and_goes_with_a_cancelled_case(old, engineer, step):
    rewiring = steps_of(step("installed", serials=["1"]))[-1]
    replacement = replace(engineer, old, str(DAY), "2")
    assert replacement.body["removed_serial"] == "1"
    with pytest.raises(Blocked) as refusal:
        void(engineer, rewiring)
    assert refusal.value.entries == [replacement]
    step("cancelled", document="№ 2")
    assert list(units_of(engineer).values_list("serial", "state")) == [("7", "installed")]
    assert_verified()
