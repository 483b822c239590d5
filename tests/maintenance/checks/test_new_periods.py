"""More points than one transaction takes follow a new period in batches."""

from datetime import date

import pytest
from django.db import connection

from maintenance.checks import new_periods
from maintenance.checks.periods import set_card_period
from maintenance.checks.railways import correct_railway
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.ledger import due_of


@pytest.fixture
def points(make_point, mechanic, monkeypatch):
    monkeypatch.setattr(new_periods, "BATCH", 2)
    made = [make_point(name=name) for name in "123"]
    for point in made:
        record(mechanic, point, 5, "2025-03-10")
    return made


@pytest.fixture
def order(root, railway):
    given = {"card": 5, "months": 6, "effective_on": date(2025, 1, 1), "basis": "Приказ"}
    return lambda: set_card_period(by=root, railway=railway, **given)


def due_days(points):
    return [due_of(point, 5)[0] for point in points]


@pytest.mark.django_db(transaction=True)
def test_the_dates_are_worked_out_with_no_lock_and_a_check_saved_meanwhile_counts(
    points, order, mechanic, monkeypatch
):
    histories_of = new_periods.histories_of

    def overtaken(batch):
        histories = histories_of(batch)
        if points[0] in batch and not connection.in_atomic_block:
            record(mechanic, points[0], 5, "2025-04-10")
        return histories

    monkeypatch.setattr(new_periods, "histories_of", overtaken)
    order()
    assert due_days(points) == ["2025-10-10", "2025-09-10", "2025-09-10"]


def test_a_worker_finishes_what_the_server_did_not(points, order, root, district):
    order()
    run_jobs()
    assert due_days(points) == ["2025-09-10"] * 3
    correct_railway(by=root, district=district, railway="Иная")
    run_jobs()
    assert due_days(points) == ["2025-06-10"] * 3
