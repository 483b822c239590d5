"""Every list, as a page, as a file and over REST: its number of queries does not depend on its rows."""

from datetime import date
from unittest.mock import patch
from uuid import uuid4

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from maintenance.accounts.models import Crew, District, Railway, User
from maintenance.checks.attaching import attach
from maintenance.checks.events import EventEntry, record_event
from maintenance.checks.periods import set_card_period
from maintenance.checks.switching import switch_point
from maintenance.exchange.models import ImportRun
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.renewal import open_renewal
from maintenance.lifecycle.reports import investigate
from maintenance.planning.inbox import deliver
from maintenance.planning.models import Plan, PlanItem
from maintenance.planning.recount import recount_all
from maintenance.planning.workdays import mark_day
from maintenance.registry.models import Placement, Point
from passports.bulk import ask_for_bundle
from passports.housekeeping import keep_house
from sautops.api.urls import urlpatterns as rest_routes
from sautops.demo.districts import Demo
from tests.support.files import upload
from tests.support.pages import page_routes
from tests.support.printouts import ORIGIN, put_in_cabinet

# Only a page that does not hold the whole list has to count it.
COUNTING = "SELECT COUNT(*) FROM (SELECT"
# Every other route that takes no argument counts as a list.
NOT_LISTS = {
    *("api:changes", "api:field-clock", "api:field-profile", "api:figures", "api:renewal-progress"),
    *("api:report-suspects", "board", "calendar", "event-station", "field", "figures", "guides", "my-work"),
    *("onboard", "password-change", "profile", "speed-order", "status", "tokens", "trip-plan", "trip-route"),
}
ROUTES = {
    *(
        name
        for name, route in page_routes().items()
        if not route.pattern.converters and not name.endswith(("-new", "field-screen"))
    ),
    *(
        f"api:{route.name}"
        for route in rest_routes
        if not route.pattern.converters
        and hasattr(getattr(route.callback, "cls", None), "get")
        and not route.name.startswith(("export", "schema", "reference"))
    ),
}
LISTS = sorted(ROUTES - NOT_LISTS)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def admin(django_db_setup, django_db_blocker):
    """The data take seconds to build, so all the tests share them, in a transaction that is rolled back."""
    with django_db_blocker.unblock(), transaction.atomic():
        with patch("weasyprint.HTML.write_pdf", return_value=b"%PDF-"):
            person = fill_every_list()
        yield person
        transaction.set_rollback(True)


@pytest.fixture
def ask(db, admin, client):
    """`ask(name, **query)`: the route's answer, and how many queries it took."""
    client.force_login(admin)

    def get(name, **query):
        with CaptureQueriesContext(connection) as captured:
            response = client.get(reverse(name), query)
            response.getvalue()
        return response, sum(not made["sql"].startswith(COUNTING) for made in captured)

    return get


def fill_every_list():
    """Gives a person who sees at least two rows in every list, with their optional relations filled in."""
    list(Demo(points=16, years=1, seed=1, password_hash="!", taken_logins=set()).build())
    by, district = User.objects.get(login="admin"), District.objects.get()
    elsewhere = District.objects.create(railway=Railway.objects.create(name="Иная"), code="X", name="Иная")
    Crew.objects.create(district=elsewhere, name="Иная")
    Plan.objects.create(district=elsewhere, year=2025, made_by=by, made_at=timezone.now())
    PlanItem.objects.update(assignee=by, moved_by=by)
    Placement.objects.update(since=date(1990, 1, 1))
    for report in CrewReport.objects.all():
        investigate(by=by, report=report, point=report.point, opens_defect=True)
    old = Point.objects.filter(system="c", renewals=None, switched_off_at=None).order_by("pk")
    for number, point in enumerate(old[:2], start=1):
        open_renewal(by=by, id=uuid4(), point=point, ground="life")
        switch_point(
            by=by, id=uuid4(), point=point, off=True, at=timezone.now(), reason="н", journal_entry="1"
        )
        record_event(by=by, entry=EventEntry(point=point, kind="cable", occurred_on=district.today()))
        attach(by=by, subject=point, files=[(uuid4(), "фото.jpg", upload())])
        put_in_cabinet(by, point)
        ask_for_bundle(by=by, district=district, station=point.station, origin=f"{ORIGIN}{number}")
        ImportRun.objects.create(uuid=uuid4(), district=district, kind="points", dry_run=True, made_by=by)
        day = date(2025, 1, number)
        set_card_period(by=by, railway=district.railway, card=4, months=12, effective_on=day, basis="Пр. 1")
        mark_day(by=by, district=district, day=day, working=True)
        deliver(by, "alert", number, "Тема", [])
    # Or the first request for a list would do this work.
    recount_all()
    keep_house()
    return by


def rows_of(response):
    """None for what is no list."""
    if response["Content-Type"] == "application/json":
        return response.json()["results"] if "next" in response.json() else None
    return response.context["listing"]["rows"] if "listing" in (response.context or ()) else None


@pytest.mark.parametrize("name", LISTS)
def test_list_takes_as_many_queries_for_many_rows_as_for_one(ask, name):
    response, queries = ask(name)
    rows = rows_of(response)
    assert rows is not None, "If this is no list, name it in NOT_LISTS."
    assert len(rows) >= 2, "Give it two rows in fill_every_list."
    assert queries == ask(name, limit=1)[1]


@pytest.mark.parametrize("name", [name for name in LISTS if not name.startswith("api:")])
def test_export_takes_no_more_queries_than_a_page_of_one_row(ask, name):
    response, queries = ask(name, export="csv")
    assert response["Content-Type"].startswith("text/csv")
    assert queries <= ask(name, limit=1)[1]


@pytest.mark.parametrize("name", sorted(NOT_LISTS))
def test_what_is_left_out_is_no_list(ask, name):
    assert rows_of(ask(name)[0]) is None
