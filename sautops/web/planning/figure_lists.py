"""The lists behind the figures."""

from datetime import date
from typing import Any

import django_filters
from django import forms
from django.db.models import DateField, QuerySet, Value
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import User
from maintenance.checks.models import Defect, DefectCause
from maintenance.norms import text_limits
from maintenance.norms.typed import EARLIEST_DAY, LATEST_DAY
from maintenance.planning import figures
from maintenance.planning.models import Arrear, Downtime, Term
from maintenance.planning.recount import catch_up
from maintenance.planning.suspect_models import generator_models, with_generators
from maintenance.registry.models import Point
from sautops.listing import (
    Column,
    DayFilter,
    DistrictFilter,
    Filters,
    FlagFilter,
    Listing,
    RelatedFilter,
    SearchFilter,
    has_districts,
)
from sautops.web.registry.choices import stations_of
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns
from sautops.web.registry.point_list import crews_of

NO_CAUSE = "none"
CAUSES = {**dict(DefectCause.choices), NO_CAUSE: _("Cause not stated")}
WORK_NAMES = {"track": _("Work at the track"), "rides": _("Rides")}
AGE_NAMES = {
    "days_1_7": _("1–7 days"),
    "days_8_30": _("8–30 days"),
    "days_31_90": _("31–90 days"),
    "days_over_90": _("over 90 days"),
}


def up_to_date(user: User, rows: QuerySet[Any]) -> QuerySet[Any]:
    catch_up(Point.objects.visible_to(user))
    return rows.select_related("point__station", "district")


class PlaceFilters(PointRowFilters):
    no_crew = FlagFilter("point__station__crew", lookup_expr="isnull", widget=forms.HiddenInput)


class CardFilters(PlaceFilters):
    work = django_filters.ChoiceFilter(
        label=_("Kind of work"), choices=list(WORK_NAMES.items()), method="by_work"
    )
    card = card_filter()

    def by_work(self, rows: QuerySet[Any], name: str, work: str) -> QuerySet[Any]:
        return rows.filter(card__in=figures.WORK[work])


class TermFilters(CardFilters):
    on_time = FlagFilter("on_time", label=_("Done on time"))
    since = DayFilter("decided_on", "gte", label=_("From"))
    until = DayFilter("decided_on", "lte", label=_("To"))


def term_result(term: Term) -> object:
    if term.on_time:
        return _("Done on time")
    return _("Done late") if term.done_on else pgettext_lazy("term", "Not done")


def days_late(term: Term) -> int | None:
    return None if term.on_time else ((term.done_on or term.district.today()) - term.due_on).days


TERMS = Listing(
    name="terms",
    title=_("Checks against their due dates"),
    rows=lambda user: up_to_date(user, figures.decided_terms(user)),
    filters=TermFilters,
    columns=[
        *point_columns(),
        Column("card", _("Card"), sort=["card", "due_on"]),
        Column("due_on", _("Due"), sort=["due_on"]),
        Column("done_on", _("Performed"), sort=["done_on"]),
        Column(
            "result",
            _("Result"),
            term_result,
            badge=lambda term: "ok" if term.on_time else "overdue",
            sort=["on_time", "due_on"],
        ),
        Column("days_late", _("Days late"), days_late, numeric=True),
    ],
    sort="result",
    empty=_("No check has been due yet."),
)


class ArrearFilters(CardFilters):
    age = django_filters.ChoiceFilter(
        label=_("Overdue for"), choices=list(AGE_NAMES.items()), method="as_given"
    )
    until = DayFilter(label=_("At the end of"), method="as_given")

    def as_given(self, rows: QuerySet[Arrear], name: str, value: object) -> QuerySet[Arrear]:
        return rows

    def filter_queryset(self, queryset: QuerySet[Arrear]) -> QuerySet[Arrear]:
        # With no day the list is today's, so this filter always applies.
        day = self.form.cleaned_data.get("until") or LATEST_DAY
        rows: QuerySet[Arrear] = super().filter_queryset(queryset)
        if age := self.form.cleaned_data.get("age"):
            rows = rows.filter(figures.aged(self.user, day, age))
        return rows.filter(figures.overdue_on(self.user, day)).annotate(until=Value(day, DateField()))


def days_overdue(arrear: Arrear) -> int:
    return figures.days_overdue(arrear, getattr(arrear, "until", LATEST_DAY))


ARREARS = Listing(
    name="overdue",
    title=_("Overdue at the period's end"),
    rows=lambda user: up_to_date(user, Arrear.objects.visible_to(user)),
    filters=ArrearFilters,
    columns=[
        *point_columns(),
        Column("card", _("Card"), sort=["card", "due_on"]),
        Column("due_on", _("Due"), sort=["due_on"]),
        Column("days", _("Days late"), days_overdue, numeric=True),
    ],
    sort="due_on",
    empty=_("Nothing is overdue."),
)


UNDATED = Listing(
    name="undated",
    title=_("Cards with no due date"),
    rows=lambda user: figures.undated_cards(user).select_related("point__station", "district"),
    filters=CardFilters,
    columns=[*point_columns(), Column("card", _("Card"), sort=["card"])],
    sort="station",
    empty=_("Every card has a due date."),
)


