"""Trips for cards 2 and 3: the list, a trip's page, and its steps."""

from datetime import timedelta
from uuid import UUID

import django_filters
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, Role, User
from maintenance.accounts.rights import may, require
from maintenance.checks.due import STATUSES
from maintenance.checks.models import Outcome
from maintenance.planning import trips
from maintenance.planning.line_order import points_in_line_order
from maintenance.planning.models import Mark, Trip, TripState
from maintenance.planning.models.trips import TripQuerySet, passing
from maintenance.planning.trip_lines import Line, lines_of
from maintenance.planning.trip_records import processing_days
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Station
from passports.acts import act_pdf
from sautops.listing import (
    Column,
    DayFilter,
    DistrictFilter,
    Filters,
    FlagFilter,
    Listing,
    RelatedFilter,
    has_districts,
)
from sautops.ui.current_user import user_of
from sautops.ui.forms import carry_version, edits, form_page, posted, problems_into, saves_once
from sautops.ui.links import Link, adding, link_to
from sautops.ui.pdf_response import pdf_response
from sautops.web.checks.records import verdict_badge
from sautops.web.planning.trip_forms import (
    CancelForm,
    CorrectionForm,
    MarksForm,
    MoveForm,
    PlanForm,
    ProcessingForm,
    RouteForm,
    answers_in,
    says_the_same,
)
from sautops.web.registry.choices import stations_of
from sautops.web.registry.point_columns import card_filter
from sautops.web.registry.point_list import crews_of

MARK_TONES = {Mark.RECEIVED: "ok", Mark.FAULTY: "failed", Mark.SKIPPED: "unknown"}
# The field app's list of rides.
IN_THE_CAB = "/field/rides/new/"
# How long the board asks for what a judged trip lacks. The list of trips always tells.
ASKED_FOR = timedelta(31)
NO_POINTS = _("These stations have no point of this card in this direction.")


def trips_of(user: User) -> TripQuerySet:
    return (
        Trip.objects.visible_to(user)
        .with_progress()
        .with_lacks()
        .select_related("district__railway", "made_by")
    )


def trip_or_404(user: User, uuid: UUID) -> Trip:
    return get_object_or_404(trips_of(user), uuid=uuid)


def trip_badge(trip: Trip) -> tuple[str, object]:
    if trip.is_late:
        return "overdue", _("Not processed in time")
    if trip.unprocessed:
        return "soon", _("Awaits processing")
    if trip.processed_late:
        return "overdue", Outcome.LATE.label
    return {"planned": "info", "ridden": "ok", "cancelled": "unknown"}[trip.state], trip.get_state_display()


def trips_to_complete(user: User, scope: Q, most: int) -> list[tuple[Trip, tuple[str, object]]]:
    """For the board, each with its badge. Those that wait to be judged come first: they have a deadline."""
    trips = Trip.objects.visible_to(user).filter(scope).select_related("district", "made_by")
    shown = ("uuid", "card", "state", "day", "vehicle", "companion", "district__timezone", "made_by__name")
    return [
        (trip, trip_badge(trip) if trip.unprocessed else ("info", _("Needs completing")))
        for trip in trips.only(*shown).to_complete(timezone.localdate() - ASKED_FOR, most)
    ]


class TripFilters(Filters):
    district = DistrictFilter()
    station = RelatedFilter("station", stations_of, label=_("Station"), method="by_station")
    crew = RelatedFilter("crew", crews_of, label=_("Crew"), method="by_crew")
    card = card_filter()
    state = django_filters.ChoiceFilter(label=_("State"), choices=TripState.choices)
    unprocessed = FlagFilter("unprocessed", label=_("Awaits processing"))
    incomplete = FlagFilter("incomplete", label=_("Needs completing"))
    since = DayFilter("day", "gte", label=_("From"))
    until = DayFilter("day", "lte", label=_("To"))

    def by_station(self, trips: TripQuerySet, name: str, station: Station) -> TripQuerySet:
        return trips.over(station)

    def by_crew(self, rows: TripQuerySet, name: str, crew: Crew) -> TripQuerySet:
        return rows.over_stations_of(crew)


