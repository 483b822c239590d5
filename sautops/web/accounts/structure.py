"""The administration of railways, districts and crews."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts import structure
from maintenance.accounts.models import RAILWAY_TIME, Crew, District, Railway, Role, User
from maintenance.accounts.rights import covers, require_admin_of
from maintenance.accounts.second_factor import set_requirement
from maintenance.checks.railways import correct_railway
from maintenance.norms import text_limits
from maintenance.registry.models import Point
from sautops.listing import Column, DistrictFilter, Filters, Listing, SearchFilter, has_districts
from sautops.ui.form_versions import lock
from sautops.ui.forms import PageForm, carry_version, edits, form_page, posted, problems_into, saves_once
from sautops.ui.links import adding, link_to
from sautops.web.accounts.administration import admin_of
from sautops.web.registry.choices import DistrictField, offer_choices

RUSSIAN_ZONES = {
    "Europe/Kaliningrad": _("Kaliningrad"),
    "Europe/Moscow": _("Moscow"),
    "Europe/Samara": _("Samara"),
    "Asia/Yekaterinburg": _("Yekaterinburg"),
    "Asia/Omsk": _("Omsk"),
    "Asia/Krasnoyarsk": _("Krasnoyarsk"),
    "Asia/Irkutsk": _("Irkutsk"),
    "Asia/Yakutsk": _("Yakutsk"),
    "Asia/Vladivostok": _("Vladivostok"),
    "Asia/Sakhalin": _("Sakhalin"),
}


def zone_label(zone: str) -> str:
    return f"{RUSSIAN_ZONES.get(zone, zone)}, UTC{datetime.now(ZoneInfo(zone)).isoformat()[-6:]}"


def zone_choices() -> list[tuple[object, list[tuple[str, str]]]]:
    others = sorted(zone for zone in structure.time_zones() - RUSSIAN_ZONES.keys())
    return [
        (_("Russia"), [(zone, zone_label(zone)) for zone in RUSSIAN_ZONES]),
        (_("Other zones"), [(zone, zone) for zone in others]),
    ]


def name_column(url_name: str) -> Column:
    return Column("name", _("Name"), link=lambda row: reverse(url_name, args=[row.pk]), sort=["sort_key"])


class NameFilters(Filters):
    search = SearchFilter("search_key")


class CrewFilters(NameFilters):
    district = DistrictFilter()


RAILWAYS = Listing(
    name="railways",
    title=_("Railways"),
    rows=lambda user: Railway.objects.visible_to(user).annotate(
        size=Count("districts", filter=Q(districts__in=District.objects.visible_to(user)))
    ),
    filters=NameFilters,
    columns=[name_column("railway"), Column("size", _("Districts"), numeric=True)],
    sort="name",
    empty=_("No railways yet. Add a district, and name its railway there."),
    actions=lambda user: adding(_("Add a railway"), "railway-new", covers(user, None, None)),
    least_role=Role.ADMIN,
)

DISTRICTS = Listing(
    name="districts",
    title=_("Districts"),
    rows=lambda user: District.objects.visible_to(user).select_related("railway"),
    filters=NameFilters,
    columns=[
        name_column("district"),
        Column("code", _("Code"), sort=["code"]),
        Column("railway", _("Railway"), sort=["railway__sort_key", "sort_key"]),
        Column("timezone", _("Time zone"), lambda district: zone_label(district.timezone)),
    ],
    sort="name",
    empty=_("No districts yet. Add the first one: stations, crews and people belong to a district."),
    actions=lambda user: adding(_("Add a district"), "district-new", has_districts(user)),
    # REST lists them to anyone; `section` keeps the page for administrators.
    least_role=Role.READER,
)

CREWS = Listing(
    name="crews",
    title=_("Crews"),
    rows=lambda user: (
        Crew.objects.visible_to(user)
        .select_related("district")
        .annotate(size=Count("members", filter=Q(members__is_active=True)))
    ),
    filters=CrewFilters,
    columns=[
        name_column("crew"),
        Column("district", _("District"), sort=["district__sort_key", "sort_key"], shown=has_districts),
        Column("size", _("People"), numeric=True),
    ],
    sort="name",
    empty=_("No crews yet. A crew has its own stations, and its members see them in “My work”."),
    actions=lambda user: adding(_("Add a crew"), "crew-new"),
    least_role=Role.ADMIN,
)


class NameForm(PageForm):
    name = forms.CharField(label=_("Name"), max_length=text_limits.NAME)


class RailwayForm(NameForm):
    heading = forms.CharField(
        label=_("Heading of documents"),
        max_length=text_limits.NAME,
        required=False,
        help_text=_(
            "Printed above the railway's name, such as ОАО «РЖД». If left empty, it is «МПС РФ». "
            "Changing it puts the passports in all of the railway's cabinets out of date."
        ),
    )


class ChangeRailwayForm(RailwayForm):
    requires_second_factor = forms.BooleanField(
        label=_("Engineers and administrators must have a second factor"),
        required=False,
        help_text=_(
            "Those who have none set it up at their next sign-in. "
            "This also binds those whose role holds in all railways."
        ),
    )


class DistrictForm(NameForm):
    code = forms.CharField(
        label=_("Code"),
        max_length=text_limits.DISTRICT_CODE,
        help_text=_("Such as ШЧ-5. Other programs know the district by it."),
    )
    timezone = forms.ChoiceField(label=_("Time zone"), choices=zone_choices, initial=RAILWAY_TIME)


class NewDistrictForm(DistrictForm):
    railway = forms.CharField(
        label=_("Railway"), max_length=text_limits.NAME, widget=forms.TextInput({"list": "known"})
    )


class WholeDistrictForm(DistrictForm):
    marks_optional = False

    railway = forms.CharField(
        label=_("Railway"),
        max_length=text_limits.NAME,
        required=False,
        widget=forms.TextInput({"list": "known"}),
        help_text=_(
            "Another railway's orders will give all due dates and figures, past ones too. "
            "Its people will see the district, and this railway's will not."
        ),
    )


class NewCrewForm(NameForm):
    district = DistrictField()

    def __init__(self, *args: Any, admin: User) -> None:
        super().__init__(*args)
        offer_choices(self, admin)


def saving_page(
    request: HttpRequest, form: forms.Form, write: Callable[..., object], listing: Listing, **context: Any
) -> HttpResponse:
    """Calls `write` with the form's values and returns to the list, or shows the form."""
    if form.is_valid():
        with problems_into(form):
            write(by=request.user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect(listing.name)
    return form_page(request, form, breadcrumbs=[link_to(listing.title, listing.name)], **context)


@saves_once
def new_railway(request: HttpRequest) -> HttpResponse:
    require_admin_of(admin_of(request))
    form = RailwayForm(posted(request))
    return saving_page(request, form, structure.create_railway, RAILWAYS, title=_("New railway"))


@edits(Railway)
def edit_railway(request: HttpRequest, pk: int) -> HttpResponse:
    admin = admin_of(request)
    railway = get_object_or_404(Railway.objects.visible_to(admin), pk=pk)
    require_admin_of(admin, railway)
    form = ChangeRailwayForm(posted(request), initial=vars(railway))
    carry_version(form)

    def write(*, by: User, requires_second_factor: bool, **values: str) -> None:
        structure.rename_railway(by=by, railway=railway, **values)
        set_requirement(by=by, railway=railway, required=requires_second_factor)

    return saving_page(request, form, write, RAILWAYS, title=railway)


@saves_once
def new_district(request: HttpRequest) -> HttpResponse:
    admin = admin_of(request)
    require_admin_of(admin, admin.railway)
    known = list(Railway.objects.visible_to(admin).order_by("sort_key"))
    form = NewDistrictForm(posted(request), initial={"railway": known[0].name} if len(known) == 1 else {})
    return saving_page(
        request, form, structure.create_district, DISTRICTS, title=_("New district"), known=known
    )


# Points before their district, as every writer locks them.
@edits(lambda pk: Point.objects.filter(district=pk))
def edit_district(request: HttpRequest, pk: int) -> HttpResponse:
    admin = admin_of(request)
    if request.method == "POST":
        lock(District, {"pk": pk})
    district = get_object_or_404(District.objects.visible_to(admin), pk=pk)
    form_class = WholeDistrictForm if covers(admin, None, None) else DistrictForm
    form = form_class(posted(request), initial={**vars(district), "railway": district.railway.name})
    carry_version(form)

    def write(*, by: User, railway: str = "", **values: str) -> None:
        structure.change_district(by=by, district=district, **values)
        if railway:
            correct_railway(by=by, district=district, railway=railway)

    known = Railway.objects.visible_to(admin).order_by("sort_key")
    return saving_page(
        request, form, write, DISTRICTS, title=district, subtitle=district.railway, known=known
    )


@saves_once
def new_crew(request: HttpRequest) -> HttpResponse:
    form = NewCrewForm(posted(request), admin=admin_of(request))
    return saving_page(request, form, structure.create_crew, CREWS, title=_("New crew"))


@edits(Crew)
def edit_crew(request: HttpRequest, pk: int) -> HttpResponse:
    crew = get_object_or_404(Crew.objects.visible_to(admin_of(request)), pk=pk)
    form = NameForm(posted(request), initial=vars(crew))
    carry_version(form)
    write = partial(structure.rename_crew, crew=crew)
    return saving_page(request, form, write, CREWS, title=crew, subtitle=crew.district)
