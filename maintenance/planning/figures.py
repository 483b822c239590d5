"""The supervisor's figures, as docs/use/supervision.md defines them. Their lists use the same conditions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from typing import Any
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Sum
from django.utils import timezone

from maintenance.accounts.models import Crew, District, User
from maintenance.checks.due import Calendar
from maintenance.checks.models import UNCOUNTED_STATES, Defect, DefectState, Due
from maintenance.norms.cards import RIDE_CARDS, TRACK_CARDS
from maintenance.planning.models import Arrear, Downtime, Term, TermCount
from maintenance.planning.recount import catch_up
from maintenance.planning.suspect_models import models_of
from maintenance.planning.term_counts import covering
from maintenance.registry.models import Point, Station

TENTH = Decimal("0.1")
# A defect that ended with its equipment has a closing day too.
MENDED = Q(state=DefectState.CLOSED)
WORK = {"track": TRACK_CARDS, "rides": RIDE_CARDS}
# The least and the most days overdue.
AGES = {"days_1_7": (1, 7), "days_8_30": (8, 30), "days_31_90": (31, 90), "days_over_90": (91, None)}


@dataclass
class Share:
    """The terms of some cards, and what of them was overdue at the period's end."""

    terms: int = 0
    on_time: int = 0
    # By the keys of `AGES`. Not of a month.
    ages: Counter[str] = field(default_factory=Counter, kw_only=True)

    @property
    def late(self) -> int:
        return self.terms - self.on_time

    @property
    def on_time_pct(self) -> Decimal | None:
        # Rounded down, so that 100 means every one.
        return (Decimal(100 * self.on_time) / self.terms).quantize(TENTH, ROUND_DOWN) if self.terms else None

    @property
    def overdue_at_end(self) -> int:
        return self.ages.total()


@dataclass
class Tally(Share):
    """What happened in one month, one place, or on one card."""

    time_off: timedelta = timedelta()
    mended: int = 0
    repair_days: int = 0
    failures: int = 0
    track: Share = field(default_factory=Share)
    rides: Share = field(default_factory=Share)
    # Only of places.
    points: int = 0
    undated: int = 0
    rank: int | None = None

    def shares(self, card: int) -> tuple[Share, Share]:
        return self, self.rides if card in RIDE_CARDS else self.track

    def per_100(self, amount: Decimal | int) -> Decimal | None:
        return (Decimal(100 * amount) / self.points).quantize(TENTH, ROUND_HALF_UP) if self.points else None

    @property
    def owed_per_100(self) -> Decimal | None:
        """A card with no due date counts, or a district that enters nothing would owe nothing."""
        return self.per_100(self.track.overdue_at_end + self.undated)

    @property
    def overdue_per_100(self) -> Decimal | None:
        return self.per_100(self.overdue_at_end)

    @property
    def failures_per_100(self) -> Decimal | None:
        return self.per_100(self.failures)

    @property
    def hours_off_per_100(self) -> Decimal | None:
        return self.per_100(self.hours_off)

    @property
    def standing(self) -> tuple[object, ...]:
        """The less, the better. Departures do not count: finding them is no fault."""
        is_idle = not self.on_time and bool(self.terms or self.overdue_at_end or self.undated)
        track, rides = (share.on_time_pct for share in (self.track, self.rides))
        missed = [0 if pct is None else 100 - pct for pct in (track, rides)]
        return is_idle, self.owed_per_100, missed[0], self.per_100(self.rides.overdue_at_end), missed[1]

    @property
    def hours_off(self) -> Decimal:
        return hours_of(self.time_off)

    @property
    def days_to_repair(self) -> Decimal | None:
        return (
            (Decimal(self.repair_days) / self.mended).quantize(TENTH, ROUND_HALF_UP) if self.mended else None
        )


@dataclass
class Figures:
    since: date
    until: date
    # How many points' terms and downtimes are not yet counted to the end.
    behind: int
    total: Tally = field(default_factory=Tally)
    # By "month" (its first day), "card" and "district"; within one district, by "crew" and "station" too.
    by: dict[str, dict[Any, Tally]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(Tally)))
    causes: Counter[str] = field(default_factory=Counter)
    models: Counter[str] = field(default_factory=Counter)

    def months(self) -> Iterator[tuple[date, date]]:
        """The first and last day of each month, as far as it lies in the period."""
        first = self.since
        while first <= self.until:
            last = min(first + relativedelta(day=31), self.until)
            yield first, last
            first = last + timedelta(days=1)

    def of_month(self, day: date) -> Tally:
        return self.by["month"][day.replace(day=1)]

    def tallies(self, district_id: int, day: date) -> list[Tally]:
        return [self.total, self.by["district"][district_id], self.of_month(day)]


