"""The lists behind the plan's numbers: the work as it stands, and as it was approved."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.norms.problems import Invalid
from maintenance.planning.approved import CHANGES, added_to, approved_items, live_item, work_of
from maintenance.planning.graph import COUNTED
from maintenance.planning.models import Approval, PlanItem
from maintenance.planning.progress import Work, items_of, progress_of
from sautops.listing import Column, DayFilter, DistrictFilter, IdFilter, Listing, through
from sautops.web.planning.arranging.withdrawing import plan_link
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns

# A state is worked out for each row, not read from a column.
MOST_JUDGED = 20_000
STATES = {
    "done": pgettext_lazy("plan", "Done"),
    "undone": pgettext_lazy("plan", "Not done"),
    "late": _("Past the due day"),
}


class PlannedFilters(PointRowFilters):
    # A district that, unlike `district`, leaves the list on the person's own crews.
    within = IdFilter("point__district")
    card = card_filter()
    since = DayFilter("planned_on", "gte", label=_("From"))
    until = DayFilter("planned_on", "lte", label=_("To"))
    state = django_filters.ChoiceFilter(label=_("Status"), choices=list(STATES.items()), method="later")

    def later(self, rows: QuerySet[Any], name: str, state: str) -> QuerySet[Any]:
        return rows

    def work_of(self, rows: Sequence[Any]) -> list[Work]:
        return progress_of(rows)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        rows: QuerySet[Any] = super().filter_queryset(queryset)
        if not (state := self.form.cleaned_data.get("state")):
            return rows
        if rows.values("pk")[MOST_JUDGED:].exists():
            raise Invalid({"since": _("To filter by status, choose a district and a shorter period.")})
        judged = zip(found := list(rows), self.work_of(found), strict=True)
        return rows.filter(pk__in=[row.pk for row, work in judged if COUNTED[state](work)])


class WorkFilters(PlannedFilters):
    added_to = django_filters.UUIDFilter(method="by_approval", widget=forms.HiddenInput)

    def by_approval(self, rows: QuerySet[PlanItem], name: str, uuid: UUID) -> QuerySet[PlanItem]:
        approval = Approval.objects.visible_to(self.user).filter(uuid=uuid).first()
        return rows.filter(added_to(approval)) if approval else rows.none()


class ApprovedFilters(PlannedFilters):
    district = DistrictFilter("approval__district")
    approval = django_filters.UUIDFilter("approval__uuid", widget=forms.HiddenInput)
    change = django_filters.ChoiceFilter(
        label=_("What changed"), choices=[("any", _("Any change")), *CHANGES.items()], method="by_change"
    )

    def by_change(self, rows: QuerySet[Any], name: str, change: str) -> QuerySet[Any]:
        return rows.filter(~Q(change="") if change == "any" else Q(change=change))

    def work_of(self, rows: Sequence[Any]) -> list[Work]:
        return work_of(rows)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        # A withdrawn approval's copy is read only by asking for it.
        named = self.form.cleaned_data.get("approval")
        return super().filter_queryset(queryset if named else queryset.filter(approval__withdrawn_at=None))


def _keep(rows: Sequence[Any], found: Sequence[Work]) -> None:
    for row, work in zip(rows, found, strict=True):
        row.work = work


def visit_url(item: PlanItem) -> str:
    return reverse("plan-visit", args=[item.point.station_id, item.planned_on.isoformat()])


def _progress_columns() -> Sequence[Column]:
    return [
        Column("due_on", _("Due"), sort=["due_on"]),
        Column("state", _("Status"), "work.label", badge=lambda row: row.work.tone),
        Column(
            "done_on",
            _("Done on"),
            lambda row: row.work.done and row.work.done.day,
            link=lambda row: row.work.done and reverse("record", args=[row.work.done.record]),
        ),
        Column("assignee", _("Assigned to"), lambda row: row.assignee and row.assignee.name),
        Column("reason", _("Reason"), "work.item.reason", export_only=True),
        Column("permission", _("Permission"), "work.item.permission", export_only=True),
    ]


WORK = Listing(
    name="planned-work",
    title=_("Planned work"),
    rows=items_of,
    filters=WorkFilters,
    columns=[
        *point_columns(),
        Column("card", _("Card"), sort=["card", "planned_on"]),
        Column("planned_on", _("Planned for"), link=visit_url, sort=["planned_on"]),
        *_progress_columns(),
    ],
    sort="planned_on",
    empty=_("No work is planned for this period."),
    actions=plan_link,
    prepare=lambda rows: _keep(rows, progress_of(rows)),
    at_stations=through(),
)
APPROVED = Listing(
    name="approved-work",
    title=_("Approved work"),
    rows=approved_items,
    filters=ApprovedFilters,
    columns=[
        *point_columns(),
        Column("card", _("Card"), sort=["card", "planned_on"]),
        Column("planned_on", _("Approved for"), sort=["planned_on"]),
        *_progress_columns(),
        Column("change", _("What changed"), lambda row: CHANGES.get(row.change)),
        Column(
            "now_on",
            _("Now planned for"),
            lambda row: item.planned_on if row.change and (item := live_item(row)) else None,
        ),
    ],
    sort="planned_on",
    empty=_("No month has been approved yet."),
    actions=plan_link,
    prepare=lambda rows: _keep(rows, work_of(rows)),
    at_stations=through(),
)
