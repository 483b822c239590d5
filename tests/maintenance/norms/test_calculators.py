"""The figures are the regulations', or worked out from their formulas."""

import pytest
from django.utils import translation

from maintenance.norms.calculators import (
    pre_entry_loop,
    reduced_grade,
    resonance_setting,
    speed_loop,
    unified_loop,
)
from maintenance.norms.problems import Invalid

SPEEDS = [15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120]
LOOPS = "1.50 1.82 2.18 2.55 3.28 4.00 4.73 5.46 6.19 6.92 7.64 8.37 9.10"


def refused(calculator, data):
    try:
        calculator(data)
    except Invalid as error:
        return list(error.problems)
    return []


def profile(elements, curves=()):
    return {
        "elements": [{"grade": grade, "length_m": length} for grade, length in elements],
        "curves": [{"length_m": length, "radius_m": radius} for length, radius in curves],
    }


def cited(answer):
    return dict(answer.clause.arguments)["number"]


def test_a_speed_takes_its_row_of_card_4s_table_or_the_row_below():
    just_below_the_next = [f"{speed - 1}.99" for speed in [*SPEEDS[1:], 200]]
    for speeds in (SPEEDS, just_below_the_next):
        assert [speed_loop({"speed_kmh": speed}).values["length_m"] for speed in speeds] == LOOPS.split()


def test_a_speed_below_the_table_is_refused():
    with pytest.raises(Invalid, match="15"):
        speed_loop({"speed_kmh": "14.99"})


@pytest.mark.parametrize(("block", "loop"), [(1375, "20.00"), (1500, "21.92"), ("75.325", "0.01")])
def test_a_pre_entry_loop_is_the_block_less_75_over_65(block, loop):
    answer = pre_entry_loop({"block_length_m": block})
    assert (answer.values, cited(answer)) == ({"length_m": loop}, "6.1")


def test_a_block_that_leaves_no_loop_is_refused():
    assert refused(pre_entry_loop, {"block_length_m": "75.32"}) == ["block_length_m"]


@pytest.mark.parametrize(
    ("elements", "curves", "grade"),
    [
        pytest.param(
            [("2.4", 250), ("1.8", 100), (0, 650), ("-1.4", 200)], [(150, 602)], "0.56", id="worked example"
        ),
        pytest.param([(0, 1200)], [(1200, 120)], "5.83", id="curves alone"),
        pytest.param([("-0.125", 1200)], [], "-0.13", id="half away from zero"),
        pytest.param([("-0.001", 1200)], [], "0.00", id="no minus zero"),
    ],
)
def test_the_reduced_grade_is_the_mean_over_1200_m_plus_0_583_of_the_curves(elements, curves, grade):
    answer = reduced_grade(profile(elements, curves))
    assert (answer.values, cited(answer)) == ({"grade": grade}, "6.4")


@pytest.mark.parametrize(
    ("elements", "curves", "keys"),
    [
        ([(0, "1199.99")], [], ["elements"]),
        ([(0, "1200.01")], [], ["elements"]),
        ([(0, 1200)], [(600, 500), ("600.01", 500)], ["curves"]),
        ([(100, 600), (-100, 600)], [], []),
        ([("100.01", 600), ("-100.01", 600)], [], ["elements.0.grade", "elements.1.grade"]),
        ([(0, 12)] * 100, [], []),
        ([(0, 10)] * 100 + [(0, 200)], [], ["elements"]),
        ([(0, 1200)], [("0.001", 100_000)], []),
        ([(0, 1200)], [("0.0009", "100000.1")], ["curves.0.length_m", "curves.0.radius_m"]),
    ],
)
def test_a_profile_is_1200_m_of_possible_elements(elements, curves, keys):
    assert refused(reduced_grade, profile(elements, curves)) == keys


@translation.override("en")
def test_a_length_of_zero_is_told_to_be_more_than_zero():
    with pytest.raises(Invalid, match="more than zero"):
        pre_entry_loop({"block_length_m": 0})


def test_the_shortest_route_decides_the_unified_loop():
    answer = unified_loop({"loop_type": "I", "route_lengths_m": [900, 500]})
    assert answer.values == {"length_m": "6.5"}
    assert dict(answer.working[0].arguments)["length"] == 500


@pytest.mark.parametrize(("found", "keys"), [([], ["found_uf"]), (["x"], ["found_uf.0"]), (["0.47"], [])])
def test_a_list_of_values_needs_one_and_is_faulted_once(found, keys):
    assert refused(resonance_setting, {"loop": "outer", "found_uf": found}) == keys
