import sqlite3
from uuid import uuid4

import pytest
from django.db import connection
from django.db.models import prefetch_related_objects

from maintenance.checks.models import Entry
from maintenance.planning.models import PlanItem
from maintenance.registry.models import Point

LONG = 5000


@pytest.fixture(autouse=True)
def few_parameters(db):
    """The limit differs between builds of SQLite."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    usual = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, LONG // 2)
    yield
    connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, usual)


def test_thousands_of_related_rows_are_prefetched(point, django_assert_num_queries):
    items = [PlanItem(point_id=point.pk + offset) for offset in range(LONG)]
    with django_assert_num_queries(2):
        prefetch_related_objects(items, "point")
        prefetch_related_objects(items[:1], "point__station")
        assert items[0].point.station == point.station


def test_a_long_list_of_any_kind_finds_the_same_rows(point, make_point):
    other = make_point(name="Ч")
    for field, strangers in (
        ("pk", range(-LONG, 0)),
        ("uuid", [uuid4() for _number in range(LONG)]),
        ("name", [f"'\"%s {number}" for number in range(LONG)]),
    ):
        listed = {f"{field}__in": [*strangers, None, getattr(point, field)]}
        assert (Point.objects.get(**listed), Point.objects.exclude(**listed).get()) == (point, other)
    assert Entry.objects.filter(point__in=[*range(-LONG, 0), point]).count() == point.entries.count() > 0
