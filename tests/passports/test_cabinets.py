from datetime import UTC, date, datetime

import pytest
import time_machine
from django.core.exceptions import PermissionDenied

from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.register import retire_point, update_point
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from passports.cabinets import catch_up, state_now, with_cabinet_state
from passports.comparison import differences
from passports.housekeeping import queue_housekeeping
from passports.models import Cabinet, Printout
from passports.passport import passport_html
from passports.span import Span
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, amend, revise, void
from tests.support.printouts import printout_now, put_in_cabinet


def changes_since(printout):
    return [change.kind for change in differences(Printout.objects.get(pk=printout.pk))]


def replace_generator(by, point, on, serial):
    entry = EventEntry(point=point, kind="generator", occurred_on=on, slot=1, serial=serial)
    record_event(by=by, entry=entry)


def rename(row):
    row.name = "Иная"
    row.save()


# What is done to a point with one printed check, and what its printout then lacks.
CHANGES = {
    "ride": (lambda by, point, row: record(by, point, 2, "2025-04-01"), []),
    "failure": (lambda by, point, row: record(by, point, 5, "2025-04-01", LOW_SUPPLY), []),
    "track": (lambda by, point, row: update_point(by=by, point=point, data={"track": "IV"}), []),
    "undone": (lambda by, point, row: void(by, record(by, point, 5, "2025-04-01")), []),
    "pass": (lambda by, point, row: record(by, point, 4, "2025-04-01"), ["added"]),
    "amendment": (lambda by, point, row: amend(by, row, point, {"supply_v": "221"}), ["amended"]),
    "void": (lambda by, point, row: void(by, row), ["voided"]),
    "point": (lambda by, point, row: update_point(by=by, point=point, data={"name": "Ч9"}), ["renamed"]),
    "station": (lambda by, point, row: rename(point.station), ["renamed"]),
    "district": (lambda by, point, row: rename(point.district), ["renamed"]),
    "railway": (lambda by, point, row: rename(point.district.railway), ["renamed"]),
}


@pytest.mark.slow
@pytest.mark.parametrize("example", ["coded", "uncoded"])
@pytest.mark.parametrize("change", CHANGES)
def test_printout_is_outdated_by_exactly_what_would_print(make_point, root, example, change):
    point, (make_change, kinds) = make_point(example), CHANGES[change]
    row = record(root, point, 5, "2025-03-04")
    printout = put_in_cabinet(root, point)
    assert state_now(point) == "current"
    make_change(root, point, row)
    assert changes_since(printout) == kinds
    assert state_now(point) == ("outdated" if kinds else "current")


@pytest.mark.parametrize(("example", "lengths"), [("coded", {"loop": "9"}), ("uncoded", {"a-d": "21.50"})])
def test_revision_and_retirement_outdate_a_printout(make_point, engineer, example, lengths):
    point = make_point(example)
    printout = printout_now(point)
    revise(engineer, point, "2025-04-01", lengths=lengths)
    retire_point(by=engineer, point=point, retired_on=date(2025, 5, 6), reason="Путь разобран")
    assert changes_since(printout) == ["nominal", "retirement"]


def test_limited_printout_is_compared_within_its_range(point, engineer):
    span = Span(date(2025, 1, 1), date(2025, 3, 31))
    replace_generator(engineer, point, date(2025, 2, 1), "А-17")
    printout = printout_now(point, span)
    for day in ("2024-12-31", "2025-04-01"):
        record(engineer, point, 5, day)
    replace_generator(engineer, point, date(2025, 4, 2), "Б-18")
    revise(engineer, point, "2025-04-03", lengths={"loop": "9"})
    retire_point(by=engineer, point=point, retired_on=date(2025, 5, 6), reason="Путь разобран")
    assert changes_since(printout) == []
    assert "А-17" in passport_html(Point.objects.get(pk=point.pk), span)
    record(engineer, point, 5, "2025-03-31")
    assert changes_since(printout) == ["added"]


def test_revision_dated_ahead_outdates_the_cabinet_on_its_local_day(point, engineer):
    revise(engineer, point, "2090-06-01", lengths={"loop": "9"})
    printout = put_in_cabinet(engineer, point)
    for hour, state in ((18, "current"), (19, "outdated")):
        with time_machine.travel(datetime(2090, 5, 31, hour, 30, tzinfo=UTC)):
            assert state_now(point) == state
            assert (printout_now(point) == printout) == (state == "current")


def test_only_changed_points_are_compared_and_the_sweep_does_what_a_request_leaves(make_point, mechanic):
    points = [make_point(name=name) for name in ("Ч1", "Ч2", "Ч3")]
    for point in points:
        put_in_cabinet(mechanic, point)
    everything = Point.objects.order_by("pk")
    assert [catch_up(everything), catch_up(everything)] == [3, 0]
    for point in points[:2]:
        record(mechanic, point, 5, "2025-03-04")
    catch_up(everything, most=1)
    states = with_cabinet_state(everything).values_list("cabinet_state", flat=True)
    assert list(states) == ["outdated", "checking", "current"]
    queue_housekeeping()
    run_jobs()
    assert list(states.all()) == ["outdated", "outdated", "current"]


def test_confirming_old_paper_leaves_the_cabinet_out_of_date(api, point, mechanic):
    old = printout_now(point)
    record(mechanic, point, 5, "2025-03-04")
    put_in_cabinet(mechanic, point)
    assert state_now(point) == "current"
    api(mechanic).post("/api/v1/cabinets/", {"printout": str(old.uuid)})
    assert state_now(point) == "outdated"


def test_cabinet_takes_a_districts_worker_and_a_passport_with_no_end_date(point, mechanic, reader, stranger):
    for person in (reader, stranger):
        with pytest.raises(PermissionDenied):
            put_in_cabinet(person, point)
    with pytest.raises(Invalid):
        put_in_cabinet(mechanic, point, Span(until=date(2025, 1, 1)))
    assert not Cabinet.objects.exists()
    put_in_cabinet(mechanic, point, Span(since=date(2025, 1, 1)))
    record(mechanic, point, 5, "2024-03-04")
    assert state_now(point) == "current"


def test_an_earlier_check_in_force_counts_in_a_limited_printout(point, mechanic):
    span = Span(since=date(2025, 1, 1))
    bare = printout_now(point, span)
    record(mechanic, point, 1, "2024-05-05")
    printout = printout_now(point, span)
    assert (changes_since(bare), changes_since(printout)) == (["added"], [])
    event = record_event(
        by=mechanic, entry=EventEntry(point=point, kind="cable", occurred_on=date(2025, 2, 1))
    )
    assert changes_since(printout) == ["voided"]
    void(mechanic, event)
    record(mechanic, point, 1, "2025-05-05")
    assert changes_since(printout) == ["added"]
