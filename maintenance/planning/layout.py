"""Lays one crew's work out over the days. A pure function, with no Django."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import count
from math import inf
from typing import NamedTuple

from maintenance.norms.cards import CARDS, RIDE_CARDS
from maintenance.norms.schedule import CARDS_DUE_AFTER, PERIOD_MONTHS, SOON_DAYS, PeriodChange, period_end

# Done from a train, and so not by a station's electromechanic.
RIDE, LABORATORY_CAR = 2, 3
# A pass of these cards makes others due the same day.
BRINGS = {1: CARDS_DUE_AFTER["card1"], 6: CARDS_DUE_AFTER["card6"]}
# Work that is overdue, or has no date, is spread over the working days of the first week.
CATCH_UP_DAYS = 7
# To share a visit, work is done up to half its period early, but no earlier than this.
MOST_EARLY = timedelta(92)
# Work due just after the plan's end may have to be done inside it, as before the January holidays.
LOOK_AHEAD = timedelta(31)
# Overdue work that the first week cannot hold takes the next free days, up to this many ahead.
MOST_SPILL_DAYS = 366


class Pin(NamedTuple):
    """A day that a person settled. `due_on` is the due day that they saw."""

    id: int
    day: date
    due_on: date | None
    # Assigned but not moved: rather than be slightly late, it comes earlier.
    yields: bool = False


@dataclass(frozen=True)
class Series:
    """One card of one point: its next due day, and the repeats that follow."""

    point: int
    station: int
    card: int
    due_on: date | None
    periods: Sequence[PeriodChange] = ()
    pins: Sequence[Pin] = ()
    # The days of its items that nobody settled.
    had: Sequence[date] = ()


class Placed(NamedTuple):
    point: int
    card: int
    day: date
    due_on: date | None
    pin: int | None = None


class Booked(NamedTuple):
    """Checks that stand in the plan already. `loose` ones draw their station's work to the same day."""

    station: int
    card: int
    day: date
    checks: int
    loose: bool
    # Not laid out this time, so they keep their hours wherever the rest of the station's work goes.
    stays: bool = False


class Hours(NamedTuple):
    """The minutes that a check of each card takes, and those that the crew has on a working day."""

    of_card: Mapping[int, int]
    of_day: Callable[[date], float]


UNLIMITED = Hours(dict.fromkeys(CARDS, 1), lambda day: inf)


def outing_of(station: int, card: int) -> Hashable:
    """What is done together: a station's track work, or a ride over all of the crew's stations."""
    return ("ride", card) if card in RIDE_CARDS else ("station", station)


RIDES = {outing_of(0, card) for card in RIDE_CARDS}


def lay_out(
    work: Iterable[Series],
    *,
    today: date,
    last_day: date,
    is_working: Callable[[date], bool],
    booked: Iterable[Booked] = (),
    hours: Hours = UNLIMITED,
) -> list[Placed]:
    """Every check from today to `last_day`, and every pin, in the order of days within a series."""
    days = _Days(today, is_working, booked, hours)
    outings: dict[Hashable, list[_Cursor]] = defaultdict(list)
    end = last_day
    for series in sorted(work, key=lambda series: (series.station, series.point, series.card)):
        outings[outing_of(series.station, series.card)].append(_Cursor(series, days))
        end = max([end, *(pin.day for pin in series.pins)])

    placed: list[Placed] = []
    next_on = {outing: min(cursor.next_on for cursor in cursors) for outing, cursors in outings.items()}
    while next_on:
        # The most pressing first, and of equals the largest, while it still has days to choose from.
        outing = min(next_on, key=lambda outing: (next_on[outing], -len(outings[outing])))
        if next_on[outing] > end + LOOK_AHEAD:
            break
        placed += _next_visit(outing, outings[outing], days)
        next_on[outing] = min(cursor.next_on for cursor in outings[outing])
    return [check for check in placed if check.day <= last_day or check.pin is not None]


