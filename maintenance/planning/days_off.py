"""Takes planned work off the days that have become days off."""

from collections.abc import Callable
from datetime import date, timedelta
from itertools import chain, count, filterfalse

from django.utils import timezone

from maintenance.accounts.models import District
from maintenance.planning.feed_dependents import note_items
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.models.plans import PlanItem
from maintenance.planning.progress import last_planned_day, progress_of
from maintenance.planning.replanning import replan
from maintenance.planning.work_calendar import working_days_of


def follow_calendar(district: District) -> None:
    """The caller holds the plan's lock. The repeats of the work that is moved follow it."""
    if (moved := leave_days_off(district)) and (last_day := last_planned_day(district)):
        replan(district, last_day, {item.point.station_id for item in moved})


def days_off_with_work(district: District) -> list[date]:
    ahead = PlanItem.objects.filter(district=district, planned_on__gte=district.today())
    return list(filterfalse(working_days_of(district), ahead.values_list("planned_on", flat=True).distinct()))


def leave_days_off(district: District) -> list[PlanItem]:
    """Assigned and moved work too. A laboratory car comes on its own day."""
    today, is_working = district.today(), working_days_of(district)
    items = PlanItem.objects.filter(district=district, planned_on__in=days_off_with_work(district))
    on_days_off = items.exclude(card=LABORATORY_CAR).select_related("district", "point")
    moved = [work.item for work in progress_of(on_days_off) if not work.done]
    for item in moved:
        item.planned_on, item.changed_at = _instead_of(item.planned_on, today, is_working), timezone.now()
    PlanItem.objects.bulk_update(moved, ["planned_on", "changed_at"])
    note_items(district, moved)
    return moved


def _instead_of(day: date, today: date, is_working: Callable[[date], bool]) -> date:
    """The working day before, so that nothing becomes late; if that has gone, the one after."""
    earlier = (day - timedelta(n) for n in range((day - today).days + 1))
    return next(filter(is_working, chain(earlier, (day + timedelta(n) for n in count()))))
