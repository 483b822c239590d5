"""A crew's hours at the track on a day, against the hours that its people have."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from maintenance.norms.cards import RIDE_CARDS
from maintenance.planning.progress import Work
from maintenance.planning.roster import Roster
from maintenance.planning.work_times import in_hours


@dataclass(frozen=True)
class DayLoad:
    day: date
    minutes: int
    available: int
    # Of the work that is still to be done, and only from today on: nothing can be done about the rest.
    is_overfilled: bool

    @property
    def hours(self) -> Decimal:
        return in_hours(self.minutes)

    @property
    def hours_available(self) -> Decimal:
        return in_hours(self.available)


def loads_of(
    roster: Roster, crew_id: int | None, work: Iterable[Work], days: Iterable[date]
) -> list[DayLoad]:
    """Rides are left out: they are not an electromechanic's work."""
    planned, ahead = Counter[date](), Counter[date]()
    for one in work:
        if one.item.card not in RIDE_CARDS:
            day, minutes = one.item.planned_on, roster.times.minutes[one.item.card]
            planned[day] += minutes
            ahead[day] += minutes if not one.done and day >= one.today else 0
    available = {day: roster.minutes_of(crew_id, day) for day in days}
    return [DayLoad(day, planned[day], most, ahead[day] > most) for day, most in available.items()]
