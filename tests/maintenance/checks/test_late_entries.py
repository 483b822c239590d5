"""An entry that arrives late gives what it would have given on time."""

from datetime import UTC, date, datetime
from uuid import uuid4

import pytest
import time_machine

from maintenance.base.doubts import noting
from maintenance.base.errors import Conflict
from maintenance.checks.models import Record
from maintenance.checks.register import revise_point, update_point
from maintenance.checks.rejudging import judge_anew, misjudged
from maintenance.lifecycle.speed_orders import apply_speed_order
from maintenance.lifecycle.workshop import add_unit, move_unit
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Unit
from maintenance.registry.nominal import installed_on
from maintenance.registry.unit_lists import units_of
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import (
    assert_verified,
    defects_of,
    due_of,
    event,
    fresh,
    generators,
    hours_off,
    places_of,
    replace,
    revise,
    switching,
    void,
)

SHORTER = {"loop": "7.50"}


@pytest.mark.parametrize("since", ["2025-03-01", "2025-03-10"])
def test_a_pass_at_the_old_length_does_not_clear_a_revision_entered_after_it(point, engineer, since):
    record(engineer, point, 4, "2025-03-10")
    revise(engineer, point, since, lengths=SHORTER)
    assert due_of(point, 4) == (since, False)
    record(engineer, point, 4, "2025-03-12", {"length.loop": "7.45"})
    assert due_of(point, 4) == ("2026-03-12", False)
    assert_verified()


@pytest.mark.parametrize(("length", "due"), [("10.15", "2026-03-10"), ("10.151", "2025-03-01")])
def test_a_pass_that_also_fits_the_new_length_clears_it(point, engineer, length, due):
    record(engineer, point, 4, "2025-03-10")
    revise(engineer, point, "2025-03-01", lengths={"loop": length})
    assert due_of(point, 4) == (due, False)


def test_the_papers_date_clears_a_revision_that_a_record_does_not(point, engineer):
    record(engineer, point, 4, "2025-03-10")
    revise(engineer, point, "2025-03-01", lengths=SHORTER)
    update_point(by=engineer, point=point, data={"last_checked": {"4": "2025-03-01"}})
    assert due_of(point, 4) == ("2026-03-10", False)


def test_a_late_speed_order_makes_card_4_due(make_point, engineer):
    point = make_point("uncoded")
    record(engineer, point, 4, "2025-03-10")
    apply_speed_order(
        by=engineer, effective_on=date(2025, 3, 1), basis="Пр. 2", points=[(point, {"b-c": 15})]
    )
    assert due_of(point, 4) == ("2025-03-01", False)


@pytest.mark.parametrize(
    "change",
    [
        {"generators": generators(code="413")},
        {
            "routes": [
                *EXAMPLES["coded"]["point"]["routes"],
                {"no": 3, "name": "5", "generator": 1, "message": 5},
            ]
        },
    ],
    ids=["another code", "a route that was not checked"],
)
def test_a_late_change_of_coding_makes_card_1_due(point, engineer, change):
    record(engineer, point, 1, "2025-03-10")
    revise(engineer, point, "2025-03-01", **change)
    assert due_of(point, 1) == ("2025-03-01", False)


def test_a_corrected_first_length_lists_its_records_and_they_are_judged_anew(make_point, mechanic, engineer):
    point = make_point("uncoded")
    right = record(mechanic, point, 4, "2024-03-10", {"length.b-c": "1.50"}, note="сухо")
    wrong = record(mechanic, point, 4, "2025-03-10", {"length.b-c": "2.18"})
    record(mechanic, point, 5, "2025-03-10")
    revise(engineer, point, None, lengths={"b-c": "1.50"})
    assert [(look.record, look.passes) for look in misjudged(fresh(point))] == [(right, True), (wrong, False)]

    first, second = judge_anew(by=engineer, point=point, reason="Ошибка в длине")
    assert (first.outcome, first.replaces, second.outcome) == ("pass", right, "fail")
    kept = ("readings", "performed_by", "performed_on", "note")
    assert [first.body[key] for key in kept] == [right.body[key] for key in kept]
    assert (due_of(point, 4), defects_of(point)) == (("2025-03-10", True), ["withdrawn", "open"])
    assert misjudged(fresh(point)) == judge_anew(by=engineer, point=point, reason="ещё раз") == []
    with pytest.raises(Conflict):
        judge_anew(by=engineer, point=point, reason="вдвоём", records=[wrong.uuid])
    assert_verified()


def test_a_check_that_stopped_at_a_right_length_is_listed_but_gets_no_pass(point, engineer):
    record(engineer, point, 4, "2025-03-10", readings={"layout_ok": True, "length.loop": "7.50"})
    revise(engineer, point, None, lengths=SHORTER)
    assert [look.can_be_saved for look in misjudged(fresh(point))] == [False]
    assert judge_anew(by=engineer, point=point, reason="длина") == []


def test_a_time_that_has_not_come_is_warned_of_and_hides_no_event(point, mechanic):
    with time_machine.travel(datetime(2025, 3, 10, 15, tzinfo=UTC)), noting() as doubts:
        record(mechanic, point, 5, "2025-03-10", at="23:55")
    with time_machine.travel(datetime(2025, 3, 10, 18, 5, tzinfo=UTC)):
        event(mechanic, point, "rail", "2025-03-10", "23:00")
    assert [doubt.code for doubt in doubts] == ["future_time"]
    assert (due_of(point, 5), Record.objects.get().body["performed_time"]) == (
        ("2025-03-10", False),
        "23:55:00",
    )


