"""Brings a district's plan items into line with its due dates."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from functools import partial

from django.db.models import Count, Max, Q, Value
from django.utils import timezone

from maintenance.accounts.models import District
from maintenance.checks.due import SCHEDULED
from maintenance.checks.history import period_changes
from maintenance.checks.models import Due, Outcome, Record
from maintenance.norms.schedule import CARDS_DUE_AFTER
from maintenance.norms.typed import EARLIEST_DAY
from maintenance.planning.car_items import car_changes
from maintenance.planning.item_changes import LAID_OUT, ItemChanges
from maintenance.planning.layout import LABORATORY_CAR, Booked, Hours, Pin, Placed, Series, lay_out
from maintenance.planning.models.plans import PlanItem
from maintenance.planning.progress import MISSED_WITHIN, progress_of
from maintenance.planning.roster import Roster
from maintenance.planning.work_calendar import working_days_of
from maintenance.registry.models import Point, Station

Key = tuple[int, int]


def replan(
    district: District,
    last_day: date,
    stations: Collection[int] | None = None,
    *,
    points: Collection[int] | None = None,
) -> None:
    """Rewrites what is ahead and not done, at these stations or points, or everywhere.

    The caller holds the plan's lock.
    """
    work_out(district, last_day, stations, points=points).save()


def work_out(
    district: District,
    last_day: date,
    stations: Collection[int] | None = None,
    *,
    points: Collection[int] | None = None,
) -> ItemChanges:
    """What `replan` would change. It only reads."""
    today, now = district.today(), timezone.now()
    here = Q(district=district) & (Q() if stations is None else Q(point__station__in=stations))
    here &= Q() if points is None else Q(point__in=points)
    changes = car_changes(district, last_day, here)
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

    booked = _booked({due.point.station.crew_id for due in dues.values()}, done_early, changes, points)
    placed = _placed(district, last_day, dues.values(), ahead, booked)
    starts = _first_starts(here, dues, missed)
    for key in sorted(placed.keys() | ahead.keys()):
        checks, previous = placed[key], None
        paired = list(_paired(checks, ahead[key]))
        changes.dropped += [item for item in ahead[key] if item not in paired]
        for check, item in zip(checks, paired, strict=True):
            # A repeat takes the passes that are nearer to it than to the visit before.
            start = (check.day - (check.day - previous) // 2, 0) if previous else starts[key]
            values = dict(zip(LAID_OUT, (check.day, check.due_on, *start), strict=True))
            if item is None:
                item = PlanItem(district=district, point_id=check.point, card=check.card, **values)
            elif all(getattr(item, name) == value for name, value in values.items()):
                previous = check.day
                continue
            if not previous and not (item.is_kept or item.chosen_id) and key in missed:
                item.assignee_id, item.absence_id = missed[key].chosen_id, None
            for name, value in (values | {"changed_at": now}).items():
                setattr(item, name, value)
            changes.written.append(item)
            previous = check.day
    return changes


def _booked(
    crews: Collection[int | None],
    done_early: Collection[int],
    cars: ItemChanges,
    points: Collection[int] | None,
) -> dict[int | None, list[Booked]]:
    """What stands ahead in these crews' plans, once the cars' items are saved."""
    district, booked = cars.district, defaultdict[int | None, list[Booked]](list)
    of_crews = Q(crew__in=crews) | Q(crew=None) if None in crews else Q(crew__in=crews)
    crew_of = dict(Station.objects.filter(of_crews, district=district).values_list("pk", "crew"))
    station_of = dict(Point.objects.filter(station__in=crew_of).values_list("pk", "station"))
    today, gone = district.today(), [item.pk for item in (*cars.written, *cars.dropped) if item.pk]
    standing = PlanItem.objects.filter(point__station__in=crew_of, planned_on__gte=today)
    # As `PlanItem.is_kept`.
    kept = Q(moved_by__isnull=False) | Q(
        Q(absence=None) | Q(instead_of__isnull=False), assignee__isnull=False
    )
    standing = standing.annotate(kept=kept, stays=~Q(point__in=points) if points else Value(False))
    columns = ("point__station", "card", "planned_on", "kept", "stays")
    rows = list(standing.exclude(pk__in=[*done_early, *gone]).values_list(*columns).annotate(Count("pk")))
    rows += [
        (station_of[item.point_id], item.card, item.planned_on, item.is_kept, False, 1)
        for item in cars.written
        if item.point_id in station_of and item.planned_on >= today
    ]
    for station_id, card, day, is_kept, stays, checks in rows:
        booked[crew_of[station_id]].append(Booked(station_id, card, day, checks, not is_kept, stays))
    return booked


def _placed(
    district: District,
    last_day: date,
    dues: Collection[Due],
    ahead: dict[Key, list[PlanItem]],
    booked: dict[int | None, list[Booked]],
) -> dict[Key, list[Placed]]:
    today, is_working = district.today(), working_days_of(district)
    periods = period_changes({district.railway_id})[district.railway_id]
    work = defaultdict(list)
    for due in dues:
        kept = [item for item in ahead[due.point_id, due.card] if item.is_kept]
        pins = [Pin(item.pk, item.planned_on, item.due_on, not item.moved_by_id) for item in kept]
        had = [item.planned_on for item in ahead[due.point_id, due.card] if not item.is_kept]
        station = due.point.station
        series = Series(due.point_id, station.pk, due.card, due.due_on, periods.get(due.card, ()), pins, had)
        work[station.crew_id].append(series)

    placed, roster = defaultdict(list), Roster(district)
    for crew, crews_work in work.items():
        hours = Hours(roster.times.minutes, partial(roster.minutes_of, crew))
        for check in lay_out(
            crews_work,
            today=today,
            last_day=last_day,
            is_working=is_working,
            booked=booked[crew],
            hours=hours,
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