class _Counting:
    """Adds rows to the figures. A row's place is its station within one district, else its district."""

    def __init__(self, figures: Figures, user: User, stations: Sequence[Station] | None, scope: Q) -> None:
        self.figures, self.user, self.scope, self.calendar = figures, user, scope, Calendar(user)
        self.days = (figures.since, figures.until)
        self.stations = None if stations is None else {station.pk: station for station in stations}
        self.place = "district" if stations is None else "point__station"

    def tallies(self, place: int) -> list[Tally]:
        total, by = self.figures.total, self.figures.by
        if self.stations is None:
            return [total, by["district"][place]]
        # A station that was added a moment ago waits for the next request.
        if (station := self.stations.get(place)) is None:
            return []
        return [total, by["district"][station.district_id], by["crew"][station.crew_id], by["station"][place]]

    def dated(self, place: int, day: date) -> list[Tally]:
        """With the day's month."""
        if self.stations is None:
            return self.figures.tallies(place, day)
        return [*self.tallies(place), self.figures.of_month(day)]

    def points(self, points: QuerySet[Point]) -> None:
        place = self.place.removeprefix("point__")
        for key, count in (
            points.filter(in_service_on(self.user, self.figures.until))
            .values_list(place)
            .annotate(Count("pk"))
        ):
            for tally in self.tallies(key):
                tally.points += count
        for key, count in (
            undated_cards(self.user).filter(self.scope).values_list(self.place).annotate(Count("pk"))
        ):
            for tally in self.tallies(key):
                tally.undated += count

    def terms(self) -> None:
        rows: QuerySet[Any]
        sums: dict[str, Any]
        if self.stations is None:
            today = min(self.calendar.days.values(), default=self.figures.until)
            rows = TermCount.objects.visible_to(self.user).filter(covering(*self.days, today))
            waiting = ~_by_today(self.calendar, date.max, lambda day: Q(day__lt=day))
            sums = {"count": Sum("terms") - Sum("undone", filter=waiting, default=0), "met": Sum("on_time")}
            day = "day"
        else:
            rows = decided_terms(self.user).filter(self.scope, decided_on__range=self.days)
            sums, day = {"count": Count("pk"), "met": Count("pk", filter=Q(on_time=True))}, "decided_on"

        def add(tallies: Iterable[Tally], card: int, count: int, met: int) -> None:
            for share in (share for tally in tallies for share in tally.shares(card)):
                share.terms += count
                share.on_time += met

        for on, card, *counts in rows.values_list(day, "card").annotate(**sums):
            if counts[0]:
                add([self.figures.of_month(on), self.figures.by["card"][card]], card, *counts)
        for place, card, *counts in rows.values_list(self.place, "card").annotate(**sums):
            add(self.tallies(place), card, *counts)

    def arrears(self) -> None:
        until = self.figures.until
        rows = Arrear.objects.visible_to(self.user).filter(self.scope, overdue_on(self.user, until))
        ages = {age: Count("pk", filter=_of_age(self.calendar, until, age)) for age in AGES}
        for place, card, *counts in rows.values_list(self.place, "card").annotate(**ages):
            for tally in (*self.tallies(place), self.figures.by["card"][card]):
                for share in tally.shares(card):
                    share.ages.update(dict(zip(AGES, counts, strict=True)))

    def downtimes(self) -> None:
        rows = Downtime.objects.visible_to(self.user).filter(self.scope, off_between(*self.days))
        months = list(self.figures.months())
        for downtime in rows.annotate(place=F(self.place)).prefetch_related("district"):
            for first, last in months:
                if downtime.off_on <= last and first <= (downtime.back_on or date.max):
                    span = time_off(downtime, first, last)
                    for tally in self.dated(downtime.place, first):
                        tally.time_off += span

    def defects(self) -> None:
        figures, defects = self.figures, real_defects(self.user).filter(self.scope)
        mended = defects.filter(MENDED, closed_on__range=self.days)
        for place, opened_on, closed_on in mended.values_list(self.place, "opened_on", "closed_on"):
            for tally in self.dated(place, closed_on):
                tally.mended += 1
                tally.repair_days += (closed_on - opened_on).days
        found = defects.filter(opened_on__range=self.days)
        for place, opened_on, cause in found.values_list(self.place, "opened_on", "cause"):
            figures.causes[cause] += 1
            for tally in self.dated(place, opened_on):
                tally.failures += 1
        figures.models.update(model for models in models_of(found) for model in models)


