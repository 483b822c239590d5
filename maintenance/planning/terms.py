"""Each time that a card was due on a point, and when it was done: the schedule, replayed over the history."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from maintenance.norms import schedule
from maintenance.norms.cards import CARDS
from maintenance.norms.schedule import Cause, Check, History


class PastTerm(NamedTuple):
    card: int
    due_on: date
    # None while it is still to be done.
    done_on: date | None

    @property
    def on_time(self) -> bool:
        return self.done_on is not None and self.done_on <= self.due_on

    @property
    def decided_on(self) -> date:
        return min(self.due_on, self.done_on or date.max)


def terms_of(history: History) -> Iterator[PastTerm]:
    causes = sorted([*history.causes, *schedule.follow_up_causes(history.checks)])
    for card in CARDS:
        yield from _terms_of_card(history, card, causes)


def _terms_of_card(history: History, card: int, causes: Sequence[Cause]) -> Iterator[PastTerm]:
    # A due date depends only on the latest pass and the causes since, so each step is given just those.
    alone = replace(history, cards=[card], last_checked={})
    moments = [cause.at for cause in causes]
    unanswered: list[Cause] = []

    def due_between(last: Check | None, following: Check | None) -> schedule.DueDate | None:
        start = bisect_right(moments, last.at) if last else 0
        end = bisect_left(moments, following.at) if following else None
        waiting = [*unanswered, *causes[start:end]]
        # A pass that fails under a revision's data leaves that revision's term to a later one.
        unanswered[:] = [
            cause for cause in waiting if following and not schedule.clears(history, following, cause)
        ]
        answered = [cause for cause in waiting if cause not in unanswered]
        return schedule.due_dates(replace(alone, checks=[last] if last else [], causes=answered)).get(card)

    passes = [check for check in history.checks if check.card == card and check.passed]
    paper_day = history.last_checked.get(card)
    on_paper = [Check(schedule.end_of(paper_day), card, passed=True)] if paper_day else []
    last = None
    for check in sorted([*passes, *on_paper]):
        due = due_between(last, check)
        if due and due.due_on and check not in on_paper:
            # Doing a card again on the same day, for no new cause, earns nothing.
            is_repeat = due.reason == "period" and due.since == check.at.day
            if not is_repeat:
                yield PastTerm(card, due.due_on, check.at.day)
        last = check
    if card in history.cards and (due := due_between(last, None)) and due.due_on:
        yield PastTerm(card, due.due_on, None)
