"""Days are the district's own. Ours is at UTC+5, the other at UTC+10."""

from datetime import UTC, datetime, time

import pytest
import time_machine

from maintenance.checks.due import Calendar
from maintenance.checks.models import Due
from maintenance.norms.problems import Invalid
from maintenance.registry.stations import create_station
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, amend


def clock(utc):
    return time_machine.travel(datetime.fromisoformat(utc).replace(tzinfo=UTC), tick=False)


def test_a_day_stops_being_the_future_at_the_districts_midnight(point, mechanic):
    with clock("2025-03-02 18:59:59"), pytest.raises(Invalid, match=r"^performed_on"):
        record(mechanic, point, 5, "2025-03-03")
    with clock("2025-03-02 19:00:00"):
        assert record(mechanic, point, 5, "2025-03-03").moment == time(0)


@pytest.mark.parametrize(("utc", "moment"), [("18:59", time(23, 59)), ("19:00", time.max)])
def test_no_time_means_the_moment_of_entry_on_the_same_day_else_the_days_end(point, mechanic, utc, moment):
    with clock(f"2025-03-03 {utc}"):
        assert record(mechanic, point, 5, "2025-03-03").moment == moment


def test_an_amendment_with_no_time_keeps_the_originals(point, mechanic):
    original = record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY, at="09:00")
    assert amend(mechanic, original, point).moment == time(9)


@pytest.mark.parametrize(
    ("utc", "overdue"),
    [("13:59:59", []), ("14:00:00", ["ШЧ-2"]), ("18:59:59", ["ШЧ-2"]), ("19:00:00", ["ШЧ-1", "ШЧ-2"])],
)
def test_a_card_falls_overdue_at_its_own_districts_midnight(make_point, root, other_district, utc, overdue):
    paper = {"last_checked": {"5": "2025-01-10"}}
    make_point(**paper)
    make_point(station=create_station(by=root, district=other_district, name="Заречная"), **paper)
    dues = Due.objects.filter(card=5).order_by("district__code")
    with clock(f"2025-04-10 {utc}"):
        calendar = Calendar(root)
    assert [due.district.code for due in dues.filter(calendar.having("overdue"))] == overdue
    assert [due.district.code for due in dues if calendar.status(due) == "overdue"] == overdue
