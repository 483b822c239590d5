"""Marking a district's own days off and working days."""

from datetime import date

from django.db import transaction

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.feed import note_changes
from maintenance.norms import typed
from maintenance.norms.problems import Problems
from maintenance.planning.days_off import follow_calendar
from maintenance.planning.feed_dependents import day_id
from maintenance.planning.handovers import handing_over
from maintenance.planning.models.plans import DistrictDay
from maintenance.planning.progress import lock_plan
from maintenance.planning.work_calendar import is_national_working_day


@transaction.atomic
def mark_day(*, by: User, district: District, day: date, working: bool) -> None:
    """Marking a day as the national calendar has it removes the exception. Planned work leaves a day off."""
    require(by, Role.SUPERVISOR, district.pk)
    problems = Problems()
    with problems.at("day"):
        typed.read_date(day)
    problems.raise_if_any()
    lock_plan(district.pk)
    if working == is_national_working_day(day):
        district.own_days.filter(day=day).delete()
    else:
        DistrictDay.objects.update_or_create(district=district, day=day, defaults={"working": working})
    note_changes([("district_day", day_id(district.pk, day), district.pk)])
    with handing_over(district, by):
        follow_calendar(district)
