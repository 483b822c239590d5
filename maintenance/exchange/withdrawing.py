"""Undoing a whole import in one step, with a reason, while nothing later rests on it."""

from uuid import UUID

from django.db import transaction
from django.utils import translation

from maintenance.accounts.models import User
from maintenance.accounts.rights import require
from maintenance.base import jobs
from maintenance.base.errors import Blocked, Conflict
from maintenance.base.models import JobState, Withdrawal
from maintenance.checks.ledger import ID_TAKEN
from maintenance.checks.locks import lock_districts, lock_points
from maintenance.checks.voiding import read_reason
from maintenance.exchange.importing import IMPORTERS, ROLES
from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import Dependent, entries_of, has_saved, undoing
from maintenance.exchange.transfer.imports import has_left_the_district
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase

# An import of this many rows is undone before a page could ask how far it has come.
AT_ONCE_ROWS = 500
MOST_DEPENDENTS = 50
PARTLY_AWAY = phrase("Some of what this import saved has gone to another district with its station.")


def why_not(run: ImportRun) -> object:
    """None if it may be undone, for all that the run itself tells."""
    if run.state == "withdrawn":
        return phrase("This import has already been undone.")
    if has_left_the_district(run):
        return PARTLY_AWAY
    if has_saved(run):
        return None if run.state == "imported" else phrase("This import has not ended yet.")
    if run.state == "imported" and rows_saved(run):
        return phrase("This import was made by an earlier release, which did not note what it saved.")
    return phrase("This import saved nothing, so there is nothing to undo.")


def rows_saved(run: ImportRun) -> int:
    return int(run.report["created"] + run.report["changed"]) if run.report else 0


def dependents_of(run: ImportRun) -> list[Dependent]:
    return IMPORTERS[run.kind].undo(run).dependents()[:MOST_DEPENDENTS]


def is_being_withdrawn(run: ImportRun) -> bool:
    return bool(run.withdrawal_job and not run.withdrawal_job.finished_at and not run.withdrawal_id)


def refusal_of(run: ImportRun) -> str:
    """Why the latest attempt in the background changed nothing."""
    job = run.withdrawal_job
    if job is None or run.withdrawal_id:
        return ""
    return str(phrase("Stopped by an error") if job.state == JobState.FAILED else job.result or "")


def withdraw_import(*, by: User, id: UUID, run: ImportRun, reason: str) -> ImportRun:
    """Raises `Blocked` with what rests on it. A large one is left to a job."""
    require(by, ROLES[run.kind], run.district_id)
    reason = read_reason(reason)
    if rows_saved(run) <= AT_ONCE_ROWS:
        return _withdraw(by, id, run.pk, reason)
    if not _is_done(by, id, run, reason):
        if found := dependents_of(run):
            raise Blocked(found)
        with transaction.atomic():
            run = ImportRun.objects.select_for_update().get(pk=run.pk)
            if not (run.withdrawal_id or is_being_withdrawn(run)):
                given = {"run_id": run.pk, "user_id": by.pk, "id": str(id), "reason": reason}
                run.withdrawal_job = jobs.queue("imports:withdraw", key=None, most_attempts=3, **given)
                run.save(update_fields=["withdrawal_job"])
    return run


def do_withdrawal(run_id: int, user_id: int, id: str, reason: str) -> str:
    """The job. Its result is the cause, if it could not."""
    by = User.objects.get(pk=user_id)
    try:
        _withdraw(by, UUID(id), run_id, reason)
    except Invalid as error:
        with translation.override(by.language):
            return " ".join(map(str, error.problems.values()))
    return ""


def _is_done(by: User, id_: UUID, run: ImportRun, reason: str) -> bool:
    """By this same request. Raises `Conflict` if it cannot be."""
    if stored := Withdrawal.objects.filter(uuid=id_).first():
        if (stored.subject, stored.reason, stored.by_id) != (run.uuid, reason, by.pk):
            raise Conflict({"id": ID_TAKEN})
        return True
    if cause := why_not(run):
        raise Conflict({"voids": cause})
    return False


@transaction.atomic
def _withdraw(by: User, id_: UUID, run_id: int, reason: str) -> ImportRun:
    run = ImportRun.objects.select_for_update().get(pk=run_id)
    if _is_done(by, id_, run, reason):
        return run
    lock_points(entries_of(run).values_list("point", flat=True).distinct())
    lock_districts([run.district_id])
    if has_left_the_district(run):
        raise Conflict({"voids": PARTLY_AWAY})
    undo = IMPORTERS[run.kind].undo(run)
    if found := undo.dependents():
        raise Blocked(found[:MOST_DEPENDENTS])
    with undoing(run):
        undo.apply(by, reason)
    run.withdrawal = Withdrawal.objects.create(uuid=id_, subject=run.uuid, reason=reason, by=by)
    run.save(update_fields=["withdrawal"])
    return run
