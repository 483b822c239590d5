"""The page of figures. Each number is a link to the list that it counts."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, District, User
from maintenance.norms.words import show
from maintenance.planning.figures import Figures, figures_for
from maintenance.registry.models import Station
from sautops.listing.filters import districts_of
from sautops.ui.charts import Bar, Chart
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, choices_from
from sautops.ui.links import Link
from sautops.web.planning.figure_groups import Group, groups_of
from sautops.web.planning.figure_lists import AGE_NAMES, CAUSES, NO_CAUSE, WORK_NAMES
from sautops.web.planning.figure_tables import comparison, figures_file
from sautops.web.registry.choices import stations_of
from sautops.web.registry.point_list import crews_of

MOST_YEARS = 11
OF_WORK = {
    "on_time_pct": _("On time, %"),
    "late": _("Due dates missed"),
    "overdue_at_end": _("Overdue at the period's end"),
    **AGE_NAMES,
}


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
    crew = forms.ModelChoiceField(Crew.objects.none(), label=_("Crew"), required=False, empty_label=_("All"))
    station = forms.ModelChoiceField(
        Station.objects.none(), label=_("Station"), required=False, empty_label=_("All")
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
        # A crew and a station are chosen within a district.
        named = [
            one for one in self.districts if len(self.districts) == 1 or one.code == query.get("district")
        ]
        for name, rows in (("crew", crews_of(user)), ("station", stations_of(user))):
            choices_from(self, name, rows.filter(district__in=named) if named else rows)
            if not named:
                self.fields[name].widget = forms.HiddenInput()

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not self.errors:
            today = max((district.today() for district in self.districts), default=timezone.localdate())
            until = given["until"] = given["until"] or today
            since = given["since"] = given["since"] or until - relativedelta(months=11, day=1)
            self.data = {**self.data, "since": since, "until": until}
            check_period(self, since, until)
            crew, station = given["crew"], given["station"]
            if crew and station and station.crew_id != crew.pk:
                self.add_error("station", _("This station is not that crew's."))
            elif crew or station:
                given["district"] = (crew or station).district
                self.data = {**self.data, "district": given["district"].code}
        return given

    def figures(self) -> Figures:
        return figures_for(self.user, **self.cleaned_data)

    def chosen_districts(self) -> list[District]:
        return [self.cleaned_data["district"]] if self.cleaned_data["district"] else self.districts


def whole_query(form: PeriodForm) -> dict[str, Any]:
    given = form.cleaned_data
    place = {"district": given["district"].code} if given["district"] else {}
    place |= {name: given[name].pk for name in ("crew", "station") if given[name]}
    return {**place, "since": given["since"], "until": given["until"]}


def charts_of(figures: Figures, groups: Mapping[str, list[Group]], total: Group) -> dict[str, Any]:
    def monthly(path: str, title: object, tone: str) -> Chart:
        bars = [group.bar(path) for group in groups["month"]]
        return (
            Chart(path, title, bars, tone, "%", 100)
            if path.endswith("_pct")
            else Chart(path, title, bars, tone)
        )

    cards = [group.bar("on_time_pct") for group in groups["card"]]
    causes = [
        Bar(CAUSES[cause or NO_CAUSE], count, total.url("figure-failures", cause=cause or NO_CAUSE))
        for cause, count in figures.causes.most_common()
    ]
    models = [
        Bar(model, count, total.url("figure-failures", model=model))
        for model, count in figures.models.most_common()
    ]
    return {
        "monthly": [
            monthly("track.on_time_pct", _("Track work on time, by month"), "ok"),
            monthly("rides.on_time_pct", _("Rides on time, by month"), "ok"),
            monthly("failures", _("Departures from the norms"), "failed"),
            monthly("days_to_repair", _("Days to repair, on average"), "soon"),
            monthly("hours_off", _("Hours switched off"), "off"),
        ],
        "ranked": [
            Chart("on-time-by-card", _("On time, by card"), cards, "ok", "%", full=100),
            Chart("causes", _("Departures from the norms, by cause"), causes, "failed"),
            Chart("models", _("Departures from the norms, by generator model"), models, "failed"),
        ],
    }


def _work_rows(total: Group) -> Iterator[tuple[object, list[tuple[Any, Any, str]]]]:
    """For track work and for rides: each number with its label and its list."""
    for work, name in WORK_NAMES.items():
        cells = [
            (label, total.figure(f"{work}.{key}"), total.list_of(f"{work}.{key}"))
            for key, label in OF_WORK.items()
        ]
        cells.insert(3, (_("Per 100 points"), total.tally.per_100(cells[2][1]), cells[2][2]))
        yield name, cells


def _report_link(request: HttpRequest, whole: Mapping[str, Any]) -> Link:
    """The report has a default period of its own, which only days that were asked for replace."""
    query = {name: value for name, value in whole.items() if request.GET.get(name)}
    if "station" in query or "crew" in query:
        # It covers no less than a crew.
        query.pop("station", None)
        query["district"] = whole["district"]
    return Link(_("Monthly report"), reverse("figure-report", query=query), "document", primary=True)


def figures_page(request: HttpRequest) -> HttpResponseBase:
    form = PeriodForm(request.GET, user_of(request))
    context: dict[str, Any] = {"title": _("Figures"), "form": form}
    if form.is_valid() and request.GET.get("export") not in (None, "", "csv", "xlsx"):
        form.add_error(None, _("Export as csv or xlsx."))
    if form.is_valid():
        figures, districts, whole = form.figures(), form.chosen_districts(), whole_query(form)
        named = [
            *(districts if len(districts) == 1 else ()),
            form.cleaned_data["crew"],
            form.cleaned_data["station"],
        ]
        place = " · ".join(str(one) for one in named if one)
        groups, total = groups_of(figures, districts, whole), Group(None, place, figures.total, whole)
        # A place is compared only with others.
        places = [by for by in ("district", "crew", "station") if len(groups[by]) > 1]
        if request.GET.get("export"):
            return figures_file(
                figures, total, {by: groups[by] for by in (*places, "month", "card")}, request.GET.dict()
            )
        sort = {"sort": request.GET["sort"]} if request.GET.get("sort") else {}
        files = [
            Link(kind.upper(), total.url("figures", **sort, export=kind), "download")
            for kind in ("xlsx", "csv")
        ]
        context |= {
            "subtitle": " · ".join(filter(None, (place, f"{show(figures.since)} – {show(figures.until)}"))),
            "actions": [_report_link(request, whole), *files],
            "behind": figures.behind,
            "total": total,
            "work": list(_work_rows(total)),
            "comparisons": [comparison(request, by, groups[by]) for by in places],
            **charts_of(figures, groups, total),
        }
    return render(request, "planning/figures/figures.html", context, status=400 if form.errors else 200)
