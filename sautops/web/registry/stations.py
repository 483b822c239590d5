"""Stations: the list, a station with its points, and its form."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.named import matching
from maintenance.checks.locks import lock_districts
from maintenance.norms import esr, text_limits
from maintenance.registry.models import Station
from maintenance.registry.stations import create_station, update_station
from sautops.listing import (
    EXTERNAL_ID,
    Column,
    DistrictFilter,
    ExternalIdFilter,
    Filters,
    Listing,
    RelatedFilter,
    SearchFilter,
    has_districts,
    through,
)
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    ExternalIdField,
    KeptTextField,
    PageForm,
    carry_version,
    edits,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import Link, adding, link_to
from sautops.web.home.diagram.schematic import schematic_of
from sautops.web.registry.choices import CrewField, DistrictField, offer_choices
from sautops.web.registry.point_list import POINTS, PointFilters, crews_of, points_of, points_page


class NameOrCodeFilter(SearchFilter):
    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        return qs.filter(matching(value, "search_key") | with_code(value)) if value else qs


def with_code(code: str) -> Q:
    """With or without its check digit, a code is the same station's."""
    if len(code) == esr.DIGITS:
        return Q(esr_code__startswith=code)
    has_check_digit = re.fullmatch("[0-9]{6}", code) and esr.is_sound(code)
    return Q(esr_code__in=[code, code[: esr.DIGITS]] if has_check_digit else [code])


class StationFilters(Filters):
    search = NameOrCodeFilter()
    district = DistrictFilter()
    crew = RelatedFilter("crew", crews_of, label=_("Crew"))
    esr_code = django_filters.CharFilter(method="by_code", widget=forms.HiddenInput)
    external_id = ExternalIdFilter()

    def by_code(self, stations: QuerySet[Station], name: str, value: str) -> QuerySet[Station]:
        return stations.filter(with_code(value))


class StationPointFilters(PointFilters):
    district = station = crew = None  # type: ignore[assignment]


def counted_stations(user: User) -> QuerySet[Station]:
    stations = Station.objects.visible_to(user).select_related("district", "crew")
    return stations.annotate(point_count=Count("points", filter=Q(points__retired_on=None)))


STATIONS = Listing(
    name="stations",
    title=_("Stations"),
    rows=counted_stations,
    filters=StationFilters,
    columns=[
        Column("name", _("Station"), link=lambda row: reverse("station", args=[row.pk]), sort=["sort_key"]),
        Column("district", _("District"), sort=["district__sort_key", "sort_key"], shown=has_districts),
        Column("line", _("Line"), sort=["line", "order", "sort_key"]),
        Column("order", _("Order along the line"), numeric=True),
        Column("crew", _("Crew"), sort=["crew__sort_key", "sort_key"]),
        Column("points", _("Points"), "point_count", sort=["point_count", "sort_key"], numeric=True),
        Column("esr_code", _("ESR code"), sort=["esr_code", "sort_key"]),
        EXTERNAL_ID,
    ],
    sort="name",
    empty=_("No stations yet. An engineer adds a station, and then its points."),
    at_stations=through("pk"),
    actions=lambda user: [
        link_to(_("Transfers of stations"), "transfers", icon="history"),
        *adding(_("Add a station"), "station-new", may(user, Role.ENGINEER)),
    ],
)


class StationForm(PageForm):
    name = forms.CharField(label=_("Name"), max_length=text_limits.NAME)
    esr_code = KeptTextField(
        label=_("ESR code"),
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "off"}),
        help_text=_("5 digits, or 6 with the check digit."),
    )
    line = forms.CharField(
        label=_("Line"),
        max_length=text_limits.NAME,
        required=False,
        widget=forms.TextInput({"list": "known"}),
    )
    order = forms.IntegerField(
        label=_("Order along the line"),
        required=False,
        widget=forms.TextInput({"inputmode": "numeric"}),
        help_text=_("Number them 10, 20, 30, to leave room for a new station."),
    )
    crew = CrewField(help_text=_("Its members see this station in “My work”."))
    external_id = ExternalIdField()

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_choices(self, user)


