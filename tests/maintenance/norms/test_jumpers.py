import pytest

from maintenance.norms import jumpers
from maintenance.norms.problems import Unreadable


@pytest.mark.parametrize("name", ["b-c''", 'b-c"', "b-c″", "B–C''", "b-с''", "В - С’’", "b—c′′"])
def test_a_name_is_read_however_it_is_typed(name):
    assert jumpers.read_length_name(name) == jumpers.read_stretch(name) == "b-c''"


@pytest.mark.parametrize("name", ["a-c", "c-c'", "d-a", "b-c''''", ""])
def test_only_the_columns_of_table_1_1_are_lengths(name):
    with pytest.raises(Unreadable):
        jumpers.read_length_name(name)


@pytest.mark.parametrize("name", ["c'-c", "c-c", "a-e", "a", "a-b-c", "loop"])
def test_a_stretch_is_two_jumpers_in_their_order(name):
    with pytest.raises(Unreadable):
        jumpers.read_stretch(name)


def test_the_lengths_of_appendix_3_give_the_stretches_of_its_table_1_2():
    lengths = ["a-d'", "a-b", "b-c", "b-c'", "b-c''", "a-d"]
    assert jumpers.stretches_of(lengths) == ["a-b", "b-c", "c-c'", "c'-c''", "c''-d", "d-d'"]


def test_stretches_that_share_a_jumper_are_neighbours():
    assert jumpers.are_neighbours("c-c'", "c'-c''")
    assert not jumpers.are_neighbours("b-c", "c'-c''")
