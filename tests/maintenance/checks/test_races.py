"""Real threads, each with its own connection."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Barrier

import pytest
from django.db import connection

from maintenance.base.errors import Conflict
from maintenance.checks import recording
from maintenance.checks.models import Defect, Record
from maintenance.checks.recording import record_check, record_checks
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from tests.support.examples import check_entry, record
from tests.support.ledger import LOW_SUPPLY, amend, assert_chained, due_of, revise, void

pytestmark = pytest.mark.django_db(transaction=True)
PATIENCE_SECONDS = 60


def at_once(*jobs):
    """What each job returned, or the refusal that it raised."""
    start = Barrier(len(jobs), timeout=PATIENCE_SECONDS)

    def run(job):
        try:
            start.wait()
            return job()
        except Invalid as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.fixture
def before_the_lock(monkeypatch):
    """Runs an action in each writer, after it has judged its sheets and before it locks the points."""
    open_ledgers = recording.open_ledgers

    def install(action):
        def delayed(*args):
            action()
            return open_ledgers(*args)

        monkeypatch.setattr(recording, "open_ledgers", delayed)

    return install


def meeting_of(writers):
    return Barrier(writers, timeout=PATIENCE_SECONDS).wait


def test_the_same_request_twice_at_once_is_saved_once(point, mechanic, before_the_lock):
    before_the_lock(meeting_of(2))
    send = partial(record_check, by=mechanic, entry=check_entry(point, 5, "2025-03-03", LOW_SUPPLY))
    assert sorted(answer.is_new for answer in at_once(send, send)) == [False, True]
    assert (Record.objects.count(), Defect.objects.count()) == (1, 1)


def test_the_same_id_for_two_points_at_once_is_a_conflict_for_one(make_point, mechanic, before_the_lock):
    before_the_lock(meeting_of(2))
    entry = check_entry(make_point(), 5, "2025-03-03")
    entries = entry, replace(entry, point=make_point(name="Ч2"))
    answers = at_once(*(partial(record_check, by=mechanic, entry=entry) for entry in entries))
    assert {type(answer) for answer in answers} == {Record, Conflict}
    assert Record.objects.count() == 1


def test_of_two_amendments_of_one_record_one_is_a_conflict(point, mechanic, before_the_lock):
    original = record(mechanic, point, 5, "2025-03-03")
    before_the_lock(meeting_of(2))
    answers = at_once(*(partial(amend, mechanic, original, point, {"supply_v": v}) for v in ("180", "190")))
    [winner] = [answer for answer in answers if isinstance(answer, Record)]
    assert [list(answer.problems) for answer in answers if isinstance(answer, Conflict)] == [["amends"]]
    assert Record.objects.get(replaced_by=None) == Defect.objects.get().record == winner


def test_of_an_amendment_and_a_void_one_is_a_conflict(point, mechanic):
    original = record(mechanic, point, 5, "2025-03-03")
    answers = at_once(partial(amend, mechanic, original, point), partial(void, mechanic, original))
    assert [isinstance(answer, Conflict) for answer in answers].count(True) == 1
    assert_chained(point)


def test_a_revision_that_lands_before_the_lock_judges_the_check(point, mechanic, engineer, before_the_lock):
    before_the_lock(lambda: at_once(partial(revise, engineer, point, "2025-01-01", lengths={"loop": "9"})))
    assert record(mechanic, point, 4, "2025-03-03").outcome == "fail"


def test_eight_writers_lose_nothing_whatever_the_order_of_their_points(make_point, mechanic):
    points = [make_point(name=name) for name in "АБВ"]

    def write(writer):
        for turn in range(3):
            day, changes = f"2025-03-{writer * 3 + turn + 1:02}", LOW_SUPPLY if turn == 2 else None
            batch = [check_entry(point, 5, day, changes) for point in points]
            record_checks(by=mechanic, entries=batch[::-1] if writer % 2 else batch)

    assert at_once(*(partial(write, writer) for writer in range(8))) == [None] * 8
    for point in points:
        assert_chained(point)
        assert (Record.objects.filter(point=point).count(), due_of(point, 5)) == (24, ("2025-06-23", True))
        assert sorted(point.defects.values_list("state", flat=True)) == ["closed"] * 7 + ["open"]


def test_one_name_entered_at_once_makes_one_point(make_point):
    answers = at_once(*[make_point] * 4)
    assert [list(answer.problems) for answer in answers if isinstance(answer, Invalid)] == [["name"]] * 3
    assert_chained(Point.objects.get())
