"""Card 3 in the plan: an item for each point on the day of each laboratory car. Nobody lays these out."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from django.db.models import F, Q
from django.utils import timezone

from maintenance.accounts.models import District
from maintenance.checks.models import Due, Entry, EntryType
from maintenance.planning.handovers import handing_over
from maintenance.planning.item_changes import ItemChanges
from maintenance.planning.layout import LABORATORY_CAR
from maintenance.planning.models.plans import PlanItem
from maintenance.planning.progress import Work, last_planned_day, lock_plan, progress_of


def follow_cars(district: District, point_ids: Collection[int]) -> None:
    """Call it in the transaction that plans, moves, marks or cancels a car."""
    lock_plan(district.pk)
    if last_day := last_planned_day(district):
        with handing_over(district, of_crews=False):
            place_cars(district, last_day, Q(district=district, point__in=point_ids))


def place_cars(district: District, last_day: date, here: Q) -> None:
    """The caller holds the plan's lock."""
    car_changes(district, last_day, here).save()


def car_changes(district: District, last_day: date, here: Q) -> ItemChanges:
    """A moved car's item keeps its id and its assignee."""
    today, now = district.today(), timezone.now()
    days: dict[int, set[date]] = defaultdict(set)
    cars = Entry.objects.filter(here, type=EntryType.PLANNED_TRIP, day__lte=last_day).standing()
    in_service = Q(point__retired_on=None) | Q(day__lt=F("point__retired_on"))
    for point_id, day in cars.filter(in_service).values_list("point", "day"):
        days[point_id].add(day)
    owed = dict(Due.objects.filter(here, card=LABORATORY_CAR).values_list("point", "due_on"))
    stored: dict[int, list[Work]] = defaultdict(list)
    for work in progress_of(PlanItem.objects.filter(here, card=LABORATORY_CAR).prefetch_related("district")):
        stored[work.item.point_id].append(work)

    changes = ItemChanges(district)
    for point_id in sorted(days.keys() | stored.keys()):
        free, spare = days[point_id], []
        for work in sorted(stored[point_id], key=lambda work: (not work.done, work.item.planned_on)):
            if work.item.due_on in free:
                free.remove(work.item.due_on)
            else:
                spare.append(work)
        for day in sorted(free, reverse=True):
            # A car from before the plan was made needs no item, unless its card is still owed.
            if not spare and day < today and day != owed.get(point_id):
                continue
            item = spare.pop().item if spare else PlanItem(district=district, point_id=point_id)
            item.card, item.counts_after, item.changed_at = LABORATORY_CAR, 0, now
            item.planned_on = item.due_on = item.counts_from = day
            changes.written.append(item)
        changes.dropped += [work.item for work in spare if not work.done]
    return changes
