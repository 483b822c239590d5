"""How long each card takes at a point, and how long a working day is."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import ROUND_UP, Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.feed import note_changes
from maintenance.norms import typed
from maintenance.norms.cards import CARDS
from maintenance.norms.problems import Problems
from maintenance.planning.models import DistrictTimes
from maintenance.planning.progress import lock_plan

MOST_MINUTES, MOST_DAY_HOURS = 1440, 24


@dataclass(frozen=True)
class Times:
    minutes: Mapping[int, int]
    day_minutes: int

    @property
    def are_defaults(self) -> bool:
        return self == DEFAULTS

    def hours_for(self, cards: Iterable[int]) -> Decimal:
        return in_hours(sum(self.minutes[card] for card in cards))

    def as_fields(self) -> dict[str, Any]:
        hours = Decimal(f"{round(self.day_minutes / 60, 2):g}")
        return {"day_hours": hours, **{f"card{card}": one for card, one in self.minutes.items()}}


# Our own estimates, in one person's minutes at one point. The regulation gives no times.
ESTIMATES, OF_A_NEW_CARD = {1: 60, 2: 10, 3: 5, 4: 45, 5: 30, 6: 60}, 30
DEFAULTS = Times({card: ESTIMATES.get(card, OF_A_NEW_CARD) for card in CARDS}, day_minutes=480)


def in_hours(minutes: int) -> Decimal:
    """Rounded up, so that a day that is overfilled by a minute looks it."""
    tenths = (Decimal(minutes) / 60).quantize(Decimal("0.1"), ROUND_UP)
    return tenths if tenths % 1 else Decimal(int(tenths))


def times_from(own: DistrictTimes | None) -> Times:
    if own is None:
        return DEFAULTS
    return Times(
        {card: own.minutes.get(str(card), one) for card, one in DEFAULTS.minutes.items()}, own.day_minutes
    )


def times_of(district: District) -> Times:
    return times_from(DistrictTimes.objects.filter(district=district).first())


@transaction.atomic
def set_times(*, by: User, district: District, **fields: Any) -> None:
    """Takes the keys of `Times.as_fields`, and leaves the others. No work moves until it is planned again."""
    require(by, Role.SUPERVISOR, district.pk)
    problems = Problems()
    for name, value in fields.items():
        if name == "day_hours":
            # A 36-hour week has days of 7.2 hours.
            with problems.at(name):
                fields[name] = typed.read_between(value, 1, MOST_DAY_HOURS)
        elif not 1 <= value <= MOST_MINUTES:
            problems[name] = _("Give a whole number from 1 to %(most)s.") % {"most": MOST_MINUTES}
    problems.raise_if_any()
    times = times_of(lock_plan(district.pk)).as_fields() | fields
    minutes = {str(card): times[f"card{card}"] for card in DEFAULTS.minutes}
    stored = {
        "minutes": minutes,
        "day_minutes": round(times["day_hours"] * 60),
        "set_by": by,
        "set_at": timezone.now(),
    }
    DistrictTimes.objects.update_or_create(district=district, defaults=stored)
    note_changes([("district_times", district.pk, district.pk)])
