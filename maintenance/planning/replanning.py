"""Brings a district's plan items into line with its due dates. The caller holds the district's lock."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta

from django.db.models import Count, Max, Q
from django.utils import timezone

from maintenance.accounts.models import District
from maintenance.checks.due import SCHEDULED
from maintenance.checks.history import period_changes
from maintenance.checks.models import Due, Outcome, Record
from maintenance.norms.schedule import CARDS_DUE_AFTER
from maintenance.norms.typed import EARLIEST_DAY
from maintenance.planning.car_items import place_cars
from maintenance.planning.feed_dependents import note_items
from maintenance.planning.layout import LABORATORY_CAR, Booked, Pin, Placed, Series, lay_out
from maintenance.planning.models.plans import PlanItem
from maintenance.planning.progress import progress_of
from maintenance.planning.work_calendar import working_days_of

LAID_OUT = ("planned_on", "due_on", "counts_from", "counts_after")
# How far back an undone item is looked for, to hand its assignee on.
MISSED_WITHIN = timedelta(366)

Key = tuple[int, int]


def replan(
    district: District,
    last_day: date,
    stations: Collection[int] | None = None,
    *,
    points: Collection[int] | None = None,
) -> None:
    """Rewrites what is ahead and not done, at these stations or points, or everywhere."""
    today = district.today()
    here = Q(district=district) & (Q() if stations is None else Q(point__station__in=stations))
    here &= Q() if points is None else Q(point__in=points)
    place_cars(district, last_day, here)
    here &= ~Q(card=LABORATORY_CAR)
    rows = Due.objects.filter(here, SCHEDULED).select_related("point__station")
    dues = {(due.point_id, due.card): due for due in rows}

    ahead: dict[Key, list[PlanItem]] = defaultdict(list)
    missed: dict[Key, PlanItem] = {}
    done_early = []
    items = PlanItem.objects.filter(here, planned_on__gte=today - MISSED_WITHIN).order_by("planned_on")
    for work in progress_of(items.prefetch_related("district")):
        key = (work.item.point_id, work.item.card)
        if work.done:
            missed.pop(key, None)
            if work.item.planned_on >= today:
                done_early.append(work.item.pk)
        elif work.item.planned_on >= today:
            ahead[key].append(work.item)
        else:
            missed[key] = work.item

    placed = _placed(district, last_day, dues.values(), ahead, done_early)
    starts = _first_starts(here, dues, missed)
    new, changed, dropped = [], [], []
    for key in sorted(placed.keys() | ahead.keys()):
        checks, previous = placed[key], None
        paired = list(_paired(checks, ahead[key]))
        dropped += [item for item in ahead[key] if item not in paired]
        for check, item in zip(checks, paired, strict=True):
            # A repeat takes the passes that are nearer to it than to the visit before.
            start = (check.day - (check.day - previous) // 2, 0) if previous else starts[key]
            values = dict(zip(LAID_OUT, (check.day, check.due_on, *start), strict=True))
            if item is None:
                item = PlanItem(district=district, point_id=check.point, card=check.card, **values)
                new.append(item)
            elif any(getattr(item, name) != value for name, value in values.items()):
                changed.append(item)
            else:
                previous = check.day
                continue
            if not previous and not item.is_kept and key in missed:
                item.assignee_id = missed[key].assignee_id
            for name, value in (values | {"changed_at": timezone.now()}).items():
                setattr(item, name, value)
            previous = check.day

    PlanItem.objects.filter(pk__in=[item.pk for item in dropped]).delete()
    PlanItem.objects.bulk_create(
        changed,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=[*LAID_OUT, "assignee", "changed_at"],
    )
    PlanItem.objects.bulk_create(new)
    note_items(district, [*dropped, *changed, *new])


def _placed(
    district: District,
    last_day: date,
    dues: Collection[Due],
    ahead: dict[Key, list[PlanItem]],
    done_early: Collection[int],
) -> dict[Key, list[Placed]]:
    today, is_working = district.today(), working_days_of(district)
    periods = period_changes({district.railway_id})[district.railway_id]
    work, booked = defaultdict(list), defaultdict(list)
    for due in dues:
        kept = [item for item in ahead[due.point_id, due.card] if item.is_kept]
        pins = [Pin(item.pk, item.planned_on, item.due_on, not item.moved_by_id) for item in kept]
        station = due.point.station
        series = Series(due.point_id, station.pk, due.card, due.due_on, periods.get(due.card, ()), pins)
        work[station.crew_id].append(series)
    standing = PlanItem.objects.filter(district=district, planned_on__gte=today).exclude(pk__in=done_early)
    columns = ("point__station__crew", "point__station", "card", "planned_on", "assignee", "moved_by")
    for crew, station_id, card, day, assignee, mover, checks in standing.values_list(*columns).annotate(
        Count("pk")
    ):
        booked[crew].append(Booked(station_id, card, day, checks, loose=not (assignee or mover)))

    placed = defaultdict(list)
    for crew, crews_work in work.items():
        for check in lay_out(
            crews_work, today=today, last_day=last_day, is_working=is_working, booked=booked[crew]
        ):
            placed[check.point, check.card].append(check)
    return placed


def _first_starts(here: Q, dues: dict[Key, Due], missed: dict[Key, PlanItem]) -> dict[Key, tuple[date, int]]:
    """From when a pass counts for the first item ahead: after the last pass, and from its cause on."""
    passes = Record.objects.get_queryset().standing().filter(here, outcome=Outcome.PASS)
    last_days = {due.last_passed_on for due in dues.values() if due.last_passed_on}
    by_day = passes.filter(day__in=last_days).values_list("point", "card", "day").annotate(Max("place"))
    places = {(point, card, day): place for point, card, day, place in by_day}
    starts = {}
    for key, due in dues.items():
        bounds = [(EARLIEST_DAY, 0)]
        if due.last_passed_on:
            bounds.append((due.last_passed_on, places.get((*key, due.last_passed_on), 0)))
        if due.since and due.reason in CARDS_DUE_AFTER:
            bounds.append((due.since, 0))
        if key in missed:
            # Work done on its day, but typed later, still counts for that day's item.
            bounds.append((missed[key].planned_on + timedelta(1), 0))
        starts[key] = max(bounds)
    return starts


def _paired(checks: Sequence[Placed], items: Sequence[PlanItem]) -> Iterator[PlanItem | None]:
    """The stored item for each check, so that an item keeps its id when its day shifts."""
    kept = {item.pk: item for item in items if item.is_kept}
    loose = {item.planned_on: item for item in items if not item.is_kept}
    unmoved = {check.day for check in checks if check.pin is None}
    spare = (item for day, item in loose.items() if day not in unmoved)
    for check in checks:
        yield kept[check.pin] if check.pin else loose.get(check.day) or next(spare, None)
