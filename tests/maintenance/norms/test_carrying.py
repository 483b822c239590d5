from itertools import permutations

import pytest

from maintenance.norms import revisions
from maintenance.norms.impossible import impossibilities
from maintenance.norms.revisions import folded, revised, with_place
from maintenance.norms.row_merging import carried
from maintenance.norms.spec_input import SPEC_FIELDS, read_spec
from tests.support.examples import EXAMPLES, example_spec


def spec_of(example, **changes):
    return revised(read_spec({key: EXAMPLES[example]["point"].get(key) for key in SPEC_FIELDS}), changes)


FIRST = spec_of("coded").as_json()
UNIT = FIRST["generators"][0]


def entered(*edits, only_differences=False):
    """Each (day, cells) is made from the data of its day, as known when it is entered."""
    stored = [(0, FIRST)]
    for number, (day, cells) in enumerate(edits, start=2):
        seen = fold(row for row in stored if row[0] <= day)
        changes = {"generators": [seen.as_json()["generators"][0] | cells]}
        stored.append((day, with_place(changes, number, seen if only_differences else None)))
    return stored


def fold(stored):
    return folded(changes for _day, changes in sorted(stored, key=lambda row: row[0]))


@pytest.mark.parametrize("only_differences", [False, True])
def test_any_order_of_entry_gives_what_timely_entries_give(only_differences):
    edits = [(1, {"serial": "A"}), (2, {"code": "500"}), (3, {"serial": "B"}), (4, {"number": 77})]
    for order in permutations(edits):
        for day in range(5):
            late, timely = (
                fold(row for row in entered(*each, only_differences=only_differences) if row[0] <= day)
                for each in (order, edits)
            )
            assert late == timely, (order, day)


def test_lists_stored_by_a_release_replace_one_another_and_still_take_a_new_late_change():
    serial, code = ({"generators": [UNIT | cells]} for cells in ({"serial": "A"}, {"code": "500"}))
    assert folded([FIRST, serial, code]).generators[0].serial == UNIT.get("serial")
    both = folded([FIRST, with_place(serial, 9), code]).generators[0]
    assert (both.serial, both.code) == ("A", "500")


def test_cell_that_an_editor_left_alone_goes_with_the_revision_that_gave_it():
    first, _withdrawn, later = entered((1, {"serial": "A"}), (2, {"code": "500"}), only_differences=True)
    assert fold([first, later]).as_json()["generators"] == [UNIT | {"code": "500"}]


@pytest.mark.parametrize("model", ["ГПУ-САУТ-ЦМ-Ш1", "ГПШ-31/27"])
def test_serial_number_does_not_pass_to_another_generator(model):
    other = [UNIT | {"model": model}]
    assert carried("generators", [UNIT], [UNIT | {"serial": "A"}], other) == other


def test_added_and_removed_rows_are_carried():
    one, two, three = ({"no": no, "name": "путь"} for no in (1, 2, 3))
    renamed = three | {"name": "иной"}
    assert carried("routes", [one, three], [two, three], [one, renamed]) == [two, renamed]
    assert carried("delay_relays", ["А", "Б"], ["Б", "В"], ["А", "Б", "Г"]) == ["Б", "Г", "В"]


@pytest.mark.parametrize("example", EXAMPLES)
def test_real_points_are_possible(example):
    assert impossibilities(spec_of(example)) == []


@pytest.mark.parametrize(
    ("lengths", "keys"),
    [
        ({"b-c": "3.28"}, []),
        ({"b-c": "3.29"}, ["lengths.b-c"]),
        ({"a-d": "25.84"}, ["lengths.a-d"]),
        ({"a-d": "11.18"}, []),
        ({"a-d": "11.17"}, ["lengths.a-d"]),
    ],
)
def test_jumpers_lie_in_their_order(lengths, keys):
    assert [key for key, _code, _cause in impossibilities(spec_of("uncoded", lengths=lengths))] == keys


@pytest.mark.parametrize(
    ("build", "message", "can"),
    [
        ("Н1", 7, True),
        ("Н1", 12, False),
        ("Ш2", 8, True),
        ("Ш2", 7, False),
        ("H1", 8, False),
        ("Н", 12, True),
    ],
)
def test_generator_sends_only_the_messages_of_its_type(build, message, can):
    unit, route = UNIT | {"model": f"ГПУ-САУТ-ЦМ-{build}"}, FIRST["routes"][0] | {"message": message}
    assert (impossibilities(spec_of("coded", generators=[unit], routes=[route])) == []) == can


@pytest.mark.parametrize(
    ("field", "old", "new", "onto", "result"),
    [
        ("delay_relays", ["А"], ["А", "Б"], [], []),
        ("delay_relays", ["А", "Б"], ["А", "Б", "В"], ["А", "В"], ["А", "В"]),
        (
            "routes",
            [{"no": 1}, {"no": 2}],
            [{"no": 1}, {"no": 2}, {"no": 3}],
            [{"no": 1}],
            [{"no": 1}, {"no": 3}],
        ),
        ("routes", [{"no": 100}], [{"no": 99}, {"no": 100}], [{"no": 100}], [{"no": 99}, {"no": 100}]),
        ("routes", [{"no": 1, "name": "А"}], [], [{"no": 1, "name": "Б"}], [{"no": 1, "name": "Б"}]),
    ],
    ids=["emptied", "one dropped, one added by both", "a dropped row", "in order of number", "an edited row"],
)
def test_what_a_list_did_itself_stays_when_it_follows_another(field, old, new, onto, result):
    assert carried(field, old, new, onto) == result


def test_stated_changes_leave_out_the_place_of_entry_and_only_lists_are_carried():
    changes, spec = {"delay_relays": ["ГШ"], "kind": "exit"}, example_spec("coded")
    assert revisions.stated(revisions.with_place(changes, 3)) == changes
    assert revisions.carried_lists(spec, spec, changes) == {"delay_relays": ["ГШ"]}
