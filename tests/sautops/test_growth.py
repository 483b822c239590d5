"""Work on one point, station or crew does not read the rest of the district. SQLite counts its own steps."""

from uuid import uuid4

import pytest
from django.db import connection

from benchmarks.speed.addresses import every_page
from maintenance.accounts.models import District, User
from maintenance.base.bulk import insert_rows
from maintenance.checks.models import Due, Entry
from maintenance.planning.models import PlanItem, Term
from maintenance.registry.models import Point
from sautops.demo.districts import Demo

pytestmark = [pytest.mark.slow, pytest.mark.skipif(connection.vendor != "sqlite", reason="SQLite's planner")]
NARROW = [
    "/api/v1/field/day/",
    *("/work/", "/api/v1/field/stations/ID/", "/api/v1/field/points/ID/", "/points/ID/", "/stations/ID/"),
    *("/records/?point=ID", "/api/v1/records/?point=ID", "/api/v1/records/?station=ID", "/due/?point=ID"),
    *("/api/v1/events/?point=ID", "/points/ID/trends/", "/points/ID/history/", "/plans/ID/ID/?crew=ID"),
]


def steps_of(client, address):
    steps = []
    connection.connection.set_progress_handler(lambda: steps.append(1), 10)
    try:
        assert client.get(address).status_code == 200
    finally:
        connection.connection.set_progress_handler(None, 0)
    return len(steps)


def test_narrow_pages_take_no_more_steps_in_a_larger_district(db, client):
    # Two crews. The last point is not the mechanic's.
    list(Demo(points=40, years=1, seed=1, password_hash="!", taken_logins=set()).build())
    client.force_login(User.objects.get(login="mechanic"))
    addresses = every_page()
    before = {route: steps_of(client, addresses[route]) for route in NARROW}
    grow(Point.objects.latest("pk"), times=300)
    ratios = {route: steps_of(client, addresses[route]) / before[route] for route in NARROW}
    assert District.objects.get().points.count() == 340
    assert {route: ratio for route, ratio in ratios.items() if ratio > 1.2} == {}


def grow(point, times):
    """Copies a point with its rows, which is far quicker than living through its history again."""
    copies = Point.objects.bulk_create(
        copy_of(point, name=f"Копия {number}", search_key=f"копия {number}") for number in range(times)
    )
    for model in (Entry, Due, Term, PlanItem):
        rows = list(model.objects.filter(point=point))
        insert_rows([copy_of(row, point_id=copy.pk) for copy in copies for row in rows])


def copy_of(row, **changes):
    fields = {field.attname: getattr(row, field.attname) for field in row._meta.concrete_fields}
    unique = {"id": None, "uuid": uuid4(), "replaces_id": None}
    return type(row)(**fields | {name: value for name, value in unique.items() if name in fields} | changes)
