import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import pytest
from dateutil.relativedelta import relativedelta
from hypothesis import given, settings
from hypothesis import strategies as st

from maintenance.norms.schedule import PeriodChange
from maintenance.planning.layout import Booked, Hours, Pin, Series, lay_out

TODAY, LAST_DAY = date(2026, 3, 2), date(2026, 12, 31)
MONTHS = {1: 36, 2: 1, 4: 12, 5: 3}


def day(offset):
    return TODAY + timedelta(offset)


def weekday(day):
    return day.weekday() < 5


def plan(work, is_working=weekday, **options):
    return lay_out(work, **{"today": TODAY, "last_day": LAST_DAY} | options, is_working=is_working)


def by_series(placed):
    found = defaultdict(list)
    for check in placed:
        found[check.point, check.card].append(check)
    return found


@st.composite
def crews(draw, pinned=False):
    work = []
    for point in range(draw(st.integers(1, 6))):
        for card in (1, 2, 4, 5, 6)[: draw(st.integers(4, 5))]:
            due_on = draw(st.none() | st.integers(-40, 1 if card == 6 else 330).map(day))
            series = Series(point, point % 3, card, due_on)
            if pinned and card != 6:
                offsets = draw(st.sets(st.integers(0, 300), max_size=2))
                pins = [Pin(point * 10_000 + card * 1000 + n, day(n), day(n)) for n in offsets]
                series = replace(series, pins=pins)
            work.append(series)
    holidays = draw(st.sets(st.integers(1, 330).map(day), max_size=25))
    return work, lambda day: weekday(day) and day not in holidays


@pytest.mark.slow
@given(crews())
def test_work_is_on_working_days_and_never_after_its_due_day(crew):
    work, is_working = crew
    first_days = [day(n) for n in range(7) if is_working(day(n))]
    placed = by_series(plan(work, is_working))
    for series in work:
        checks = placed[series.point, series.card]
        assert all(is_working(check.day) and TODAY <= check.day <= LAST_DAY for check in checks)
        if series.due_on is None or series.due_on < TODAY:
            assert checks[0].day in first_days
        elif series.due_on <= LAST_DAY:
            assert checks[0].day <= series.due_on == checks[0].due_on


@pytest.mark.slow
@given(crews() | crews(pinned=True))
def test_a_repeat_is_within_the_period_of_the_visit_before_it_to_the_plans_end(crew):
    for (_point, card), checks in by_series(plan(*crew)).items():
        if card == 6:
            assert len(checks) == 1
            continue
        period = relativedelta(months=MONTHS[card])
        assert all(one.day < other.day <= one.day + period for one, other in pairwise(checks))
        assert checks[-1].day + period > LAST_DAY


@pytest.mark.slow
@given(crews() | crews(pinned=True))
def test_card_1_brings_cards_4_and_5_and_card_6_brings_card_5(crew):
    placed = {check[:3] for check in plan(*crew)}
    for point, card, on in placed:
        assert all((point, other, on) in placed for other in {1: (4, 5), 6: (5,)}.get(card, ()))


@pytest.mark.slow
@given(crews(pinned=True))
def test_every_pin_keeps_its_day(crew):
    pins = {pin.id: pin.day for series in crew[0] for pin in series.pins}
    assert {check.pin: check.day for check in plan(*crew) if check.pin} == pins


@pytest.mark.slow
@given(crews(), st.randoms())
def test_the_order_of_the_work_does_not_matter_and_planning_again_changes_nothing(crew, chance):
    work, is_working = crew
    first = plan(work, is_working)
    booked = [Booked(check.point % 3, check.card, check.day, 1, loose=True) for check in first]
    chance.shuffle(work)
    assert plan(work, is_working) == first
    assert sorted(plan(work, is_working, booked=booked)) == sorted(first)


@pytest.mark.slow
@given(st.lists(st.tuples(st.sampled_from([4, 5]), st.integers(0, 40)), min_size=2, max_size=12))
def test_a_stations_work_due_within_weeks_falls_on_one_visit(dues):
    work = [Series(point, 1, card, day(offset)) for point, (card, offset) in enumerate(dues)]
    assert len({checks[0].day for checks in by_series(plan(work)).values()}) == 1


