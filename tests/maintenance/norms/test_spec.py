from hashlib import sha256

import pytest

from maintenance.norms.problems import Invalid
from maintenance.norms.spec import family_of, stored_spec
from maintenance.norms.spec_input import read_spec
from tests.support.examples import EXAMPLES, example_spec

GENERATOR = {"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "code": "412"}
ROUTE = {"no": 1, "name": "на I путь", "generator": 1, "message": 0}
GROUP = {"no": 1, "routes": ["«З»"], "frequencies": {"a-d": ["19,6"]}}


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_spec_survives_storing_and_sending(example):
    spec = example_spec(example)
    assert stored_spec(spec.text) == read_spec(spec.as_json()) == spec


@pytest.mark.parametrize(
    ("model", "family"),
    [("гпу-саут", "coded"), ("ГППШ", "programmable"), ("ГПШ-31/27", "uncoded"), ("САУТ", None)],
)
def test_the_models_prefix_gives_the_family(model, family):
    assert family_of(model) == family


@pytest.mark.parametrize(
    ("example", "changes", "cards"),
    [
        ("coded", {}, (1, 2, 3, 4, 5)),
        ("coded", {"system": "c"}, (1, 2, 3, 4, 5)),
        ("coded", {"main_track": False}, (1, 4, 5)),
        ("coded", {"wrong_direction": True}, (1, 3, 4, 5)),
        ("pre_entry", {}, (1, 2, 3, 4, 5, 6)),
        ("pre_entry", {"groups": [GROUP]}, (2, 3, 4, 5, 6)),
        ("programmable", {}, (2, 3, 4, 5, 6)),
    ],
)
def test_the_generators_and_the_track_decide_the_cards(example, changes, cards):
    assert example_spec(example, **changes).cards == cards


@pytest.mark.parametrize(
    ("example", "changes", "key"),
    [
        ("coded", {"system": "x"}, "system"),
        ("coded", {"kind": None}, "kind"),
        ("coded", {"main_track": "yes"}, "main_track"),
        ("coded", {"section_length_m": 0}, "section_length_m"),
        ("coded", {"lengths": {"a-d": "10"}}, "lengths"),
        ("coded", {"lengths": {"loop": "0"}}, "lengths.loop"),
        ("coded", {"delay_relays": []}, "delay_relays"),
        ("coded", {"delay_relays": ["ГШ", "гш"]}, "delay_relays"),
        ("coded", {"generators": []}, "generators"),
        ("coded", {"generators": [GENERATOR, GENERATOR]}, "generators.1.slot"),
        ("coded", {"generators": [GENERATOR | {"code": None}]}, "generators.0.code"),
        ("coded", {"generators": [GENERATOR | {"model": "АБВ"}]}, "generators.0.model"),
        ("coded", {"generators": [GENERATOR | {"colour": 1}]}, "generators.0.colour"),
        ("coded", {"generators": [GENERATOR, {"slot": 2, "model": "ГПШ-31/27"}]}, "generators"),
        ("coded", {"routes": [ROUTE | {"generator": 2}]}, "routes"),
        ("coded", {"routes": [ROUTE | {"message": 16}]}, "routes.0.message"),
        ("coded", {"routes": [ROUTE | {"generator": 0}]}, "routes.0.generator"),
        ("coded", {"routes": [ROUTE] * 201}, "routes"),
        ("coded", {"groups": [GROUP]}, "groups"),
        ("pre_entry", {"system": "cm"}, "generators"),
        ("pre_entry", {"generators": [{"slot": 1, "model": "ГПШ"}]}, "generators.0.model"),
        ("pre_entry", {"lengths": {"loop": "10"}}, "lengths"),
        ("pre_entry", {"lengths": {"a-d": "10", "А–d": "11"}}, "lengths.А–d"),
        ("pre_entry", {"routes": [ROUTE]}, "routes"),
        ("pre_entry", {"continuous": True}, "continuous"),
        ("pre_entry", {"groups": [GROUP | {"routes": []}]}, "groups.0.routes"),
        ("pre_entry", {"groups": [GROUP | {"frequencies": {"a-d": []}}]}, "groups.0.frequencies"),
        ("pre_entry", {"groups": [GROUP | {"frequencies": {"a-d": [20]}}]}, "groups.0.frequencies.a-d"),
        ("pre_entry", {"groups": [GROUP | {"frequencies": {"b-c": [27]}}]}, "groups"),
        ("programmable", {"groups": [GROUP]}, "groups"),
    ],
)
def test_a_fault_is_named_by_its_path(example, changes, key):
    with pytest.raises(Invalid) as caught:
        example_spec(example, **changes)
    assert list(caught.value.problems) == [key]
    assert all(caught.value.worded()[key])


def test_every_fault_is_told_at_once():
    with pytest.raises(Invalid) as caught:
        example_spec("coded", system=None, lengths={"loop": "x"}, routes=[ROUTE | {"no": 0}])
    assert list(caught.value.problems) == ["system", "lengths.loop", "routes.0.no"]


def test_most_loops_counts_the_positions_of_the_loop_that_has_more():
    lengths = {"b-c": "2", "b-c'": "3", "a-d": "20", "a-d'": "21", "a-d''": "22"}
    assert example_spec("unswitched", lengths=lengths, groups=[]).most_loops == 3


def test_a_digest_is_half_a_sha_256():
    spec = example_spec("coded")
    assert spec.digest == sha256(spec.text.encode()).hexdigest()[:32]
