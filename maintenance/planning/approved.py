"""An approved month against what was done, and against the plan as it stands now."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import User
from maintenance.checks.models import Outcome, Record
from maintenance.norms.cards import RIDE_CARDS
from maintenance.planning.absences import absences_between
from maintenance.planning.approvals import COPIED
from maintenance.planning.models import PlanItem
from maintenance.planning.models.decisions import STANDING, Absence, Approval, ApprovedItem
from maintenance.planning.progress import Pass, Work
from maintenance.registry.models import Station

CHANGES = {
    "moved": pgettext_lazy("plan", "Moved"),
    "reassigned": _("Given to another person"),
    "dropped": _("Dropped from the plan"),
}
MOVED_AND_REASSIGNED = _("Moved, and given to another person")
ADDED = _("Added after approval")
BY_PLACE = ("point__station__sort_key", "point__sort_key", "card", "pk")


def approved_work(user: User) -> QuerySet[ApprovedItem]:
    """That at a point which has left the district is left out."""
    return ApprovedItem.objects.visible_to(user).filter(point__district=F("approval__district"))


def approved_items(user: User) -> QuerySet[Any]:
    """`approved_work`, with `done_on`, `record` and `change`."""
    passes = Record.objects.get_queryset().standing().order_by("day", "place")
    passes = passes.filter(
        Q(day__gt=OuterRef("counts_from"))
        | Q(day=OuterRef("counts_from"), place__gt=OuterRef("counts_after")),
        Q(day__lt=OuterRef("ends_on")) | Q(day=OuterRef("ends_on"), place__lte=OuterRef("ends_after")),
        point=OuterRef("point"),
        card=OuterRef("card"),
        outcome=Outcome.PASS,
    )
    change = Case(
        When(item__planned_on=None, then=Value("dropped")),
        When(
            Q(item__planned_on__lt=F("planned_on")) | Q(item__planned_on__gt=F("planned_on")),
            then=Value("moved"),
        ),
        When(Exact(Coalesce(F("assignee"), 0), Coalesce(F("item__assignee"), 0)), then=Value("")),
        default=Value("reassigned"),
    )
    return (
        approved_work(user)
        .annotate(
            done_on=Subquery(passes.values("day")[:1]),
            record=Subquery(passes.values("uuid")[:1]),
            change=change,
        )
        .prefetch_related(
            "approval__district", "point__station__crew", "assignee", "item__assignee", "item__postponement"
        )
    )


def live_item(row: ApprovedItem) -> PlanItem | None:
    try:
        return row.item
    except PlanItem.DoesNotExist:
        return None


def added_to(approval: Approval) -> Q:
    """Of plan items: those in the month that it was approved without."""
    copied = Exists(ApprovedItem.objects.filter(approval=approval, item=OuterRef("uuid")))
    return Q(~copied, district=approval.district_id, planned_on__range=(approval.month, approval.last_day))


def in_approved_month() -> Exists:
    """Of plan items."""
    month = {"month__year": OuterRef("planned_on__year"), "month__month": OuterRef("planned_on__month")}
    return Exists(Approval.objects.filter(STANDING, district=OuterRef("district"), **month))


def work_of(rows: Iterable[Any]) -> list[Work]:
    """Rows of `approved_items`, in the form that the graph and the report count."""
    found = []
    for row in rows:
        district, live = row.approval.district, live_item(row)
        item = PlanItem(district=district, **{name: getattr(row, name) for name in COPIED})
        item.point, item.assignee = row.point, row.assignee
        if live:
            item.reason, item.postponement = live.reason, live.postponement
        today, done = district.today(), row.done_on and Pass(row.done_on, 0, row.record)
        found.append(Work(item, today, done, lapsed=not done and (row.ends_on <= today or not live)))
    return found


class Change(NamedTuple):
    """What happened alike to some checks of one card at one station."""

    station: Station
    card: int
    label: object
    approved_for: date | None
    planned_on: date | None
    assignee: str
    reason: str
    permission: str


@dataclass(frozen=True)
class Approved:
    approval: Approval
    work: list[Work]
    # With the number of checks.
    changes: Sequence[tuple[Change, int]]
    # Of the whole district: each station that has left it since, with its number of approved checks.
    transferred: Sequence[tuple[str, int]] = ()

    @property
    def left_out(self) -> str:
        stations = "; ".join(f"{name} — {checks}" for name, checks in self.transferred)
        words = _(
            "Left out are the approved checks of stations transferred to another district: %(stations)s."
        )
        return words % {"stations": stations} if stations else ""

    @property
    def changed(self) -> int:
        return sum(checks for change, checks in self.changes if change.approved_for)

    @property
    def added(self) -> int:
        return sum(checks for change, checks in self.changes if not change.approved_for)


def read_approved(user: User, approval: Approval, here: Q) -> Approved:
    """`here` narrows it to some points."""
    rows = list(approved_items(user).filter(here, approval=approval).order_by("planned_on", *BY_PLACE))
    added = PlanItem.objects.filter(here, added_to(approval)).order_by("planned_on", *BY_PLACE)
    absences = list(absences_between(approval.district, approval.month, approval.last_day))
    changes = _changes(
        rows, added.select_related("point__station__crew", "assignee", "postponement"), absences
    )
    gone = approval.items.exclude(point__district=approval.district_id).values_list("point__station__name")
    transferred = gone.annotate(Count("pk")).order_by("point__station__name")
    return Approved(approval, work_of(rows), list(Counter(changes).items()), list(transferred))


def _absence_behind(row: ApprovedItem, absences: Iterable[Absence]) -> str:
    """Why the plan changed it by itself: its person, or one of its crew, is away on the approved day."""
    for absence in absences:
        is_of_the_crew = absence.person.crew_id == row.point.station.crew_id and row.card not in RIDE_CARDS
        is_theirs = absence.person_id == row.assignee_id if row.assignee_id else is_of_the_crew
        if is_theirs and absence.since <= row.planned_on <= absence.until:
            return _("Away: %(absence)s") % {"absence": absence}
    return ""


def _changes(rows: Iterable[Any], added: Iterable[PlanItem], absences: Sequence[Absence]) -> Iterator[Change]:
    def now(item: PlanItem | None) -> tuple[date | None, str, str, str]:
        if item is None:
            return None, "", "", ""
        return item.planned_on, item.assignee.name if item.assignee else "", item.reason, item.permission

    for row in rows:
        if row.change:
            label, live = CHANGES[row.change], live_item(row)
            if live and row.change == "moved" and live.assignee_id != row.assignee_id:
                label = MOVED_AND_REASSIGNED
            change = Change(row.point.station, row.card, label, row.planned_on, *now(live))
            is_unexplained = change.planned_on and not change.reason
            yield change._replace(reason=_absence_behind(row, absences)) if is_unexplained else change
    for item in added:
        yield Change(item.point.station, item.card, ADDED, None, *now(item))
