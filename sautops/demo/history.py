"""Invented checks: mostly on time and in norm, with a few failures, events and arrears."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal
from random import Random
from uuid import UUID

from dateutil.relativedelta import relativedelta

from maintenance.checks.events import EventEntry
from maintenance.checks.recording import CheckEntry
from maintenance.norms.cards import sheet_for
from maintenance.norms.rules import Band, Range
from maintenance.norms.schedule import CARDS_DUE_AFTER, PERIOD_MONTHS
from maintenance.norms.sheet import Choice, Code, Field, FollowUpDate, Measurement
from maintenance.norms.spec import Spec
from maintenance.registry.models import Point

FAILURE_RATE = 0.012
# Counted off, not drawn, so that even a small demo has something on its board.
STILL_FAILED_EVERY = 23
SKIPPED_LAST_VISIT_EVERY = 19
DRIFTING_EVERY = 17
JUMPED_EVERY = 29
# A drifting socket voltage, as a share of its norm's width: where it is today, and its fall in a year.
DRIFTED_TO, DRIFT_IN_YEAR = 0.02, 0.3
EVENT_RATE_PER_VISIT = 0.02
# The order of the work on one visit: tuning comes before the voltages.
TIMES = {1: time(9), 4: time(10), 6: time(11), 5: time(12), 2: time(15)}
TIME_OF_OTHERS = time(13)
INSTRUMENTS = {1: ("ИТШ-САУТ-ЦМ № 17",), 4: ("Рулетка № 3", "ИТШ-САУТ-ЦМ № 17"), 5: ("В7-63 № 2104",)}


def visit_days(card: int, first: date, last: date, random: Random) -> list[date]:
    """A station's visits for a card, each a little ahead of its due day."""
    days = []
    while last >= first:
        days.append(last)
        last = last - relativedelta(months=PERIOD_MONTHS[card]) + timedelta(days=random.randrange(4))
    return days[::-1]


def station_visits(number: int, first: date, today: date, random: Random) -> dict[int, list[date]]:
    # Stations take turns through the quarter and the month. The first one's visit is always near.
    quarterly = visit_days(5, first, today - timedelta(days=(82 + 37 * number) % 88 + 1), random)
    rides = visit_days(2, first, today - timedelta(days=(16 + number // 4 * 9) % 27 + 1), random)
    # The yearly and three-yearly cards are done on a quarterly visit.
    visits = {5: quarterly, 4: quarterly[::4], 1: quarterly[::12], 2: rides}
    last = max(quarterly, default=today - timedelta(days=1))
    return visits | {
        card: visit_days(card, first, last, random) for card in PERIOD_MONTHS if card not in visits
    }


@dataclass
class PointStory:
    ordinal: int
    point: Point
    spec: Spec
    performers: Sequence[str]
    rider: str
    today: date
    random: Random
    checks: list[CheckEntry] = field(default_factory=list)
    events: list[EventEntry] = field(default_factory=list)

    @property
    def drifts(self) -> bool:
        return self.ordinal % DRIFTING_EVERY in (1, 11)

    def tell(self, visits: dict[int, list[date]]) -> "PointStory":
        planned = {(day, card) for card, days in visits.items() for day in days}
        for day in visits[5][:-1]:
            if self.random.random() < EVENT_RATE_PER_VISIT and not self.drifts:
                kind = self.random.choice(["rail", "generator", "cable"])
                self.events.append(
                    EventEntry(
                        id=self.new_id(), point=self.point, kind=kind, occurred_on=day, occurred_time=time(8)
                    )
                )
                planned |= {(day, card) for card in CARDS_DUE_AFTER[kind]}
        last_visit = max(visits[5], default=None)
        if self.ordinal % SKIPPED_LAST_VISIT_EVERY == 4:
            planned = {(day, card) for day, card in planned if day != last_visit}
        for day, card in sorted(
            planned, key=lambda visit: (visit[0], TIMES.get(visit[1], TIME_OF_OTHERS), visit[1])
        ):
            if card in self.spec.cards:
                self.checks += self.attempts(card, day, is_last=day == last_visit)
        return self

    def attempts(self, card: int, day: date, *, is_last: bool) -> Iterator[CheckEntry]:
        is_unlucky = (
            self.ordinal % STILL_FAILED_EVERY == 9 if is_last else self.random.random() < FAILURE_RATE
        )
        fails = card == 5 and is_unlucky and not self.drifts
        if fails:
            yield self.check(card, day, time(11, 30), fails=True)
        if not (fails and is_last):
            jumps = is_last and self.ordinal % JUMPED_EVERY == 6
            yield self.check(card, day, TIMES.get(card, TIME_OF_OTHERS), jumps=jumps)

    def check(
        self, card: int, day: date, at: time, *, fails: bool = False, jumps: bool = False
    ) -> CheckEntry:
        readings: dict[str, object] = {}
        fields = [field for field in sheet_for(self.spec, card).fields.values() if field.required]
        sockets = [field for field in fields if isinstance(field, Measurement) and field.shunt_ohms]
        for field_ in fields:
            share = self.ailing_share(day, jumps=jumps) if field_ in sockets[:1] else None
            readings[field_.key] = self.reading(field_, readings, day, share)
        if fails:
            readings[self.random.choice(sockets).key] = Decimal(self.random.randrange(62, 79)) / 100
        performers = [self.rider] if card == 2 else self.performers[: 1 if card > 4 else 2]
        if card == 1:
            performers = [self.performers[0], self.rider]
        return CheckEntry(
            id=self.new_id(),
            point=self.point,
            card=card,
            performed_on=day,
            performed_time=at,
            readings=readings,
            performed_by=performers,
            instruments=INSTRUMENTS.get(card, ()),
            journal_entry="" if card == 2 else f"№ {day.timetuple().tm_yday}",
        )

    def ailing_share(self, day: date, *, jumps: bool) -> float | None:
        """Where in its norm the first socket voltage lies, on a point that is meant for the watch list."""
        if self.drifts:
            level = min(DRIFTED_TO + DRIFT_IN_YEAR * (self.today - day).days / 365, 0.65)
            return max(self.random.gauss(level, 0.015), DRIFTED_TO)
        return 0.95 if jumps else None

    def reading(self, field: Field, so_far: dict[str, object], day: date, share: float | None) -> object:
        if isinstance(field, Measurement):
            limits = field.limits.range_for(so_far) if isinstance(field.limits, Band) else field.limits
            assert isinstance(limits, Range)
            least = limits.least or Decimal(0)
            span = (field.unit.most if limits.most is None else limits.most) - least
            # Each value has a level of its own on each point, and wanders a little around it.
            level = 0.35 + 0.3 * (sum(field.key.encode()) * (self.ordinal + 1) % 17) / 17
            share = share or min(max(self.random.gauss(level, 0.04), 0.1), 0.9)
            return round(least + span * Decimal(f"{share:.3f}"), 2 if span < 1 else 1 if span < 10 else 0)
        if isinstance(field, Code):
            return field.documented
        if isinstance(field, Choice):
            return field.options[len(field.options) // 2][0]
        if isinstance(field, FollowUpDate):
            return min(day + timedelta(days=self.random.randrange(4)), self.today)
        return True

    def new_id(self) -> UUID:
        return UUID(int=self.random.getrandbits(128), version=4)
