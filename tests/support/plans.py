"""A planned district on Monday 2 March 2026."""

from datetime import UTC, date, datetime

import pytest
import time_machine

from maintenance.planning.models import PlanItem
from maintenance.planning.plans import make_plan
from maintenance.planning.progress import progress_of

PAPER = {"1": "2025-06-10", "2": "2026-02-20", "4": "2025-04-15", "5": "2025-12-20"}


@pytest.fixture
def go_to():
    """`go_to("2026-03-23")`: the morning of that day."""
    with time_machine.travel(datetime(2026, 3, 2, 5, tzinfo=UTC)) as clock:
        yield lambda day: clock.move_to(datetime.fromisoformat(f"{day}T05:00Z"))


@pytest.fixture
def replan(go_to, supervisor, district):
    return lambda year=2026: make_plan(by=supervisor, district=district, year=year)


@pytest.fixture
def planned(replan, make_point):
    """A point with a ride planned for 19 March, and cards 4 and 5 for Friday the 20th, when 5 is due."""
    point = make_point("coded", commissioned_on="2020-01-01", last_checked=PAPER)
    replan()
    return point


def items(point, card):
    return list(PlanItem.objects.filter(point=point, card=card).order_by("planned_on"))


def states(point, card):
    """The day and the state of each item."""
    return [(str(work.item.planned_on), work.state) for work in progress_of(items(point, card))]


def march(day):
    return date(2026, 3, day)
