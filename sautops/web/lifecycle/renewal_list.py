"""Renewal across the district: the cases, the progress, and the points that have a ground."""

from typing import Any

import django_filters
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.lifecycle.candidates import candidates, progress
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.renewal import GROUNDS, STATE_NAMES
from sautops.listing import (
    Column,
    DistrictFilter,
    Filters,
    Listing,
    SearchFilter,
    has_districts,
    list_page,
    through,
)
from sautops.ui.current_user import user_of
from sautops.ui.links import link_to
from sautops.web.registry.point_columns import point_columns


class RenewalFilters(Filters):
    search = SearchFilter("point__search_key", "point__station__search_key")
    district = DistrictFilter()
    step = django_filters.ChoiceFilter(label=_("Last step"), choices=list(STATE_NAMES.items()))


class CandidateFilters(Filters):
    search = SearchFilter("search_key", "station__search_key")
    district = DistrictFilter()


def grounds_of(point: Any) -> list[str]:
    return [ground for ground in GROUNDS if getattr(point, f"has_{ground}", False)]


RENEWALS = Listing(
    name="renewals",
    title=_("Renewal"),
    rows=lambda user: Renewal.objects.visible_to(user).select_related("point__station", "district"),
    filters=RenewalFilters,
    columns=[
        *point_columns(),
        Column("ground", _("Ground"), lambda case: GROUNDS[case.ground]),
        Column(
            "step",
            _("Last step"),
            lambda case: STATE_NAMES[case.step],
            link=lambda case: reverse("renewal", args=[case.uuid]),
        ),
        Column("day", _("Date"), sort=["day"]),
    ],
    sort="-day",
    empty=_("No cases yet. An engineer opens one on the page of a point with ГП or ГПП generators."),
    at_stations=through(),
)
CANDIDATES = Listing(
    name="renewal-candidates",
    title=_("Candidates for renewal"),
    rows=lambda user: candidates(user).select_related("station", "district"),
    filters=CandidateFilters,
    columns=[
        Column("point", _("Point"), "name", link=lambda point: reverse("point", args=[point.pk])),
        Column("station", _("Station"), "station.name", sort=["station__sort_key", "sort_key"]),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column("grounds", _("Ground"), lambda point: [GROUNDS[ground] for ground in grounds_of(point)]),
    ],
    sort="station",
    empty=_("The data show no ground for renewing any point."),
    at_stations=through("station"),
)


def renewal_list(request: HttpRequest, listing: Listing) -> HttpResponseBase:
    tabs = [
        link_to(label, tab.name) for label, tab in ((_("Cases"), RENEWALS), (_("Candidates"), CANDIDATES))
    ]
    districts = progress(user_of(request)).order_by("sort_key") if listing is RENEWALS else []
    return list_page(request, listing, "lifecycle/renewals.html", tabs=tabs, districts=districts)
