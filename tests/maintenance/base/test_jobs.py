import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

from maintenance.base import jobs
from maintenance.base.models import Job
from tests.support.background import wait_until

pytestmark = pytest.mark.django_db


@pytest.fixture
def queue(monkeypatch):
    """`queue(function)` queues a function of the test's own."""

    def queue_(function, **options):
        monkeypatch.setattr(jobs, "work_of_the_test", function, raising=False)
        return jobs.queue("maintenance.base.jobs.work_of_the_test", **options)

    return queue_


@pytest.fixture
def sent(monkeypatch):
    ids = []
    monkeypatch.setattr("sautops.celery.send_job", lambda job_id: not ids.append(job_id))
    return ids


def after_running(job):
    jobs.run(job.pk)
    job.refresh_from_db()
    return job


def broken():
    raise RuntimeError("no \x00 luck")


def killed():
    raise SystemExit


def test_a_key_makes_one_job_which_runs_once_and_keeps_its_result(queue):
    calls = []

    def double(number):
        calls.append(number)
        return number * 2

    job = queue(double, key="k", number=21)
    assert queue(double, key="k", number=5) == job
    after_running(after_running(job))
    assert (calls, job.state, job.result) == ([21], "done", 42)


@pytest.mark.django_db(transaction=True)
def test_a_job_is_sent_after_its_cause_commits_and_dies_with_it(queue, sent):
    with transaction.atomic():
        queue(dict)
        transaction.set_rollback(True)
    with transaction.atomic():
        job = queue(dict)
        assert sent == []
    assert (sent, list(Job.objects.all())) == ([job.pk], [job])


def test_back_off_doubles_up_to_a_quarter_of_an_hour_until_attempts_run_out(queue, time_machine):
    time_machine.move_to("2026-03-15", tick=False)
    job, waits = queue(broken, most_attempts=8), []
    while after_running(job).state == "waiting":
        waits.append((job.free_at - timezone.now()).total_seconds())
        assert after_running(job).attempts == len(waits)
        time_machine.move_to(job.free_at, tick=False)
    assert waits == [30, 60, 120, 240, 480, 900, 900]
    assert (job.state, job.error) == ("failed", "RuntimeError: no \ufffd luck")


def test_a_job_that_gives_up_is_not_retried(queue):
    def hopeless():
        raise jobs.GiveUp("The file is gone.")

    job = after_running(queue(hopeless))
    assert (job.state, job.attempts, job.error) == ("failed", 1, "The file is gone.")


@pytest.mark.parametrize(("most_attempts", "state"), [(2, "done"), (1, "failed")])
def test_a_killed_workers_job_is_taken_up_when_its_lease_ends(
    queue, sent, time_machine, most_attempts, state
):
    time_machine.move_to("2026-03-15", tick=False)
    job = queue(killed, key="k", most_attempts=most_attempts)
    with pytest.raises(SystemExit):
        jobs.run(job.pk)
    queue(dict, key="k")
    jobs.resend_unfinished()
    assert (sent, after_running(job).state) == ([], "running")
    time_machine.shift(jobs.LEASE)
    jobs.resend_unfinished()
    assert (sent, after_running(job).state) == ([job.pk], state)


def test_a_worker_that_lost_its_lease_does_not_overwrite_its_successor(queue, time_machine):
    time_machine.move_to("2026-03-15", tick=False)

    def stalls():
        time_machine.shift(jobs.LEASE)
        jobs.run(queue(lambda: "second", key="k").pk)
        broken()

    job = after_running(queue(stalls, key="k"))
    assert (job.state, job.result, job.error) == ("done", "second", "")


def test_a_waiting_job_is_resent_but_not_at_every_tick(queue, sent, time_machine):
    time_machine.move_to("2026-03-15", tick=False)
    job = queue(dict)
    for seconds in (0, 30, 90):
        time_machine.shift(seconds)
        jobs.resend_unfinished()
    assert sent == [job.pk, job.pk]


def test_only_jobs_that_finished_long_ago_are_pruned(queue, time_machine):
    after_running(queue(dict, key="old"))
    queue(dict, key="unfinished")
    time_machine.move_to(timezone.now() + timedelta(days=31))
    after_running(queue(dict, key="recent"))
    jobs.prune_finished()
    assert {job.key for job in Job.objects.all()} == {"unfinished", "recent"}


@pytest.mark.django_db(transaction=True)
def test_of_four_workers_one_runs_the_job_shows_progress_and_renews_its_lease(queue, sent, monkeypatch):
    monkeypatch.setattr(jobs, "PROGRESS_EVERY_SECONDS", 0.01)
    calls, start, seen = [], threading.Barrier(4), threading.Event()

    def long():
        calls.append(Job.objects.get().free_at)
        jobs.report_progress(1, 3)
        seen.wait(60)
        jobs.report_progress(3, 3)

    def worker():
        start.wait()
        jobs.run(job.pk)
        connection.close()

    job = queue(long)
    with ThreadPoolExecutor(4) as pool:
        workers = [pool.submit(worker) for _ in range(4)]
        running = wait_until(Job.objects.filter(steps_done=1, steps=3, state="running").first)
        seen.set()
    assert [future.exception() for future in workers] == [None] * 4
    job.refresh_from_db()
    assert (len(calls), job.state, job.steps_done) == (1, "done", 3)
    assert running.free_at > calls[0]
