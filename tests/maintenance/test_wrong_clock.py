"""The server's clock runs ahead for a while, and is then put right."""

from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from uuid import uuid4

import pytest
from django.utils import timezone

from maintenance.accounts.attempts import MOST_FROM_ONE_ADDRESS, TooManyAttempts, begin_attempt
from maintenance.base import jobs
from maintenance.base.models import Job, JobState
from maintenance.checks import defect_handling
from maintenance.checks.attaching import attach
from maintenance.checks.models import Entry
from maintenance.checks.periods import set_card_period
from maintenance.checks.register import update_point
from maintenance.lifecycle import renewal, reports, workshop
from maintenance.lifecycle.commissioning import accept_point
from maintenance.planning.digests import queue_digests
from maintenance.planning.models import Message
from tests.support import ledger, lifecycle
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.files import upload

NOW = datetime(2026, 3, 16, 6, tzinfo=UTC)
AHEAD, DAY = datetime(2027, 3, 16, 6, tzinfo=UTC), date(2027, 3, 16)


@pytest.fixture(autouse=True)
def ahead(time_machine):
    time_machine.move_to(NOW)

    @contextmanager
    def wrong_clock(moment=AHEAD):
        time_machine.move_to(moment)
        yield
        time_machine.move_to(NOW + timedelta(minutes=5))

    return wrong_clock


def test_no_job_waits_for_a_time_that_the_wrong_clock_gave(db, ahead, time_machine):
    backing_off, leased, resent = (jobs.queue("figures:recount_all") for _ in range(3))
    with ahead():
        jobs.queue("figures:recount_all")
        Job.objects.filter(pk=backing_off.pk).update(attempts=1, free_at=AHEAD + jobs.FIRST_BACK_OFF)
        Job.objects.filter(pk=leased.pk).update(state=JobState.RUNNING, free_at=AHEAD + jobs.LEASE)
        Job.objects.filter(pk=resent.pk).update(resent_at=AHEAD)
    jobs.correct_times()
    assert not Job.objects.exclude(resent_at=None).exists()
    run_jobs()
    # Its worker may be alive.
    assert Job.objects.get(finished_at=None) == leased
    time_machine.move_to(timezone.now() + jobs.LEASE)
    run_jobs()
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}


def test_a_day_that_the_wrong_clock_showed_gets_its_digest_when_it_comes(
    point, mechanic, ahead, time_machine
):
    def tick():
        jobs.correct_times()
        queue_digests()
        run_jobs()
        return Message.objects.filter(recipient=mechanic).count()

    tomorrow = NOW + timedelta(days=1)
    assert tick() == 1
    with ahead(tomorrow):
        assert tick() == 2
    assert tick() == 2
    time_machine.move_to(tomorrow + timedelta(hours=1))
    assert [tick(), tick()] == [3, 3]


def test_wrong_passwords_dated_ahead_lock_nobody_out(db, ahead):
    with ahead():
        for _ in range(MOST_FROM_ONE_ADDRESS):
            begin_attempt(login="a", address="10.0.0.1")
        with pytest.raises(TooManyAttempts):
            begin_attempt(login="a", address="10.0.0.1")
    assert begin_attempt(login="a", address="10.0.0.1").pk


def of_a_point(by, point):
    yield record(by, point, 5, str(DAY), ledger.LOW_SUPPLY)
    yield ledger.event(by, point, "rail", str(DAY))
    yield ledger.replace(by, point, str(DAY), "77")
    yield ledger.revise(by, point, str(DAY), lengths={"loop": "7.50"})
    for day in (DAY, DAY - timedelta(days=1)):
        update_point(by=by, point=point, data={"commissioned_on": day, "last_checked": {"4": day}})
        yield point.entries.latest("number")
    yield ledger.switching(by, point, f"{DAY}T09:00", off=True)
    yield ledger.switching(by, point, f"{DAY}T10:00", off=False)
    yield ledger.retire(by, point, str(DAY))


