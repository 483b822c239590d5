"""Each threshold of docs/use/trends.md, from both sides. Unless a test says otherwise the norm is 100–200."""

from datetime import date, time, timedelta
from decimal import Decimal

import pytest
from django.utils import translation

from maintenance.norms.cards import sheet_for
from maintenance.norms.drift import Concern, concern_of, width_of
from maintenance.norms.rules import Range
from maintenance.norms.schedule import Moment, start_of
from maintenance.norms.series import Reading, Series
from tests.support.examples import example_spec


def day(number):
    return date(2025, 1, 1) + timedelta(number)


def concern(values, days=None, ahead=None, norm=("100", "200"), failed=(), restarts=()):
    """One reading a day, unless `days` are given. With no check `ahead`, a value can only jump."""
    values = values.split()
    days = days or range(len(values))
    readings = [
        Reading(Moment(day(number), time(12), 1), Decimal(value), Range(*norm), number in failed)
        for number, value in zip(days, values, strict=True)
    ]
    restarts = [start_of(day(number)) for number in restarts]
    series = Series(sheet_for(example_spec("coded"), 5), "supply_v", readings, restarts)
    return concern_of(series, ahead and day(days[-1] + ahead))


def line(first, slope, count=5, off=()):
    """Readings to a thousandth. `off` are their distances from the line."""
    levels = (first + slope * number + (off[number] if off else 0) for number in range(count))
    return " ".join(f"{level:.3f}" for level in levels)


@pytest.mark.parametrize(
    ("jumps", "stays", "options"),
    [
        pytest.param("150.0 150.0 150.0 175.0", "150.0 150.0 150.0 174.9", {}, id="25% of the width"),
        pytest.param("145 150 155 194.479", "145 150 155 194.477", {}, id="6 scatters"),
        pytest.param("1.0 1.0 1.0 1.251", "1.0 1.0 1.0 1.249", {"norm": ("0.9", "1.3")}, id="2.5 digits"),
        pytest.param("150 150 150 162.5 175", "150 150 150 162.6 175", {}, id="half from the one before"),
    ],
)
def test_the_least_jump(jumps, stays, options):
    assert concern(jumps, **options).kind == "jump"
    assert concern(stays, **options) is None


WAVY, BACK = (0, 5, -5, 5, 0), (0,) * 7


@pytest.mark.parametrize(
    ("drifts", "stays", "ahead"),
    [
        pytest.param(line(120, -3.75), line(120, -3.749), 9, id="15% of the width"),
        pytest.param(line(130, -5.56, off=WAVY), line(130, -5.55, off=WAVY), 9, id="3 scatters"),
        pytest.param(line(128, -5), line(128.001, -5), 1, id="1.5 scatters from the lower limit"),
        pytest.param(line(172, 5), line(171.999, 5), 1, id="1.5 scatters from the upper limit"),
        pytest.param(line(160, -8, 8, (*BACK, 6)), line(160, -8, 8, (*BACK, 6.001)), 9, id="turned back"),
        pytest.param(
            line(120, -2.5, 8, (*BACK, 2.5)), line(120, -2.5, 8, (*BACK, 3)), 9, id="the last has moved too"
        ),
    ],
)
def test_the_least_drift(drifts, stays, ahead):
    assert concern(drifts, ahead=ahead).kind == "drift"
    assert concern(stays, ahead=ahead) is None


def test_a_drift_is_one_and_a_half_last_digits_and_is_told_in_the_finest():
    options = {"norm": ("100", "104"), "ahead": 90}
    assert str(concern("102 101 100.80 100.49", [0, 100, 120, 151], **options).earlier) == "102.00"
    assert concern("102 101 100.80 100.51", [0, 100, 120, 149], **options) is None


def test_scatter_is_at_least_a_third_of_the_last_digit():
    falling = {"values": "107 106 105 104 103", "days": [0, 10, 20, 30, 40], "norm": ("100", "110")}
    assert concern(**falling, ahead=26).kind == "drift"
    assert concern(**falling, ahead=24) is None


def test_the_last_8_readings_count():
    found = concern("150 " * 10 + "180")
    assert (found.since, found.value) == (day(3), 180)


def test_a_run_starts_after_the_latest_restart_or_failure():
    jumping = "150 150 150 150 150 180"
    assert concern(jumping, restarts=[1, 2]).since == day(2)
    assert concern(jumping, failed=[1]).since == day(2)
    assert concern(jumping, failed=[2]) is None


def test_a_restart_counts_if_it_comes_by_the_next_check():
    assert concern(line(128, -5), ahead=9, restarts=[13]) is None
    assert concern(line(128, -5), ahead=9, restarts=[14]).kind == "drift"


def test_a_norm_with_one_limit_is_as_wide_as_that_limit_is_far_from_zero():
    assert [width_of(Range(*norm)) for norm in [(None, "5"), ("1.3", None)]] == [5, Decimal("1.3")]


@pytest.mark.parametrize(
    ("value", "forecast", "begins", "crosses"),
    [
        (9, (), "Jumped", None),
        (3, (2, 1), "Fell", True),
        (3, (2, 2), "Fell", False),
        (7, (8, 9), "Rose", True),
        (7, (8, 8), "Rose", False),
    ],
)
@translation.override("en")
def test_a_forecast_on_the_limit_is_not_said_to_be_past_it(value, forecast, begins, crosses):
    found = Concern("any", Decimal(value), day(0), Decimal(5), day(9), *map(Decimal, forecast))
    words = found.in_words("V", follows_supply=False)
    assert words.startswith(begins)
    assert (", past the limit" in words, "may take it" in words) == (crosses is True, crosses is False)
