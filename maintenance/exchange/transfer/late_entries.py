"""What was entered on a phone before a transfer, and reaches the server after it."""

from collections.abc import Iterable
from datetime import date, timedelta

from django.db.models import Model
from django.utils import timezone

from maintenance.accounts.models import User
from maintenance.checks.models import Defect, Entry
from maintenance.planning.models import Trip
from maintenance.registry.models import Point, Transfer

# Longer than a leave, through which a phone may lie in a drawer.
TAKEN_FOR = timedelta(days=60)


class LostStations:
    """Those that have lately been transferred out of the person's sight."""

    def __init__(self, user: User) -> None:
        self.user, self.own = user, user.district_ids or []
        lately = Transfer.objects.filter(former__in=self.own, entered_at__gte=timezone.now() - TAKEN_FOR)
        lost = list(
            lately.exclude(station__district__in=self.own).select_related("station", "former").order_by("pk")
        )
        self.left_on = {one.station_id: one.former.local(one.entered_at).date() for one in lost}
        self.districts = sorted({one.station.district_id for one in lost})

    def take(self, points: Iterable[Point], day: date = date.min) -> bool:
        """Whether some of the points are no longer the person's, and all were on that day."""
        others = [point for point in points if point.district_id not in self.own]
        return bool(others) and all(
            point.station_id in self.left_on and day <= self.left_on[point.station_id] for point in others
        )

    def take_files_of(self, subject: Model) -> bool:
        """Only of what the person entered."""
        if isinstance(subject, Trip):
            points = Point.objects.filter(pk__in=subject.rows.values("point"))
            return subject.made_by_id == self.user.pk and self.take(points)
        if isinstance(subject, Entry):
            return subject.entered_by_id == self.user.pk and self.take([subject.point])
        return (
            isinstance(subject, Defect)
            and subject.opened_by_id == self.user.pk
            and self.take([subject.point])
        )
