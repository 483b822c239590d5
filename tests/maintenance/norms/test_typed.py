from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maintenance.norms import typed
from maintenance.norms.problems import Unreadable
from maintenance.norms.units import VOLT


@pytest.mark.parametrize(
    ("value", "digits"),
    [
        ("1,05", "1.05"),
        (" 1,050\u00a0В ", "1.050"),
        ("1.05v", "1.05"),
        ("−0,3", "-0.3"),
        ("– 3", "-3"),
        ("+,5", "0.5"),
        ("12,", "12"),
        ("1 200", "1200"),
        ("-0,0", "0.0"),
        (10.15, "10.15"),
        (220, "220"),
        (Decimal("2.2E+2"), "220"),
    ],
)
def test_a_number_is_read_as_people_type_it(value, digits):
    assert f"{typed.read_number(value, VOLT.spellings):f}" == digits


@pytest.mark.parametrize(
    "value",
    [
        *["", "-", ",", "abc", "1,0,5", "1 05", "1e3", "NaN", "1_000", "٣", "1050 мВ", "1\x00", "1" * 10],
        *["0." + "1" * 19, True, None, [1], 10**40, float("inf"), Decimal("NaN"), Decimal("1E+999999")],
    ],
)
def test_anything_else_is_no_number(value):
    with pytest.raises(Unreadable):
        typed.read_number(value, VOLT.spellings)


@given(st.decimals(-(10**8), 10**8, places=6), st.sampled_from(".,"))
def test_a_typed_decimal_comes_back_exactly(number, point):
    assert typed.read_number(f"{number:f}".replace(".", point)) == number


@pytest.mark.parametrize(
    ("value", "code"), [("0412", "0412"), (412, "412"), (" 412 ", "412"), ("412,0", "412")]
)
def test_a_code_keeps_its_leading_zeros(value, code):
    assert typed.read_code(value) == code


@pytest.mark.parametrize("value", ["41,2", "-412", "4l2"])
def test_a_code_is_a_whole_number(value):
    with pytest.raises(Unreadable):
        typed.read_code(value)


def test_a_past_date_lies_between_1960_and_today():
    today = date(2025, 6, 2)
    assert [typed.read_past_date(day, today) for day in ("1960-01-01", today)] == [date(1960, 1, 1), today]
    for day in ("1959-12-31", "2025-06-03", "2025-02-30", "02.06.2025", None):
        with pytest.raises(Unreadable):
            typed.read_past_date(day, today)


def test_text_is_tidied_and_a_note_keeps_its_lines():
    assert typed.read_text(" Вх. \n Н ", 5) == "Вх. Н"
    assert typed.read_text(" раз\nдва ", 10, lines=True) == "раз\nдва"


@pytest.mark.parametrize("value", ["a\x00", "\ud800", "\x1b[0m", "123456", " ", ["a"], True])
def test_text_that_cannot_be_stored_or_printed_is_refused(value):
    with pytest.raises(Unreadable):
        typed.read_text(value, 5)


@pytest.mark.parametrize(
    ("read", "last", "beyond"),
    [
        (typed.read_number, "9" * 9, "1" + "0" * 9),
        (typed.read_number, "0." + "1" * 18, "0." + "1" * 19),
        (typed.read_code, "0", "-1"),
        (typed.read_code, "9" * 9, "1" + "0" * 9),
        (typed.read_date, "2200-01-01", "2200-01-02"),
        (lambda items: typed.read_list(items, 2), [1, 2], [1, 2, 3]),
        (lambda value: typed.read_text(value, 2), 12, 123),
        (lambda value: typed.read_choice(value, ["a"]), "a", ["a"]),
    ],
)
def test_the_last_value_is_read_and_the_next_refused(read, last, beyond):
    assert read(last) is not None
    with pytest.raises(Unreadable):
        read(beyond)


def test_a_key_from_outside_is_quoted_to_100_characters():
    assert typed.printable("\x00" + "k" * 200) == "\ufffd" + "k" * 99
