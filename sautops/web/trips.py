"""Trips for cards 2 and 3: the list, a trip's page, and its steps."""

from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.planning import trips
from maintenance.planning.line_order import points_in_line_order
from maintenance.planning.models import Mark, Trip, TripState
from maintenance.registry.details import DIRECTIONS
from passports.acts import act_pdf
from sautops.forms import form_page, posted, problems_into
from sautops.links import Link, adding, link_to
from sautops.listing import (
    Column,
    DayFilter,
    DistrictFilter,
    Filters,
    FlagFilter,
    Listing,
    has_districts,
    list_view,
)
from sautops.pdf_response import pdf_response
from sautops.web.navigation import user_of
from sautops.web.point_lists import card_filter
from sautops.web.records import verdict_badge
from sautops.web.trip_forms import MarksForm, MoveForm, PlanForm, ProcessingForm, RouteForm

MARK_TONES = {Mark.RECEIVED: "ok", Mark.FAULTY: "failed", Mark.SKIPPED: "unknown"}
NO_POINTS = _("These stations have no point of this card in this direction.")


def trips_of(user: User) -> QuerySet[Any]:
    return Trip.objects.visible_to(user).with_progress().select_related("district__railway", "made_by")


def trip_or_404(user: User, uuid: UUID) -> Trip:
    return get_object_or_404(trips_of(user), uuid=uuid)


def trip_badge(trip: Trip) -> tuple[str, object]:
    if trip.is_late:
        return "overdue", _("Not processed in time")
    if trip.unprocessed:
        return "soon", _("Awaits processing")
    return {"planned": "info", "ridden": "ok", "cancelled": "unknown"}[trip.state], trip.get_state_display()


class TripFilters(Filters):
    district = DistrictFilter()
    card = card_filter()
    state = django_filters.ChoiceFilter(label=_("State"), choices=TripState.choices)
    unprocessed = FlagFilter("unprocessed", label=_("Awaits processing"))
    since = DayFilter("day", "gte", label=_("From"))
    until = DayFilter("day", "lte", label=_("To"))


def list_actions(user: User) -> list[Link]:
    planning = link_to(_("Plan a laboratory car"), "trip-plan", icon="calendar")
    entering = adding(_("Enter a trip"), "trip-route", may(user, Role.MECHANIC))
    return [planning, *entering] if may(user, Role.SUPERVISOR) else entering


TRIPS = Listing(
    name="trips",
    title=_("Trips"),
    rows=trips_of,
    filters=TripFilters,
    columns=[
        Column("day", _("Date"), link=lambda trip: reverse("trip", args=[trip.uuid]), sort=["day"]),
        Column("card", _("Card"), "card_info", sort=["card", "day"]),
        Column("district", _("District"), shown=has_districts),
        Column("direction", _("Direction"), lambda trip: DIRECTIONS[trip.direction]),
        Column("vehicle", _("Locomotive or car")),
        Column("made_by", _("Performed by")),
        Column("state", _("State"), lambda trip: trip_badge(trip)[1], badge=lambda trip: trip_badge(trip)[0]),
    ],
    sort="-day",
    empty=_("No trips yet. One ride covers card 2 or card 3 for many points at once."),
    actions=list_actions,
)


def crumbs(trip: Trip | None = None) -> list[Link]:
    return [link_to(_("Trips"), "trips"), *([link_to(trip.card_info, "trip", trip.uuid)] if trip else [])]


def new_trip(request: HttpRequest) -> HttpResponse:
    """First the route, which stays in the address; then a mark for each point along it."""
    user = user_of(request)
    require(user, Role.MECHANIC)
    route, now = RouteForm(request.GET or None, user=user, initial={"card": 2}), timezone.localtime()
    if route.is_valid():
        card, direction = route.cleaned_data["card"], route.cleaned_data["direction"]
        points = points_in_line_order(route.cleaned_data["stations"], direction, card, now.date())
        if not points:
            route.add_error("stations", NO_POINTS)
    if not route.is_valid():
        context = {"title": _("Enter a trip"), "breadcrumbs": crumbs()}
        return form_page(request, route, "trips/route.html", **context)
    form = MarksForm(posted(request), points=points, initial={"day": now.date(), "time": now.time()})
    if form.is_valid():
        with problems_into(form, form.field_names()):
            id_ = form.cleaned_data["id"]
            trips.create_trip(by=user, id=id_, card=card, direction=direction, ride=form.ride())
            return redirect("trip", id_)
    return form_page(request, form, "trips/marks.html", title=_("Enter a trip"), breadcrumbs=crumbs())


def plan_trip(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.SUPERVISOR)
    form = PlanForm(posted(request), user=user)
    if form.is_valid():
        data = form.cleaned_data
        points = points_in_line_order(data["stations"], data["direction"], 3, data["day"])
        ride = trips.Ride(day=data["day"], points=[trips.Passing(point) for point in points])
        with problems_into(form, {"points": "stations"}):
            trips.create_trip(
                by=user, id=data["id"], card=3, direction=data["direction"], ride=ride, planned=True
            )
            return redirect("trip", data["id"])
    intro = _("Card 3 falls due on this date for the points along the way.")
    return form_page(request, form, title=_("Plan a laboratory car"), breadcrumbs=crumbs(), intro=intro)


