"""Which days a district works: the national calendar, with the district's own exceptions."""

from collections.abc import Callable
from datetime import date
from functools import cache

import holidays
from django.db import transaction

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.feed import note_changes
from maintenance.norms import typed
from maintenance.norms.problems import Problems
from maintenance.planning.knock_on import day_id
from maintenance.planning.models.plans import DistrictDay


@cache
def _national(year: int) -> holidays.HolidayBase:
    return holidays.country_holidays("RU", years=year)


def is_national_working_day(day: date) -> bool:
    return _national(day.year).is_working_day(day)


def working_days_of(district: District) -> Callable[[date], bool]:
    own = dict(district.own_days.values_list("day", "working"))
    return cache(lambda day: own[day] if day in own else is_national_working_day(day))


@transaction.atomic
def mark_day(*, by: User, district: District, day: date, working: bool) -> None:
    """Marking a day as the national calendar has it removes the exception."""
    require(by, Role.SUPERVISOR, district.pk)
    problems = Problems()
    with problems.at("day"):
        typed.read_date(day)
    problems.raise_if_any()
    if working == is_national_working_day(day):
        district.own_days.filter(day=day).delete()
    else:
        DistrictDay.objects.update_or_create(district=district, day=day, defaults={"working": working})
    note_changes([("district_day", day_id(district.pk, day), district.pk)])
