"""The released `*_json` functions give what the routes give, as plain Python values."""

import json
from datetime import date
from pkgutil import resolve_name
from uuid import UUID

import pytest
from rest_framework.renderers import JSONRenderer

from maintenance.checks.models import Defect
from maintenance.compat.adapters import Serialized
from maintenance.compat.moved import MOVED
from maintenance.exchange.feed import read_feed
from maintenance.lifecycle.commissioning import owed_before_acceptance
from maintenance.lifecycle.models import Renewal, UnitEntry
from maintenance.planning.trends import events_of, whole_series
from maintenance.registry.models import Point
from maintenance.registry.nominal import in_order
from sautops.api.base import Endpoint
from sautops.middleware.locale import activate_locale
from sautops.web.planning.trips import trips_of
from tests.support.lists import fill_every_list
from tests.support.rest import API

# By function: the route that lists what it takes, and its listing.
LISTS = {
    "attachment_json": ("attachments/", "checks.attachments:ATTACHMENTS"),
    "cabinet_json": ("cabinets/", "passports.passport:CABINETS"),
    "candidate_json": ("renewals/candidates/", "lifecycle.renewals:CANDIDATES"),
    "day_json": ("plan-days/", "planning.plans:DAYS"),
    "defect_json": ("defects/", "checks.defects:DEFECTS"),
    "district_json": ("districts/", "accounts.districts:DISTRICTS"),
    "due_json": ("due/", "checks.due:DUE"),
    "entry_json": ("events/", "checks.events:EVENT_LIST"),
    "failure_json": ("figures/failures/", "planning.figures:FAILURES"),
    "import_json": ("imports/", "exchange.imports:IMPORTS"),
    "period_json": ("periods/", "checks.periods:PERIODS"),
    "plan_json": ("plans/", "planning.plans:PLANS"),
    "point_json": ("points/", "registry.points:POINTS"),
    "record_json": ("records/", "checks.records:RECORDS"),
    "renewal_json": ("renewals/", "lifecycle.renewals:RENEWALS"),
    "report_json": ("reports/", "lifecycle.reports:REPORTS"),
    "station_json": ("stations/", "registry.stations:STATIONS"),
    "trip_json": ("trips/", "planning.trips:TRIPS"),
    "unit_json": ("units/", "lifecycle.units:UNITS"),
    "watch_json": ("watch-list/", "planning.trends:WATCH_LIST"),
}
RELEASED = {old.partition(":")[2]: old for old, new in MOVED.items() if isinstance(new, Serialized)}


def on_the_wire(data):
    return json.loads(JSONRenderer().render(data))


def other_cases(user, get):
    """By function: its arguments as the release named them, and what a route answers for the same."""
    point, trip, case = (
        Point.objects.earliest("pk"),
        trips_of(user).earliest("pk"),
        Renewal.objects.earliest("pk"),
    )
    project, entry = Point.objects.latest("pk"), UnitEntry.objects.earliest("number", "pk")
    Point.objects.filter(pk=project.pk).update(project=True)
    project.refresh_from_db()
    commissioning, whole_trip = get(f"points/{project.pk}/commissioning/"), get(f"trips/{trip.uuid}/")
    [item] = get("plan-items/?limit=1")["results"]
    items = resolve_name("sautops.api.planning.plans:ITEMS").rows(user).filter(pk=item["id"])
    changes = get("changes/")["results"]
    return {
        "case_json": ({"case": case}, get(f"renewals/{case.uuid}/")),
        "changes_json": (
            {"user": user, "changed": read_feed(user=user, after="", limit=500).changed},
            changes,
        ),
        "commissioning_json": ({"point": project}, commissioning),
        "items_json": ({"items": items}, [item]),
        "owed_json": ({"owed": owed_before_acceptance(project)}, commissioning["owed"]),
        "revision_json": (
            {"revision": in_order(point.revisions.all())[0]},
            get(f"points/{point.pk}/nominals/")["results"][0],
        ),
        "series_json": (
            {"series": next(iter(whole_series(point, events_of(point))))},
            get(f"points/{point.pk}/trends/")["series"][0],
        ),
        "unit_entry_json": ({"entry": entry}, get(f"units/{entry.unit_id}/")["entries"][0]),
        "whole_trip_json": ({"trip": trip}, whole_trip),
        "whole_trips_json": ({"found": [trip]}, [whole_trip]),
    }


@pytest.mark.slow
def test_every_released_function_gives_what_its_route_answers(db, api, rf):
    admin = fill_every_list()
    client, view = api(admin), Endpoint(request=rf.get("/"))
    view.request.user = admin
    activate_locale(admin)

    def get(path):
        return client.get(API + path).json()

    for name, (path, listing) in LISTS.items():
        answer = get(path)["results"]
        page = view.page_of(resolve_name(f"sautops.api.{listing}"), as_json=resolve_name(RELEASED[name]))
        assert {type(row) for row in page.data["results"]} == {dict}, name
        assert on_the_wire(page.data["results"]) == answer, name

    others = other_cases(admin, get)
    for name, (arguments, answer) in others.items():
        data = resolve_name(RELEASED[name])(**arguments)
        assert answer and type(data) is type(answer) and on_the_wire(data) == answer, name
    assert {*LISTS, *others} == set(RELEASED)

    defect = resolve_name(RELEASED["defect_json"])(defect=Defect.objects.earliest("pk"))
    assert (type(defect["id"]), type(defect["opened_on"])) == (UUID, date)
