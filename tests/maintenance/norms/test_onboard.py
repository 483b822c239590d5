"""The speeds are those of the driver's manual and of the memo of 2013."""

import pytest

from maintenance.norms.onboard import look_up, situations_at

STOP = "red_yellow red"


@pytest.mark.parametrize(
    ("situation", "signals", "kmh"),
    [
        ("starting", "white", 52),
        ("starting", STOP, 22),
        ("no_data", "white", 52),
        ("no_data", STOP, 22),
        ("after_green", "white", 52),
        ("pass_stopped", STOP, 22),
        ("pass_moving", STOP, 22),
        ("past_stop", STOP, 22),
        ("past_stop", "green yellow", 42),
        ("draw_up_moving", "red_yellow white", 32),
        ("draw_up_stopped", "red_yellow white", 17),
        ("through", "white", 52),
    ],
)
def test_both_editions_permit_the_manuals_speed(situation, signals, kmh):
    for signal in signals.split():
        assert {case.limit.arguments for case in look_up("2009", signal, situation)} == {(("speed", kmh),)}


def test_since_2013_passing_a_stop_signal_on_the_move_takes_two_buttons():
    assert [case.buttons for case in look_up("2009", "red", "pass_moving")] == [("К20",), ("ОС + К20",)]
    assert [case.buttons for case in look_up("2013", "red", "pass_moving")] == [("ОС + К20",), ("К20",)]


def test_each_case_belongs_to_one_edition_or_to_both():
    for situation in situations_at("red"):
        editions = [edition for case in look_up("2009", "red", situation) for edition in case.editions]
        assert editions == ["2009", "2013"], situation
