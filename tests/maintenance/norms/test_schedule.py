from datetime import date, datetime

import pytest

from maintenance.norms import schedule
from maintenance.norms.revisions import revised
from maintenance.norms.schedule import Cause, Check, History, Moment, PeriodChange
from tests.support.examples import example_spec

day = date.fromisoformat
PAPER = dict.fromkeys((1, 2, 4, 5), day("2025-01-10"))


def at(text, order=1):
    moment = datetime.fromisoformat(text)
    return Moment(moment.date(), moment.time(), order)


def passed(card, text, order=1):
    return Check(at(text, order), card, True)


def rows(*entries, **fields):
    checks = [entry for entry in entries if isinstance(entry, Check)]
    causes = [entry for entry in entries if isinstance(entry, Cause)]
    return schedule.due_dates(History(range(1, 7), checks=checks, causes=causes, **fields))


def due(card, *entries, **fields):
    row = rows(*entries, **fields)[card]
    return str(row.due_on), row.reason


@pytest.mark.parametrize(
    ("card", "checked", "due_on"),
    [
        (1, "2024-02-29", "2027-02-28"),
        (2, "2025-01-31", "2025-02-28"),
        (4, "2025-03-03", "2026-03-03"),
        (5, "2023-11-30", "2024-02-29"),
        (5, "2024-11-30", "2025-02-28"),
    ],
)
def test_a_period_is_calendar_months_clamped_to_the_months_end(card, checked, due_on):
    assert due(card, passed(card, checked)) == (due_on, "period")


def test_with_no_date_a_periodic_card_is_unknown_and_the_others_have_no_row():
    assert {card: row.reason for card, row in rows().items()} == dict.fromkeys((1, 2, 4, 5), "unknown")


def test_a_period_runs_from_the_latest_of_commissioning_and_the_passes():
    commissioned = {"commissioned_on": day("2025-01-15")}
    assert due(5, passed(5, "2024-12-01"), **commissioned) == ("2025-04-15", "commissioning")
    assert due(5, passed(5, "2025-03-01"), passed(5, "2025-02-01", 2), **commissioned)[0] == "2025-06-01"


def test_a_failure_moves_no_date_and_marks_the_card_until_a_later_pass():
    failure = Check(at("2025-03-03 12:00"), 5, False)
    row = rows(failure, last_checked=PAPER)[5]
    assert (row.due_on, row.failed) == (day("2025-04-10"), True)
    assert rows(failure, passed(5, "2025-03-03 11:00", 2))[5].failed
    assert not rows(failure, passed(5, "2025-03-03 12:00", 2))[5].failed


@pytest.mark.parametrize(
    ("reason", "cards"),
    [
        ("rail", [4, 5, 6]),
        ("generator", [5, 6]),
        ("cable", [1, 4, 5, 6]),
        ("wiring", [1, 4, 5, 6]),
        ("overhaul", [4, 5, 6]),
        ("trip", [3]),
    ],
)
def test_an_event_makes_its_cards_due_on_its_day(reason, cards):
    found = rows(Cause(at("2025-02-03"), reason), last_checked=PAPER)
    assert [card for card, row in found.items() if row.due_on == day("2025-02-03")] == cards
    assert "03.02.2025" in str(schedule.explain(reason, found[cards[0]].since, None))


@pytest.mark.parametrize(
    ("time", "order", "reason"),
    [("11:59", 3, "rail"), ("12:00", 1, "rail"), ("12:00", 3, "period"), ("12:01", 1, "period")],
)
def test_only_a_pass_after_the_event_clears_it(time, order, reason):
    assert (
        due(5, Cause(at("2025-02-03 12:00", 2), "rail"), passed(5, f"2025-02-03 {time}", order))[1] == reason
    )


def test_the_earliest_cause_stands():
    causes = Cause(at("2025-06-02"), "rail"), Cause(at("2025-05-02"), "cable")
    assert due(4, *causes, last_checked=PAPER) == ("2025-05-02", "cable")
    assert due(5, *causes, last_checked=PAPER) == ("2025-04-10", "period")


