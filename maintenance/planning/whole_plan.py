"""Plans a whole district: works it out with no lock, then saves all of it in one brief transaction."""

from datetime import date

from django.db import transaction
from django.db.models import Count, Max, Q
from django.utils import timezone

from maintenance.accounts.models import District, User
from maintenance.base.feed import note_changes
from maintenance.base.giving_way import in_short_turns
from maintenance.checks.history import period_changes
from maintenance.planning.days_off import days_off_with_work, leave_days_off
from maintenance.planning.handovers import handing_over
from maintenance.planning.models.plans import Plan, PlanItem
from maintenance.planning.progress import last_planned_day, lock_plan
from maintenance.planning.replanning import replan, work_out
from maintenance.planning.work_times import times_of

ATTEMPTS = 3
# Points whose ledgers grew meanwhile are planned again under the lock. With more, all is worked out anew.
MOST_OVERTAKEN = 100


@in_short_turns()
def plan_district(by: User, district: District, year: int) -> Plan:
    for _attempt in range(ATTEMPTS):
        if plan := _try_with_no_lock(by, district, year):
            return plan
    # Others keep changing the plan, so now they wait.
    with transaction.atomic():
        lock_plan(district.pk)
        last_day = _last_day(district, year)
        with handing_over(district, by, of_crews=False):
            leave_days_off(district)
            replan(district, last_day)
        return _mark_as_made(by, district, year, last_day)


def _try_with_no_lock(by: User, district: District, year: int) -> Plan | None:
    if days_off_with_work(district):
        with transaction.atomic(), handing_over(lock_plan(district.pk), by, of_crews=False):
            leave_days_off(district)
    # The marks are read before what they vouch for.
    grounds, ledgers = _grounds(district), _ledger_lengths(district)
    last_day = _last_day(district, year)
    with work_out(district, last_day).made_ready() as save, transaction.atomic():
        lock_plan(district.pk)
        overtaken = {pk for pk, _length in _ledger_lengths(district) ^ ledgers}
        if len(overtaken) > MOST_OVERTAKEN or _grounds(district) != grounds:
            return None
        with handing_over(district, by, of_crews=False):
            save(overtaken)
            if overtaken:
                replan(district, last_day, points=overtaken)
        return _mark_as_made(by, district, year, last_day)


def _grounds(district: District) -> list[object]:
    """Changes with whatever the plan is worked out from, apart from the ledgers."""
    # An item that a wrong clock dated ahead would hide each later change.
    last_change = Max("changed_at", filter=Q(changed_at__lte=timezone.now()))
    return [
        district.today(),
        PlanItem.objects.filter(district=district).aggregate(count=Count("pk"), last_change=last_change),
        last_planned_day(district),
        set(district.own_days.values_list("day", "working")),
        period_changes({district.railway_id}),
        set(district.absences.values_list("pk", "withdrawn_at")),
        times_of(district),
    ]


def _ledger_lengths(district: District) -> set[tuple[int, int]]:
    return set(district.points.values_list("pk", "entry_count"))


def _last_day(district: District, year: int) -> date:
    return max(date(year, 12, 31), last_planned_day(district) or date.min)


def _mark_as_made(by: User, district: District, year: int, last_day: date) -> Plan:
    made = {"made_by": by, "made_at": timezone.now()}
    plans = {
        each: Plan.objects.update_or_create(district=district, year=each, defaults=made)[0]
        for each in range(min(district.today().year, year), last_day.year + 1)
    }
    note_changes(("plan", plan.pk, district.pk) for plan in plans.values())
    return plans[year]
