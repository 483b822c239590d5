"""The page of figures. Each number is a link to the list that it counts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.dates import MONTHS_3
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, District, User
from maintenance.norms.cards import CARDS
from maintenance.norms.words import show
from maintenance.planning.figures import Figures, Tally, figures_for
from maintenance.registry.models import Station
from sautops.listing.filters import districts_of
from sautops.ui.charts import Bar, Chart
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField
from sautops.ui.links import Link
from sautops.web.planning.figure_lists import CAUSES, NO_CAUSE

MOST_YEARS = 11


def check_period(form: forms.Form, since: date, until: date) -> None:
    if since > until:
        form.add_error("since", _("The period begins after it ends."))
    elif since < until - relativedelta(years=MOST_YEARS):
        form.add_error("since", _("Choose a period of at most %(years)s years.") % {"years": MOST_YEARS})


class PeriodForm(forms.Form):
    """The last twelve months, this one included, unless other days are given."""

    district = forms.ModelChoiceField(
        District.objects.none(),
        label=_("District"),
        required=False,
        to_field_name="code",
        empty_label=_("All"),
    )
    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)

    def __init__(self, query: Mapping[str, Any], user: User) -> None:
        super().__init__({name: query.get(name) for name in self.base_fields})
        self.user = user
        district: Any = self.fields["district"]
        district.queryset = districts_of(user)
        self.districts = list(district.queryset)
        if len(self.districts) < 2:
            district.widget = forms.HiddenInput()

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not self.errors:
            today = max((district.today() for district in self.districts), default=timezone.localdate())
            until = given["until"] = given["until"] or today
            since = given["since"] = given["since"] or until - relativedelta(months=11, day=1)
            self.data = {**self.data, "since": since, "until": until}
            check_period(self, since, until)
        return given

    def figures(self) -> Figures:
        return figures_for(self.user, **self.cleaned_data)

    def chosen_districts(self) -> list[District]:
        return [self.cleaned_data["district"]] if self.cleaned_data["district"] else self.districts


@dataclass(frozen=True)
class Group:
    """A month, a place or a card, with the filters that narrow a list to it."""

    key: object
    label: object
    tally: Tally
    query: Mapping[str, Any]

    def url(self, page: str, **more: object) -> str:
        return reverse(page, query={**self.query, **more})

    @property
    def lists(self) -> dict[str, str]:
        place = {name: value for name, value in self.query.items() if name not in ("since", "until")}
        mended = {**place, "mended_since": self.query["since"], "mended_until": self.query["until"]}
        return {
            "on_time_pct": self.url("figure-terms"),
            "late": self.url("figure-terms", on_time="false"),
            "overdue_at_end": reverse("figure-overdue", query={**place, "until": self.query["until"]}),
            "hours_off": self.url("figure-downtimes"),
            "days_to_repair": reverse("figure-failures", query=mended),
            "failures": self.url("figure-failures"),
        }

    def bar(self, figure: str) -> Bar:
        note = _("%(part)s of %(whole)s") % {"part": self.tally.on_time, "whole": self.tally.terms}
        is_new_year = isinstance(self.key, date) and (self.key.month == 1)
        return Bar(
            self.label,
            getattr(self.tally, figure),
            self.lists[figure],
            note if figure == "on_time_pct" else "",
            f"{self.key:%Y}" if is_new_year else "",
        )


def groups_of(
    figures: Figures, districts: list[District], whole: Mapping[str, Any]
) -> dict[str, list[Group]]:
    """One district is broken down by crew and station; several stand side by side."""

    def named(by: str, labels: Mapping[Any, object]) -> Iterator[Group]:
        for key, label in labels.items():
            if key in figures.by[by]:
                yield Group(
                    key, label, figures.by[by][key], {**whole, **({by: key} if key else {"no_crew": "true"})}
                )

    only = districts if len(districts) == 1 else []
    crews, stations = (
        dict(model.objects.filter(district__in=only).order_by("sort_key").values_list("pk", "name"))
        for model in (Crew, Station)
    )
    return {
        "month": [
            Group(
                first,
                MONTHS_3[first.month],
                figures.of_month(first),
                {**whole, "since": first, "until": last},
            )
            for first, last in figures.months()
        ],
        "district": [
            Group(row.code, row.name, figures.by["district"][row.pk], {**whole, "district": row.code})
            for row in districts
        ],
        "crew": list(named("crew", {**crews, None: _("Stations with no crew")} if only else {})),
        "station": list(named("station", stations)),
        "card": list(named("card", CARDS)),
    }


def whole_query(form: PeriodForm) -> dict[str, Any]:
    given = form.cleaned_data
    place = {"district": given["district"].code} if given["district"] else {}
    return {**place, "since": given["since"], "until": given["until"]}


def charts_of(figures: Figures, groups: Mapping[str, list[Group]], total: Group) -> dict[str, Any]:
    def on_time(by: str, title: object) -> Chart:
        bars = [group.bar("on_time_pct") for group in groups[by]]
        if by in ("crew", "station", "district"):
            bars.sort(key=lambda bar: (bar.value is None, bar.value))
        return Chart(f"on-time-by-{by}", title, bars, "ok", "%", full=100)

    def monthly(figure: str, title: object, tone: str) -> Chart:
        return Chart(figure, title, [group.bar(figure) for group in groups["month"]], tone)

    causes = [
        Bar(CAUSES[cause or NO_CAUSE], count, total.url("figure-failures", cause=cause or NO_CAUSE))
        for cause, count in figures.causes.most_common()
    ]
    models = [
        Bar(model, count, total.url("figure-failures", model=model))
        for model, count in figures.models.most_common()
    ]
    by_place = [on_time("crew", _("On time, by crew")), on_time("station", _("On time, by station"))]
    return {
        "monthly": [
            on_time("month", _("On time, by month")),
            monthly("hours_off", _("Hours switched off"), "off"),
            monthly("failures", _("Failures"), "failed"),
            monthly("days_to_repair", _("Days to repair, on average"), "soon"),
        ],
        "ranked": [
            on_time("card", _("On time, by card")),
            Chart("causes", _("Failures by cause"), causes, "failed"),
            Chart("models", _("Failures by generator model"), models, "failed"),
        ],
        "by_place": by_place
        if len(groups["district"]) == 1
        else [on_time("district", _("On time, by district"))],
    }


def _report_link(request: HttpRequest, whole: Mapping[str, Any]) -> Link:
    """The report has a default period of its own, which only days that were asked for replace."""
    query = {name: value for name, value in whole.items() if request.GET.get(name)}
    return Link(_("Monthly report"), reverse("figure-report", query=query), "document", primary=True)


def figures_page(request: HttpRequest) -> HttpResponse:
    form = PeriodForm(request.GET, user_of(request))
    context: dict[str, Any] = {"title": _("Figures"), "form": form}
    if form.is_valid():
        figures, districts, whole = form.figures(), form.chosen_districts(), whole_query(form)
        groups, total = groups_of(figures, districts, whole), Group(None, "", figures.total, whole)
        place = f"{districts[0]} · " if len(districts) == 1 else ""
        context |= {
            "subtitle": f"{place}{show(figures.since)} – {show(figures.until)}",
            "actions": [_report_link(request, whole)],
            "behind": figures.behind,
            "total": total,
            "districts": [(row, row.url("figures")) for row in groups["district"]]
            if len(districts) > 1
            else [],
            **charts_of(figures, groups, total),
        }
    return render(request, "planning/figures/figures.html", context, status=400 if form.errors else 200)
