"""Notes in the feed the objects whose REST form changes though nobody writes to them.

They quote a name that has changed, follow a point's ledger, or depend on what day it is.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import TruncDate

from maintenance.accounts.models import District
from maintenance.base.feed import note_changes
from maintenance.base.feed_kinds import kinds
from maintenance.base.jobs import queue
from maintenance.checks.due import note_dues
from maintenance.checks.models import Due, Entry, EntryType
from maintenance.checks.outages import SWITCHES
from maintenance.planning.layout import BRINGS
from maintenance.planning.models import NotedDay, PlanItem, TripRow
from maintenance.registry.models import Revision

# A plan item tells its point's station, and is not overdue while the point is switched off or retired.
AFFECT_EVERY_ITEM = (EntryType.DETAILS, EntryType.RETIREMENT, *SWITCHES)
# These matter though the point has no plan items.
NOTABLE = (EntryType.RETIREMENT, *SWITCHES)
# Withdrawing one of these takes work off the plan, or brings it back.
SHAPE_THE_PLAN = (
    EntryType.EVENT,
    EntryType.REVISION,
    EntryType.PLANNED_TRIP,
    EntryType.ACCEPTANCE,
    EntryType.RENEWAL,
    EntryType.RETIREMENT,
)


def day_id(district_id: int, day: date) -> str:
    return f"{district_id}:{day}"


@transaction.atomic
def note_quoting(model: str, id: int) -> None:
    """The job that `base.feed.note_new_name` queues."""
    for kind in kinds():
        kind.note_quoting(model, id)


def note_items(district: District, items: Collection[PlanItem]) -> None:
    ids = {*(item.pk for item in items), *begun_beside(district, items)}
    note_changes(("plan_item", pk, district.pk) for pk in sorted(ids))


def begun_beside(district: District, items: Collection[PlanItem]) -> list[int]:
    """The begun items of the same point and card: where one starts to count, the one before it ends."""
    today, series = district.today(), {(item.point_id, item.card) for item in items}
    of_points = PlanItem.objects.filter(point__in={point for point, _card in series})
    begun = of_points.filter(Q(counts_from__lte=today) | Q(planned_on__lt=today))
    return [row[0] for row in begun.values_list("pk", "point", "card") if row[1:] in series]


def note_followers(seen: Mapping[int, int]) -> None:
    """The plan items and trips that new entries change. `seen` has each point's last entry dealt with."""
    items = defaultdict(list)
    for item in PlanItem.objects.filter(point__in=seen):
        items[item.point_id].append(item)
    entries = Entry.objects.filter(point__in=seen, number__gt=min(seen.values()))
    fields = ("type", "card", "day", "place")
    rows = entries.values_list("point", "number", *fields, *(f"replaces__{field}" for field in fields))
    changed: set[PlanItem] = set()
    replaced, withdrawn = set(), set()
    switched: dict[int, date] = {}
    for point_id, number, *both in rows if items else rows.exclude(~Q(type__in=NOTABLE), replaces=None):
        if number <= seen[point_id]:
            continue
        new, old = both[: len(fields)], both[len(fields) :]
        for type_, card, day, _place in (new, old):
            changed.update(_items_following(items.get(point_id, []), type_, card, day))
            if type_ in SWITCHES:
                switched[point_id] = min(day, switched.get(point_id, day))
        if old[0] == EntryType.RECORD:
            replaced.add((point_id, old[-1]))
        if new[0] == EntryType.RETIREMENT or old[0] in SHAPE_THE_PLAN or old[1] in BRINGS:
            withdrawn.add(point_id)
    note_changes(("plan_item", item.pk, item.district_id) for item in changed)
    ridden = TripRow.objects.filter(point__in={*switched, *(point_id for point_id, _place in replaced)})
    trips = ridden.values_list("point", "record__place", "trip__day", "trip__uuid", "trip__district")
    note_changes(
        ("trip", *row[3:]) for row in trips if row[:2] in replaced or row[2] >= switched.get(row[0], date.max)
    )
    if withdrawn:
        queue("plans:follow_points", ids=sorted(withdrawn))


def _items_following(items: list[PlanItem], type_: str, card: int, day: date) -> Iterator[PlanItem]:
    if type_ in AFFECT_EVERY_ITEM:
        yield from items
    elif type_ == EntryType.RECORD:
        # A pass counts for the last item begun before its day, or for one that begins on that day.
        own = [item for item in items if item.card == card]
        since = max((item.counts_from for item in own if item.counts_from < day), default=day)
        yield from (item for item in own if since <= item.counts_from <= day)


def note_new_days() -> None:
    """On each tick: what the turn of a district's day has changed, however long the server was down."""
    noted = dict(NotedDay.objects.values_list("district", "day"))
    for district in District.objects.all():
        last, today = noted.get(district.pk, date.min), district.today()
        if last != today:
            with transaction.atomic():
                # A change of time zone can turn the day back.
                _note_days(district, min(last, today), max(last, today))
                _release_those_gone(district)
                NotedDay.objects.update_or_create(district=district, defaults={"day": today})


def _release_those_gone(district: District) -> None:
    """For a person who left before their work followed them, or by a way that queues no job."""
    ahead = PlanItem.objects.filter(district=district, planned_on__gte=district.today()).exclude(
        assignee=None
    )
    gone = ahead.exclude(assignee__is_active=True, assignee__district=district)
    for person_id in set(gone.values_list("assignee", flat=True)):
        queue("plans:release_work", person_id=person_id)


def _note_days(district: District, first: date, last: date) -> None:
    taking_effect = Revision.objects.filter(
        point__district=district, effective_on__gt=first, effective_on__lte=last
    ).filter(effective_on__gte=TruncDate("signed_at"))
    note_changes(("point", pk, district.pk) for pk in taking_effect.values_list("point", flat=True))
    turning = Q(due_on__gte=first, due_on__lt=last) | Q(soon_from__gt=first, soon_from__lte=last)
    note_dues(Due.objects.filter(turning, district=district))
    passed = (
        Q(planned_on__gte=first, planned_on__lt=last)
        | Q(due_on__gte=first, due_on__lt=last)
        | Q(counts_from__gt=first, counts_from__lte=last)
    )
    note_items(district, PlanItem.objects.filter(passed, district=district))