@given(st.integers(1, 40), st.sampled_from([-10, 25]))
def test_stations_due_together_are_spread_evenly(stations, offset):
    work = [Series(n, n, 4, day(offset)) for n in range(stations)]
    load = Counter(check.day for check in plan(work))
    assert len(load) == min(stations, 5 if offset < 0 else 10)
    assert max(load.values()) - min(load.values()) <= 1


MINUTES = {1: 60, 2: 10, 3: 5, 4: 45, 5: 30, 6: 60}


def minutes_by_day(placed):
    load = Counter()
    for check in placed:
        load[check.day] += MINUTES[check.card] * (check.card != 2)
    return load


@pytest.mark.slow
@settings(max_examples=40)
@given(crews() | crews(pinned=True), st.integers(30, 300))
def test_short_days_never_make_work_late_or_part_a_points_cards(crew, minutes):
    placed = plan(*crew, hours=Hours(MINUTES, lambda day: minutes))
    days = {check[:3] for check in placed}
    assert all((point, 5, on) in days for point, card, on in days if card in (1, 6))
    assert {check.pin for check in placed} >= {pin.id for series in crew[0] for pin in series.pins}
    for checks in by_series(placed).values():
        assert all(one.day < other.day for one, other in pairwise(checks))
        assert all(one.day <= one.due_on for one in checks if not one.pin and (one.due_on or TODAY) > TODAY)


@pytest.mark.parametrize("offset", [-10, 25])
def test_visits_too_long_for_a_day_are_shared_out_and_stay_so(offset):
    work = [Series(n, n % 3, card, day(offset)) for n in range(30) for card in (4, 5)]
    hours = Hours(MINUTES, lambda on: 0 if on == day(24) else 480)
    first = plan(work, hours=hours)
    load = minutes_by_day(first)
    assert max(load.values()) <= 480
    assert load[day(24)] == 0
    booked = [Booked(check.point % 3, check.card, check.day, 1, loose=True) for check in first]
    assert sorted(plan(work, hours=hours, booked=booked)) == sorted(first)


def test_points_of_a_shared_out_visit_keep_their_days_when_one_leaves():
    work, hours = [Series(n, 1, 4, day(25)) for n in range(15)], Hours(MINUTES, lambda day: 480)
    first = {check.point: check.day for check in plan(work, hours=hours)}
    del first[0]
    again = plan([replace(one, had=[first[one.point]]) for one in work[1:]], hours=hours)
    assert {check.point: check.day for check in again} == first


def test_overdue_work_that_loses_its_day_goes_before_work_that_can_wait():
    overdue = Series(0, 1, 4, day(-30), had=[day(0)])
    waiting = [Series(n, 1, 4, day(40), had=[day(1)]) for n in range(1, 11)]
    placed = plan([overdue, *waiting], hours=Hours(MINUTES, lambda on: 0 if on == day(0) else 450))
    assert min(check.day for check in placed if check.point == 0) == day(1)


def test_a_day_is_overfilled_rather_than_a_due_day_missed():
    placed = plan([Series(n, 1, 4, day(1)) for n in range(30)], hours=Hours(MINUTES, lambda day: 480))
    assert minutes_by_day(placed) == {day(0): 675, day(1): 675}


def test_one_ride_covers_the_crews_stations():
    placed = plan([Series(n, n, 2, day(14 + n)) for n in range(4)], last_day=day(20))
    assert [check.day for check in placed] == [day(14)] * 4


def test_repeats_follow_the_period_in_force():
    series = Series(1, 1, 5, date(2026, 3, 20), periods=[PeriodChange(date(2026, 7, 1), 6)])
    assert [str(check.day) for check in plan([series])] == ["2026-03-20", "2026-06-19", "2026-12-18"]


def test_the_laboratory_car_keeps_its_own_day_even_a_sunday():
    assert [check.day for check in plan([Series(1, 1, 3, day(13))])] == [day(13)]


def test_work_due_in_the_january_holidays_is_done_in_december():
    placed = plan([Series(1, 1, 4, date(2027, 1, 6))], lambda day: weekday(day) and day.year == 2026)
    assert [check.day for check in placed] == [LAST_DAY]


def test_assigned_work_comes_a_little_earlier_rather_than_be_doubled():
    series = Series(1, 1, 4, day(14), pins=[Pin(7, day(17), day(17), yields=True)])
    assert [(check.day, check.pin) for check in plan([series])] == [(day(14), 7)]


def test_the_layout_needs_no_django():
    code = "import sys, maintenance.planning.layout; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
