"""Every limit of every card, at its boundary. The figures are the regulation's, not the source's."""

from datetime import date
from decimal import Decimal

import pytest

from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import EDITION, judge
from maintenance.norms.problems import Invalid
from maintenance.norms.sheet import Code, Confirmation
from tests.support.examples import EXAMPLES, example_spec, good_readings

DAY, TODAY = date(2025, 6, 2), date(2025, 7, 1)
HAIR = Decimal("0.000000001")
GOOD_SHEETS = [(example, int(card)) for example in EXAMPLES for card in EXAMPLES[example]["good"]]


def sheet_of(example, card, **point):
    return sheet_for(example_spec(example, **point), card)


def judged(example, card, changes=None, **point):
    return judge(sheet_of(example, card, **point), good_readings(example, card, changes), DAY, TODAY)


def failures(example, card, changes=None, **point):
    return {finding.key: finding.code for finding in judged(example, card, changes, **point).findings}


def refused(example, card, changes=None, **point):
    with pytest.raises(Invalid) as caught:
        judged(example, card, changes, **point)
    return list(caught.value.problems)


def assert_limits(verdict_on, key, least, most):
    """None is a side with no limit."""
    for bound, outward, code, far in [(least, -HAIR, "below", "0"), (most, HAIR, "above", "100")]:
        assert verdict_on(bound or far) == {}
        if bound:
            assert verdict_on(f"{Decimal(bound) + outward:f}") == {key: code}


LIMITS = [
    ("coded", {}, 1, "delay.ГШ_s", "6", "15"),
    ("uncoded", {}, 1, "delay.БШ_s", "6", "15"),
    *[
        ("uncoded", {}, card, *limit)
        for card in (2, 3)
        for limit in [
            ("spike_pct", None, "10"),
            ("slope_pct", None, "10"),
            ("outside_pct", None, "10"),
            ("ripple_pct", None, "10"),
            ("base_error_m", "-400", "400"),
            ("length.a-d", "21.02", "21.32"),
        ]
    ],
    *[("coded", {"kind": kind}, 3, "stop_offset_m", "-30", "10") for kind in ("entry", "route")],
    *[("coded", {"kind": kind}, 3, "stop_offset_m", "-50", "30") for kind in ("exit", "line", "pre_entry")],
    *[("coded", {"kind": kind}, 3, "merged_spread_m", None, "160") for kind in ("entry", "route")],
    ("coded", {}, 4, "length.loop", "9.85", "10.15"),
    ("uncoded", {}, 4, "length.b-c''", "5.31", "5.61"),
    ("programmable", {}, 4, "length.a-d", "18.25", "18.55"),
    ("coded", {}, 4, "layout.box_m", "1.3", None),
    ("coded", {}, 4, "layout.coil_m", "1.3", None),
    ("coded", {}, 4, "layout.jumper_offset_cm", None, "5"),
    ("coded", {}, 4, "layout.joint_m", "0.5", None),
    ("coded", {"section_length_m": "110"}, 4, "layout.joint_m", "0.5", None),
    ("coded", {"section_length_m": "109.99"}, 4, "layout.joint_m", "0.5", "1.5"),
    ("coded", {"jointless": True}, 4, "layout.joint_m", "0.5", "1.5"),
    ("coded", {"loop_type": "III"}, 4, "layout.active_offset_mm", "220", "270"),
    ("coded", {}, 4, "standby.control_div", "30", "40"),
    ("coded_two", {"loop_type": "II"}, 4, "g2.working_div", "30", "40"),
    ("uncoded", {}, 4, "group1.b-c.27_div", "30", "40"),
    ("coded", {}, 5, "supply_v", "198", "231"),
    ("coded_two", {}, 5, "g2.standby.current_v", "0.8", "1.2"),
    ("coded_two", {}, 5, "g2.working.current_v", "0.8", "1.2"),
    ("coded_two", {}, 5, "g2.standby.control1_v", "9", "15"),
    ("coded_two", {}, 5, "g2.working.control2_v", "9", "15"),
    ("uncoded", {}, 5, "group5.g2.sho1_v", "9", "15"),
    ("uncoded", {}, 5, "group5.g2.sho2_v", "9", "15"),
    ("programmable", {}, 5, "supply_v", "198", "231"),
    ("programmable", {}, 5, "group1.g1.sho1_v", "9", "15"),
    ("uncoded", {}, 6, "jump_pct", None, "10"),
]


