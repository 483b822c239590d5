"""Row locks, held until the transaction ends. Every writer takes points before their district.

docs/develop/internals.md has the whole order. On SQLite a transaction holds the one write lock already.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from maintenance.accounts.models import District
from maintenance.registry.models import Point

IDS_IN_A_QUERY = 900


def lock_points(ids: Iterable[int]) -> dict[int, int]:
    """All that the transaction will need, at once. Gives each point's count of entries under the lock."""
    ordered, counts = sorted(set(ids)), dict[int, int]()
    for start in range(0, len(ordered), IDS_IN_A_QUERY):
        batch = Point.objects.filter(pk__in=ordered[start : start + IDS_IN_A_QUERY]).order_by("pk")
        counts |= dict(batch.select_for_update(no_key=True, of=["self"]).values_list("pk", "entry_count"))
    return counts


def follow_transfers(rows: Sequence[Any]) -> None:
    """For rows of locked points that were read before the lock: gives each its point's present district."""
    districts = dict(
        Point.objects.filter(pk__in={row.point_id for row in rows}).values_list("pk", "district")
    )
    for row in rows:
        row.district_id = districts[row.point_id]


def lock_districts(ids: Iterable[int]) -> None:
    """Guards a district's units, their places, and the names of its new points."""
    districts = District.objects.filter(pk__in=set(ids)).order_by("pk")
    list(districts.select_for_update(no_key=True).values_list("pk"))
