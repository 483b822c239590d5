"""The railway's ids of stations, points and units. `accounts.external_ids` has the rule on sharing one.

An id says nothing of the equipment, so it stays out of the ledgers and the passports. The trail has it.
"""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from maintenance.accounts.audit import audit_line
from maintenance.accounts.external_ids import Holder, judge_sharing, read_external_id
from maintenance.accounts.models import AuditLine, District, User
from maintenance.base.doubts import noting
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase
from maintenance.registry.details import label_of
from maintenance.registry.models import Point, Station, Unit
from maintenance.registry.units import note_units

Identified = Station | Point | Unit


def holder_of(row: Identified) -> Holder:
    if isinstance(row, Point):
        return Holder(label_of(row), row.district_id, row.retired_on is not None)
    return Holder(str(row), row.district_id)


def with_ids(model: type[Identified], district: District) -> QuerySet[Any]:
    """Those of the district's whole railway that have an id."""
    rows: QuerySet[Any] = model.objects.filter(district__railway=district.railway_id, withdrawn=False)
    rows = rows.exclude(external_id="").order_by("pk")
    return rows.select_related("station") if model is Point else rows


def check_external_id(problems: Problems, row: Identified, external_id: str) -> None:
    """Call it in the transaction that saves: it takes the district's lock, so that two cannot take one id."""
    if external_id:
        list(District.objects.filter(pk=row.district_id).select_for_update(no_key=True).values_list("pk"))
        others = with_ids(type(row), row.district).filter(external_id=external_id).exclude(pk=row.pk)
        judge_sharing(problems, external_id, holder_of(row), map(holder_of, others))


def require_own_ids(rows: Iterable[Identified], key: str) -> None:
    """For rows that are back in use, or have an earlier id again: another may have taken it meanwhile."""
    for row in rows:
        # Only a refusal matters here. Any doubt was raised when the id was given.
        with noting():
            check_external_id(problems := Problems(), row, row.external_id)
        if problems:
            raise Conflict({key: phrase("%(cause)s Change that one first.", cause=problems["external_id"])})


@transaction.atomic
def change_external_id(by: User, row: Identified, value: object) -> None:
    """For a write function that has checked the rights, and has read the row under its lock."""
    problems = Problems()
    with problems.at("external_id"):
        if (external_id := read_external_id(value)) == row.external_id:
            return
        check_external_id(problems, row, external_id)
    problems.raise_if_any()
    save_external_id(by, row, external_id)


def save_external_id(by: User, row: Identified, external_id: str) -> AuditLine:
    """Checks nothing, since ids that change places can be judged only together."""
    line = audit_line(by, "changed", row, row.district_id, {"external_id": [row.external_id, external_id]})
    row.external_id = external_id
    type(row).objects.filter(pk=row.pk).update(external_id=external_id)
    line.save()
    note_changes([(line.subject_type, row.pk, row.district_id)])
    return line


def inherit_external_id(heir: Unit, gone: Unit) -> None:
    """Two rows turn out to be one unit. The one that stays keeps its own id, if it has one."""
    if gone.external_id and not heir.external_id:
        heir.external_id = gone.external_id
        Unit.objects.filter(pk=heir.pk).update(external_id=gone.external_id)
        note_units([heir])
