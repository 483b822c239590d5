"""Which days a district works: the national calendar, with the district's own exceptions."""

from collections.abc import Callable
from datetime import date
from functools import cache

import holidays

from maintenance.accounts.models import District


@cache
def _national(year: int) -> holidays.HolidayBase:
    return holidays.country_holidays("RU", years=year)


def is_national_working_day(day: date) -> bool:
    return _national(day.year).is_working_day(day)


def working_days_of(district: District) -> Callable[[date], bool]:
    own = dict(district.own_days.values_list("day", "working"))
    return cache(lambda day: own[day] if day in own else is_national_working_day(day))
