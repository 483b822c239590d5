"""Making the plan, and a supervisor's decisions on it. None of them touches a due date."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Count, Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import question
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_changes
from maintenance.norms import text_limits, typed
from maintenance.norms.cards import RIDE_CARDS
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.words import show
from maintenance.planning.feed_dependents import note_items
from maintenance.planning.handovers import handing_over
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.load import loads_of
from maintenance.planning.models.plans import DistrictDay, Plan, PlanItem
from maintenance.planning.postponements import MOVE_FIELDS, check_permission, record_postponements
from maintenance.planning.progress import last_planned_day, lock_plan, progress_of
from maintenance.planning.replanning import replan
from maintenance.planning.roster import Roster
from maintenance.planning.roster import assignable_people as assignable_people
from maintenance.planning.whole_plan import plan_district
from maintenance.planning.work_calendar import working_days_of

OVERTAKEN = gettext_lazy("Some of this work is already done, or has been planned anew.")


def plannable_years(district: District) -> tuple[int, int]:
    year = district.today().year
    return year, year + 1


def plan_version(district_id: int) -> list[object]:
    """Changes with any of the district's items or own days."""
    items = PlanItem.objects.filter(district=district_id).aggregate(Count("pk"), Max("changed_at"))
    days = DistrictDay.objects.filter(district=district_id).order_by("day").values_list("day", "working")
    return [district_id, items, list(days)]


def make_plan(*, by: User, district: District, year: int) -> Plan:
    """Plans from today to the end of the last planned year, since each repeat hangs on the one before."""
    require(by, Role.SUPERVISOR, district.pk)
    if year not in plannable_years(district):
        raise Invalid({"year": _("A plan is made for this year or the next.")})
    return plan_district(by, district, year)


@transaction.atomic
def assign_work(*, by: User, items: Sequence[PlanItem], assignee: User | None) -> None:
    """With no assignee, the work goes back to the crew."""
    district, items = _stored_items(by, items)
    _require_open(items)
    if assignee and not assignable_people(district.pk).filter(pk=assignee.pk).exists():
        raise Invalid({"assignee": _("Choose someone of this district who may enter checks.")})
    problems, roster = Problems(), Roster(district)
    for day in sorted({item.planned_on for item in items}):
        if assignee and (absence := roster.absence_of(assignee.pk, day)):
            cause = _("This person is away (%(absence)s), so the work goes to the stand-in or the crew.")
            question(problems, "assignee", "assignee_away", cause % {"absence": absence})
    problems.raise_if_any()
    with handing_over(district, by):
        stored = PlanItem.objects.filter(pk__in=[item.pk for item in items])
        stored.update(assignee=assignee, absence=None, instead_of=None, changed_at=timezone.now())
        note_changes(("plan_item", item.pk, district.pk) for item in items)


@transaction.atomic
def move_work(
    *,
    by: User,
    items: Sequence[PlanItem],
    day: date,
    reason: str = "",
    allowed_by: str = "",
    document: str = "",
) -> None:
    """The stations' later repeats follow, so that none is more than a period after the moved work.

    A permission that comes late is recorded by moving the work to the day that it has, even if done.
    """
    district, items = _stored_items(by, items)
    problems = Problems()
    with problems.at("reason"):
        reason = typed.read_text(reason, text_limits.REASON, required=False)
    with problems.at("allowed_by"):
        allowed_by = typed.read_text(allowed_by, text_limits.NAME, required=False)
    with problems.at("document"):
        document = typed.read_text(document, text_limits.BASIS, required=False)
    only_allows = bool(allowed_by or document) and all(item.planned_on == day for item in items)
    if only_allows:
        reason = reason or max(item.reason for item in items)
    else:
        _require_open(items)
    due_on = min((item.due_on for item in items if item.due_on), default=date.max)
    if not (only_allows or district.today() <= day <= date(plannable_years(district)[1], 12, 31)):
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
    if "day" not in problems:
        check_permission(problems, items, day, allowed_by, document)
    problems.raise_if_any()

    arriving = [item for item in items if item.planned_on != day and item.card not in RIDE_CARDS]
    with handing_over(district, by):
        record_postponements(by, items, day, reason, allowed_by, document)
        for item in items:
            item.moved_from = item.moved_from or item.planned_on
            item.planned_on, item.moved_by, item.reason, item.changed_at = day, by, reason, timezone.now()
        PlanItem.objects.bulk_update(items, MOVE_FIELDS)
        note_items(district, items)
        if not only_allows:
            replan(district, last_planned_day(district) or day, {item.point.station_id for item in items})
        _ask_if_overfilled(district, {item.point.station.crew_id for item in arriving}, day)


def _ask_if_overfilled(district: District, crews: Collection[int | None], day: date) -> None:
    """After the move, since the station's other work may have made room. A question takes the move back."""
    problems, roster = Problems(), Roster(district)
    for crew in crews:
        there = PlanItem.objects.filter(district=district, planned_on=day, point__station__crew=crew)
        (load,) = loads_of(roster, crew, progress_of(there.select_related("district")), [day])
        if load.is_overfilled:
            cause = _("On %(day)s the crew would have %(hours)s h of work, and its people have %(most)s h.")
            hours = {"day": show(day), "hours": show(load.hours), "most": show(load.hours_available)}
            question(problems, "day", "day_overfilled", cause % hours)
    problems.raise_if_any()


def _would_double(items: Sequence[PlanItem], day: date) -> bool:
    moved = {(item.point_id, item.card) for item in items}
    there = PlanItem.objects.filter(district=items[0].district_id, planned_on=day)
    others = there.exclude(pk__in=[item.pk for item in items])
    return len(moved) < len(items) or not moved.isdisjoint(others.values_list("point", "card"))


def _require_open(items: Sequence[PlanItem]) -> None:
    if not all(work.is_open for work in progress_of(items)):
        raise Conflict({"items": OVERTAKEN})


def _stored_items(by: User, items: Sequence[PlanItem]) -> tuple[District, list[PlanItem]]:
    """The items as they stand under the district's lock."""
    require(by, Role.SUPERVISOR)
    if len({item.district_id for item in items}) != 1:
        raise Invalid({"items": _("Choose some work, all of one district.")})
    require(by, Role.SUPERVISOR, items[0].district_id)
    district, ids = lock_plan(items[0].district_id), {item.pk for item in items}
    stored = list(
        PlanItem.objects.filter(pk__in=ids).select_related("point__station", "district", "postponement")
    )
    if len(stored) < len(ids):
        raise Conflict({"items": OVERTAKEN})
    return district, stored
