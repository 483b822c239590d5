"""Imports that come by upload run as jobs, so that a large one shows progress and survives a restart."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from typing import IO, Any
from uuid import UUID, uuid4

from django.db import transaction
from django.utils import timezone, translation

from maintenance.accounts.models import District, User
from maintenance.accounts.rights import require
from maintenance.base import jobs
from maintenance.base.errors import Conflict
from maintenance.base.files import atomic_write
from maintenance.checks.ledger import ID_TAKEN
from maintenance.exchange.columns import IGNORED, SHEET, heading_key
from maintenance.exchange.importing import ROLES, import_file
from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import has_saved
from maintenance.exchange.report import digest_of
from maintenance.exchange.table_kinds import TABLES
from maintenance.norms import typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase

# A file this small is done before a page could ask how far it has come.
AT_ONCE_BYTES = 100_000
KEPT_FOR = timedelta(days=7)
# In these a run can be previewed again, or imported.
OPEN_STATES = ("previewed", "refused", "failed")
POINT_CHARACTERS = 500


def start_import(
    *,
    by: User,
    id: UUID,
    district: District,
    kind: str,
    name: str,
    file: IO[bytes],
    mapping: object,
    dry_run: bool,
    at_once: bool = True,
) -> ImportRun:
    """A caller that holds a transaction passes `at_once=False`, and calls `do_if_small` after it."""
    require(by, ROLES[kind], district.pk)
    run = ImportRun.objects.filter(uuid=id).first()
    if run is None:
        stated = {"district": district, "kind": kind, "made_by": by, "dry_run": dry_run}
        stated |= {"name": typed.printable(typed.undirected(name)), "mapping": _remapped(kind, {}, mapping)}
        # Under a name of its own until the id is won: the same upload may be arriving twice.
        arrived = ImportRun(uuid=uuid4()).path
        try:
            with atomic_write(arrived, mode=0o666) as kept:
                shutil.copyfileobj(file, kept)
            with transaction.atomic():
                run, is_new = ImportRun.objects.get_or_create(uuid=id, defaults=stated)
                if is_new:
                    arrived.replace(run.path)
                    _queue(run, by)
        finally:
            arrived.unlink(missing_ok=True)
        if is_new:
            return do_if_small(run) if at_once else run
    if (run.made_by, run.district, run.kind) != (by, district, kind):
        raise Conflict({"id": ID_TAKEN})
    return run


def rerun_import(
    *,
    by: User,
    run: ImportRun,
    mapping: object,
    dry_run: bool,
    at_once: bool = True,
    kind: str | None = None,
    as_previewed: bool = False,
) -> ImportRun:
    """Previews the file mapped anew or as another `kind`, or imports it. A second tap changes nothing.

    `as_previewed` gives a new preview instead, if the district has changed what the file would do.
    """
    require(by, ROLES[kind or run.kind], run.district_id)
    with transaction.atomic():
        run = ImportRun.objects.select_for_update().get(pk=run.pk)
        if run.state not in OPEN_STATES:
            return run
        # Someone may have changed its kind meanwhile.
        require(by, ROLES[run.kind], run.district_id)
        if not run.path.exists():
            raise Conflict({"file": phrase("The uploaded file is no longer kept. Upload it again.")})
        if kind and kind != run.kind:
            # The columns' keys were those of the other kind.
            run.kind = kind
            run.mapping = {name: point for name, point in run.mapping.items() if name.startswith(SHEET)}
        seen = {"seen": digest_of(run.report)} if as_previewed and run.report and not dry_run else {}
        run.mapping, run.dry_run, run.report = _remapped(run.kind, run.mapping, mapping), dry_run, None
        _queue(run, by, seen)
    return do_if_small(run) if at_once else run


def _remapped(kind: str, old: Mapping[str, str], mapping: object) -> dict[str, str]:
    """A new choice replaces the old one however its heading is spelled, and an empty one withdraws it."""

    def meant(name: str) -> str:
        return heading_key(name) if _is_a_heading(kind, name) else name

    new = _read_mapping(kind, mapping)
    replaced = set(map(meant, new))
    kept = {name: key for name, key in old.items() if meant(name) not in replaced}
    return kept | {name: key for name, key in new.items() if key}


def _is_a_heading(kind: str, name: str) -> bool:
    """Any other name is mapped to a point, which the importer looks up."""
    return bool(TABLES[kind]) and not name.startswith(SHEET)


def _read_mapping(kind: str, mapping: object) -> dict[str, str]:
    known, problems = {"", IGNORED, *(key for table in TABLES[kind] for key in table.by_key)}, Problems()
    with problems.at("mapping"):
        found = {heading: str(key) for heading, key in typed.read_mapping(mapping or {}).items()}
        for name in (name for name in found if not _is_a_heading(kind, name)):
            found[name] = typed.read_text(found[name], POINT_CHARACTERS, required=False)
        for key in {key for name, key in found.items() if _is_a_heading(kind, name)} - known:
            problems["mapping"] = phrase("No column has the key “%(key)s”.", key=typed.printable(key))
    problems.raise_if_any()
    return found


def _queue(run: ImportRun, by: User, more: Mapping[str, Any] | None = None) -> None:
    run.job = jobs.queue("imports:run", most_attempts=3, run_id=run.pk, user_id=by.pk, **more or {})
    run.save()


def do_if_small(run: ImportRun) -> ImportRun:
    if run.job_id and run.path.stat().st_size <= AT_ONCE_BYTES:
        jobs.run(run.job_id)
        run.refresh_from_db()
    return run


def do_import(run_id: int, user_id: int, seen: str = "") -> None:
    """The job. Run twice, it finds everything already there and changes nothing."""
    run, by = ImportRun.objects.select_related("district").get(pk=run_id), User.objects.get(pk=user_id)
    with translation.override(by.language):
        given = {
            field: getattr(run, field) for field in ("district", "kind", "path", "name", "mapping", "dry_run")
        }
        # If a first attempt has saved it all, there is nothing left to compare.
        seen = "" if seen and has_saved(run) else seen
        report = import_file(by=by, id=run.uuid, seen=seen, progress=jobs.report_progress, **given)
        run.report, run.dry_run = report.as_json(), run.dry_run or report.is_stale
    run.save(update_fields=["report", "dry_run"])


def drop_old_uploads() -> None:
    """The reports stay; the files go."""
    directory = ImportRun(uuid=UUID(int=0)).path.parent
    for path in directory.glob("*"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < (timezone.now() - KEPT_FOR).timestamp():
                path.unlink()