def test_an_outage_is_entered_before_later_ones(point, supervisor):
    switching(supervisor, point, "2025-05-01 10:00", off=True)
    switching(supervisor, point, "2025-03-01 10:00", off=True, until="2025-03-01 15:00")
    assert hours_off(point) == [5, None]
    for at, until in [("2025-03-01 12:00", "2025-03-02 10:00"), ("2025-04-01 10:00", "2025-05-02 10:00")]:
        with pytest.raises(Invalid):
            switching(supervisor, point, at, off=True, until=until)
    assert_verified()


@pytest.fixture
def two_points(make_point):
    return make_point(generators=generators(serial="1")), make_point(
        name="Вх.Ч", generators=generators(serial="2")
    )


def test_a_unit_cannot_come_to_a_point_before_it_left_the_last(two_points, mechanic):
    first, second = two_points
    replace(mechanic, first, "2025-11-10", "3")
    with pytest.raises(Invalid, match=r"10\.11\.2025.*Вх\.Н"):
        replace(mechanic, second, "2025-11-05", "1")
    replace(mechanic, second, "2025-11-10", "1")
    assert places_of(second) == [("2", "2020-01-15", "2025-11-10"), ("1", "2025-11-10", None)]


def test_a_stay_that_has_ended_may_not_overlap_either(two_points, mechanic):
    _first, second = two_points
    replace(mechanic, second, "2025-11-10", "3")
    with pytest.raises(Invalid, match=r"Вх\.Н"):
        replace(mechanic, second, "2025-11-05", "1")


def test_a_new_point_with_no_date_takes_a_unit_that_has_left_another(two_points, mechanic, make_point):
    replace(mechanic, two_points[0], "2025-11-10", "3")
    assert places_of(make_point(name="Ч", commissioned_on=None, generators=generators(serial="1"))) == [
        ("1", None, None)
    ]


def test_a_late_replacement_is_not_undone_by_a_revision_that_did_not_know_of_it(two_points, engineer):
    point = two_points[0]
    revise(engineer, point, "2025-12-20", generators=generators(serial="1", code="413"))
    replace(engineer, point, "2025-12-10", "3")
    [unit] = installed_on(fresh(point), date(2025, 12, 24)).generators
    assert (unit.serial, unit.code) == ("3", "413")
    assert places_of(point) == [("1", "2020-01-15", "2025-12-10"), ("3", "2025-12-10", None)]
    assert installed_on(fresh(point), date(2025, 12, 9)).generators[0].serial == "1"


def test_a_serial_that_the_editor_only_copied_goes_with_its_replacement(two_points, engineer):
    point = two_points[0]
    slip = replace(engineer, point, "2025-12-10", "3")
    changes = {"generators": generators(serial="3", code="413")}
    revise_point(
        by=engineer,
        point=point,
        effective_on=date(2025, 12, 20),
        basis="1",
        changes=changes,
        only_differences=True,
    )
    assert [serial for serial, *_days in places_of(point)] == ["1", "3"]
    void(engineer, slip)
    [unit] = installed_on(fresh(point), date(2025, 12, 24)).generators
    assert (unit.serial, unit.code, places_of(point)) == ("1", "413", [("1", "2020-01-15", None)])


def test_a_spare_of_another_model_is_installed_and_no_unit_is_invented(two_points, mechanic, district):
    point = two_points[0]
    spare = add_unit(by=mechanic, district=district, kind="generator", model="ГПУ-САУТ-ЦМ-Ш1", serial="77")
    replace(mechanic, point, "2025-06-02", "077")
    assert (Unit.objects.count(), units_of(mechanic).get(pk=spare.pk).state) == (3, "installed")
    assert installed_on(fresh(point), date(2025, 6, 2)).generators[0].model == spare.model
    assert_verified()


def test_a_generator_of_another_family_takes_a_revision(point, mechanic):
    with pytest.raises(Invalid) as refusal:
        replace(mechanic, point, "2025-06-02", "5", model="ГПШ-31/27")
    assert list(refusal.value.problems) == ["model"]


def test_a_repair_is_entered_after_the_unit_is_back_on_a_point(two_points, mechanic):
    first, second = two_points
    replace(mechanic, first, "2025-03-01", "3")
    replace(mechanic, second, "2025-06-01", "1")
    move = {"by": mechanic, "unit": Unit.objects.get(serial="1"), "type": "repair"}
    assert move_unit(id=uuid4(), day=date(2025, 3, 2), **move).is_new
    with pytest.raises(Invalid):
        move_unit(id=uuid4(), day=date(2025, 6, 2), **move)


@pytest.mark.parametrize(("at", "is_asked"), [("14:00", True), ("17:00", False), (None, False)])
def test_an_outage_entered_over_a_received_ride_is_questioned(point, supervisor, at, is_asked):
    record(supervisor, point, 2, "2025-06-02", at=at)
    with noting() as doubts:
        switching(supervisor, point, "2025-06-01 09:00", off=True, until="2025-06-02 16:00")
    assert ("ride_in_outage" in {doubt.code for doubt in doubts}) == is_asked


def test_the_history_names_the_unit_that_a_replacement_really_took_out(two_points, mechanic, client):
    replace(mechanic, two_points[0], "2025-12-15", "5")
    replace(mechanic, two_points[0], "2025-12-05", "4")
    client.force_login(mechanic)
    history = client.get(f"/points/{two_points[0].pk}/history/").context["history"]
    assert [line.detail.partition(";")[0] for line in history] == ["№ 4 → № 5", "№ 1 → № 4"]


def test_a_date_of_manufacture_after_the_installation_is_questioned(two_points, mechanic):
    with noting() as doubts:
        move_unit(
            by=mechanic, id=uuid4(), unit=Unit.objects.get(serial="1"), type="made", day=date(2025, 1, 1)
        )
    assert [doubt.code for doubt in doubts] == ["after_first_use"]
