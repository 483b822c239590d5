"""The address of every list and page, found from the routes, so that a new one is measured too."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from django.urls import get_resolver

from maintenance.accounts.models import Crew, User
from maintenance.checks.models import Defect, Entry, EntryType, Record
from maintenance.lifecycle.models import CrewReport, Renewal
from maintenance.planning.models import Plan, PlanItem, SavedRoute, Trip
from maintenance.registry.models import Point, Unit

ARGUMENT = re.compile(r"<[^>]+>")
# Files, routes that only take a form, and the tokens of a service account, which a demo lacks.
NOT_MEASURED = re.compile(
    r"\.\w+$|\^|schema/|sign-|language/|>/tokens/|/(read|countersign|comment|sign|place-printouts)/"
)
LISTS_OF_POINTS = ("records", "events", "defects", "due", "watch-list", "review", "figures/terms")


def _routes(patterns: Iterable[Any], prefix: str = "/") -> Iterator[str]:
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        if hasattr(pattern, "url_patterns"):
            yield from _routes(pattern.url_patterns, route)
        elif not (view := getattr(pattern.callback, "cls", None)) or hasattr(view, "get"):
            yield route


def _subjects(point: Point) -> dict[str, list[object]]:
    """By the words before a route's first argument: its arguments."""
    record = Record.objects.get_queryset().filter(point=point, card=5).standing().latest("number")
    items, plan = PlanItem.objects.filter(point=point), Plan.objects.latest("year")
    return {
        "points": [point.pk, 5],
        "stations": [point.station_id],
        "records": [record.uuid],
        "entries": [record.uuid],
        "events": [Entry.objects.filter(type=EntryType.EVENT).earliest("pk").uuid],
        "defects": [Defect.objects.earliest("pk").uuid],
        "trips": [Trip.objects.earliest("pk").uuid],
        "trips/routes": [SavedRoute.objects.earliest("pk").uuid],
        "renewals": [Renewal.objects.earliest("pk").uuid, "designed"],
        "reports": [CrewReport.objects.earliest("pk").uuid],
        "units": [Unit.objects.earliest("pk").pk],
        "plans": [plan.district_id, plan.year, 6],
        "plans/visits": [point.station_id, items.filter(card=5).latest("planned_on").planned_on],
        "plans/rides": [point.station_id, items.filter(card=2).latest("planned_on").planned_on, 2],
        "cards": [5],
        "field/points": [point.pk],
        "field/stations": [point.station_id],
        "administration/people": [User.objects.get(login="reader").pk],
        "administration/districts": [point.district_id],
        "administration/crews": [Crew.objects.earliest("pk").pk],
    }


def every_page() -> dict[str, str]:
    """By route. The first point and its station are the same in a demo of any size."""
    point = Point.objects.earliest("pk")
    subjects, found = _subjects(point), {}
    for route in _routes(get_resolver().url_patterns):
        subject = route.removeprefix("/api/v1").partition("/<")[0].strip("/")
        if not NOT_MEASURED.search(route) and ("<" not in route or subject in subjects):
            found[ARGUMENT.sub("ID", route)] = ARGUMENT.sub("{}", route).format(*subjects.get(subject, ()))
    for name, narrowed in (("point", point.pk), ("station", point.station_id)):
        for route in (f"{root}/{listed}/" for listed in LISTS_OF_POINTS for root in ("", "/api/v1")):
            found[f"{route}?{name}=ID"] = f"{route}?{name}={narrowed}"
        found[f"/api/v1/plan-items/?{name}=ID"] = f"/api/v1/plan-items/?{name}={narrowed}"
    found["/api/v1/entries/"] += f"?point={point.pk}"
    for route in ("/plans/ID/ID/", "/plans/ID/ID/ID/"):
        found[f"{route}?crew=ID"] = f"{found[route]}?crew={point.station.crew_id}"
    return found
