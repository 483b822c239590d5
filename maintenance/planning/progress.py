"""Plan against done. Nothing here is stored: an item is done while a standing pass counts for it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import reduce
from itertools import groupby
from operator import or_
from typing import ClassVar, NamedTuple
from uuid import UUID

from django.db.models import Exists, Min, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import Crew, District, Role, User
from maintenance.accounts.rights import may
from maintenance.checks.due import SCHEDULED
from maintenance.checks.models import Due, Outcome, Record
from maintenance.norms.cards import RIDE_CARDS, WORK_ORDER
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.models.decisions import STANDING, Absence
from maintenance.planning.models.plans import PlanItem
from maintenance.registry.models import Point, Station
from maintenance.registry.stations import at_own_stations

# How far back an undone item is looked for, to hand it on.
MISSED_WITHIN = timedelta(366)
# By state: its words and its tone. The most troubling comes first.
STATES = {
    "overdue": (_("Overdue"), "overdue"),
    "missed": (pgettext_lazy("plan", "Not done"), "failed"),
    "past_due": (_("Planned past the due day"), "soon"),
    "planned": (pgettext_lazy("plan", "Planned"), "info"),
    "done_late": (_("Done past the due day"), "soon"),
    "done": (pgettext_lazy("plan", "Done"), "ok"),
}


class Pass(NamedTuple):
    day: date
    place: int
    record: UUID


@dataclass(frozen=True)
class Work:
    item: PlanItem
    today: date
    done: Pass | None
    # Its day went by, and a later item has taken over.
    lapsed: bool

    @property
    def is_open(self) -> bool:
        return not (self.done or self.lapsed)

    @property
    def state(self) -> str:
        item, due_on = self.item, self.item.due_on or date.max
        if self.done:
            return "done_late" if self.done.day > due_on else "done"
        if due_on < self.today and not (self.lapsed or item.point.switched_off_at or item.point.retired_on):
            return "overdue"
        if item.planned_on < self.today:
            return "missed"
        return "past_due" if item.planned_on > due_on else "planned"

    @property
    def shown_state(self) -> str:
        """A day that is still to come is not overdue, though its check may be."""
        state = self.state
        return "past_due" if state == "overdue" and self.item.planned_on >= self.today else state

    @property
    def label(self) -> object:
        return STATES[self.shown_state][0]

    @property
    def tone(self) -> str:
        return STATES[self.shown_state][1]


@dataclass(frozen=True)
class Visit:
    """A station's work on one day."""

    station: Station
    day: date
    work: list[Work]

    is_ride: ClassVar[bool] = False

    @property
    def place(self) -> str:
        return self.station.name

    def name_of(self, point: Point) -> str:
        return point.name

    @property
    def worst(self) -> Work:
        return worst_of(self.work)

    @property
    def cards(self) -> list[int]:
        return sorted({work.item.card for work in self.work}, key=work_rank)

    @property
    def assignees(self) -> list[str]:
        return sorted({work.item.assignee.name for work in self.work if work.item.assignee})

    @property
    def done_count(self) -> int:
        return sum(work.done is not None for work in self.work)


def work_rank(card: int) -> int:
    """A card's place in the order that does each once. Rides come after the work at the track."""
    return WORK_ORDER.index(card) if card in WORK_ORDER else len(WORK_ORDER) + card


def worst_of(work: Iterable[Work]) -> Work:
    order = list(STATES)
    return min(work, key=lambda one: order.index(one.shown_state))


def items_of(user: User) -> QuerySet[PlanItem]:
    # What most rows have is prefetched, not joined: a year has some twenty items for each point.
    items = PlanItem.objects.visible_to(user).select_related("absence__person", "postponement")
    return items.prefetch_related("district", "point__station__crew", "assignee", "moved_by")


def own_items(user: User) -> QuerySet[PlanItem]:
    """What is assigned to the person, and their crew's track work that is assigned to nobody."""
    track = Q(assignee=None) & ~Q(card__in=RIDE_CARDS)
    items = items_of(user)
    if user.crew_id:
        track &= at_own_stations(user)
        # It adds nothing to the logic, but keeps the search from the other crews' work.
        own = Point.objects.filter(station__in=Station.objects.filter(at_own_stations(user, "crew")))
        assigned = PlanItem.objects.filter(assignee=user).values("point")
        items = items.filter(point__in=own.values("pk").union(assigned))
    elif user.role != Role.MECHANIC or not user.district_id:
        track = Q(pk__in=[])
    # Not on their days away. Once they are back, what was left undone on those days is theirs.
    away = Absence.objects.filter(
        STANDING, person=user, since__lte=OuterRef("planned_on"), until__gte=OuterRef("planned_on")
    )
    track &= ~Q(Exists(away.filter(until__gte=timezone.localdate())))
    return items.filter(Q(assignee=user) | track, point__retired_on=None)


