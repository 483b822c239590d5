"""The supervisor's figures, as docs/use/supervision.md defines them. Their lists use the same conditions."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from typing import Any
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from maintenance.accounts.models import District, User
from maintenance.checks.due import Calendar
from maintenance.checks.models import UNCOUNTED_STATES, Defect, DefectState
from maintenance.planning.models import Arrear, Downtime, Term
from maintenance.planning.recount import catch_up
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on

TENTH = Decimal("0.1")
# A defect that ended with its equipment has a closing day too.
MENDED = Q(state=DefectState.CLOSED)
GROUPINGS = {
    "district": "district",
    "crew": "point__station__crew",
    "station": "point__station",
    "card": "card",
}


@dataclass
class Tally:
    """What happened in one month, one place, or on one card."""

    terms: int = 0
    on_time: int = 0
    time_off: timedelta = timedelta()
    mended: int = 0
    repair_days: int = 0
    failures: int = 0
    # Only of the total and of a district.
    overdue_at_end: int = 0

    @property
    def late(self) -> int:
        return self.terms - self.on_time

    @property
    def on_time_pct(self) -> Decimal | None:
        # Rounded down, so that 100 means every one.
        return (Decimal(100 * self.on_time) / self.terms).quantize(TENTH, ROUND_DOWN) if self.terms else None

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
    # By "month" (its first day) and by each of `GROUPINGS`. Only terms are counted by crew, station and card.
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


def figures_for(user: User, since: date, until: date, district: District | None = None) -> Figures:
    scope = Q(district=district) if district else Q()
    figures = Figures(since, until, behind=catch_up(Point.objects.visible_to(user).filter(scope)))
    _count_terms(figures, decided_terms(user).filter(scope, decided_on__range=(since, until)))

    overdue = Arrear.objects.visible_to(user).filter(scope, overdue_on(user, until))
    for district_id, count in overdue.values_list("district").annotate(Count("pk")):
        figures.total.overdue_at_end += count
        figures.by["district"][district_id].overdue_at_end = count

    for downtime in (
        Downtime.objects.visible_to(user).filter(scope, off_between(since, until)).select_related("district")
    ):
        for first, last in figures.months():
            for tally in figures.tallies(downtime.district_id, first):
                tally.time_off += time_off(downtime, first, last)

    mended = real_defects(user).filter(scope, MENDED, closed_on__range=(since, until))
    for district_id, opened_on, closed_on in mended.values_list("district", "opened_on", "closed_on"):
        assert closed_on
        for tally in figures.tallies(district_id, closed_on):
            tally.mended += 1
            tally.repair_days += (closed_on - opened_on).days

    for defect in with_generators(real_defects(user).filter(scope, opened_on__range=(since, until))):
        figures.causes[defect.cause] += 1
        figures.models.update(generator_models(defect))
        for tally in figures.tallies(defect.district_id, defect.opened_on):
            tally.failures += 1
    return figures


def _count_terms(figures: Figures, terms: QuerySet[Term]) -> None:
    counts = {"terms": Count("pk"), "met": Count("pk", filter=Q(on_time=True))}

    def add(tally: Tally, row: Mapping[str, Any]) -> None:
        tally.terms += row["terms"]
        tally.on_time += row["met"]

    for row in terms.values("decided_on").annotate(**counts):
        add(figures.total, row)
        add(figures.of_month(row["decided_on"]), row)
    for row in terms.values(*GROUPINGS.values()).annotate(**counts):
        for name, column in GROUPINGS.items():
            add(figures.by[name][row[column]], row)


def decided_terms(user: User) -> QuerySet[Term]:
    """Those that were done, and those whose due day has ended."""
    return Term.objects.visible_to(user).filter(~Q(done_on=None) | Calendar(user).dated("overdue"))


def overdue_on(user: User, day: date) -> Q:
    """The arrears at the end of that day. For a day that has not ended in a district, those of its today."""
    districts = defaultdict(list)
    for district_id, today in Calendar(user).days.items():
        districts[min(day, today)].append(district_id)
    found = Q(pk__in=[])
    for end, ids in districts.items():
        off = Downtime.objects.filter(
            Q(back_on=None) | Q(back_on__gt=end), point=OuterRef("point"), off_on__lte=end
        )
        lasts = Q(Q(ended_on=None) | Q(ended_on__gt=end), due_on__lt=end, first_day__lte=end)
        found |= Q(lasts, ~Exists(off)) & (Q(district__in=ids) if len(districts) > 1 else Q())
    return found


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


def with_generators(defects: QuerySet[Defect]) -> QuerySet[Defect]:
    return defects.select_related("record__snapshot", "point").prefetch_related("point__revisions")


def generator_models(defect: Defect) -> list[str]:
    """The models of the generators that a failed check's findings name, or else of all the point had."""
    generators = (defect.record.spec if defect.record else spec_on(defect.point, defect.opened_on)).generators
    named = (
        {part for finding in defect.record.findings for part in finding.key.split(".")}
        if defect.record
        else ()
    )
    return sorted({unit.model for unit in [unit for unit in generators if unit.key in named] or generators})
