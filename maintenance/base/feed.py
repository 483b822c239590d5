"""The change feed: what outside systems must fetch again."""

from collections.abc import Iterable

from maintenance.base.models import Change


def note_changes(changed: Iterable[tuple[str, object, int]]) -> None:
    """Note (type, id, district id) of each object. Call it in the transaction that changes them."""
    Change.objects.bulk_create(
        Change(type=type_, object_id=str(object_id), district_id=district_id)
        for type_, object_id, district_id in dict.fromkeys(changed)
    )
