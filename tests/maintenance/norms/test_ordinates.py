from decimal import Decimal

import pytest

from maintenance.norms.ordinates import as_typed, kilometres, read_ordinate
from maintenance.norms.problems import Unreadable


@pytest.mark.parametrize(
    ("typed", "km"),
    [
        ("127+350", "127.35"),
        ("127 + 35", "127.035"),
        ("км 127+350", "127.35"),
        ("127 км 350 м", "127.35"),
        ("125 км 4 ПК", "125.4"),
        ("125км 4пк", "125.4"),
        ("125 км, ПК 4", "125.4"),
        ("125 км ПК4+50", "125.45"),
        ("125 км 10 пк", "126"),
        ("0+000", "0"),
    ],
)
def test_ordinate_is_kept_as_typed_and_ordered_by_its_kilometres(typed, km):
    stored = read_ordinate(f" {typed}\u00a0")
    assert (as_typed(stored), kilometres(stored)) == (typed, Decimal(km))


@pytest.mark.parametrize("typed", ["115,4", "115.4 км", 115.4])
def test_plain_number_stays_a_number(typed):
    assert as_typed(read_ordinate(typed)) == Decimal("115.4")


@pytest.mark.parametrize(
    "typed", ["127+3500", "125 км 14 ПК", "125 км 4 ПК+150", "125 км 4", "1254 ПК", "+", "-1"]
)
def test_what_is_no_ordinate_is_refused(typed):
    with pytest.raises(Unreadable):
        read_ordinate(typed)