@pytest.mark.parametrize(("example", "point", "card", "key", "least", "most"), LIMITS)
def test_a_bound_passes_and_a_hair_beyond_it_fails(example, point, card, key, least, most):
    assert_limits(lambda value: failures(example, card, {key: value}, **point), key, least, most)


@pytest.mark.parametrize("key", ["group1.loop1_v", "group1.loop2_v"])
@pytest.mark.parametrize(
    ("supplies", "least", "most"),
    [
        (["198", "201.99"], "0.80", "1.02"),
        (["202"], "0.80", "1.04"),
        (["202.01", "206.99"], "0.82", "1.04"),
        (["207"], "0.82", "1.07"),
        (["207.01", "211.99"], "0.84", "1.07"),
        (["212"], "0.84", "1.10"),
        (["212.01", "216.99"], "0.86", "1.10"),
        (["217"], "0.86", "1.13"),
        (["217.01", "221.99"], "0.88", "1.13"),
        (["222"], "0.88", "1.16"),
        (["222.01", "226.99"], "0.90", "1.16"),
        (["227"], "0.90", "1.20"),
        (["227.01", "231"], "0.92", "1.20"),
        (["197.99", "231.01"], "0.8", "1.2"),
    ],
)
def test_uncoded_sockets_are_judged_by_the_band_of_the_supply(key, supplies, least, most):
    for supply in supplies:

        def verdict_on(value, supply=supply):
            found = failures("unswitched", 5, {"supply_v": supply, key: value})
            return {name: code for name, code in found.items() if name != "supply_v"}

        assert_limits(verdict_on, key, least, most)


@pytest.mark.parametrize(("supply", "sockets"), [("198", "1.2"), ("231", "0.8")])
def test_coded_sockets_do_not_depend_on_the_supply(supply, sockets):
    assert failures("coded", 5, {"supply_v": supply, "g1.working.current_v": sockets}) == {}


@pytest.mark.parametrize(
    ("other", "value", "fails"),
    [
        ("group1.c-c'.31_div", "35", False),
        ("group1.c-c'.31_div", "35.01", True),
        ("group1.a-b.31_div", "36", True),
        ("group1.c'-c''.31_div", "40", False),
        ("group1.c-c'.27_div", "40", False),
        ("group3.c-c'.31_div", "40", False),
    ],
)
def test_one_frequency_differs_by_3_divisions_at_most_between_neighbours(other, value, fails):
    readings = {"group1.b-c.31_div": "32", other: value}
    assert failures("uncoded", 4, readings) == (dict.fromkeys(readings, "uneven") if fails else {})


def test_a_ride_is_processed_within_5_days():
    assert failures("coded", 2, {"processed_on": "2025-06-02"}) == {}
    assert failures("coded", 2, {"processed_on": "2025-06-07"}) == {}
    assert judged("coded", 2, {"processed_on": "2025-06-08"}).only_late
    assert not judged("coded", 2, {"processed_on": "2025-06-08", "shape_ok": False}).only_late
    for impossible in ("2025-06-01", "2025-07-02"):
        assert refused("coded", 2, {"processed_on": impossible}) == ["processed_on"]


@pytest.mark.parametrize(("example", "card"), GOOD_SHEETS)
def test_a_sheet_needs_exactly_the_keys_of_its_good_example(example, card):
    assert judged(example, card).verdict == "pass"
    for key in good_readings(example, card):
        assert refused(example, card, {key: " "}) == [key]


@pytest.mark.parametrize(("example", "card"), [sheet for sheet in GOOD_SHEETS if sheet[1] != 6])
def test_any_no_or_wrong_code_fails_and_the_rest_may_be_left_out(example, card):
    sheet = sheet_of(example, card)
    wrong = {Confirmation: (False, "no"), Code: ("999", "differs")}
    tried = {key: wrong[type(field)] for key, field in sheet.fields.items() if type(field) in wrong}
    assert tried
    for key, (value, code) in tried.items():
        assert [(f.key, f.code) for f in judge(sheet, {key: value}, DAY, TODAY).findings] == [(key, code)]