class ServingFilters(Filters):
    search = SearchFilter("search_key", "station__search_key")
    district = DistrictFilter()
    station = RelatedFilter("station", stations_of, label=_("Station"))
    crew = RelatedFilter("station__crew", crews_of, label=_("Crew"))
    no_crew = FlagFilter("station__crew", lookup_expr="isnull", widget=forms.HiddenInput)
    until = DayFilter(label=_("At the end of"), method=lambda rows, name, day: rows)

    def filter_queryset(self, queryset: QuerySet[Point]) -> QuerySet[Point]:
        rows: QuerySet[Point] = super().filter_queryset(queryset)
        return rows.filter(
            figures.in_service_on(self.user, self.form.cleaned_data.get("until") or LATEST_DAY)
        )


SERVING = Listing(
    name="points-in-service",
    title=_("Points in service"),
    rows=lambda user: Point.objects.visible_to(user).select_related("station", "district"),
    filters=ServingFilters,
    columns=[
        Column("name", _("Point"), link=lambda point: reverse("point", args=[point.pk]), sort=["sort_key"]),
        Column("station", _("Station"), "station.name", sort=["station__sort_key", "sort_key"]),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column("commissioned_on", _("Commissioned on"), sort=["commissioned_on"]),
    ],
    sort="station",
    empty=_("No point was in service."),
)


class DowntimeFilters(PlaceFilters):
    since = DayFilter(label=_("From"), method="from_day")
    until = DayFilter(label=_("To"), method="to_day")

    def from_day(self, rows: QuerySet[Downtime], name: str, day: date) -> QuerySet[Downtime]:
        return rows.filter(figures.off_between(day, LATEST_DAY)).annotate(since=Value(day, DateField()))

    def to_day(self, rows: QuerySet[Downtime], name: str, day: date) -> QuerySet[Downtime]:
        return rows.filter(figures.off_between(EARLIEST_DAY, day)).annotate(until=Value(day, DateField()))


def hours_in_period(downtime: Downtime) -> object:
    period = getattr(downtime, "since", EARLIEST_DAY), getattr(downtime, "until", LATEST_DAY)
    return figures.hours_of(figures.time_off(downtime, *period))


DOWNTIMES = Listing(
    name="downtimes",
    title=_("Time switched off"),
    rows=lambda user: up_to_date(user, Downtime.objects.visible_to(user)),
    filters=DowntimeFilters,
    columns=[
        *point_columns(),
        Column("off_at", _("Switched off"), sort=["off_at"]),
        Column("on_at", _("Back in service"), sort=["on_at"]),
        Column("hours", _("Hours in the period"), hours_in_period, numeric=True),
        Column("reason", _("Reason")),
    ],
    sort="-off_at",
    empty=_("No point has been switched off."),
)


class FailureFilters(PlaceFilters):
    since = DayFilter("opened_on", "gte", label=_("Found from"))
    until = DayFilter("opened_on", "lte", label=_("Found until"))
    mended_since = DayFilter("closed_on__gte", label=_("Mended from"), method="by_mending")
    mended_until = DayFilter("closed_on__lte", label=_("Mended until"), method="by_mending")
    cause = django_filters.ChoiceFilter(label=_("Cause"), choices=list(CAUSES.items()), method="by_cause")
    # Last, so that it reads only the rows that the other filters have left.
    model = django_filters.CharFilter(
        label=_("Generator model"), max_length=text_limits.NAME, method="by_model"
    )

    def by_mending(self, rows: QuerySet[Defect], name: str, day: date) -> QuerySet[Defect]:
        return rows.filter(figures.MENDED, **{name: day})

    def by_cause(self, rows: QuerySet[Defect], name: str, cause: str) -> QuerySet[Defect]:
        return rows.filter(cause="" if cause == NO_CAUSE else cause)

    def by_model(self, rows: QuerySet[Defect], name: str, model: str) -> QuerySet[Defect]:
        return rows.filter(pk__in=[row.pk for row in rows if model in generator_models(row)])


def repair_days(defect: Defect) -> int | None:
    return (day - defect.opened_on).days if (day := defect.mended_on) else None


FAILURES = Listing(
    name="failures",
    title=_("Departures from the norms and their repair"),
    rows=lambda user: with_generators(figures.real_defects(user)).select_related(
        "point__station", "district"
    ),
    filters=FailureFilters,
    columns=[
        *point_columns(),
        Column("opened_on", _("Found on"), sort=["opened_on"]),
        Column("summary", _("What is wrong"), link=lambda defect: reverse("defect", args=[defect.uuid])),
        Column("cause", _("Cause"), lambda defect: CAUSES[defect.cause or NO_CAUSE]),
        Column("model", _("Generator model"), generator_models),
        Column("closed_on", _("Mended on"), lambda row: row.mended_on, sort=["closed_on"]),
        Column("days", _("Days to repair"), repair_days, numeric=True),
    ],
    sort="-opened_on",
    empty=_("No departure from the norms was found."),
)
