"""The list of due dates."""

from datetime import date

import django_filters
from django import forms
from django.db.models import DateField, QuerySet, Value
from django.utils.translation import gettext_lazy as _

from maintenance.checks.due import SCHEDULED, STATUSES, Calendar
from maintenance.checks.models import Due
from sautops.listing import Column, DayFilter, FlagFilter, Listing, through
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns


class DueFilters(PointRowFilters):
    card = card_filter()
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=list(STATUSES.items()), method="by_status"
    )
    failed = FlagFilter("failed", label=_("Last check failed"))
    as_of = DayFilter(widget=forms.HiddenInput, method="judged_on")

    def by_status(self, rows: QuerySet[Due], name: str, status: str) -> QuerySet[Due]:
        return rows.filter(Calendar(self.user, self.form.cleaned_data.get("as_of")).having(status))

    def judged_on(self, rows: QuerySet[Due], name: str, day: date) -> QuerySet[Due]:
        return rows.annotate(as_of=Value(day, DateField()))

    def filter_queryset(self, queryset: QuerySet[Due]) -> QuerySet[Due]:
        rows = super().filter_queryset(queryset)
        return rows if self.form.cleaned_data.get("failed") is True else rows.filter(SCHEDULED)


def status_of(due: Due) -> str:
    return due.status_on(getattr(due, "as_of", None) or due.district.today())


DUE = Listing(
    name="due",
    title=_("Due dates"),
    rows=lambda user: Due.objects.visible_to(user).select_related("point__station", "district"),
    filters=DueFilters,
    columns=[
        *point_columns(),
        Column("card", _("Card"), sort=["card", "due_on"]),
        Column("due_on", _("Due"), sort=["due_on"]),
        Column("status", _("Status"), lambda due: STATUSES[status_of(due)], badge=status_of),
        Column(
            "failed",
            _("Last check"),
            lambda due: _("Out of norm") if due.failed else due.last_passed_on,
            badge=lambda due: "failed" if due.failed else None,
        ),
        Column("why", _("Why")),
    ],
    sort="due_on",
    empty=_("Due dates appear as soon as the register has points."),
    at_stations=through(),
)