def figures_for(
    user: User,
    since: date,
    until: date,
    district: District | None = None,
    crew: Crew | None = None,
    station: Station | None = None,
) -> Figures:
    """Several districts are counted from sums that are kept, and one district from its own rows."""
    visible = [district] if district else list(District.objects.visible_to(user)[:2])
    named = crew or station
    district_id = named.district_id if named else visible[0].pk if len(visible) == 1 else None
    scope, points, stations = Q(), Point.objects.visible_to(user), None
    if district_id:
        found = Station.objects.filter(Q(crew=crew) if crew else Q(), district=district_id)
        stations = list(found.filter(pk=station.pk) if station else found)
        scope = Q(district=district_id) & (Q(point__station__in=stations) if named else Q())
        points = points.filter(Q(station__in=stations) if named else Q(), district=district_id)
    figures = Figures(since, until, behind=catch_up(points))
    counting = _Counting(figures, user, stations, scope)
    counting.points(points)
    counting.terms()
    counting.arrears()
    counting.downtimes()
    counting.defects()
    for by in ("district", "crew", "station"):
        _rank([tally for tally in figures.by[by].values() if tally.points])
    return figures


def _rank(places: Sequence[Tally]) -> None:
    """Equals share a rank."""
    standings = [place.standing for place in places]
    best_first = sorted(standings)
    for place, standing in zip(places, standings, strict=True):
        place.rank = best_first.index(standing) + 1


def decided_terms(user: User) -> QuerySet[Term]:
    """Those that were done, and those whose due day has ended."""
    return Term.objects.visible_to(user).filter(~Q(done_on=None) | Calendar(user).dated("overdue"))


def _by_today(calendar: Calendar, day: date, condition: Callable[[date], Q]) -> Q:
    """The condition of that day. In a district where the day has not ended, that of its today."""
    districts = defaultdict(list)
    for district_id, today in calendar.days.items():
        districts[min(day, today)].append(district_id)
    found = Q(pk__in=[])
    for end, ids in districts.items():
        found |= condition(end) & (Q(district__in=ids) if len(districts) > 1 else Q())
    return found


def overdue_on(user: User, day: date) -> Q:
    """The arrears at the end of that day."""

    def lasting(end: date) -> Q:
        off = Downtime.objects.filter(
            Q(back_on=None) | Q(back_on__gt=end), point=OuterRef("point"), off_on__lte=end
        )
        begun = Q(first_day__lte=end)
        return Q(Q(begun, ended_on=None) | Q(begun, ended_on__gt=end), ~Exists(off), due_on__lt=end)

    return _by_today(Calendar(user), day, lasting)


def aged(user: User, day: date, age: str) -> Q:
    """Of the arrears on that day, those of one of `AGES`."""
    return _of_age(Calendar(user), day, age)


def _of_age(calendar: Calendar, day: date, age: str) -> Q:
    least, most = AGES[age]

    def between(end: date) -> Q:
        return Q(due_on__range=(end - timedelta(most) if most else date.min, end - timedelta(least)))

    return _by_today(calendar, day, between)


def in_service_on(user: User, day: date) -> Q:
    """Of points, switched off or not."""

    def serving(end: date) -> Q:
        begun = Q(commissioned_on=None) | Q(commissioned_on__lte=end)
        return Q(begun, Q(retired_on=None) | Q(retired_on__gt=end), project=False)

    return _by_today(Calendar(user), day, serving)


def undated_cards(user: User) -> QuerySet[Due]:
    """Today's cards that were never passed, and have no day to count a period from."""
    return Due.objects.visible_to(user).filter(due_on=None, reason="unknown", switched_off=False)


def days_overdue(arrear: Arrear, day: date) -> int:
    return (min(day, arrear.district.today()) - arrear.due_on).days


def off_between(since: date, until: date) -> Q:
    return Q(off_on__lte=until) & (Q(back_on=None) | Q(back_on__gte=since))


def time_off(downtime: Downtime, since: date, until: date) -> timedelta:
    """The part of a downtime that lies in these days of its district, and has already passed."""
    zone = ZoneInfo(downtime.district.timezone)
    start, end = (
        datetime.combine(day, time.min, zone).astimezone(UTC) for day in (since, until + timedelta(1))
    )
    return max(min(downtime.on_at or timezone.now(), end) - max(downtime.off_at, start), timedelta())


def hours_of(span: timedelta) -> Decimal:
    return (Decimal(span // timedelta(seconds=1)) / 3600).quantize(TENTH, ROUND_HALF_UP)


def real_defects(user: User) -> QuerySet[Defect]:
    return Defect.objects.visible_to(user).exclude(state__in=UNCOUNTED_STATES)