@pytest.mark.parametrize(
    ("example", "point", "card", "key"),
    [
        ("continuous", {}, 1, "standby.control_present"),
        ("continuous", {}, 4, "standby.working_absent"),
        ("continuous", {}, 5, "g1.standby.current_v"),
        ("coded", {}, 1, "release_ok"),
        ("coded", {}, 2, "ripple_pct"),
        ("coded", {}, 3, "speeds_match"),
        ("coded", {}, 3, "processed_on"),
        ("coded", {"kind": "exit"}, 3, "merged_spread_m"),
        ("coded", {}, 4, "layout.active_offset_mm"),
        ("coded", {"loop_type": "III"}, 4, "g1.working_div"),
        ("coded", {"loop_type": "III"}, 4, "standby.control_div"),
        ("uncoded", {}, 4, "group1.a-b.27_div"),
        ("programmable", {}, 4, "group1.alternation_ok"),
        ("programmable", {}, 5, "group1.g1.sho2_v"),
        ("unswitched", {}, 5, "group1.g1.sho2_v"),
        ("pre_entry", {}, 5, "group1.loop2_v"),
        ("pre_entry", {}, 6, "jump_pct"),
    ],
)
def test_a_key_that_the_points_sheet_lacks_is_refused(example, point, card, key):
    assert key not in sheet_of(example, card, **point).fields
    assert refused(example, card, {key: "1"}, **point) == [key]


def test_mixed_control_has_both_the_delay_and_the_release():
    assert refused("coded", 1, {"delay.ГШ_s": None}, control="mixed") == ["delay.ГШ_s", "release_ok"]


@pytest.mark.parametrize(
    ("card", "key", "value"),
    [(5, "supply_v", "2200"), (5, "supply_v", "-1"), (4, "length.loop", "-10"), (4, "layout_ok", "true")],
)
def test_an_impossible_value_is_an_input_error_even_beside_a_failure(card, key, value):
    assert refused("coded", card, {key: value, "g1.code": "1"}) == [key]


def test_zero_volts_is_a_reading():
    assert failures("coded", 5, {"supply_v": 0}) == {"supply_v": "below"}


def test_readings_are_stored_with_every_digit_typed_under_the_sheets_own_keys():
    readings = judged("uncoded", 4, {"length.b-c''": None, 'length.B–С"': " 5,460 м"}).readings
    assert readings["length.b-c''"] == "5.460"
    assert refused("uncoded", 4, {'length.b-c"': "5.46"}) == ['length.b-c"']


def test_a_row_copied_from_paper_needs_only_its_measurements():
    sheet = sheet_of("coded", 4)
    assert judge(sheet, {"length.loop": "10"}, DAY, TODAY, copied=True).verdict == "pass"
    with pytest.raises(Invalid, match=r"length\.loop"):
        judge(sheet, {}, DAY, TODAY, copied=True)


@pytest.mark.parametrize(
    ("example", "key", "terminals"),
    [
        ("coded", "supply_v", "1 (1) – 2 (13)"),
        ("coded", "g1.standby.control1_v", "82 (15) – 72 (2)"),
        ("coded", "g1.working.control2_v", "82 (15) – 81 (3)"),
        ("uncoded", "group1.g1.sho1_v", "82 (15) – 72 (2)"),
        ("uncoded", "group1.g1.sho2_v", "81 (14) – 72 (2)"),
    ],
)
def test_card_5_names_the_terminals(example, key, terminals):
    assert sheet_of(example, 5).fields[key].terminals == terminals


def test_the_outer_loops_label_names_the_generator_with_the_groups_frequency():
    fields = sheet_of("uncoded", 5).fields
    assert [dict(fields[f"group{no}.loop1_v"].label.arguments)["slot"] for no in (1, 2)] == [(2,), (1,)]


def test_the_farthest_neighbour_decides():
    readings = {"group1.a-b.31_div": "33", "group1.b-c.31_div": "32", "group1.c-c'.31_div": "36"}
    assert set(failures("uncoded", 4, readings)) == {"group1.b-c.31_div", "group1.c-c'.31_div"}


@pytest.mark.parametrize(
    ("example", "card", "needed"),
    [("coded", 1, ["paper_mark"]), ("coded", 2, []), ("programmable", 6, ["g1.outer_uf"])],
)
def test_what_else_a_row_copied_from_paper_needs(example, card, needed):
    sheet = sheet_for(example_spec(example), card, copied=True)
    assert sheet.fields["paper_mark"].required == (card == 1)
    if not needed:
        assert judge(sheet, {}, DAY, TODAY, copied=True).verdict == "pass"
        return
    with pytest.raises(Invalid) as caught:
        judge(sheet, {}, DAY, TODAY, copied=True)
    assert list(caught.value.problems) == needed


def test_the_edition_is_raised_on_purpose_only():
    assert EDITION == "2003.1"
