"""Making the plan, and a supervisor's decisions on it. None of them touches a due date."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Count, Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import show
from maintenance.planning.feed_dependents import note_items
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.models.plans import DistrictDay, Plan, PlanItem
from maintenance.planning.progress import last_planned_day, lock_plan, progress_of
from maintenance.planning.replanning import replan
from maintenance.planning.whole_plan import plan_district
from maintenance.planning.work_calendar import working_days_of


def plannable_years(district: District) -> tuple[int, int]:
    year = district.today().year
    return year, year + 1


def plan_version(district_id: int) -> list[object]:
    """Changes with any of the district's items or own days."""
    items = PlanItem.objects.filter(district=district_id).aggregate(Count("pk"), Max("changed_at"))
    days = DistrictDay.objects.filter(district=district_id).order_by("day").values_list("day", "working")
    return [district_id, items, list(days)]


def assignable_people(district_id: int) -> QuerySet[User]:
    people = User.objects.filter(district=district_id, is_active=True)
    return people.exclude(role=Role.READER).order_by("sort_key")


def make_plan(*, by: User, district: District, year: int) -> Plan:
    """Plans from today to the end of the last planned year, since each repeat hangs on the one before."""
    require(by, Role.SUPERVISOR, district.pk)
    if year not in plannable_years(district):
        raise Invalid({"year": _("A plan is made for this year or the next.")})
    return plan_district(by, district, year)


@transaction.atomic
def assign_work(*, by: User, items: Sequence[PlanItem], assignee: User | None) -> None:
    """With no assignee, the work goes back to the crew."""
    district, items = _open_items(by, items)
    if assignee and not assignable_people(district.pk).filter(pk=assignee.pk).exists():
        raise Invalid({"assignee": _("Choose someone of this district who may enter checks.")})
    stored = PlanItem.objects.filter(pk__in=[item.pk for item in items])
    stored.update(assignee=assignee, changed_at=timezone.now())
    note_changes(("plan_item", item.pk, district.pk) for item in items)


@transaction.atomic
def move_work(*, by: User, items: Sequence[PlanItem], day: date, reason: str = "") -> None:
    """The stations' later repeats follow, so that none is more than a period after the moved work."""
    district, items = _open_items(by, items)
    problems = Problems()
    with problems.at("reason"):
        reason = typed.read_text(reason, text_limits.REASON, required=False)
    due_on = min((item.due_on for item in items if item.due_on), default=date.max)
    if not district.today() <= day <= date(plannable_years(district)[1], 12, 31):
        problems["day"] = _("Choose a day from today to the end of next year.")
    elif not working_days_of(district)(day):
        problems["day"] = _("This is a day off. Choose another, or mark it as a working day of the district.")
    elif day > due_on and not reason:
        text = _("The work is due on %(day)s. Give the reason for doing it later.")
        problems.setdefault("reason", text % {"day": show(due_on)})
    if any(item.card == LABORATORY_CAR for item in items):
        problems["items"] = _("Card 3 goes with the laboratory car. Change the day of the trip instead.")
    elif _would_double(items, day):
        problems["items"] = _("The same card would be done twice at one point on that day.")
    problems.raise_if_any()

    for item in items:
        item.moved_from = item.moved_from or item.planned_on
        item.planned_on, item.moved_by, item.reason, item.changed_at = day, by, reason, timezone.now()
    PlanItem.objects.bulk_update(items, ["moved_from", "planned_on", "moved_by", "reason", "changed_at"])
    note_items(district, items)
    replan(district, last_planned_day(district) or day, {item.point.station_id for item in items})


def _would_double(items: Sequence[PlanItem], day: date) -> bool:
    moved = {(item.point_id, item.card) for item in items}
    there = PlanItem.objects.filter(district=items[0].district_id, planned_on=day)
    others = there.exclude(pk__in=[item.pk for item in items])
    return len(moved) < len(items) or not moved.isdisjoint(others.values_list("point", "card"))


def _open_items(by: User, items: Sequence[PlanItem]) -> tuple[District, list[PlanItem]]:
    """The items as they stand under the district's lock."""
    require(by, Role.SUPERVISOR)
    if len({item.district_id for item in items}) != 1:
        raise Invalid({"items": _("Choose some work, all of one district.")})
    require(by, Role.SUPERVISOR, items[0].district_id)
    district, ids = lock_plan(items[0].district_id), {item.pk for item in items}
    stored = list(PlanItem.objects.filter(pk__in=ids).select_related("point", "district"))
    if len(stored) < len(ids) or not all(work.is_open for work in progress_of(stored)):
        raise Conflict({"items": _("Some of this work is already done, or has been planned anew.")})
    return district, stored