def list_actions(user: User) -> list[Link]:
    planning = link_to(_("Plan a laboratory car"), "trip-plan", icon="calendar")
    entering = adding(_("Enter a trip"), "trip-route", may(user, Role.MECHANIC))
    if entering:
        entering.insert(0, Link(_("Mark a ride in the cab"), IN_THE_CAB, "train"))
    routes = link_to(_("Routes of rides"), "routes", icon="station")
    return [planning, routes, *entering] if may(user, Role.SUPERVISOR) else entering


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
        Column("lacks", _("Lacks"), lambda trip: ", ".join(trip.lacks)),
    ],
    sort="-day",
    empty=_("No trips yet. One ride covers card 2 or card 3 for many points at once."),
    actions=list_actions,
    at_stations=passing,
)


def crumbs(trip: Trip | None = None) -> list[Link]:
    return [link_to(_("Trips"), "trips"), *([link_to(trip.card_info, "trip", trip.uuid)] if trip else [])]


@saves_once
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
        return form_page(request, route, "planning/trips/route.html", **context)
    now = points[0].district.local(now)
    off = {f"mark{point.pk}": Mark.SKIPPED for point in points if point.switched_off_at}
    form = MarksForm(posted(request), points=points, initial={"day": now.date(), "time": now.time(), **off})
    if form.is_valid():
        with problems_into(form, form.field_names()):
            id_ = form.cleaned_data["id"]
            trips.create_trip(by=user, id=id_, card=card, direction=direction, ride=form.ride())
            return redirect("trip", id_)
    return form_page(
        request, form, "planning/trips/marks.html", title=_("Enter a trip"), breadcrumbs=crumbs()
    )


@saves_once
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


def mark_badge(trip: Trip, line: Line) -> tuple[str, object] | None:
    if trip.state == TripState.PLANNED:
        return ("unknown", _("Taken off the plan")) if line.row.is_taken_off_the_plan else None
    if trip.state == TripState.CANCELLED:
        return None
    if line.is_unchecked:
        return "off", STATUSES["switched_off"]
    if line.is_voided:
        return "unknown", _("The record is voided")
    return MARK_TONES[Mark(line.mark)], Mark(line.mark).label


def result_badge(line: Line) -> tuple[str, object] | None:
    if line.record and line.is_unchecked:
        return "soon", _("Entered while switched off")
    return verdict_badge(line.record) if line.record else None


def trip_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    lines = [(line, mark_badge(trip, line), result_badge(line)) for line in lines_of(trip)]
    context = {
        "title": trip.card_info,
        "breadcrumbs": crumbs(),
        "actions": trip_actions(user, trip),
        "trip": trip,
        "state": trip_badge(trip),
        "direction": DIRECTIONS[trip.direction],
        "lines": lines,
        "may_name": not (trip.vehicle and trip.companion) and may(user, trips.role_to_correct(user, trip)),
    }
    return render(request, "planning/trips/trip.html", context)


def marks_form(request: HttpRequest, trip: Trip) -> MarksForm:
    lines, now = lines_of(trip), trip.district.local(timezone.now())
    initial, is_made = vars(trip) | {"id": trip.uuid}, trip.state == TripState.RIDDEN
    for line in lines:
        point = line.row.point
        is_out = point.switched_off_at or point.retired_on or line.row.is_taken_off_the_plan
        mark = Mark.SKIPPED.value if is_out and not is_made else line.mark
        initial |= {f"mark{point.pk}": mark, f"note{point.pk}": line.short_note}
    if not is_made:
        initial |= {"day": min(trip.day, now.date()), "time": now.time()}
    elif days := processing_days(lines):
        # Several dates stay as they are, unless one is typed for all.
        initial["processed_on"] = days.pop() if len(days) == 1 else None
    kind = CorrectionForm if is_made else MarksForm
    form = kind(posted(request), points=[line.row.point for line in lines], initial=initial)
    # A record that the form never showed must not be voided by it.
    results = {f"{line.row.point.full_name}: {_('Result')}": result_words(line) for line in lines}
    carry_version(form, results, ignore=() if is_made else ("day", "time"))
    return form


