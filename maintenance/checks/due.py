"""The due table: rewriting it, and asking it for statuses, which compare it with the district's today."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from functools import reduce
from operator import or_

from django.db.models import Q

from maintenance.accounts.models import District, User
from maintenance.base.bulk import insert_rows
from maintenance.base.feed import note_changes
from maintenance.checks.history import PointHistory
from maintenance.checks.models import Due
from maintenance.norms import schedule
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

STATUSES = {
    "overdue": phrase("Overdue"),
    "due_soon": phrase("Due soon"),
    "ok": phrase("On time"),
    "unknown": phrase("No date"),
    "switched_off": phrase("Switched off"),
}
# Of the statuses that call for work. A point shows its worst card's.
WORST_FIRST = ("overdue", "due_soon", "unknown")
# A failed card with no period keeps a row so that the board shows the failure, though nothing makes it due.
SCHEDULED = ~Q(reason="failed")
CACHED = ("due_on", "soon_from", "reason", "since", "months", "failed", "last_passed_on", "switched_off")


def due_rows(history: PointHistory) -> Iterator[Due]:
    point = history.point
    for card, row in schedule.due_dates(history.for_schedule()).items():
        yield Due(
            point=point,
            district_id=point.district_id,
            card=card,
            soon_from=row.due_on - timedelta(schedule.SOON_DAYS[card] - 1) if row.due_on else None,
            switched_off=point.switched_off_at is not None,
            **vars(row),
        )


def rewrite_due_dates(histories: Sequence[PointHistory]) -> None:
    rows = (due for history in histories for due in due_rows(history))
    save_due_rows([history.point for history in histories], rows)


def save_due_rows(points: Sequence[Point], rows: Iterable[Due]) -> None:
    """In place of all that these points have."""
    stored = Due.objects.filter(point__in=points)
    stale = {(due.point_id, due.card): due for due in stored}
    new, changed = [], []
    for due in rows:
        old = stale.pop((due.point_id, due.card), None)
        if old is None:
            new.append(due)
        elif any(getattr(old, field) != getattr(due, field) for field in CACHED):
            changed.append(due)
    insert_rows(new)
    # Updated in place: a row keeps its id, so a client that pages through the list misses none.
    Due.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["point", "card"], update_fields=CACHED
    )
    if stale:
        Due.objects.filter(pk__in=[due.pk for due in stale.values()]).delete()
    note_dues([*new, *changed, *stale.values()])


def due_id(point_id: int, card: int) -> str:
    """In the change feed."""
    return f"{point_id}:{card}"


def note_dues(dues: Iterable[Due]) -> None:
    note_changes(("due", due_id(due.point_id, due.card), due.district_id) for due in dues)


class Calendar:
    """Which day it is in each district that a user sees, or the day `as_of` in all of them."""

    def __init__(self, user: User, as_of: date | None = None) -> None:
        districts = [user.district] if user.district else District.objects.visible_to(user)
        self.days = {district.pk: as_of or district.today() for district in districts}

    def status(self, due: Due) -> str:
        return due.status_on(self.days[due.district_id])

    def having(self, status: str) -> Q:
        """The due rows with this status."""
        if status == "switched_off":
            return Q(switched_off=True)
        return Q(switched_off=False) & self.dated(status)

    def pressing(self) -> Q:
        """The due rows that have failed, or whose date is past, near or unknown."""
        return Q(failed=True) | self.dated("overdue") | self.dated("due_soon") | self.dated("unknown")

    def dated(self, status: str) -> Q:
        """The due rows whose date gives this status, whether or not their point is switched off."""
        districts = defaultdict(list)
        for district_id, day in self.days.items():
            districts[day].append(district_id)
        by_day = [
            _on_day(status, day) & (Q(district__in=ids) if len(districts) > 1 else Q())
            for day, ids in districts.items()
        ]
        return reduce(or_, by_day, Q(pk__in=[]))


def _on_day(status: str, day: date) -> Q:
    return {
        "overdue": Q(due_on__lt=day),
        "due_soon": Q(soon_from__lte=day, due_on__gte=day),
        "ok": Q(soon_from__gt=day),
        "unknown": Q(reason="unknown"),
    }[status]