class _Days:
    """The crew's working days, and how many minutes of work each holds."""

    def __init__(
        self, today: date, is_working: Callable[[date], bool], booked: Iterable[Booked], hours: Hours
    ) -> None:
        self.today, self.is_working, self.hours = today, is_working, hours
        first = next(filter(is_working, (today + timedelta(n) for n in count())))
        self.catch_up = list(filter(is_working, (first + timedelta(n) for n in range(CATCH_UP_DAYS))))
        # Rides count in choosing a quiet day, but take none of the electromechanics' hours.
        self.load: Counter[date] = Counter()
        self.at_track: Counter[date] = Counter()
        # The days that each outing had, with the minutes that laying it out again sets free.
        self.loose: dict[Hashable, Counter[date]] = defaultdict(Counter)
        for entry in booked:
            outing, minutes = outing_of(entry.station, entry.card), entry.checks * hours.of_card[entry.card]
            self.add(outing, entry.day, minutes)
            if entry.loose:
                self.loose[outing][entry.day] += 0 if entry.stays else minutes

    def add(self, outing: Hashable, day: date, minutes: int) -> None:
        self.load[day] += minutes
        if outing not in RIDES:
            self.at_track[day] += minutes

    def minutes(self, cursors: Iterable["_Cursor"]) -> int:
        return sum(self.hours.of_card[cursor.series.card] for cursor in cursors)

    def room(self, outing: Hashable, day: date) -> float:
        return (
            inf if outing in RIDES else self.hours.of_day(day) - self.at_track[day] + self.loose[outing][day]
        )

    def back_from(self, last: date, first: date) -> Iterator[date]:
        span = (last - max(first, self.today)).days
        return filter(self.is_working, (last - timedelta(n) for n in range(span + 1)))

    def choose(self, outing: Hashable, head: "_Cursor", going: Sequence["_Cursor"]) -> date | None:
        """A day that holds the whole visit."""
        last, need = head.deadline, self.minutes(going)
        not_before, urgent = max(cursor.last_on for cursor in going), any(cursor.urgent for cursor in going)
        if head.series.card == LABORATORY_CAR and not urgent:
            return last
        # The day that it had before is kept, so that making the plan again does not shuffle it.
        earliest = self.today if urgent else last - max(head.may_be_early, head.window)
        for day in self.back_from(last, max(not_before, earliest)):
            if day in self.loose[outing] and self.room(outing, day) >= need:
                return day
        choice = list(self.back_from(last, max(not_before, self.today if urgent else last - head.window)))
        choice = choice or [next(self.back_from(last, self.today))]
        fitting = [day for day in (choice[::-1] if urgent else choice) if self.room(outing, day) >= need]
        return min(fitting, key=self.load.__getitem__, default=None)

    def spread(
        self, outing: Hashable, head: "_Cursor", going: Sequence["_Cursor"]
    ) -> dict[date, list["_Cursor"]]:
        """Shares a visit out over days, point by point. A day is overfilled only to keep a due day."""
        by_point = defaultdict(list)
        for cursor in going:
            by_point[cursor.series.point].append(cursor)
        urgent, last = any(cursor.urgent for cursor in going), head.deadline
        if urgent:
            days = list(filter(self.is_working, (self.today + timedelta(n) for n in range(MOST_SPILL_DAYS))))
        else:
            days = list(self.back_from(last, last - max(head.may_be_early, head.window)))
        shares: dict[date, list[_Cursor]] = defaultdict(list)
        taken: Counter[date] = Counter()

        def left(day: date) -> float:
            return self.room(outing, day) - taken[day]

        def days_for(cursors: Sequence[_Cursor]) -> list[date]:
            after, latest = max(one.last_on for one in cursors), min(one.latest for one in cursors)
            return [day for day in days if after < day <= latest] or [next(self.back_from(last, self.today))]

        def first_free(cursors: Sequence[_Cursor], choice: Iterable[date]) -> date | None:
            # A point that is more than a day's work gets a day to itself.
            need = self.minutes(cursors)
            return next((day for day in choice if left(day) >= min(need, self.hours.of_day(day)) > 0), None)

        def put(cursors: Sequence[_Cursor], day: date) -> None:
            shares[day] += cursors
            taken[day] += self.minutes(cursors)

        # Points keep the days that they had, so that moving one does not shuffle the others.
        rest = []
        for cursors in sorted(
            by_point.values(), key=lambda own: min(one.wanted_by for one in own), reverse=not urgent
        ):
            had = {day for cursor in cursors for day in cursor.series.had if day <= last}
            kept = first_free(cursors, (day for day in days_for(cursors) if day in had))
            if not kept and min(one.wanted_by for one in cursors) <= self.catch_up[-1] and urgent:
                # What cannot wait takes its day before what can wait keeps its own.
                kept = first_free(cursors, days_for(cursors))
            if kept:
                put(cursors, kept)
            else:
                rest.append(cursors)
        for cursors in rest:
            choice = days_for(cursors)
            free = first_free(cursors, choice)
            put(cursors, free or max(choice, key=lambda day: (self.hours.of_day(day) > 0, left(day))))
        return shares

    def take(self, outing: Hashable, shares: Mapping[date, Sequence["_Cursor"]]) -> None:
        """The visit replaces whatever the outing had up to its last day."""
        for old in [old for old in self.loose[outing] if old <= max(shares)]:
            self.add(outing, old, -self.loose[outing].pop(old))
        for day, cursors in shares.items():
            self.add(outing, day, self.minutes(cursors))


