from decimal import Decimal

import pytest

from maintenance.norms.resonance import SETTINGS, proposed_setting, setting_of

TABLES = {
    "outer": [
        ("0.082", "23 (3)", ""),
        ("0.1", "21 (4)", ""),
        ("0.26", "23 (3)", "22 (5)–21 (4)"),
        ("0.335", "21 (4)", "22 (5)–23 (3)"),
        ("0.47", "22 (5)", ""),
        ("0.57", "21 (4)", "22 (5)–21 (4)"),
        ("1.04", "21 (4)", "63 (7)–23 (3), 22 (5)–21 (4)"),
    ],
    "inner": [
        ("0.47", "41 (17)", ""),
        ("0.94", "41 (17)", "43 (16)–41 (17)"),
        ("1.41", "41 (17)", "62 (8)–43 (16)–41 (17)"),
    ],
    "programmable": [
        ("0.235", "21 (4)", ""),
        ("0.31", "21 (4)", "22 (5)–23 (3)"),
        ("0.47", "23 (3)", ""),
        ("0.705", "21 (4)", "22 (5)–21 (4)"),
        ("0.94", "21 (4)", "63 (7)–23 (3), 22 (5)–21 (4)"),
    ],
}


@pytest.mark.parametrize("loop", TABLES)
def test_a_single_resonance_proposes_its_own_row_of_the_cards_table(loop):
    proposed = [proposed_setting(loop, [setting.uf]) for setting in SETTINGS[loop]]
    assert [(str(row.uf), row.terminal, ", ".join(row.jumpers)) for row in proposed] == TABLES[loop]


@pytest.mark.parametrize(
    ("loop", "found", "uf"),
    [
        pytest.param("outer", ["0.26", "0.47"], "0.335", id="the card's example"),
        pytest.param("outer", ["0.082", "1.04"], "0.26", id="by ratio, not by difference"),
        pytest.param("outer", ["0.26", "0.47", "0.47", "0.47"], "0.335", id="the worst, not the mean"),
        pytest.param("inner", ["0.94", "0.47"], "0.47", id="the lower on a tie"),
        pytest.param("inner", ["0.47", "1.41"], "0.94", id="between the two"),
    ],
)
def test_a_switched_loop_gets_the_setting_with_the_smallest_worst_ratio(loop, found, uf):
    assert proposed_setting(loop, [Decimal(value) for value in found]).uf == Decimal(uf)


def test_a_setting_is_found_by_its_capacitance():
    assert setting_of("outer", Decimal("0.47")).terminal == "22 (5)"
