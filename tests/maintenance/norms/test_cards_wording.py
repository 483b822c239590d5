"""What a sheet and a card's guide tell the person who holds them."""

import pytest
from django.utils import translation

from maintenance.norms.cards import CARDS, sheet_for
from maintenance.norms.cards.guides import describe_guide
from tests.support.examples import example_spec


@pytest.fixture(autouse=True)
def _in_english():
    with translation.override("en"):
        yield


def sheet_of(example, card, **point):
    return sheet_for(example_spec(example, **point), card)


def described(example, card, key):
    return sheet_of(example, card).fields[key].describe()


def hint_of(example, card, key, **point):
    return str(sheet_of(example, card, **point).step_of[key].hint)


def test_each_card_cites_its_paragraph_of_the_instruction():
    assert [card.paragraph for card in CARDS.values()] == ["1.6", "2.2", "4.10", "4.11", "4.12", "4.13"]


def test_each_guide_names_its_own_occasions():
    when = {card: describe_guide(card, None)["when"] for card in CARDS}
    assert [when[card] for card in (1, 2, 3)] == [
        ["Cable replaced", "Wiring changed"],
        [],
        ["When a trip is planned"],
    ]
    assert [len(when[card]) for card in (4, 5, 6)] == [4, 5, 5]


@pytest.mark.parametrize(
    ("example", "key", "title", "clause"),
    [
        ("uncoded", "g1.outer_uf", "outer loop", "Card 6, section 1"),
        ("uncoded", "g1.inner_uf", "inner loop", "Card 6, section 2"),
        ("programmable", "g1.outer_uf", "outer loop", "Card 6, section 3"),
        ("uncoded", "jump_pct", "indicator", "Card 6"),
    ],
)
def test_each_step_of_tuning_cites_its_section(example, key, title, clause):
    step = sheet_of(example, 6).step_of[key]
    assert str(step.title).endswith(title)
    assert str(step.clause) == clause


def test_a_resonance_is_asked_for_each_length_that_the_point_has():
    assert described("uncoded", 6, "g1.outer_uf")["proposed_from"] == ["g1.a-d_uf", "g1.a-d'_uf"]


def test_a_route_names_its_aspect_and_the_other_generators_only_if_there_are_any():
    aspect = example_spec("coded").routes[0].aspect
    assert hint_of("coded", 1, "route1.ok") == f"Aspect {aspect}, generator 1"
    assert "other generators" not in described("coded", 1, "route1.ok")["label"]
    assert "other generators" in described("coded_two", 1, "route1.ok")["label"]


def test_a_hint_names_a_route_of_that_generator_or_group():
    route = next(route for route in example_spec("coded_two").routes if route.generator == 2)
    assert f"“{route.name}”" in hint_of("coded_two", 4, "g2.code")
    assert hint_of("coded", 4, "g1.code", routes=[]) == hint_of("coded", 4, "g1.code", continuous=True) == ""
    variants = "; ".join(example_spec("uncoded").groups[1].routes)
    assert hint_of("uncoded", 4, "group2.alternation_ok").endswith(f": {variants}")


def test_a_point_with_no_groups_has_group_1_on_its_generators_frequency():
    assert "group1.alternation_ok" in sheet_of("unswitched", 4, groups=[]).fields
    spec = example_spec("unswitched", groups=[], generators=[{"slot": 1, "model": "ГПШ-23/27"}])
    assert [loops.outer_frequencies for loops in spec.group_loops] == [("23",)]


def test_a_measurement_is_described_for_the_phone():
    length = described("coded", 4, "length.loop")
    assert [length[key] for key in ("label", "unit", "min", "max", "far", "hint")] == [
        *("Loop length", "m", "9.85", "10.15", "0.15"),
        "Nominal: 10.00 m",
    ]
    assert described("coded", 4, "layout.box_m")["far"] is None
    assert described("coded", 5, "g1.working.current_v")["shunt_ohms"] == 2


def test_a_norm_is_worded_by_the_limits_that_it_has():
    norms = [described("coded", 4, key)["norm"] for key in ("layout.box_m", "layout.jumper_offset_cm")]
    assert norms == ["at least 1.3", "at most 5"]
    sockets = sheet_of("uncoded", 5).fields["group1.loop1_v"]
    assert [sockets.norm_given(given) for given in ({}, {"supply_v": "200"})] == [
        "from 0.8 to 1.2",
        "from 0.80 to 1.02",
    ]


def test_a_field_is_named_with_its_step_and_an_unknown_key_by_itself():
    sheet = sheet_of("coded", 5)
    assert [sheet.name_of(key) for key in ("supply_v", "gone")] == ["Supply — Supply voltage", "gone"]
