"""§1.5 and §1.6 of the 2010 text. The figures are the text's, not the source's."""

from decimal import Decimal

import pytest

from maintenance.norms import refit
from maintenance.norms.problems import Unreadable

# Over this route, up to that one: the loops of types I and II.
TABLE_1_5_1 = [
    (0, 215, "2.0", "2.0"),
    (215, 245, "2.5", "2.0"),
    (245, 280, "3.0", "2.0"),
    (280, 310, "3.5", "2.5"),
    (310, 345, "4.0", "3.0"),
    (345, 375, "4.5", "3.5"),
    (375, 410, "5.0", "4.0"),
    (410, 440, "5.5", "4.5"),
    (440, 475, "6.0", "5.0"),
    (475, 505, "6.5", "5.5"),
    (505, 540, "7.0", "6.0"),
    (540, 570, "7.5", "6.5"),
    (570, 605, "8.0", "7.0"),
    (605, 635, "8.5", "7.5"),
    (635, 670, "9.0", "8.0"),
    (670, 700, "9.5", "8.5"),
    (700, 735, "10.0", "9.0"),
    (735, 765, "10.0", "9.5"),
    (765, 5000, "10.0", "10.0"),
]
SIGNALS = ["220-1", "220-2", "Вых. 0", "Вых. 1", "Вых. 2", "Код", "Контр. 0", "Контр. 1", "Контр. 2"]


def test_a_row_of_table_1_5_1_includes_its_upper_bound_and_not_its_lower():
    for over, up_to, *loops in TABLE_1_5_1:
        for route in (over + Decimal("0.01"), Decimal(up_to)):
            assert [str(refit.unified_length(kind, route)) for kind in ("I", "II")] == loops, route


@pytest.mark.parametrize(
    ("unified", "main_track", "allowed"),
    [("4.0", True, "3 3.5 4"), ("4.0", False, "2 2.5 3 3.5 4"), ("2.5", True, "2.5")],
)
def test_a_new_loop_is_shortened_by_half_metres_to_3_m_or_on_a_side_track_2_m(unified, main_track, allowed):
    for length in (Decimal(tenths) / 10 for tenths in range(10, 50)):
        if str(length) in allowed.split():
            refit.check_new_length(length, Decimal(unified), main_track)
        else:
            with pytest.raises(Unreadable) as refusal:
                refit.check_new_length(length, Decimal(unified), main_track)
            assert dict(refusal.value.cause.arguments)["least"] == Decimal(allowed.split()[0])


def test_type_1_sends_messages_0_to_7_and_type_2_messages_8_to_15():
    assert [refit.generator_type(message) for message in range(16)] == [1] * 8 + [2] * 8


@pytest.mark.parametrize(
    ("loop_type", "length", "route", "is_kept", "passed"),
    [
        ("I", "15", "735", True, []),
        ("I", "15.01", "735", True, [15]),
        ("I", "15", "735.01", True, [735]),
        ("II", "15", "765", True, []),
        ("II", "15.01", "765.01", True, [15, 765]),
        ("II", "10", "900", False, []),
    ],
)
def test_output_2_is_for_a_loop_over_15_m_or_a_long_route(loop_type, length, route, is_kept, passed):
    grounds = refit.grounds_for_second_output(loop_type, Decimal(length), Decimal(route), is_kept)
    assert [dict(ground.arguments)["metres"] for ground in grounds] == passed


@pytest.mark.parametrize(
    ("housing", "fixed", "codes"),
    [
        ("Н", [1, 13, 6, 4, 5, 18, 15, 2, 3], [9, 10, 11, 12, 8, 14, 16, 17]),
        ("Ш", [1, 2, 13, 21, 22, 71, 82, 72, 81], [51, 52, 61, 62, 31, 33, 41, 42]),
    ],
)
def test_terminals_are_those_of_table_1_6_1_with_one_output_unused(housing, fixed, codes):
    for messages, second_output, unused in [(range(8), False, "Вых. 2"), (range(8, 16), True, "Вых. 1")]:
        table = zip([*SIGNALS, *(f"Код {message}" for message in messages)], fixed + codes, strict=True)
        found = refit.terminals_of(housing, messages, second_output=second_output)
        assert found == [row for row in table if row[0] != unused]