def trip_actions(user: User, trip: Trip) -> list[Link]:
    is_planned, is_ridden = trip.state == TripState.PLANNED, trip.state == TripState.RIDDEN
    is_mine = may(user, trips.role_to_correct(user, trip))
    offered = [
        (trip.unprocessed and may(user, Role.MECHANIC), _("Judge the oscillograms"), "trip-process", ""),
        (is_planned and may(user, Role.MECHANIC), _("Mark the points"), "trip-marks", ""),
        (is_ridden, _("Act, PDF"), "trip-act", "print"),
        (is_ridden and is_mine, _("Correct"), "trip-marks", "edit"),
        (is_planned and may(user, Role.SUPERVISOR), _("Change the date"), "trip-move", "calendar"),
        ((is_planned or is_ridden) and is_mine, _("Cancel the trip"), "trip-cancel", "close"),
    ]
    return [
        link_to(label, name, trip.uuid, icon=icon, primary=not icon, rare=name == "trip-cancel")
        for shown, label, name, icon in offered
        if shown
    ]


def trip_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    rows = trips.rows_of(trip)
    results = trips.results_of(rows)
    lines = []
    for row in rows:
        record = results.get(row.point_id)
        lines.append((row, row.mark and MARK_TONES[Mark(row.mark)], record, record and verdict_badge(record)))
    context = {
        "title": trip.card_info,
        "breadcrumbs": crumbs(),
        "actions": trip_actions(user, trip),
        "trip": trip,
        "state": trip_badge(trip),
        "direction": DIRECTIONS[trip.direction],
        "lines": lines,
    }
    return render(request, "trips/trip.html", context)


def mark_points(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    require(user, Role.MECHANIC, trip.district_id)
    rows, now = trips.rows_of(trip), trip.district.local(timezone.now())
    initial = vars(trip) | {"id": uuid, "day": min(trip.day, now.date()), "time": trip.time or now.time()}
    for row in rows:
        initial |= {f"mark{row.point_id}": row.mark, f"note{row.point_id}": row.note}
    form = MarksForm(posted(request), points=[row.point for row in rows], initial=initial)
    if form.is_valid():
        with problems_into(form, form.field_names()):
            trips.mark_trip(by=user, trip=trip, ride=form.ride())
            return redirect("trip", uuid)
    return form_page(request, form, "trips/marks.html", title=_("Mark the points"), breadcrumbs=crumbs(trip))


def process(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    require(user, Role.MECHANIC, trip.district_id)
    rows = trips.rows_of(trip)
    results = trips.results_of(rows)
    waiting = [row.point for row in rows if row.mark == Mark.RECEIVED and row.point_id not in results]
    if not waiting:
        return redirect("trip", uuid)
    form = ProcessingForm(
        posted(request), trip=trip, points=waiting, initial={"processed_on": trip.district.today()}
    )
    if form.is_valid():
        with problems_into(form, form.field_names()):
            trips.process_trip(
                by=user, trip=trip, processed_on=form.cleaned_data["processed_on"], points=form.filled()
            )
            return redirect("trip", uuid)
    context = {"title": _("Judge the oscillograms"), "breadcrumbs": crumbs(trip), "trip": trip}
    return form_page(request, form, "trips/process.html", **context)


def move(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    require(user, Role.SUPERVISOR, trip.district_id)
    form = MoveForm(posted(request), initial={"day": trip.day})
    if form.is_valid():
        with problems_into(form):
            trips.move_trip(by=user, trip=trip, **form.cleaned_data)
            return redirect("trip", uuid)
    return form_page(request, form, title=_("Change the date"), breadcrumbs=crumbs(trip))


def cancel(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    require(user, trips.role_to_correct(user, trip), trip.district_id)
    form = forms.Form(posted(request))
    if form.is_valid():
        with problems_into(form):
            trips.cancel_trip(by=user, trip=trip)
            return redirect("trip", uuid)
    title, intro = _("Cancel the trip"), _("Cancel a trip that will not be made, or was entered in error.")
    return form_page(
        request, form, title=title, breadcrumbs=crumbs(trip), intro=intro, submit=title, danger=True
    )


def act_response(trip: Trip) -> HttpResponse:
    if trip.state != TripState.RIDDEN:
        raise Http404
    return pdf_response(act_pdf(trip), f"акт по карте {trip.card} от {trip.day}")


def act(request: HttpRequest, uuid: UUID) -> HttpResponse:
    return act_response(trip_or_404(user_of(request), uuid))


urlpatterns = [
    path("trips/", list_view(TRIPS), name="trips"),
    path("trips/new/", new_trip, name="trip-route"),
    path("trips/plan/", plan_trip, name="trip-plan"),
    path("trips/<uuid:uuid>/", trip_page, name="trip"),
    path("trips/<uuid:uuid>/marks/", mark_points, name="trip-marks"),
    path("trips/<uuid:uuid>/process/", process, name="trip-process"),
    path("trips/<uuid:uuid>/move/", move, name="trip-move"),
    path("trips/<uuid:uuid>/cancel/", cancel, name="trip-cancel"),
    path("trips/<uuid:uuid>/act.pdf", act, name="trip-act"),
]