def outside_the_ledger(by, point):
    defect, _ = defect_handling.open_defect(by=by, id=uuid4(), point=point, opened_on=DAY, description="Скол")
    yield defect
    closed = defect_handling.close_defect(by=by, defect=defect, closed_on=DAY, remedy="Заменён")
    yield defect_handling.Closing(closed, closed.closing_uuid)
    yield reports.enter_report(by=by, id=uuid4(), district=point.district, day=DAY, **lifecycle.REPORT)[0]
    yield attach(by=by, subject=point, files=[(uuid4(), "a.png", upload())])[0]
    yield set_card_period(
        by=by, railway=point.district.railway, card=5, months=6, effective_on=DAY, basis="1"
    )
    unit = workshop.add_unit(by=by, district=point.district, kind="indicator", model="ИТШ", serial="7")
    for type_ in ("made", "checked", "repair", "written_off"):
        yield workshop.move_unit(by=by, id=uuid4(), unit=unit, type=type_, day=DAY)


def of_a_change_of_cards(by, point):
    coded = ledger.generators("coded")
    routes = lifecycle.EXAMPLES["coded"]["point"]["routes"]
    changes = {"generators": coded, "routes": routes, "groups": [], "system": "cm"}
    lengths = dict.fromkeys(lifecycle.EXAMPLES["programmable"]["point"]["lengths"]) | {"loop": "10"}
    yield ledger.revise(by, point, str(DAY), lengths=lengths, **changes)
    yield ledger.revise(by, point, str(DAY), lengths={"loop": "9"})
    yield ledger.revise(by, point, "2026-01-01", kind="exit")


def of_a_project(by, point):
    yield lifecycle.check(by, point, 7, day=DAY)
    yield lifecycle.check(by, point, 5, day=DAY)
    yield accept_point(by=by, point=point, accepted_on=DAY, commission=["ШЧУ"])


def of_a_renewal(by, point):
    case = renewal.open_renewal(by=by, id=uuid4(), point=point, ground="life")
    yield point.entries.latest("number")
    yield ledger.switching(by, point, f"{DAY}T09:00", off=True)
    for step in renewal.ORDER[1 : renewal.ORDER.index("completed") + 1]:
        if step == "completed":
            yield lifecycle.check(by, point, 7, day=DAY)
        told = {"document": "1", "design": lifecycle.DESIGN, "serials": ["1"]}
        renewal.take_step(by=by, case=case, step=step, day=DAY, **told)
        yield Entry.objects.filter(point=point, type="renewal").latest("number")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("enter", "example", "changes"),
    [
        (of_a_point, "coded", {}),
        (outside_the_ledger, "coded", {}),
        (of_a_change_of_cards, "programmable", {}),
        (of_a_project, "continuous", lifecycle.PROJECT),
        (of_a_renewal, "programmable", {}),
    ],
)
def test_whatever_was_dated_by_the_wrong_clock_can_be_withdrawn(
    make_point, root, api, client, ahead, enter, example, changes
):
    point = make_point(example, **changes)
    dues = list(point.dues.order_by("card").values_list("card", "due_on", "failed"))
    with ahead():
        ids = [str(subject.uuid) for subject in enter(root, point)]
    client.force_login(root)
    pages = [f"/points/{point.pk}/", *(f"/entries/{id_}/void/" for id_ in ids)]
    assert {client.get(page).status_code for page in pages} == {200}
    rest, begun = api(root), set()

    def withdraw(id_):
        assert id_ not in begun, "Two entries wait for each other."
        begun.add(id_)
        for _try in range(len(ids)):
            answer = rest.post(f"/api/v1/entries/{id_}/void/", {"id": str(uuid4()), "reason": "часы"})
            if not (in_the_way := answer.json().get("entries")):
                break
            withdraw(in_the_way[-1])
        assert answer.status_code == 201, answer.json()

    for id_ in ids:
        if id_ not in begun:
            withdraw(id_)
    assert list(point.dues.order_by("card").values_list("card", "due_on", "failed")) == dues
    ledger.assert_verified()
