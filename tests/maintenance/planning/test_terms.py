from dataclasses import replace
from datetime import date, time, timedelta

from hypothesis import given
from hypothesis import strategies as st

from maintenance.norms.schedule import (
    EVENTS,
    Cause,
    Check,
    History,
    Moment,
    due_dates,
    follow_up_causes,
    start_of,
)
from maintenance.planning.terms import terms_of

START = date(2024, 1, 1)
CARDS = (1, 2, 3, 4, 5, 6)
happenings = st.tuples(st.integers(1, 900), st.sampled_from([*CARDS, *EVENTS, "trip"]), st.booleans())


@given(st.lists(happenings, max_size=25, unique_by=lambda happening: happening[0]))
def test_a_term_is_what_the_whole_schedule_gave_just_before_the_check(happened):
    dated = [(Moment(START + timedelta(days), time(12), 1), what, passed) for days, what, passed in happened]
    checks = [Check(at, what, passed) for at, what, passed in dated if what in CARDS]
    causes = [Cause(at, what) for at, what, _ in dated if what not in CARDS]
    history = History(CARDS, START, {}, checks, causes)

    expected = {(card, row.due_on, None) for card, row in due_dates(history).items() if row.due_on}
    for check in (check for check in checks if check.passed):
        before = replace(
            history,
            checks=[other for other in checks if other.at < check.at],
            causes=[cause for cause in [*causes, *follow_up_causes(checks)] if cause.at < check.at],
        )
        if (row := due_dates(before).get(check.card)) and row.due_on:
            expected.add((check.card, row.due_on, check.at.day))
    assert sorted(terms_of(history), key=str) == sorted(set(terms_of(history)), key=str)
    assert set(terms_of(history)) == expected


def test_a_paper_date_starts_a_term_and_a_repeat_on_the_same_day_ends_none():
    checks = [Check(Moment(date(2024, 4, 2), time(hour), hour), 5, True) for hour in (9, 10)]
    assert list(terms_of(History([5], None, {5: START}, checks))) == [
        (5, date(2024, 4, 1), date(2024, 4, 2)),
        (5, date(2024, 7, 2), None),
    ]


def test_a_pass_that_fails_under_a_revision_leaves_its_term_open():
    revised = Cause(start_of(date(2024, 3, 1)), "lengths")
    old, new = (Check(Moment(date(2024, 3, day), time(9), day), 4, True) for day in (10, 20))
    history = History([4], START, {}, [old], [revised], outdated={old.at})
    assert (
        list(terms_of(history))[-1] == (4, due_dates(history)[4].due_on, None) == (4, date(2024, 3, 1), None)
    )
    assert list(terms_of(replace(history, checks=[old, new])))[1:] == [
        (4, date(2024, 3, 1), date(2024, 3, 20)),
        (4, date(2025, 3, 20), None),
    ]
