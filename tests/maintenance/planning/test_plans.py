from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from maintenance.base.errors import Conflict
from maintenance.base.models import Change
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.periods import set_card_period
from maintenance.norms.problems import Invalid
from maintenance.planning.models import PlanItem
from maintenance.planning.plans import assign_work, make_plan, move_work
from maintenance.planning.progress import own_items, unplanned_dues
from maintenance.planning.workdays import mark_day, working_days_of
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, due_of, void
from tests.support.plans import PAPER, items, march, states


def test_the_year_is_planned_from_the_due_dates(planned):
    assert [day for day, _ in states(planned, 5)] == ["2026-03-20", "2026-06-19", "2026-09-18", "2026-12-18"]
    assert states(planned, 4) == [("2026-03-20", "planned")]
    assert (len(items(planned, 2)), items(planned, 1), unplanned_dues(planned.district)) == (10, [], [])


def test_only_this_year_and_the_next_are_planned(planned, replan):
    for year in (2025, 2028):
        with pytest.raises(Invalid, match="year"):
            replan(year)
    replan(2027)
    replan(2026)
    assert items(planned, 5)[-1].planned_on.year == 2027


def test_the_railways_period_shapes_the_repeats(planned, replan, root, railway):
    set_card_period(by=root, railway=railway, card=5, months=6, effective_on=date(2026, 4, 1), basis="Пр. 1")
    replan()
    assert [day for day, _ in states(planned, 5)] == ["2026-03-20", "2026-09-18"]


def test_holidays_and_the_districts_own_days_are_observed(planned, replan, supervisor, district):
    mark_day(by=supervisor, district=district, day=march(20), working=False)
    mark_day(by=supervisor, district=district, day=march(21), working=True)
    assert [working_days_of(district)(march(n)) for n in (9, 10, 20, 21)] == [False, True, False, True]
    replan()
    assert items(planned, 5)[0].planned_on < march(20)
    mark_day(by=supervisor, district=district, day=march(20), working=True)
    assert district.own_days.count() == 1


def test_overdue_work_comes_first_and_is_marked(replan, make_point):
    point = make_point(commissioned_on="2020-01-01", last_checked=PAPER | {"5": "2025-10-01"})
    replan()
    assert states(point, 5)[0] == ("2026-03-02", "overdue")


def test_only_a_standing_pass_makes_work_done(planned, mechanic, go_to):
    go_to("2026-03-19")
    record(mechanic, planned, 5, "2026-03-18", LOW_SUPPLY)
    assert states(planned, 5)[0][1] == "planned"
    passed = record(mechanic, planned, 5, "2026-03-19")
    assert [state for _, state in states(planned, 5)] == ["done", "planned", "planned", "planned"]
    void(mechanic, passed)
    go_to("2026-03-23")
    assert states(planned, 5)[0][1] == "overdue"
    record(mechanic, planned, 5, "2026-03-23")
    assert states(planned, 5)[0][1] == "done_late"


def test_planning_again_with_nothing_new_changes_nothing(planned, replan):
    before, noted = list(PlanItem.objects.order_by("pk").values()), Change.objects.filter(type="plan_item")
    replan()
    assert list(PlanItem.objects.order_by("pk").values()) == before
    assert noted.count() == len(before)


def test_new_due_work_is_reported_and_added_beside_what_was_settled(planned, replan, supervisor, mechanic):
    record(mechanic, planned, 2, "2026-03-02", {"processed_on": "2026-03-02"})
    first, second = items(planned, 5)[:2]
    assign_work(by=supervisor, items=[second], assignee=mechanic)
    move_work(by=supervisor, items=[first], day=march(24), reason="нет окна")
    record_event(by=mechanic, entry=EventEntry(point=planned, kind="rail", occurred_on=march(2)))
    assert {due.card for due in unplanned_dues(planned.district)} == {4, 5}
    replan()
    assert unplanned_dues(planned.district) == []
    assert [(item.planned_on, item.assignee, item.reason) for item in items(planned, 5)[:3]] == [
        (march(2), None, ""),
        (march(24), None, "нет окна"),
        (second.planned_on, mechanic, ""),
    ]
    assert states(planned, 2)[:2] == [("2026-03-19", "done"), ("2026-04-02", "planned")]


