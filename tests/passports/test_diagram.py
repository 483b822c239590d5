from decimal import Decimal
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maintenance.norms.jumpers import LENGTHS
from passports import diagram
from tests.support.examples import example_spec


def test_jumpers_lie_to_scale():
    x = diagram.jumper_positions({"a-b": Decimal(5), "b-c": Decimal(5), "a-d": Decimal(20)})
    assert [(x[jumper] - x["a"]) / (x["d"] - x["a"]) for jumper in "bc"] == pytest.approx(
        [0.25, 0.5], abs=0.01
    )


@given(st.dictionaries(st.sampled_from(LENGTHS), st.decimals("0.01", "99", places=2), min_size=1))
def test_any_lengths_give_jumpers_in_order_apart_and_inside_the_drawing(lengths):
    x = list(diagram.jumper_positions(lengths).values())
    assert (x[0], x[-1]) == (diagram.FIRST_X, diagram.LAST_X)
    assert all(right - left >= diagram.LEAST_GAP - 1 for left, right in pairwise(x))


@pytest.mark.parametrize(("example", "shown"), [("uncoded", {"c''", "5,46", "шл.2"}), ("coded", {"10,00"})])
def test_diagram_is_svg_with_the_lengths_and_the_name_as_text(example, shown):
    svg = ElementTree.fromstring(diagram.loop_diagram(example_spec(example), '<b>"Ч2'))
    assert {element.text for element in svg} >= shown | {'<b>"Ч2'}
