"""The railway's ids of stations, points and units in a file: planning them, saving them and undoing that."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from maintenance.accounts.external_ids import Holder, judge_sharing
from maintenance.accounts.models import AuditLine, District, User
from maintenance.base.doubts import noting
from maintenance.exchange import cells
from maintenance.exchange.later_imports import later_imports
from maintenance.exchange.models import ImportItem, ImportRun
from maintenance.exchange.origin import Dependent, importing_as, made_by, note_made
from maintenance.exchange.report import Place, Report
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase
from maintenance.registry.external_ids import (
    Identified,
    holder_of,
    require_own_ids,
    save_external_id,
    with_ids,
)
from maintenance.registry.models import Point, Station, Unit

# Kinds of `ImportItem`. A change is {type, id, line, before, after}; its undoing has only the `line`.
CHANGE, UNDOING = "external_id", "id_undoing"
MODELS: dict[str, Any] = {"station": Station, "point": Point, "unit": Unit}
KEPT = phrase("This id was replaced by hand, so “%(stored)s” is kept.")


class Given(NamedTuple):
    # None for one that the import makes.
    stored: Identified | None
    holder: Holder
    external_id: str
    place: Place


def report_sharing(report: Report, place: Place, external_id: str, own: Holder, others: list[Holder]) -> None:
    with noting() as doubts:
        judge_sharing(problems := Problems(), external_id, own, others)
    for cause in problems.values():
        report.refuse(place, cause, external_id)
    for doubt in doubts:
        report.warn(place, doubt, external_id)


class IdPlan:
    """The ids that a file gives to objects of one kind. They are judged as they would stand after it."""

    def __init__(self, model: type[Identified], district: District, report: Report) -> None:
        self.model, self.district, self.report = model, district, report
        self.given: dict[Hashable, Given] = {}
        # Stored points that the file retires, which so give their ids up.
        self.retiring: set[int] = set()

    def give(self, key: Hashable, given: Given) -> list[str]:
        """Gives the change in words, if it is one. `key` is the caller's name for the object."""
        stored = given.stored.external_id if given.stored else ""
        if cells.is_same_id(given.external_id, stored):
            return []
        if given.stored and given.external_id in self._replaced_by_hand(given.stored):
            self.report.warn(given.place, KEPT.given(stored=stored or "—"), given.external_id)
            return []
        self.given[key] = given
        return [f"{given.place.heading}: {stored or '—'} → {given.external_id}"]

    @cached_property
    def _imported_lines(self) -> set[int]:
        return set(ImportItem.objects.filter(kind__in=(CHANGE, UNDOING)).values_list("data__line", flat=True))

    def _replaced_by_hand(self, row: Identified) -> set[str]:
        lines = AuditLine.objects.filter(subject_type=row._meta.model_name, subject_id=str(row.pk))
        return {
            changes["external_id"][0]
            for pk, changes in lines.values_list("pk", "changes")
            if "external_id" in changes and pk not in self._imported_lines
        }

    def judge(self) -> None:
        if not self.given:
            return
        changing = {given.stored.pk for given in self.given.values() if given.stored}
        holders = defaultdict(list)
        for row in (row for row in with_ids(self.model, self.district) if row.pk not in changing):
            holder = holder_of(row)
            holders[row.external_id].append(
                holder._replace(is_former=holder.is_former or row.pk in self.retiring)
            )
        for given in self.given.values():
            others = holders[given.external_id]
            report_sharing(self.report, given.place, given.external_id, given.holder, others)
            others.append(given.holder)

    def apply(self, by: User, made: Mapping[Any, Identified]) -> None:
        """Call it under the district's lock, after all else. `made` has the new objects by their keys."""
        ids = {(given.stored or made[key]).pk: given.external_id for key, given in self.given.items()}
        rows, items = self.model.objects.select_related("district").in_bulk(ids), []
        for pk, external_id in ids.items():
            change = {"before": rows[pk].external_id, "after": external_id}
            line = save_external_id(by, rows[pk], external_id)
            items.append({"type": line.subject_type, "id": pk, "line": line.pk, **change})
        # Someone may have taken one since the file was checked.
        require_own_ids(rows.values(), "file")
        note_made(CHANGE, items)


def imports_over_ids(run: ImportRun) -> list[Dependent]:
    """The later imports that have changed an id which this one gave."""
    own = {(change["type"], change["id"]): change["line"] for change in made_by(run, CHANGE)}
    items = ImportItem.objects.filter(kind=CHANGE).values_list("import_id", "data") if own else ()
    return later_imports(
        id_ for id_, later in items if later["line"] > own.get((later["type"], later["id"]), later["line"])
    )


def restore_ids(by: User, run: ImportRun) -> None:
    """An id that has been replaced by hand since stays."""
    restored = list(_still_as_given(run))
    lines = [save_external_id(by, row, before) for row, before in restored]
    require_own_ids((row for row, _before in restored), "voids")
    # As the import's own, so that no later file takes this for what a person entered.
    with importing_as(run.uuid):
        note_made(UNDOING, [{"line": line.pk} for line in lines])


def _still_as_given(run: ImportRun) -> Iterator[tuple[Identified, str]]:
    for change in made_by(run, CHANGE):
        rows = MODELS[change["type"]].objects.filter(district=run.district_id, external_id=change["after"])
        if row := rows.filter(pk=change["id"]).first():
            yield row, change["before"]
