"""Importing a file, all or nothing. The page, REST and the command all come here."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Protocol
from uuid import UUID, uuid4

from django.utils import translation

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import noting
from maintenance.exchange.files import head_of_long_csv, read_sheets
from maintenance.exchange.history import HistoryImport
from maintenance.exchange.origin import importing_as
from maintenance.exchange.people.importer import PeopleImport
from maintenance.exchange.points import Progress, RegisterImport
from maintenance.exchange.report import Place, Report, digest_of
from maintenance.exchange.scans.archive import scans_in
from maintenance.exchange.scans.importer import ScansImport
from maintenance.exchange.table_kinds import SCANS
from maintenance.exchange.tables import read_tables, sound_tables
from maintenance.exchange.units.importer import UnitsImport
from maintenance.norms.problems import Invalid, Unreadable
from maintenance.norms.typed import printable, undirected
from maintenance.norms.words import phrase

# Each has `undo`, a class that follows `origin.Undo`.
IMPORTERS: dict[str, Any] = {
    "points": RegisterImport,
    "history": HistoryImport,
    "people": PeopleImport,
    "units": UnitsImport,
    SCANS: ScansImport,
}
ROLES = {
    "points": Role.ENGINEER,
    "history": Role.SUPERVISOR,
    "people": Role.ADMIN,
    "units": Role.SUPERVISOR,
    SCANS: Role.SUPERVISOR,
}
PERCENT = 100
# Of the whole, what is done when the file has been read, and when it has been checked.
READ, CHECKED = 25, 50


class Plan(Protocol):
    def apply(self, by: User, basis: str, progress: Progress) -> None: ...


def import_file(
    *,
    by: User,
    district: District,
    kind: str,
    path: Path,
    name: str,
    mapping: Mapping[str, str] | None = None,
    dry_run: bool = False,
    progress: Progress = lambda done, of: None,
    id: UUID | None = None,
    seen: str = "",
) -> Report:
    """Saves nothing if the report has a fault. All is checked before the one transaction that writes.

    What it saves is marked with `id`, which is that of its `ImportRun`. With `seen`, the `digest_of` a
    preview, it saves only if it would do just that; otherwise the report `is_stale`.
    """
    require(by, ROLES[kind], district.pk)
    report = Report()
    carry_out = partial(_carry_out, by, name, report, dry_run, progress, id or uuid4(), seen)
    try:
        if kind == SCANS:
            with scans_in(path, name) as scans:
                return carry_out(partial(ScansImport, district, scans, mapping or {}))
        head, refusal = head_of_long_csv(path), Report()
        if head and not sound_tables([head], kind, mapping or {}, refusal):
            return refusal
        rows = read_tables(read_sheets(path), kind, mapping or {}, district.today(), report, district)
    except Unreadable as error:
        report.refuse(Place(), error.cause)
        return report
    return carry_out(partial(IMPORTERS[kind], district, rows))


def _carry_out(
    by: User,
    name: str,
    report: Report,
    dry_run: bool,
    progress: Progress,
    id_: UUID,
    seen: str,
    make_plan: Callable[[Report, Progress], Plan],
) -> Report:
    def between(start: int, end: int) -> Progress:
        return lambda done, of: progress(start + (end - start) * done // max(of, 1), PERCENT)

    # The basis goes into the passport, which is in Russian.
    with translation.override("ru"):
        basis = str(phrase("Import of the file %(name)s", name=printable(undirected(name))))
    as_read = Report().become(report)
    for is_last_try in (False, True):
        # The caller may be a page, where a doubt would be a refusal.
        with noting():
            checking = between(READ, PERCENT if dry_run else CHECKED)
            plan = make_plan(report.become(as_read), checking)
        report.is_stale = bool(seen) and digest_of(report.as_json()) != seen
        if report.faults or dry_run or report.is_stale:
            return report
        try:
            with noting() as doubts, importing_as(id_):
                plan.apply(by, basis, between(CHECKED, PERCENT))
            break
        except Invalid as error:
            # What was checked has changed meanwhile, or contradicts a revision that is dated ahead.
            if is_last_try:
                for cause in error.problems.values():
                    report.refuse(Place(), cause)
                return report
    told = {str(warning.cause) for warning in report.warnings}
    for doubt in (doubt for doubt in doubts if str(doubt) not in told):
        report.warn(Place(), doubt)
    return report
