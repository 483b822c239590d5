"""The writing side of the change feed. `exchange/feed.py` numbers and reads it."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection, models
from django.db.models.functions import Cast

from maintenance.base.bulk import insert_values
from maintenance.base.jobs import queue
from maintenance.base.models import Change, FeedHead, random_epoch

# Stands for the district of an object that belongs to a whole railway.
WHOLE_RAILWAY = 0
# The same for one that only the railway's own readers get, and not its districts'.
RAILWAY_ONLY = -1
BATCH = 2000
NOTED_FIELDS = [Change._meta.get_field(name) for name in ("type", "object_id", "district_id")]


def note_changes(changed: Iterable[tuple[str, object, int]]) -> None:
    """Note (type, id, district id) of each object. Call it in the transaction that changes them."""
    remaining = iter(changed)
    while batch := dict.fromkeys(islice(remaining, BATCH)):
        types, ids, districts = zip(*batch, strict=True)
        insert_values(Change, NOTED_FIELDS, [types, list(map(str, ids)), districts])


def note_each(type_: str, *rows: Any) -> None:
    """`note_changes` for rows that have a `uuid` and a `district_id`."""
    note_changes((type_, row.uuid, row.district_id) for row in rows)


def note_rows(type_: str, rows: models.QuerySet[Any]) -> None:
    """`note_changes` for stored rows that the feed names by their ids. They never leave the database."""
    noted = rows.order_by("pk").values_list(models.Value(type_), Cast("pk", models.TextField()), "district")
    try:
        select, parameters = noted.query.sql_with_params()
    except EmptyResultSet:
        return
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {Change._meta.db_table} (type, object_id, district_id) {select}", parameters
        )


def note_railway_change(
    type_: str, object_id: object, railway_id: int | None, *, readers: int = WHOLE_RAILWAY
) -> None:
    """For an object of no district. With no railway either, only a reader of everything gets it."""
    Change.objects.create(type=type_, object_id=str(object_id), district_id=readers, railway_id=railway_id)


def note_in_scope(type_: str, object_id: object, district_id: int | None, railway_id: int | None) -> None:
    """For an object of a district, or else of a railway's own readers."""
    if district_id:
        note_changes([(type_, object_id, district_id)])
    else:
        note_railway_change(type_, object_id, railway_id, readers=RAILWAY_ONLY)


def note_new_name(subject: models.Model) -> None:
    """The objects that quote this one's name, code or login have changed with it.

    A job finds them: it starts after the commit, so it also sees those that were being created meanwhile.
    """
    queue(
        "feed:note_quoting",
        most_attempts=None,
        model=subject._meta.model_name,
        id=subject.pk,
    )


def new_epoch() -> None:
    """Call it after restoring a backup: numbers will be given again, so no earlier cursor may be trusted."""
    FeedHead.objects.update_or_create(pk=FeedHead.ONLY, defaults={"epoch": random_epoch()})


def current_epoch() -> str:
    """Blank until the feed is first read or the database restored."""
    return FeedHead.objects.values_list("epoch", flat=True).first() or ""
