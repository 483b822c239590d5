"""Due dates, as a pure function of a point's history."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from itertools import pairwise
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from maintenance.norms.cards import CARDS
from maintenance.norms.cards.card import CAUSES
from maintenance.norms.revisions import coding_of
from maintenance.norms.spec import Spec
from maintenance.norms.words import Phrase, phrase

PERIOD_MONTHS = {number: card.months for number, card in CARDS.items() if card.months}
# `due_soon` is this many days up to and including the due day.
SOON_DAYS = {number: card.soon_days for number, card in CARDS.items()}

EVENTS = {
    "rail": phrase("Rail changed"),
    "generator": phrase("Generator replaced"),
    "cable": phrase("Cable replaced"),
    "wiring": phrase("Wiring changed"),
    "overhaul": phrase("Track overhaul"),
}
CARDS_DUE_AFTER = {
    cause: tuple(number for number, card in CARDS.items() if cause in card.due_after) for cause in CAUSES
}
# The causes that a revision gives.
REVISED = ("lengths", "coding")
REASONS = {
    "period": phrase("%(months)s mo. after the check of %(day)s"),
    "commissioning": phrase("%(months)s mo. after commissioning on %(day)s"),
    "unknown": phrase("No check or commissioning date is known"),
    "failed": phrase("The latest check failed"),
    "rail": phrase("Rail changed on %(day)s"),
    "generator": phrase("Generator replaced on %(day)s"),
    "cable": phrase("Cable replaced on %(day)s"),
    "wiring": phrase("Wiring changed on %(day)s"),
    "overhaul": phrase("Track overhaul on %(day)s"),
    "lengths": phrase("New nominal lengths from %(day)s"),
    "coding": phrase("New codes, routes or groups from %(day)s"),
    "trip": phrase("A laboratory car is planned for %(day)s"),
    "card1": phrase("Goes with card 1, passed on %(day)s"),
    "card6": phrase("Follows the tuning to resonance of %(day)s"),
    "section2": phrase("The checks of section 2 failed on %(day)s"),
}


class Moment(NamedTuple):
    """History is ordered by date, then time, then order of entry."""

    day: date
    time: time
    order: int


def start_of(day: date) -> Moment:
    return Moment(day, time.min, -1)


def end_of(day: date) -> Moment:
    # Order 0: a date copied from paper came in with the point, before any entry.
    return Moment(day, time.max, 0)


class Check(NamedTuple):
    at: Moment
    card: int
    passed: bool


class Cause(NamedTuple):
    """Something that makes cards due on its own day. `reason` is a key of `CARDS_DUE_AFTER`."""

    at: Moment
    reason: str


class PeriodChange(NamedTuple):
    since: date
    months: int


@dataclass(frozen=True)
class History:
    """What stands in a point's ledger: nothing amended or voided, and no ride that was only late."""

    cards: Sequence[int]
    commissioned_on: date | None = None
    last_checked: Mapping[int, date] = field(default_factory=dict)
    checks: Sequence[Check] = ()
    causes: Sequence[Cause] = ()
    periods: Mapping[int, Sequence[PeriodChange]] = field(default_factory=dict)
    # The passes whose readings do not pass under the nominal data that their day has since been given.
    outdated: Collection[Moment] = ()


@dataclass(frozen=True)
class DueDate:
    due_on: date | None
    reason: str
    since: date | None = None
    months: int | None = None
    failed: bool = False
    last_passed_on: date | None = None


def due_dates(history: History) -> dict[int, DueDate]:
    """A row for each periodic card, and for the others while they are due or failed."""
    causes = sorted([*history.causes, *follow_up_causes(history.checks)])
    rows = {card: _due_date(history, card, causes) for card in history.cards}
    return {card: row for card, row in rows.items() if row}


def _due_date(history: History, card: int, causes: Sequence[Cause]) -> DueDate | None:
    checks = [check for check in history.checks if check.card == card]
    if card in history.last_checked:
        checks.append(Check(end_of(history.last_checked[card]), card, passed=True))
    passes = sorted((check for check in checks if check.passed), reverse=True)
    last_passed_on = passes[0].at.day if passes else None
    failed = bool(checks) and not max(checks).passed

    candidates = [
        DueDate(cause.at.day, cause.reason, cause.at.day, None, failed, last_passed_on)
        for cause in causes
        if card in CARDS_DUE_AFTER[cause.reason] and not any(clears(history, one, cause) for one in passes)
    ]
    start = max(filter(None, [last_passed_on, history.commissioned_on]), default=None)
    if card in PERIOD_MONTHS and start:
        due_on, months = period_end(start, PERIOD_MONTHS[card], history.periods.get(card, ()))
        reason = "period" if start == last_passed_on else "commissioning"
        candidates.append(DueDate(due_on, reason, start, months, failed, last_passed_on))

    if candidates:
        return min(candidates, key=lambda row: row.due_on or date.max)
    if card in PERIOD_MONTHS or failed:
        reason = "unknown" if card in PERIOD_MONTHS else "failed"
        return DueDate(None, reason, None, None, failed, last_passed_on)
    return None


def clears(history: History, check: Check, cause: Cause) -> bool:
    """Whether this pass of a card answers a cause that made the card due."""
    return check.at >= cause.at and not (cause.reason in REVISED and check.at in history.outdated)


def period_end(start: date, months: int, changes: Iterable[PeriodChange]) -> tuple[date, int]:
    """The first day on which the period in force on that day has run out, and that period."""
    due_on = start + relativedelta(months=months)
    for change in sorted(changes, key=lambda change: change.since):
        if due_on < change.since:
            break
        months = change.months
        due_on = max(start + relativedelta(months=months), change.since)
    return due_on, months


def follow_up_causes(checks: Iterable[Check]) -> Iterator[Cause]:
    for check in checks:
        if check.passed and check.card == 1:
            # From the day's start: cards 4 and 5 are done with card 1, in any order.
            yield Cause(start_of(check.at.day), "card1")
        elif check.passed and check.card == 6:
            yield Cause(check.at, "card6")


def revision_causes(specs: Sequence[tuple[date | None, Spec]]) -> Iterator[Cause]:
    """`specs` holds the first nominal data, then the data in force from each later day."""
    for (_, before), (day, after) in pairwise(specs):
        assert day
        if before.lengths != after.lengths:
            yield Cause(start_of(day), "lengths")
        if coding_of(before) != coding_of(after):
            yield Cause(start_of(day), "coding")


def status_on(day: date, card: int, due_on: date | None) -> str:
    if due_on is None:
        return "unknown"
    if due_on < day:
        return "overdue"
    return "due_soon" if (due_on - day).days < SOON_DAYS[card] else "ok"


def explain(reason: str, since: date | None, months: int | None) -> Phrase:
    return REASONS[reason].given(day=since, months=months)
