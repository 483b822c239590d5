"""Importing a file as a page does, and undoing it."""

from io import BytesIO
from uuid import uuid4
from zipfile import ZIP_DEFLATED, ZipFile

from maintenance.base import jobs
from maintenance.exchange.importing import IMPORTERS
from maintenance.exchange.runs import start_import
from maintenance.exchange.withdrawing import withdraw_import


def imported(by, district, kind, path, dry_run=False, mapping=None):
    with path.open("rb") as file:
        about = {"district": district, "kind": kind, "name": path.name, "mapping": mapping}
        run = start_import(by=by, id=uuid4(), file=file, dry_run=dry_run, **about)
    jobs.run(run.job_id)
    run.refresh_from_db()
    assert run.report, run.job.error
    return run


def counts(run):
    assert not run.report["faults"]
    return tuple(run.report[action] for action in ("created", "changed", "skipped"))


def causes(run, part="faults"):
    return " ".join(fault["cause"] for fault in run.report[part])


def undo_of(run):
    return IMPORTERS[run.kind].undo(run)


def undo(run, by):
    assert withdraw_import(by=by, id=uuid4(), run=run, reason="Не тот файл").state == "withdrawn"


def pdf(mark):
    return f"%PDF-1.4\n% {mark}\n%%EOF\n".encode()


def zipped(*names, **contents):
    """A ZIP with a different PDF under each of `names`."""
    with ZipFile(packed := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in ({name: pdf(name) for name in names} | contents).items():
            archive.writestr(name, content)
    return packed.getvalue()
