"""The schedule against a calendar that is turned one day at a time, with its own copy of the rules."""

import calendar
from datetime import date, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maintenance.norms.schedule import Cause, Check, History, Moment, PeriodChange, due_dates, start_of

pytestmark = pytest.mark.slow

FIRST_DAY = date(2024, 1, 25)
CARDS = (1, 2, 3, 4, 5, 6)
MONTHS = {1: 36, 2: 1, 4: 12, 5: 3}
AFTER_EVENT = {
    1: {"wiring", "cable"},
    4: {"rail", "cable", "wiring", "overhaul"},
    5: {"rail", "generator", "cable", "wiring", "overhaul"},
    6: {"rail", "generator", "cable", "wiring", "overhaul"},
}
AT_DAYS_START = {"lengths": 4, "coding": 1, "trip": 3}

# Most days fall in one week, so that things meet on a day; the rest reach the ends of later months.
days = st.one_of(st.integers(4, 8), st.integers(0, 400)).map(lambda offset: FIRST_DAY + timedelta(offset))
times = st.sampled_from([time.min, time(9), time(15), time.max])


@st.composite
def histories(draw):
    checks, causes = [], []
    for order in range(1, draw(st.integers(0, 14)) + 1):
        at = Moment(draw(days), draw(times), order)
        kind = draw(st.sampled_from(["check"] * 8 + sorted(AFTER_EVENT[5]) + sorted(AT_DAYS_START)))
        if kind == "check":
            checks.append(Check(at, draw(st.sampled_from(CARDS)), draw(st.integers(0, 3)) > 0))
        else:
            causes.append(Cause(start_of(at.day) if kind in AT_DAYS_START else at, kind))
    changes = st.lists(
        st.builds(PeriodChange, days, st.integers(1, 14)), max_size=3, unique_by=lambda c: c.since
    )
    return History(
        cards=CARDS,
        commissioned_on=draw(st.none() | days),
        last_checked=draw(st.dictionaries(st.sampled_from(CARDS), days, max_size=3)),
        checks=checks,
        causes=causes,
        periods=draw(st.dictionaries(st.sampled_from(sorted(MONTHS)), changes, max_size=2)),
    )


def months_have_run(start, months, day):
    whole = (day.year - start.year) * 12 + day.month - start.month
    last_of_month = calendar.monthrange(day.year, day.month)[1]
    return whole > months or (whole == months and day.day >= min(start.day, last_of_month))


def replay(history, card):
    """The card's due day and whether it stands failed."""
    owed_since = ran_out_on = counted_from = None
    failed, months = False, MONTHS.get(card)
    for offset in range(400 + 37 * 31):
        day = FIRST_DAY + timedelta(offset)
        if day == history.commissioned_on:
            counted_from, ran_out_on = day, None
        for change in history.periods.get(card, ()):
            months = change.months if change.since == day else months

        happened = [item for item in (*history.checks, *history.causes) if item.at.day == day]
        if history.last_checked.get(card) == day:
            happened.append(Check(Moment(day, time.max, 0), card, True))
        passed_today = False
        for item in sorted(happened, key=lambda item: (item.at.time, item.at.order)):
            if isinstance(item, Cause):
                if item.reason in AFTER_EVENT.get(card, ()) or AT_DAYS_START.get(item.reason) == card:
                    owed_since = owed_since or day
            elif item.card == card:
                failed = not item.passed
                if item.passed:
                    counted_from, owed_since, ran_out_on, passed_today = day, None, None, True
            elif item.passed and (
                (item.card, card) == (6, 5) or (item.card == 1 and card in (4, 5) and not passed_today)
            ):
                owed_since = owed_since or day
        if months and counted_from and not ran_out_on and months_have_run(counted_from, months, day):
            ran_out_on = day
    return min(filter(None, [owed_since, ran_out_on]), default=None), failed


@settings(max_examples=250)
@given(histories())
def test_due_dates_are_those_of_a_day_by_day_replay(history):
    rows = due_dates(history)
    found = {
        card: (rows[card].due_on, rows[card].failed) if card in rows else (None, False) for card in CARDS
    }
    assert found == {card: replay(history, card) for card in CARDS}


@settings(max_examples=150)
@given(histories(), st.randoms(use_true_random=False))
def test_order_of_arrival_does_not_matter(history, random):
    def arrived():
        """The same facts in another order. No two share a minute, since ties do go by the order of entry."""
        items = [*history.checks, *history.causes]
        numbers = random.sample(range(1, len(items) + 1), len(items))
        entered = [
            item
            if item.at.order < 0
            else item._replace(at=Moment(item.at.day, time(12, item.at.order), number))
            for item, number in zip(items, numbers, strict=True)
        ]
        entered.sort(key=lambda item: item.at.order)
        checks = [item for item in entered if isinstance(item, Check)]
        causes = [item for item in entered if isinstance(item, Cause)]
        periods = {card: random.sample(changes, len(changes)) for card, changes in history.periods.items()}
        return History(CARDS, history.commissioned_on, history.last_checked, checks, causes, periods)

    assert due_dates(arrived()) == due_dates(arrived())