def calendar_items(user: User) -> QuerySet[PlanItem]:
    """Whoever plans a district follows all of its work."""
    if user.district_id and may(user, Role.SUPERVISOR):
        return items_of(user).filter(point__retired_on=None)
    return own_items(user)


def progress_of(items: Iterable[PlanItem]) -> list[Work]:
    """A pass counts for the latest item of its point and card that had begun to count by then."""
    items = list(items)
    if not items:
        return []
    points, districts = {item.point_id for item in items}, {item.district for item in items}
    since: dict[int, date] = {}
    for item in items:
        since[item.card] = min(item.counts_from, since.get(item.card, date.max))

    def from_then(field: str) -> Q:
        return reduce(or_, (Q(card=card, **{f"{field}__gte": day}) for card, day in since.items()))

    starts, passes = defaultdict(list), defaultdict(list)
    records = Record.objects.get_queryset().standing().filter(from_then("day"), point__in=points)
    # The districts add nothing to the logic, but keep the index of days from reading the whole network's.
    passed = records.filter(district__in=districts, outcome=Outcome.PASS).order_by("day", "place")
    for record in passed.values_list("point", "card", "day", "place", "uuid"):
        passes[record[:2]].append(Pass(*record[2:]))

    todays = {district.pk: district.today() for district in districts}
    # An item that begins later takes no pass from another, and ends none.
    latest = max([*todays.values(), *(of_series[-1].day for of_series in passes.values())])
    chains = PlanItem.objects.filter(from_then("counts_from"), point__in=points, counts_from__lte=latest)
    for row in chains.values_list("point", "card", "counts_from", "counts_after", "planned_on"):
        starts[row[:2]].append(row[2:])

    found = []
    for item in items:
        key, today = (item.point_id, item.card), todays[item.district_id]
        start = (item.counts_from, item.counts_after, item.planned_on)
        end = min((other for other in starts[key] if other > start), default=(date.max, 0))
        done = next((one for one in passes[key] if start[:2] < one[:2] <= end[:2]), None)
        found.append(Work(item, today, done, not done and item.planned_on < today and end[0] <= today))
    return found


def visits_of(work: Iterable[Work]) -> list[Visit]:
    def order(one: Work) -> tuple[object, ...]:
        item, point = one.item, one.item.point
        return item.planned_on, point.station.sort_key, point.station_id, point.sort_key, work_rank(item.card)

    by_visit = groupby(sorted(work, key=order), lambda one: (one.item.point.station, one.item.planned_on))
    return [Visit(station, day, list(together)) for (station, day), together in by_visit]


def lock_plan(district_id: int) -> District:
    """Whoever writes a district's plan items holds this until the transaction ends."""
    return District.objects.select_for_update(no_key=True).get(pk=district_id)


def last_planned_day(district: District) -> date | None:
    plan = district.plans.order_by("year").last()
    return date(plan.year, 12, 31) if plan else None


def unplanned_dues(district: District, crew: Crew | None = None) -> Sequence[Due]:
    """What falls due within the plan, and has no visit ahead that is in time or knowingly late."""
    last_day = last_planned_day(district)
    if last_day is None:
        return []
    today, here = district.today(), Q(district=district) & (Q(point__station__crew=crew) if crew else Q())
    dues = Due.objects.filter(here, SCHEDULED, Q(due_on__lte=last_day) | Q(due_on=None))
    # Card 3 is in the plan on its car's day, and no other day can be planned for it.
    dues = dues.exclude(card=LABORATORY_CAR, due_on__lt=today)
    ahead = PlanItem.objects.filter(here, planned_on__gte=today)
    begun = progress_of(ahead.filter(counts_from__lte=today).prefetch_related("district"))
    undone = ahead.exclude(pk__in=[work.item.pk for work in begun if work.done])
    firsts = undone.values_list("point", "card").annotate(Min("planned_on"), Min("due_on"))
    in_time_for = {(point, card): min(day, due_on or day) for point, card, day, due_on in firsts}
    lacking = [
        pk
        for pk, point, card, due_on in dues.values_list("pk", "point", "card", "due_on")
        if in_time_for.get((point, card), date.max) > (due_on or last_day)
    ]
    return list(Due.objects.filter(pk__in=lacking).select_related("point__station").order_by("due_on", "pk"))