@dataclass
class _Cursor:
    """Where a series has got to."""

    series: Series
    days: _Days
    last_on: date = date.min
    pins: list[Pin] = field(init=False)

    def __post_init__(self) -> None:
        self.pins = sorted(self.series.pins, key=lambda pin: pin.day)
        self.window = timedelta(SOON_DAYS[self.series.card] - 1)
        self.fall_due(self.series.due_on)

    def fall_due(self, due_on: date | None) -> None:
        self.due_on = due_on
        first = self.days.today if self.series.card == LABORATORY_CAR else self.days.catch_up[0]
        self.urgent = due_on is None or due_on < first
        self.deadline: date = self.days.catch_up[-1] if due_on is None or self.urgent else due_on
        self.may_be_early = timedelta(0)
        if self.series.card in PERIOD_MONTHS:
            self.may_be_early = min(MOST_EARLY, (self.period_after(self.deadline) - self.deadline) // 2)
        self.pinned = bool(self.pins) and self.settles(self.pins[0])
        self.next_on: date = self.pins[0].day if self.pinned else self.deadline

    @property
    def latest(self) -> date:
        """Overdue work has no day left to keep, apart from that of a repeat that a person settled."""
        return min(date.max if self.urgent else self.deadline, self.pins[0].day if self.pins else date.max)

    @property
    def wanted_by(self) -> date:
        """Overdue work comes after what falls due in the first week, and before the rest."""
        return min(self.deadline, self.latest)

    def settles(self, pin: Pin) -> bool:
        """A late pin stands for this check only if it was settled knowing of a due day as early."""
        if pin.day <= self.deadline:
            return True
        return pin.due_on <= self.due_on if pin.due_on and self.due_on else pin.due_on == self.due_on

    def period_after(self, day: date) -> date:
        return period_end(day, PERIOD_MONTHS[self.series.card], self.series.periods)[0]

    def place(self, day: date) -> Placed:
        pin = self.pins[0] if self.pins else None
        if pin and (
            pin.day == day or (pin.yields and not self.pinned and pin.day <= self.deadline + self.window)
        ):
            self.pins.pop(0)
        else:
            pin = None
        check = Placed(self.series.point, self.series.card, day, self.due_on, pin.id if pin else None)
        self.last_on = day
        if self.series.card in PERIOD_MONTHS:
            self.fall_due(self.period_after(day))
        else:
            self.next_on, self.pinned = date.max, False
        return check


def _next_visit(outing: Hashable, cursors: Sequence[_Cursor], days: _Days) -> list[Placed]:
    head = min(cursors, key=lambda cursor: (cursor.next_on, not cursor.pinned))
    by_card = {(cursor.series.point, cursor.series.card): cursor for cursor in cursors}
    if head.pinned:
        day = head.next_on
        going = [cursor for cursor in cursors if cursor.pinned and cursor.next_on == day]
        # The pins are in the load already.
        counted = days.minutes(going)
        shares = {day: _with_companions(going, by_card)}
        days.add(outing, day, days.minutes(shares[day]) - counted)
    else:
        going = _with_companions(list(_joining(head, cursors)), by_card)
        whole_on = days.choose(outing, head, going)
        shares = {whole_on: going} if whole_on else days.spread(outing, head, going)
        days.take(outing, shares)
    return [
        cursor.place(day)
        for day, share in shares.items()
        for cursor in share
        if cursor.last_on < day or cursor is head
    ]


def _joining(head: _Cursor, cursors: Sequence[_Cursor]) -> Iterator[_Cursor]:
    """The work that goes with `head`: what may be done this early, and cannot wait for the next visit."""
    periodic = {cursor.series.card: cursor for cursor in cursors if cursor.series.card in PERIOD_MONTHS}
    next_visit = min((cursor.period_after(head.deadline) for cursor in periodic.values()), default=date.max)
    for cursor in cursors:
        if cursor.pinned or cursor.next_on == date.max:
            continue
        catches_up = cursor.urgent and cursor.series.card != LABORATORY_CAR
        if catches_up or (
            cursor.deadline - cursor.may_be_early <= head.deadline and cursor.deadline < next_visit
        ):
            yield cursor


def _with_companions(going: Sequence[_Cursor], by_card: Mapping[tuple[int, int], _Cursor]) -> list[_Cursor]:
    keys = [(cursor.series.point, cursor.series.card) for cursor in going]
    keys += [(point, other) for point, card in keys for other in BRINGS.get(card, ())]
    return [by_card[key] for key in dict.fromkeys(keys) if key in by_card]
