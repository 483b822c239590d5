"""The workshop's list of units, its journal, and adding a unit."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.named import matching
from maintenance.lifecycle.workshop import add_verified_unit
from maintenance.norms import text_limits
from maintenance.norms.typed import EARLIEST_DAY, LATEST_DAY
from maintenance.registry.models import UnitKind
from maintenance.registry.unit_lists import STATES, units_of
from maintenance.registry.units import unit_key
from passports.journal import journal_pdf
from sautops.listing import (
    EXTERNAL_ID,
    Column,
    DistrictFilter,
    ExternalIdFilter,
    Filters,
    FlagFilter,
    Listing,
    SearchFilter,
    has_districts,
)
from sautops.ui.current_user import user_of
from sautops.ui.forms import DayField, ExternalIdField, PageForm, form_page, posted, problems_into, saves_once
from sautops.ui.links import Link, adding, link_to
from sautops.ui.pdf_response import pdf_response
from sautops.web.registry.choices import DistrictField, offer_choices


class SerialFilter(SearchFilter):
    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        """A unit's key has no «№» and no leading zeros, and its plate may have both."""
        plain = unit_key("", value)
        return qs.filter(matching(plain, "search_key") | matching(value, "search_key")) if value else qs


class UnitFilters(Filters):
    search = SerialFilter("search_key")
    district = DistrictFilter()
    kind = django_filters.ChoiceFilter(label=_("Kind of unit"), choices=UnitKind.choices)
    state = django_filters.ChoiceFilter(label=_("State"), choices=list(STATES.items()))
    late = FlagFilter(label=_("Past a deadline"))
    doubled = FlagFilter(label=_("Stands in two places"))
    external_id = ExternalIdFilter()


def deadline(key: str, label: object) -> Column:
    def badge(unit: Any) -> str | None:
        day = getattr(unit, key)
        return "overdue" if day and unit.late and day < timezone.localdate() else None

    return Column(key, label, sort=[key], badge=badge)


def state_of(unit: Any) -> object:
    if unit.withdrawn:
        return _("Named in error")
    return _("Stands in two places") if unit.doubled else STATES[unit.state]


def actions_for(user: User) -> list[Link]:
    actions = adding(_("Add a unit"), "unit-new", may(user, Role.MECHANIC))
    this_year = timezone.localdate().year
    if user.district_id:
        for year in range(this_year, this_year - 6, -1):
            label = _("Journal for %(year)s") % {"year": year}
            actions.append(
                link_to(label, "unit-journal", user.district_id, year, icon="print", rare=year < this_year)
            )
    return actions


UNITS = Listing(
    name="units",
    title=_("Workshop"),
    rows=units_of,
    filters=UnitFilters,
    columns=[
        Column(
            "unit",
            _("Model and serial number"),
            str,
            link=lambda unit: reverse("unit", args=[unit.pk]),
            sort=["search_key"],
        ),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column("state", _("State"), state_of, badge=lambda unit: "failed" if unit.doubled else None),
        Column("place", _("Point")),
        deadline("bench_due_on", _("Bench check or verification by")),
        deadline("life_ends_on", _("Service life ends")),
        deadline("rewrite_due_on", _("Code to be written by")),
        # With these the file can be imported again.
        Column("model", _("Model"), export_only=True),
        Column("serial", _("Serial number"), export_only=True),
        EXTERNAL_ID,
    ],
    sort="unit",
    empty=_("No units yet. A generator appears here as soon as a point names its serial number."),
    actions=actions_for,
)


def valid_until_field() -> DayField:
    hint = _("As in the certificate. Left blank, it is a year from the verification.")
    return DayField(label=_("Verification valid until"), required=False, help_text=hint)


class UnitForm(PageForm):
    district = DistrictField()
    kind = forms.ChoiceField(label=_("Kind of unit"), choices=UnitKind.choices)
    model = forms.CharField(label=_("Model"), max_length=text_limits.MODEL)
    serial = forms.CharField(label=_("Serial number"), max_length=text_limits.SERIAL)
    verified_on = DayField(
        label=_("Date of verification"), required=False, help_text=_("For a measuring instrument.")
    )
    valid_until = valid_until_field()
    external_id = ExternalIdField()


@saves_once
def new_unit(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.MECHANIC)
    form = UnitForm(posted(request))
    offer_choices(form, user)
    if form.is_valid():
        with problems_into(form):
            return redirect("unit", add_verified_unit(by=user, **form.cleaned_data).pk)
    return form_page(request, form, title=_("Add a unit"), breadcrumbs=[link_to(UNITS.title, "units")])


def journal_response(user: User, pk: int, year: int) -> HttpResponse:
    district = get_object_or_404(District.objects.visible_to(user).select_related("railway"), pk=pk)
    if not EARLIEST_DAY.year <= year <= LATEST_DAY.year:
        raise Http404
    return pdf_response(journal_pdf(district, year), f"журнал РТУ {district.code} {year}")


def journal_file(request: HttpRequest, pk: int, year: int) -> HttpResponse:
    return journal_response(user_of(request), pk, year)
