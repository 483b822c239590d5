"""Printouts in cabinets: the list, the page that a printout's QR code opens, and confirming them."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any
from uuid import UUID

import django_filters
from django.contrib import messages
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point, Station
from passports.cabinets import catch_up, last_taken, place_printouts, to_continue, with_cabinet_state
from passports.comparison import can_be_continued, differences
from passports.continuation import MOST_AT_ONCE
from passports.models import Cabinet, CabinetState, Printout
from sautops.listing import (
    Column,
    DistrictFilter,
    Filters,
    Listing,
    RelatedFilter,
    SearchFilter,
    has_districts,
    list_page,
    through,
)
from sautops.ui.current_user import user_of
from sautops.ui.links import Link, link_to
from sautops.web.registry.choices import stations_of
from sautops.web.registry.point_columns import point_crumbs
from sautops.web.registry.point_list import BY_STATION, crews_of

STATE_TONES = {
    CabinetState.OUTDATED: "overdue",
    CabinetState.UNCONFIRMED: "unknown",
    CabinetState.CHECKING: "soon",
    CabinetState.CURRENT: "ok",
}


class CabinetFilters(Filters):
    search = SearchFilter("search_key", "station__search_key")
    district = DistrictFilter()
    station = RelatedFilter("station", stations_of, label=_("Station"))
    crew = RelatedFilter("station__crew", crews_of, label=_("Crew"))
    state = django_filters.ChoiceFilter("cabinet_state", label=_("Printout"), choices=CabinetState.choices)


def cabinets_of(user: User) -> QuerySet[Point]:
    points = with_cabinet_state(Point.objects.visible_to(user).filter(retired_on=None, project=False))
    urgency = Case(*(When(cabinet_state=state, then=rank) for rank, state in enumerate(CabinetState.values)))
    related = ("station", "district", "cabinet__printout", "cabinet__placed_by")
    return points.annotate(urgency=urgency).select_related(*related)


def of_cabinet(attribute: str) -> Callable[[Point], Any]:
    return lambda point: attrgetter(attribute)(point.cabinet) if hasattr(point, "cabinet") else None


def printout_url(point: Point) -> str | None:
    uuid = of_cabinet("printout.uuid")(point)
    return reverse("printout", args=[uuid]) if uuid else None


def to_print(point: Any) -> Link:
    """For a point that has its `cabinet_state`. Blank if nothing is known to be wanted."""
    if point.cabinet_state != CabinetState.OUTDATED:
        return Link("", "")
    return update_link(point.cabinet.printout, point.cabinet.can_be_continued)


def update_link(printout: Printout, by_a_sheet: bool) -> Link:
    """To what brings this printout up to date."""
    if by_a_sheet:
        label = _("Continuation sheet No. %(number)s") % {"number": printout.sheet + 1}
        return link_to(label, "continuation-pdf", printout.point_id, icon="print", primary=True)
    address = reverse("passport-pdf", args=[printout.point_id], query=printout.span.query())
    return Link(_("Print anew"), address, "print", primary=True)


CABINETS = Listing(
    name="cabinets",
    title=_("Passports in cabinets"),
    rows=cabinets_of,
    filters=CabinetFilters,
    columns=[
        Column("name", _("Point"), link=lambda row: reverse("passport", args=[row.pk]), sort=["sort_key"]),
        Column("station", _("Station"), "station.name", sort=BY_STATION),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column(
            "state",
            _("Printout"),
            lambda row: CabinetState(row.cabinet_state).label,
            link=printout_url,
            badge=lambda row: STATE_TONES[row.cabinet_state],
            sort=["urgency", *BY_STATION],
        ),
        Column(
            "to_print",
            _("What to print"),
            lambda row: to_print(row).label,
            link=lambda row: to_print(row).url,
        ),
        Column("made_on", _("Drawn up"), of_cabinet("printout.made_on"), sort=["cabinet__printout__made_on"]),
        Column("placed_at", _("Put in the cabinet"), of_cabinet("placed_at"), sort=["cabinet__placed_at"]),
        Column("placed_by", _("Confirmed by"), of_cabinet("placed_by.name")),
    ],
    sort="state",
    empty=_("There are no points in service here."),
    at_stations=through("station"),
)


def compare_listed(user: User, query: QueryDict) -> None:
    """Those that the list is narrowed to are compared first, whatever their state turns out to be."""
    filters = CABINETS.filtered(user, {key: query.get(key) for key in query if key != "state"})
    if filters.is_valid():
        catch_up(Point.objects.filter(pk__in=filters.rows().values("pk")))


def cabinets_page(request: HttpRequest) -> HttpResponseBase:
    user = user_of(request)
    compare_listed(user, request.GET)
    filters = CABINETS.filtered(user, request.GET)
    chosen = filters.form.cleaned_data if filters.is_valid() else {}
    station, district = chosen.get("station"), chosen.get("district")
    place = {key: row.pk for key, row in (("station", station), ("district", district)) if row}
    new = reverse("bundle-new")
    actions = [
        link_to(_("ZIPs of passports"), "bundles", icon="history"),
        link_to(_("Check a passport's file"), "passport-verify", icon="ok", rare=True),
        Link(_("ZIP of all"), f"{new}?{urlencode(place)}", "download"),
        Link(
            _("ZIP of the out-of-date ones"),
            f"{new}?{urlencode(place | {'only_outdated': 1})}",
            "print",
            True,
        ),
    ]
    may_confirm = station and may(user, Role.MECHANIC) and last_taken(station.points.all(), user).exists()
    context = {
        "station": may_confirm and station,
        "chosen_station": station,
        "to_continue": station and to_continue(station.points.all()).count(),
        "most_at_once": MOST_AT_ONCE,
    }
    return list_page(request, CABINETS, "passports/cabinets.html", actions=actions, **context)


def printout_or_404(user: User, uuid: UUID) -> Printout:
    printouts = Printout.objects.visible_to(user).prefetch_related("point__revisions")
    related = ("point__station", "point__district__railway", "head")
    return get_object_or_404(printouts.select_related(*related), uuid=uuid)


def printout_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    printout = printout_or_404(user, uuid)
    point = printout.point
    cabinet = Cabinet.objects.filter(point=point).select_related("printout", "placed_by").first()
    held = cabinet.printout.chain() if cabinet else []
    # In its cabinet, a passport is read together with its sheets.
    chain = held if printout in held else printout.chain()
    changes = differences(chain[-1])
    by_a_sheet = printout in held and can_be_continued(changes)
    context = {
        "title": _("Continuation sheet No. %(number)s") % {"number": printout.sheet}
        if printout.sheet
        else _("Printout of the passport"),
        "subtitle": point.full_name,
        "breadcrumbs": [*point_crumbs(point), link_to(_("Passport"), "passport", point.pk)],
        "actions": [update_link(chain[-1], by_a_sheet)] if changes else [],
        "printout": printout,
        "changes": changes,
        "cabinet": printout in held and cabinet,
        "chain": chain if len(chain) > 1 else [],
        "may_place": may(user, Role.MECHANIC) and not printout.until and not point.retired_on,
    }
    return render(request, "passports/printout.html", context)


def confirm(request: HttpRequest, printouts: QuerySet[Printout]) -> None:
    try:
        count = place_printouts(by=user_of(request), printouts=printouts)
    except Invalid as error:
        messages.error(request, str(error.problems["printout"]))
    else:
        messages.success(request, _("Printouts marked as in their cabinets: %(count)s.") % {"count": count})


@require_POST
def place_one(request: HttpRequest, uuid: UUID) -> HttpResponse:
    confirm(request, Printout.objects.filter(pk=printout_or_404(user_of(request), uuid).pk))
    return redirect("printout", uuid)


@require_POST
def place_at_station(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_object_or_404(Station.objects.visible_to(user_of(request)), pk=pk)
    confirm(request, last_taken(station.points.all(), user_of(request)))
    return redirect(f"{reverse('cabinets')}?station={pk}")
