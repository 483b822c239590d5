"""A plan is worked out with no lock. These commit, because rows are staged only outside a transaction."""

import sys

import pytest
from django.db import DatabaseError, connection

from maintenance.base.models import Change
from maintenance.checks.register import retire_point
from maintenance.planning import replanning, whole_plan
from maintenance.planning.models import Plan, PlanItem
from maintenance.planning.plans import assign_work
from maintenance.planning.progress import unplanned_dues
from tests.support.examples import record
from tests.support.plans import PAPER, items, march, states

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def points(go_to, make_point):
    return [make_point(name=name, commissioned_on="2020-01-01", last_checked=PAPER) for name in "НЧ"]


@pytest.fixture
def meanwhile(monkeypatch):
    """Each action runs once, after a plan is worked out and before it is saved."""
    actions = []

    def work_out(*arguments):
        changes = replanning.work_out(*arguments)
        assert not connection.in_atomic_block
        if actions:
            actions.pop()()
        return changes

    monkeypatch.setattr(whole_plan, "work_out", work_out)
    return actions


def stored():
    return sorted(PlanItem.objects.values_list("pk", "point", "card", "planned_on", "counts_from"))


def test_a_check_and_a_retirement_saved_meanwhile_are_in_the_plan(
    points, replan, meanwhile, mechanic, engineer, make_point
):
    checked, retired = points
    untouched = make_point(name="2", commissioned_on="2020-01-01", last_checked=PAPER)

    def others_write():
        record(mechanic, checked, 5, "2026-03-02")
        retire_point(by=engineer, point=retired, retired_on=march(2), reason="Демонтаж")

    meanwhile.append(others_write)
    replan()
    assert (str(items(checked, 5)[0].due_on), items(retired, 5)) == ("2026-06-02", [])
    assert states(untouched, 5)[0] == ("2026-03-20", "planned")
    assert unplanned_dues(checked.district) == []
    noted = Change.objects.filter(type="plan_item").values_list("object_id", flat=True)
    assert set(noted) == {str(row[0]) for row in stored()}


def test_a_plan_made_meanwhile_is_not_doubled(points, replan, meanwhile):
    first = []
    meanwhile.append(lambda: (replan(), first.extend(stored())))
    replan()
    assert stored() == first != []


@pytest.mark.parametrize("times", [1, whole_plan.ATTEMPTS])
def test_work_assigned_meanwhile_stays_assigned(points, replan, meanwhile, supervisor, mechanic, times):
    replan()
    record(mechanic, points[0], 5, "2026-03-02")
    before, repeats = stored(), items(points[0], 5)[1 : 1 + times]
    meanwhile += [
        lambda item=item: assign_work(by=supervisor, items=[item], assignee=mechanic) for item in repeats
    ]
    replan()
    assert set(PlanItem.objects.filter(assignee=mechanic)) == set(repeats)
    assert stored() != before and unplanned_dues(points[0].district) == []


def test_a_failure_leaves_no_part_of_the_plan_and_the_next_try_works(points, replan, monkeypatch):
    def fail(changes):
        raise DatabaseError("database or disk is full")

    usual_turn = sys.getswitchinterval()
    with monkeypatch.context() as patch, pytest.raises(DatabaseError, match="full"):
        patch.setattr(whole_plan, "note_changes", fail)
        replan()
    assert (stored(), Plan.objects.count(), sys.getswitchinterval()) == ([], 0, usual_turn)
    replan()
    assert len(items(points[0], 5)) == 4


def test_planning_again_rewrites_shifted_work_in_place(points, replan, mechanic):
    replan()
    repeats = items(points[0], 5)[1:]
    record(mechanic, points[0], 5, "2026-03-02")
    replan()
    shifted = items(points[0], 5)
    assert {item.uuid for item in repeats} <= {item.uuid for item in shifted}
    assert str(PlanItem.objects.get(pk=repeats[0].pk).due_on) == "2026-06-02"