def test_the_mornings_pass_does_not_do_what_the_afternoon_made_due(planned, replan, mechanic):
    record(mechanic, planned, 5, "2026-03-02", at="08:00")
    record_event(by=mechanic, entry=EventEntry(point=planned, kind="rail", occurred_on=march(2)))
    replan()
    assert states(planned, 5)[:2] == [("2026-03-02", "planned"), ("2026-03-20", "done")]
    record(mechanic, planned, 5, "2026-03-02")
    assert states(planned, 5)[0] == ("2026-03-02", "done")


def test_a_missed_day_stays_in_the_plan_and_its_work_is_planned_anew(
    planned, replan, go_to, supervisor, mechanic
):
    assign_work(by=supervisor, items=items(planned, 5)[:1], assignee=mechanic)
    go_to("2026-03-24")
    replan()
    assert states(planned, 5)[:2] == [("2026-03-20", "missed"), ("2026-03-24", "overdue")]
    assert items(planned, 5)[1].assignee == mechanic


def test_moving_past_the_due_day_needs_a_reason_and_hides_nothing(planned, replan, supervisor, go_to):
    first = items(planned, 5)[:1]
    with pytest.raises(Invalid, match=r"reason.*20\.03\.2026"):
        move_work(by=supervisor, items=first, day=march(25))
    move_work(by=supervisor, items=first, day=march(25), reason="нет окна")
    assert (states(planned, 5)[0], due_of(planned, 5)[0]) == (("2026-03-25", "past_due"), "2026-03-20")
    go_to("2026-03-23")
    replan()
    assert states(planned, 5)[0] == ("2026-03-25", "overdue")


def test_repeats_follow_work_that_is_moved_earlier(planned, supervisor):
    move_work(by=supervisor, items=items(planned, 5)[:1], day=march(3))
    assert [day for day, _ in states(planned, 5)[:2]] == ["2026-03-03", "2026-06-03"]
    assert states(planned, 4) == [("2026-03-20", "planned")]


@pytest.mark.parametrize("day", [date(2026, 2, 27), march(7), march(9), date(2028, 1, 12)])
def test_work_is_moved_only_to_a_working_day_ahead(planned, supervisor, day):
    with pytest.raises(Invalid, match="day"):
        move_work(by=supervisor, items=items(planned, 5)[:1], day=day, reason="так надо")
    assert not PlanItem.objects.exclude(moved_by=None).exists()


def test_done_work_is_neither_moved_nor_assigned(planned, supervisor, mechanic):
    record(mechanic, planned, 5, "2026-03-02")
    with pytest.raises(Conflict):
        move_work(by=supervisor, items=items(planned, 5)[:1], day=march(3))
    with pytest.raises(Conflict):
        assign_work(by=supervisor, items=items(planned, 5)[:1], assignee=mechanic)


def test_only_the_districts_supervisor_plans(planned, district, mechanic, stranger):
    for user in (mechanic, stranger):
        with pytest.raises(PermissionDenied):
            make_plan(by=user, district=district, year=2026)
        with pytest.raises(PermissionDenied):
            move_work(by=user, items=items(planned, 4), day=march(3))
        with pytest.raises(PermissionDenied):
            assign_work(by=user, items=items(planned, 4), assignee=None)


def test_assigned_work_is_its_assignees_alone(planned, supervisor, mechanic, reader, stranger, make_user):
    colleague = make_user("mechanic", planned.district)
    for unfit in (reader, stranger):
        with pytest.raises(Invalid, match="assignee"):
            assign_work(by=supervisor, items=items(planned, 4), assignee=unfit)
    assign_work(by=supervisor, items=items(planned, 4), assignee=mechanic)
    cards = [{item.card for item in own_items(user)} for user in (mechanic, colleague, stranger)]
    assert cards == [{4, 5}, {5}, set()]
