import pytest

from maintenance.norms.problems import Invalid
from maintenance.norms.revisions import changes_between, coding_of, folded, read_changes, revised
from tests.support.examples import example_spec

UNCODED, CODED = example_spec("uncoded"), example_spec("coded")


def test_a_revision_stores_only_what_it_names_in_clean_form():
    changes = read_changes(UNCODED, {"lengths": {'B–C"': "6,19"}, "jointless": True})
    assert changes == {"lengths": {"b-c''": "6.19"}, "jointless": True}
    assert read_changes(UNCODED, {"lengths": {}, "jointless": True}) == {"jointless": True}


def test_lengths_change_one_by_one_and_a_list_is_replaced_whole():
    spec = folded([UNCODED.as_json(), {"lengths": {"b-c": "1.50"}}, {"delay_relays": ["ПЗС"]}])
    assert spec.as_json()["lengths"] == UNCODED.as_json()["lengths"] | {"b-c": "1.50"}
    assert spec.delay_relays == ("ПЗС",)


def test_null_removes_a_length_unless_table_1_2_needs_its_jumper():
    assert list(revised(example_spec("unswitched"), {"lengths": {"b-c": None}}).lengths) == ["a-b", "a-d"]
    with pytest.raises(Invalid, match="groups"):
        revised(UNCODED, {"lengths": {"a-d'": None}})


@pytest.mark.parametrize("lengths", [0, False, [], "10"])
def test_lengths_of_a_wrong_type_are_refused(lengths):
    with pytest.raises(Invalid, match="lengths"):
        read_changes(CODED, {"lengths": lengths})


@pytest.mark.parametrize(("before", "after"), [(UNCODED, CODED), (CODED, UNCODED), (CODED, CODED)])
def test_the_changes_between_two_specs_turn_one_into_the_other(before, after):
    changes = changes_between(before, after)
    assert folded([before.as_json(), read_changes(before, changes)]) == after
    assert "kind" not in changes


@pytest.mark.parametrize(
    ("change", "differs"), [({"code": "0412"}, False), ({"serial": "77"}, False), ({"code": "413"}, True)]
)
def test_only_a_new_code_of_a_generator_changes_the_coding(change, differs):
    after = revised(CODED, {"generators": [CODED.as_json()["generators"][0] | change]})
    assert (coding_of(after) != coding_of(CODED)) is differs
