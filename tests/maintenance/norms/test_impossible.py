"""The bounds of what is questioned, and what the question says."""

import pytest

from maintenance.norms import typed
from maintenance.norms.calculators import speed_doubt
from maintenance.norms.impossible import impossibilities
from maintenance.norms.problems import Unreadable
from maintenance.norms.units import VOLT, spellings_of
from maintenance.norms.words import phrase
from tests.support.examples import EXAMPLES, example_spec


def test_an_inner_loop_that_ends_past_the_shortest_outer_one_names_that_one():
    lengths = EXAMPLES["uncoded"]["point"]["lengths"] | {"a-b": "15.72"}
    [(key, _code, cause)] = impossibilities(example_spec("uncoded", lengths=lengths))
    about = dict(cause.arguments)
    assert (key, about["far"], str(about["long"]), str(about["short"])) == (
        "lengths.a-d",
        "a-d",
        "21.18",
        "21.17",
    )


def test_a_message_of_the_other_type_is_told_the_generators_own():
    routes = [{"no": 1, "name": "на II путь", "generator": 1, "message": 12}]
    [(_key, _code, cause)] = impossibilities(example_spec("coded", routes=routes))
    assert [dict(cause.arguments)[name] for name in ("first", "last")] == [0, 7]


@pytest.mark.parametrize(("speed", "is_asked"), [("200", False), ("200,1 км/ч", True)])
def test_a_speed_above_200_is_questioned(speed, is_asked):
    assert (speed_doubt(speed) is not None) == is_asked


def test_a_typed_unit_takes_the_spellings_of_the_unit_that_it_names():
    assert (spellings_of("В."), spellings_of("мА")) == (VOLT.spellings, ("ма",))


@pytest.mark.parametrize("choices", [["I", "pre_entry"], {"I": phrase("entry"), "pre_entry": (4, 5)}])
def test_choices_without_words_show_a_person_no_key(choices):
    with pytest.raises(Unreadable) as refusal:
        typed.read_choice("x", choices)
    assert not any(word in str(refusal.value.cause) for word in ("pre_entry", "4", ":"))
