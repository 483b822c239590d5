import ast

import pytest
from django.utils import timezone
from django.utils.module_loading import import_string

from maintenance.base import jobs
from maintenance.base.job_names import FUNCTIONS
from maintenance.base.models import Job, JobState
from passports import plan_orders
from sautops.backup import nightly
from sautops.monitoring.server_status import last_backup
from scripts.released_names import PACKAGES
from tests.support.installation import ROOT

# The paths that jobs were stored under before they had names. A stored job may hold either.
RELEASED = {
    "alerts:defect": "maintenance.planning.alerts.alert_of_defect",
    "alerts:entries": "maintenance.planning.alerts.alert_overseers",
    "backup:nightly": "sautops.backup.nightly.back_up_tonight",
    "digests:write": "maintenance.planning.digests.write_digest",
    "due:settle_district": "maintenance.checks.settle.settle_district",
    "feed:note_quoting": "maintenance.planning.knock_on.note_quoting",
    "figures:recount_all": "maintenance.planning.recount.recount_all",
    "figures:recount_points": "maintenance.planning.recount.recount_points",
    "imports:run": "maintenance.exchange.runs.do_import",
    "mail:send": "maintenance.planning.mail.mail_message",
    "passports:housekeeping": "passports.housekeeping.keep_house",
    "passports:print_ahead": "passports.printing.print_ahead",
    "passports:print_bundle": "passports.bulk.print_slice",
    "plans:follow_points": "maintenance.planning.following.follow_points",
    "plans:release_work": "maintenance.planning.following.release_work",
    "upgrade:derive_anew": "sautops.management.upgrades.derive_anew",
}


@pytest.mark.parametrize(("name", "path"), RELEASED.items())
def test_jobs_name_and_its_released_path_give_one_function(name, path):
    assert import_string(FUNCTIONS[name]) is import_string(path)


def test_product_queues_every_job_by_its_name():
    files = [file for package in PACKAGES for file in ROOT.glob(f"{package}/**/*.py")]
    sources = [text for file in files if "queue(" in (text := file.read_text("utf-8"))]
    calls = [node for text in sources for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Call)]
    queued = [call.args[0] for call in calls if ast.unparse(call.func) in ("queue", "jobs.queue")]
    named = {name.value for name in queued if isinstance(name, ast.Constant)}
    by_migrations = {"upgrade:derive_anew", "upgrade:note_in_feed"}
    assert named | {nightly.JOB, plan_orders.JOB} | by_migrations == FUNCTIONS.keys()


@pytest.mark.parametrize("function", ["feed:note_quoting", RELEASED["feed:note_quoting"]])
def test_job_runs_by_either_spelling(db, monkeypatch, function):
    monkeypatch.setattr(FUNCTIONS["feed:note_quoting"], lambda **arguments: arguments)
    job = jobs.queue(function, answer=42)
    jobs.run(job.pk)
    job.refresh_from_db()
    assert (job.state, job.result) == (JobState.DONE, {"answer": 42})


@pytest.mark.parametrize("function", ["backup:nightly", RELEASED["backup:nightly"]])
def test_last_backup_is_found_by_either_spelling(db, function):
    job = jobs.queue(function)
    Job.objects.update(state=JobState.DONE, finished_at=timezone.now())
    assert last_backup() == job
