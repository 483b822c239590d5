"""What the benchmark needs from inside a database. `Installation.inside` calls these."""

import resource
import time
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.db import connection
from django.test import Client

from maintenance.accounts.models import District, User
from maintenance.accounts.tokens import issue_token
from maintenance.base import jobs
from maintenance.base.models import Change, FeedHead, Job
from maintenance.checks.models import Outcome, Record
from maintenance.exchange.feed import number_waiting
from maintenance.planning.models import Plan, PlanItem
from maintenance.planning.plans import plannable_years
from maintenance.registry.models import Point
from passports import plan_orders
from passports.models import Bundle
from sautops.api.exchange.changes import PAGE_CHANGES
from sautops.listing import Listing
from sautops.listing.views import REST_ROWS
from sautops.web.checks.due import DUE
from sautops.web.checks.records import RECORDS
from sautops.web.registry.point_list import POINTS

LISTS: dict[str, Listing] = {"records": RECORDS, "points": POINTS, "due": DUE}
CHECKED_POINTS = 20


def settle() -> dict[str, int]:
    """Does what a worker and autovacuum do in the hours after a load, and counts the records."""
    waiting = Change.objects.filter(number=None)
    is_fresh = not FeedHead.objects.filter(last_number__gt=0).exists()
    for job in Job.objects.filter(finished_at=None).values_list("pk", flat=True):
        jobs.run(job)
    while waiting.exists():
        number_waiting()
    if is_fresh and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")
    return {"records": Record.objects.count()}


def people(logins: Sequence[str]) -> list[dict[str, Any]]:
    return [_signed_in(User.objects.get(login=login)) for login in logins]


def _signed_in(user: User) -> dict[str, Any]:
    client = Client()
    client.force_login(user)
    return {
        "cookie": f"{settings.SESSION_COOKIE_NAME}={client.session.session_key}",
        "token": issue_token(by=None, owner=user, name="Benchmark"),
        "district": user.district and user.district.code,
        "checks": _checks_of(user) if user.crew_id else [],
    }


def _checks_of(mechanic: User) -> list[dict[str, Any]]:
    """Card 5 for the crew's points, today, with the readings that last passed."""
    points = Point.objects.filter(station__crew=mechanic.crew, retired_on=None, project=False, renewals=None)
    checks = []
    for point in points.order_by("pk")[:CHECKED_POINTS]:
        last = Record.objects.filter(point=point, card=5, outcome=Outcome.PASS).latest("number")
        today = str(point.district.today())
        checks.append({"point": point.pk, "card": 5, "performed_on": today, "readings": last.readings})
    return checks


def last_pages() -> dict[str, str]:
    """The address of the last full page of each list, and of the feed, as an administrator gets them."""
    admin, addresses = User.objects.get(login="admin"), {}
    for name, listing in LISTS.items():
        order, rows = listing.order({}), listing.filtered(admin, {}).rows()
        tail = list(order.sorted(rows).reverse().values_list("pk", flat=True)[: REST_ROWS + 1])
        cursor = order.page(rows.filter(pk__in=tail), None, 1).next_cursor
        addresses[name] = f"/api/v1/{name}/?cursor={cursor}"
    return addresses


def feed_pages() -> list[str]:
    """The feed's first and last page of records: its true ends hold other objects, which cost differently."""
    records = Change.objects.filter(type="record", number__isnull=False).values_list("number", flat=True)
    starts = records.order_by("number")[0], records.order_by("-number")[PAGE_CHANGES]
    return [f"/api/v1/changes/?after={FeedHead.objects.get().epoch}-{number}" for number in starts]


def drop_plans() -> int:
    """So that the next plan has every item to write. Gives the last year that may be planned."""
    PlanItem.objects.all().delete()
    Plan.objects.all().delete()
    return plannable_years(District.objects.get())[1]


def print_plan(period: str) -> dict[str, float]:
    """The job that prints the last planned year, or its March, and the peak memory of this whole process."""
    plan, month = Plan.objects.latest("year"), 3 if period == "month" else None
    items = PlanItem.objects.filter(planned_on__year=plan.year)
    started = time.perf_counter()
    plan_orders.print_plan("benchmark", plan.made_by_id, plan.district_id, plan.year, month, None)
    return {
        "seconds": time.perf_counter() - started,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "items": (items.filter(planned_on__month=month) if month else items).count(),
    }


def drop_bundles() -> None:
    """Or the next run would find one half printed."""
    Bundle.objects.all().delete()
