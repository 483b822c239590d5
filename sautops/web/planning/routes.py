"""Saved routes: the list, and the pages that make, change and delete one."""

from collections.abc import Sequence
from uuid import UUID, uuid4

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.planning.line_order import points_in_line_order
from maintenance.planning.models import SavedRoute
from maintenance.planning.outings import stretch_name
from maintenance.planning.ride_offers import LOCOMOTIVE
from maintenance.planning.routes import delete_route, points_on, routes_of, save_route
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Station
from sautops.listing import Column, DistrictFilter, Filters, Listing, SearchFilter, has_districts
from sautops.ui.current_user import user_of
from sautops.ui.forms import PageForm, carry_version, edits, form_page, posted, problems_into, saves_once
from sautops.ui.links import Link, adding, link_to
from sautops.web.planning.route_forms import SavedRouteForm, StretchForm
from sautops.web.planning.trips import NO_POINTS


class RouteFilters(Filters):
    search = SearchFilter("search_key")
    district = DistrictFilter()


def list_actions(user: User) -> list[Link]:
    adding_one = adding(_("Add a route"), "route-new", may(user, Role.SUPERVISOR))
    return [link_to(_("Trips"), "trips", icon="train"), *adding_one]


ROUTES = Listing(
    name="routes",
    title=_("Routes of rides"),
    rows=routes_of,
    filters=RouteFilters,
    columns=[
        Column("name", _("Name"), link=lambda route: reverse("route", args=[route.uuid]), sort=["sort_key"]),
        Column("district", _("District"), shown=has_districts),
        Column("direction", _("Direction"), lambda route: DIRECTIONS[route.direction]),
        Column("points", _("Points"), lambda route: len(points_on(route)), numeric=True),
    ],
    sort="name",
    empty=_("No routes yet. A saved route is marked in the cab, on a phone, with no network."),
    actions=list_actions,
    least_role=Role.SUPERVISOR,
)


def crumbs() -> list[Link]:
    return [link_to(_("Trips"), "trips"), link_to(ROUTES.title, "routes")]


def _editor(
    request: HttpRequest,
    form: SavedRouteForm,
    id_: UUID,
    direction: str,
    title: object,
    actions: Sequence[Link] = (),
) -> HttpResponse:
    if form.is_valid():
        with problems_into(form):
            name = form.cleaned_data["name"]
            save_route(by=user_of(request), id=id_, name=name, direction=direction, points=form.in_order())
            messages.success(request, _("The route is saved. Phones get it at their next contact."))
            return redirect("route", id_)
    context = {"title": title, "subtitle": DIRECTIONS[direction], "breadcrumbs": crumbs(), "actions": actions}
    return form_page(request, form, "planning/trips/saved_route.html", **context)


@saves_once
def new_route(request: HttpRequest) -> HttpResponse:
    """First the stations, which stay in the address; then their points."""
    user, title = user_of(request), _("Add a route")
    require(user, Role.SUPERVISOR)
    stretch = StretchForm(request.GET or None, user=user)
    if stretch.is_valid():
        stations, direction = stretch.cleaned_data["stations"], stretch.cleaned_data["direction"]
        if points := points_in_line_order(stations, direction, LOCOMOTIVE, timezone.localdate()):
            name = stretch_name([point.station for point in points])
            form = SavedRouteForm(posted(request), name=name, chosen=points, along=points)
            return _editor(request, form, uuid4(), direction, title)
        stretch.add_error("stations", NO_POINTS)
    return form_page(request, stretch, "planning/trips/route.html", title=title, breadcrumbs=crumbs())


def _own_route(request: HttpRequest, uuid: UUID) -> SavedRoute:
    route = get_object_or_404(routes_of(user_of(request)), uuid=uuid)
    require(user_of(request), Role.SUPERVISOR, route.district_id)
    return route


@edits(SavedRoute)
def edit_route(request: HttpRequest, uuid: UUID) -> HttpResponse:
    route = _own_route(request, uuid)
    stations = Station.objects.filter(district=route.district)
    along = points_in_line_order(stations, route.direction, LOCOMOTIVE, route.district.today())
    form = SavedRouteForm(posted(request), name=route.name, chosen=points_on(route), along=along)
    carry_version(form)
    deleting = link_to(_("Delete the route"), "route-delete", uuid, icon="close")
    return _editor(request, form, uuid, route.direction, route.name, [deleting])


@edits(SavedRoute)
def remove_route(request: HttpRequest, uuid: UUID) -> HttpResponse:
    route, title = _own_route(request, uuid), _("Delete the route")
    form = PageForm(posted(request))
    carry_version(form, {_("Name"): route.name, _("Points"): len(points_on(route))})
    if form.is_valid():
        delete_route(by=user_of(request), route=route)
        messages.success(request, _("The route is deleted."))
        return redirect("routes")
    return form_page(
        request,
        form,
        title=title,
        breadcrumbs=[*crumbs(), link_to(route.name, "route", uuid)],
        intro=_("The trips that were made along it stay, and so does a ride that is begun on a phone."),
        submit=title,
        danger=True,
    )