def test_a_date_from_paper_is_a_pass_at_the_days_end_and_brings_no_other_card():
    assert due(5, Cause(at("2025-01-10 23:59"), "rail"), last_checked=PAPER)[1] == "period"
    assert due(4, last_checked={1: day("2025-01-10")})[1] == "unknown"


def test_card_1_brings_cards_4_and_5_in_any_order_on_its_day():
    entries = passed(4, "2025-02-03 08:00"), passed(1, "2025-02-03 12:00", 2), passed(5, "2025-02-02", 3)
    assert [due(card, *entries) for card in (4, 5)] == [("2026-02-03", "period"), ("2025-02-03", "card1")]


@pytest.mark.parametrize(("time", "reason"), [("11:00", "card6"), ("13:00", "period")])
def test_card_6_brings_a_card_5_after_it(time, reason):
    assert due(5, passed(6, "2025-02-03 12:00"), passed(5, f"2025-02-03 {time}", 2))[1] == reason


@pytest.mark.parametrize(
    ("changes", "reasons"),
    [
        ({"lengths": {"loop": "9"}}, ["lengths"]),
        ({"lengths": {"loop": "10.0"}}, []),
        ({"routes": []}, ["coding"]),
        ({"jointless": True}, []),
    ],
)
def test_new_lengths_or_coding_are_causes_from_the_days_start(changes, reasons):
    first, since = example_spec("coded"), day("2025-02-03")
    found = schedule.revision_causes([(None, first), (since, revised(first, changes))])
    assert list(found) == [Cause(schedule.start_of(since), reason) for reason in reasons]


@pytest.mark.parametrize(
    ("since", "months", "due_on"),
    [
        ("2025-04-10", 6, "2025-07-10"),
        ("2025-04-11", 6, "2025-04-10"),
        ("2024-01-01", 1, "2025-02-10"),
        ("2025-03-01", 1, "2025-03-01"),
    ],
)
def test_a_new_period_neither_pardons_nor_blames_the_past(since, months, due_on):
    assert due(5, last_checked=PAPER, periods={5: [PeriodChange(day(since), months)]})[0] == due_on


@pytest.mark.parametrize(
    ("card", "today", "status"),
    [
        (5, "2025-03-27", "ok"),
        (5, "2025-03-28", "due_soon"),
        (5, "2025-04-10", "due_soon"),
        (5, "2025-04-11", "overdue"),
        (2, "2025-04-03", "ok"),
        (2, "2025-04-04", "due_soon"),
    ],
)
def test_the_due_day_itself_is_not_overdue(card, today, status):
    assert schedule.status_on(day(today), card, day("2025-04-10")) == status


@pytest.mark.parametrize("card", [1, 3, 4, 5, 6])
def test_every_card_but_the_ride_is_due_soon_for_14_days(card):
    statuses = [
        schedule.status_on(day(today), card, day("2025-04-14")) for today in ("2025-03-31", "2025-04-01")
    ]
    assert statuses == ["ok", "due_soon"]


@pytest.mark.parametrize(("reason", "is_cleared"), [("lengths", False), ("rail", True)])
def test_a_pass_that_the_new_data_would_fail_clears_an_event_but_no_revision(reason, is_cleared):
    check, cause = passed(4, "2025-03-10 10:00"), Cause(at("2025-03-01 00:00"), reason)
    assert rows(check, cause)[4].due_on == day("2026-03-10")
    found = rows(check, cause, outdated={check.at})[4].due_on
    assert found == day("2026-03-10" if is_cleared else "2025-03-01")


def test_a_failed_section_2_makes_the_cards_that_it_covers_due():
    found = rows(Cause(at("2025-03-01 10:00"), "section2"))
    assert [card for card, row in found.items() if row.due_on] == [1, 4]


def test_a_papers_date_comes_before_every_entry_at_the_end_of_its_day():
    assert schedule.end_of(day("2025-01-10")) < at("2025-01-10 23:59:59.999999", order=1)