class NewStationForm(StationForm):
    district = DistrictField()
    field_order = ["district"]


def known_lines(user: User) -> Iterable[str]:
    lines = Station.objects.visible_to(user).exclude(line="").values_list("line", flat=True)
    return lines.order_by("line").distinct()[:200]


def station_crumbs(station: Station) -> list[Link]:
    return [link_to(_("Stations"), "stations"), link_to(station.name, "station", station.pk)]


def station_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    user = user_of(request)
    station = get_object_or_404(counted_stations(user), pk=pk)
    points = replace(
        POINTS,
        rows=lambda user: points_of(user).filter(station=station),
        filters=StationPointFilters,
        columns=[
            replace(column, export_only=True) if column.key in ("station", "district") else column
            for column in POINTS.columns
        ],
        sort="name",
        empty=_("This station has no points yet."),
        at_stations=None,
    )
    actions = (
        [link_to(_("Enter an event"), "event-new", pk, icon="history")] if may(user, Role.MECHANIC) else []
    )
    actions.append(link_to(_("Dossier"), "station-dossier", pk, icon="document"))
    actions.append(link_to(_("QR labels"), "station-labels", pk, icon="print", rare=may(user, Role.ENGINEER)))
    actions.append(link_to(_("List of points and routes"), "station-routes", pk, icon="print", rare=True))
    actions.append(link_to(_("Commissioning table"), "station-commissioning", pk, icon="print", rare=True))
    actions.append(Link(_("Passports"), f"{reverse('cabinets')}?station={pk}", "document", rare=True))
    if may(user, Role.ENGINEER):
        add_point = Link(_("Add a point"), f"{reverse('point-new')}?station={pk}", "plus", primary=True)
        actions.append(
            link_to(_("Transfer to another district"), "station-transfer", pk, icon="next", rare=True)
        )
        actions += [link_to(_("Edit"), "station-edit", pk, icon="edit", rare=True), add_point]
    code = station.esr_code and _("ESR %(code)s") % {"code": station.esr_code}
    known_as = station.external_id and _("id %(id)s") % {"id": station.external_id}
    return points_page(
        request,
        points,
        "registry/station.html",
        schematic=None if request.GET.get("export") else schematic_of(user, station),
        title=station.name,
        subtitle=" · ".join(
            str(part) for part in (code, station.district, station.line, station.crew, known_as) if part
        ),
        breadcrumbs=[link_to(_("Stations"), "stations")],
        actions=actions,
    )


@saves_once
def new_station(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.ENGINEER)
    form = NewStationForm(posted(request), user=user)
    if form.is_valid():
        with problems_into(form):
            station = create_station(by=user, **form.cleaned_data)
            messages.success(request, _("The station is added. Now add its points."))
            return redirect("station", station.pk)
    breadcrumbs = [link_to(_("Stations"), "stations")]
    return form_page(request, form, title=_("New station"), breadcrumbs=breadcrumbs, known=known_lines(user))


def lock_station(pk: int) -> QuerySet[Station]:
    """Its district first, as an import and a transfer take them: a new id is checked under that lock."""
    lock_districts(Station.objects.filter(pk=pk).values_list("district", flat=True))
    return Station.objects.filter(pk=pk)


@edits(lock_station)
def edit_station(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    require(user, Role.ENGINEER, station.district_id)
    breadcrumbs = station_crumbs(station)
    form = StationForm(posted(request), user=user, initial={**vars(station), "crew": station.crew_id})
    carry_version(form)
    if form.is_valid():
        with problems_into(form):
            update_station(by=user, station=station, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("station", pk)
    title = _("Edit the station")
    return form_page(request, form, title=title, breadcrumbs=breadcrumbs, known=known_lines(user))
