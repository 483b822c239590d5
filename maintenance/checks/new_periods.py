"""Brings many points' due dates into line with their railway's orders, while checks go on being saved."""

from collections.abc import Mapping, Sequence

from django.db import transaction
from django.db.models import QuerySet

from maintenance.base import jobs
from maintenance.base.giving_way import in_short_turns, let_others_write
from maintenance.checks.due import due_rows, save_due_rows
from maintenance.checks.history import histories_of, period_changes
from maintenance.checks.settle import rewrite_due_dates_of
from maintenance.registry.models import Point

BATCH = 50


def follow_periods(**where: int) -> None:
    """Call it in the transaction that changes the periods of the points `where`.

    A few are rewritten in it. More are rewritten once it commits, as a job, which a worker finishes if this
    process dies.
    """
    points = Point.objects.filter(**where)
    if points.count() <= BATCH:
        rewrite_due_dates_of(_locked(points))
        return
    # Before a worker is woken, so that the person who is answered finds the new dates.
    transaction.on_commit(lambda: jobs.run(job.pk))
    job = jobs.queue("due:follow_periods", where=where)


@in_short_turns()
def rewrite_in_batches(where: Mapping[str, int]) -> None:
    ids = list(Point.objects.filter(**where).order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        _rewrite(Point.objects.filter(pk__in=ids[start : start + BATCH]))
        let_others_write()


def _rewrite(points: QuerySet[Point]) -> None:
    """Works the dates out with no lock. Under it, only a point that has changed since is worked out again."""
    histories = {one.point.pk: one for one in histories_of(list(points.select_related("district")))}
    rows = {pk: list(due_rows(history)) for pk, history in histories.items()}
    with transaction.atomic():
        locked = _locked(points)
        periods = period_changes({point.district.railway_id for point in locked})
        unchanged = [
            point
            for point in locked
            if point.entry_count == histories[point.pk].point.entry_count
            and periods[point.district.railway_id] == histories[point.pk].periods
        ]
        save_due_rows(unchanged, [due for point in unchanged for due in rows[point.pk]])
        rewrite_due_dates_of([point for point in locked if point not in unchanged])


def _locked(points: QuerySet[Point]) -> Sequence[Point]:
    locked = points.select_for_update(no_key=True, of=["self"])
    return list(locked.select_related("district").order_by("pk"))
