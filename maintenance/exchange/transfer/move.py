from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import QuerySet

from maintenance.accounts.models import District
from maintenance.registry.models import Point, Station


@dataclass(frozen=True)
class Move:
    """Which stations go, from where and to where."""

    former: District
    district: District
    stations: Sequence[Station]
    # They are all that the former district has, so what belongs to no station goes too.
    is_merger: bool = False

    @property
    def points(self) -> QuerySet[Point]:
        """The retired and the withdrawn ones too."""
        return Point.objects.filter(station__in=self.stations)