def result_words(line: Line) -> str | None:
    return line.record.get_outcome_display() if line.record else None


@edits(Trip)
def mark_points(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    is_made = trip.state == TripState.RIDDEN
    require(user, Role.MECHANIC, trip.district_id)
    form = marks_form(request, trip)
    if form.is_valid():
        with problems_into(form, form.field_names()):
            trips.mark_trip(by=user, trip=trip, ride=form.ride())
            return redirect("trip", uuid)
    title = _("Correct the trip") if is_made else _("Mark the points")
    return form_page(
        request, form, "planning/trips/marks.html", title=title, breadcrumbs=crumbs(trip), is_made=is_made
    )


def processing_form(request: HttpRequest, trip: Trip) -> ProcessingForm:
    """The waiting points, and those that this person has judged otherwise than they now stand."""
    lines = lines_of(trip)
    overtaken = [
        line
        for line in lines
        if not line.waits
        and (answers := answers_in(request.POST, line.row.point))
        and not (line.record and says_the_same(answers, line.record))
    ]
    points = [line.row.point for line in lines if line.waits or line in overtaken]
    initial = {"processed_on": trip.district.today()}
    form = ProcessingForm(posted(request), trip=trip, points=points, initial=initial)
    for line in overtaken:
        form.ask_whose_stands(user_of(request), line)
    return form


@edits(Trip)
def process(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    require(user, Role.MECHANIC, trip.district_id)
    form = processing_form(request, trip)
    if not form.sheets:
        messages.info(request, _("No oscillogram of this trip waits to be judged."))
        return redirect("trip", uuid)
    if form.is_valid():
        with problems_into(form, form.field_names()):
            day = form.cleaned_data["processed_on"]
            trips.process_trip(
                by=user, trip=trip, processed_on=day, points=form.filled(), amends=form.amends()
            )
            return redirect("trip", uuid)
    context = {"title": _("Judge the oscillograms"), "breadcrumbs": crumbs(trip), "trip": trip}
    return form_page(request, form, "planning/trips/process.html", **context)


@edits(Trip)
def move(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    require(user, Role.SUPERVISOR, trip.district_id)
    form = MoveForm(posted(request), initial={"day": trip.day})
    carry_version(form)
    if form.is_valid():
        with problems_into(form):
            trips.move_trip(by=user, trip=trip, **form.cleaned_data)
            return redirect("trip", uuid)
    return form_page(request, form, title=_("Change the date"), breadcrumbs=crumbs(trip))


@edits(Trip)
def cancel(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    trip = trip_or_404(user, uuid)
    require(user, trips.role_to_correct(user, trip), trip.district_id)
    count = sum(line.record is not None for line in lines_of(trip))
    form = CancelForm(posted(request), has_records=bool(count))
    carry_version(form, {_("State"): trip.get_state_display(), _("Date"): trip.day, _("Records"): count})
    if form.is_valid():
        with problems_into(form):
            trips.cancel_trip(by=user, trip=trip, **form.cleaned_data)
            return redirect("trip", uuid)
    title = _("Cancel the trip")
    intro: object = _("Cancel a trip that will not be made, or was entered in error.")
    if count:
        intro = _("The trip's records will be voided with it: %(count)s.") % {"count": count}
    return form_page(
        request, form, title=title, breadcrumbs=crumbs(trip), intro=intro, submit=title, danger=True
    )


def act_response(trip: Trip) -> HttpResponse:
    if trip.state != TripState.RIDDEN:
        raise Http404
    return pdf_response(act_pdf(trip), f"акт по карте {trip.card} от {trip.day}")


def act(request: HttpRequest, uuid: UUID) -> HttpResponse:
    return act_response(trip_or_404(user_of(request), uuid))
