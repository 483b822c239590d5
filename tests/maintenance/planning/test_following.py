"""The plan follows what happens outside it. Nobody makes it again here."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.accounts.models import User
from maintenance.accounts.people import Account, change_person
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.models import Entry
from maintenance.checks.register import retire_point
from maintenance.planning.feed_dependents import note_new_days
from maintenance.planning.following import release_work
from maintenance.planning.plans import assign_work, move_work
from maintenance.planning.progress import unplanned_dues
from maintenance.planning.trips import (
    Passing,
    Ride,
    cancel_trip,
    create_trip,
    mark_trip,
    move_trip,
    process_trip,
)
from maintenance.planning.workdays import mark_day
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.ledger import revise, void
from tests.support.plans import items, march, states

JUDGED = {"shape_ok": True, "signal_matches": True, "stop_offset_m": "5"}


@pytest.fixture
def car(planned, supervisor):
    ride = Ride(day=march(25), points=[Passing(planned)])
    return create_trip(by=supervisor, id=uuid4(), card=3, direction="even", ride=ride, planned=True)


def test_a_cars_item_moves_with_it_and_keeps_its_person(planned, car, supervisor, mechanic, replan):
    assign_work(by=supervisor, items=items(planned, 3), assignee=mechanic)
    move_trip(by=supervisor, trip=car, day=march(28))
    assert [(item.planned_on, item.assignee) for item in items(planned, 3)] == [(march(28), mechanic)]
    replan()
    assert states(planned, 3) == [("2026-03-28", "planned")]


@pytest.mark.slow
@pytest.mark.parametrize("cancelled_on", ["2026-03-03", "2026-03-30"])
def test_a_cancelled_car_leaves_the_plan(planned, car, supervisor, go_to, replan, cancelled_on):
    go_to(cancelled_on)
    replan()
    assert len(items(planned, 3)) == 1
    cancel_trip(by=supervisor, trip=car)
    assert items(planned, 3) == []


def test_a_car_voided_in_the_points_history_leaves_the_plan_for_good(planned, car, supervisor):
    void(supervisor, Entry.objects.get(type="planned_trip"))
    run_jobs()
    assert items(planned, 3) == []
    move_trip(by=supervisor, trip=car, day=march(26))
    assert items(planned, 3) == []


@pytest.mark.slow
@pytest.mark.parametrize(("mark", "left"), [("received", [("2026-03-10", "done")]), ("skipped", [])])
def test_an_early_car_ticks_the_points_that_it_passed(planned, car, supervisor, go_to, mark, left):
    go_to("2026-03-12")
    mark_trip(by=supervisor, trip=car, ride=Ride(day=march(10), points=[Passing(planned, mark)]))
    assert unplanned_dues(planned.district) == []
    process_trip(by=supervisor, trip=car, processed_on=march(12), points=[(planned, JUDGED)] if left else [])
    assert states(planned, 3) == left


@pytest.mark.parametrize("change", ["dismissed", "moved", "made a reader"])
def test_undone_work_of_a_person_who_has_gone_goes_back_to_the_crew(
    planned, supervisor, mechanic, other_district, change
):
    assign_work(by=supervisor, items=[*items(planned, 4), *items(planned, 5)[:1]], assignee=mechanic)
    record(mechanic, planned, 4, "2026-03-02")
    release_work(mechanic.pk)
    assert items(planned, 5)[0].assignee == mechanic
    fields = {"dismissed": {"is_active": False}, "moved": {"district": other_district}}
    User.objects.filter(pk=mechanic.pk).update(**fields.get(change, {"role": "reader"}))
    release_work(mechanic.pk)
    assert [items(planned, card)[0].assignee for card in (4, 5)] == [mechanic, None]


def test_deactivating_a_person_frees_their_visits(planned, supervisor, mechanic, root):
    assign_work(by=supervisor, items=items(planned, 4), assignee=mechanic)
    account = Account(
        login="mechanic", name="П.", role="mechanic", district=planned.district, is_active=False
    )
    change_person(by=root, person=mechanic, account=account)
    run_jobs()
    assert items(planned, 4)[0].assignee is None


def test_the_work_of_a_withdrawn_revision_leaves_the_plan(planned, engineer, replan, go_to):
    revision = revise(engineer, planned, "2026-03-01", lengths={"loop": "9"})
    replan()
    go_to("2026-03-05")
    void(engineer, Entry.objects.get(uuid=revision.uuid))
    run_jobs()
    assert [item.due_on for item in items(planned, 4)] == [date(2026, 4, 15)]


def test_the_days_turn_finds_work_left_with_someone_who_has_gone(planned, supervisor, mechanic):
    assign_work(by=supervisor, items=items(planned, 4), assignee=mechanic)
    User.objects.filter(pk=mechanic.pk).update(is_active=False)
    note_new_days()
    run_jobs()
    assert items(planned, 4)[0].assignee is None


def test_a_new_day_off_moves_assigned_and_moved_work_too(planned, supervisor, mechanic, district):
    assign_work(by=supervisor, items=items(planned, 5)[:1], assignee=mechanic)
    mark_day(by=supervisor, district=district, day=march(20), working=False)
    assert [(item.planned_on, item.assignee) for card in (4, 5) for item in items(planned, card)[:1]] == [
        (march(19), None),
        (march(19), mechanic),
    ]
    move_work(by=supervisor, items=items(planned, 4), day=march(2))
    mark_day(by=supervisor, district=district, day=march(2), working=False)
    assert states(planned, 4)[0] == ("2026-03-03", "planned")


def test_a_retired_points_work_leaves_the_plan_and_returns_with_it(planned, engineer, go_to):
    go_to("2026-03-24")
    retire_point(by=engineer, point=planned, retired_on=march(20), reason="Путь разобран")
    run_jobs()
    assert [states(planned, card) for card in (2, 4, 5)] == [[("2026-03-19", "missed")], [], []]
    void(engineer, Entry.objects.get(type="retirement"))
    run_jobs()
    assert (states(planned, 5)[0], unplanned_dues(planned.district)) == (("2026-03-24", "overdue"), [])


@pytest.mark.parametrize("voided_on", ["2026-03-02", "2026-03-05"])
def test_the_work_of_a_withdrawn_event_leaves_the_plan(
    planned, supervisor, mechanic, replan, go_to, voided_on
):
    event = record_event(by=mechanic, entry=EventEntry(point=planned, kind="cable", occurred_on=march(2)))
    replan()
    assign_work(by=supervisor, items=items(planned, 1), assignee=mechanic)
    go_to(voided_on)
    void(mechanic, event)
    run_jobs()
    assert (items(planned, 1), unplanned_dues(planned.district)) == ([], [])
    assert [(item.due_on, len(items(planned, 4))) for item in items(planned, 4)] == [(date(2026, 4, 15), 1)]
    assert {state for _day, state in states(planned, 5)} == {"planned"}
