"""A point's changes: who made each and when, with the values before and after."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from maintenance.accounts.models import AuditLine, Role, User
from maintenance.accounts.rights import may
from maintenance.checks.models import Entry, EntryType
from maintenance.norms.revisions import folded
from maintenance.registry.models import Point, Revision
from maintenance.registry.nominal import in_order
from sautops.ui.current_user import user_of
from sautops.ui.display import show
from sautops.ui.lookup import point_or_404
from sautops.web.accounts.audit import ACTIONS, Difference, author_of, differences_in
from sautops.web.registry.nominal_facts import facts_of
from sautops.web.registry.point_editor import register_head


@dataclass(frozen=True)
class Change:
    at: datetime
    author: object
    title: object
    differences: list[Difference]
    basis: str = ""
    # Of a revision.
    entry: Entry | None = None


def revision_changes(point: Point) -> Iterator[Change]:
    rows = list(Revision.with_withdrawn.filter(point=point))
    entries = (
        point.entries.filter(type=EntryType.REVISION).select_related("replaced_by").in_bulk(field_name="uuid")
    )

    def stood_at(row: Revision, number: int) -> bool:
        entry = entries[row.uuid]
        return entry.number <= number and (entry.successor is None or entry.successor.number > number)

    for revision in rows:
        # As its author saw it: a back-dated revision that came later is no part of "before".
        known = in_order(row for row in rows if stood_at(row, entries[revision.uuid].number))
        earlier = known[: known.index(revision)]
        before = dict(facts_of(folded(row.changes for row in earlier))) if earlier else {}
        after = dict(facts_of(folded(row.changes for row in [*earlier, revision])))
        pairs = ((label, before.get(label, ""), after.get(label, "")) for label in after | before)
        differences = [Difference(*pair) for pair in pairs if pair[1] != pair[2]]
        title = _revision_title(revision, is_first=not earlier)
        yield Change(
            revision.signed_at,
            revision.signature["name"],
            title,
            differences,
            revision.basis,
            entries[revision.uuid],
        )


def _revision_title(revision: Revision, *, is_first: bool) -> str:
    if revision.effective_on:
        return _("Revision in force from %(day)s") % {"day": show(revision.effective_on)}
    return _("First nominal data") if is_first else _("Correction of the first nominal data")


def register_changes(user: User, point: Point) -> Iterator[Change]:
    lines = AuditLine.objects.filter(subject_type="point", subject_id=str(point.pk))
    for line in lines.exclude(action="revised").select_related("by"):
        yield Change(line.at, author_of(line), ACTIONS.get(line.action, line.action), differences_in(line))
    undone = Entry.objects.visible_to(user).filter(point=point, replaces__type=EntryType.RETIREMENT)
    for void in undone.select_related("entered_by"):
        yield Change(void.entered_at, void.entered_by, _("Returned to service"), [], void.body["reason"])


def point_changes(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    changes = sorted([*revision_changes(point), *register_changes(user, point)], key=lambda change: change.at)
    return render(
        request,
        "registry/changes.html",
        {"changes": changes[::-1], "may_void": may(user, Role.ENGINEER), **register_head(user, point)},
    )
