from datetime import date, time
from decimal import Decimal

import pytest
from dateutil.relativedelta import relativedelta

from benchmarks.trends import simulate
from maintenance.norms.cards import sheet_for
from maintenance.norms.drift import concern_of, stored_concern
from maintenance.norms.judge import judge
from maintenance.norms.schedule import Moment, start_of
from maintenance.norms.series import FilledSheet, Replacement, series_of
from tests.support.examples import example_spec, good_readings

SOCKET, LOOP = "g1.working.current_v", "group1.loop1_v"
FALLING = "1.01 0.96 0.91 0.87 0.82"


def quarter(number):
    return date(2024, 1, 10) + relativedelta(months=3 * number)


def history(key, values, example="coded", supplies=None, card=5):
    sheet = sheet_for(example_spec(example), card)
    for number, value in enumerate(values.split()):
        changes = {key: value} | ({"supply_v": supplies.split()[number]} if supplies else {})
        day = quarter(number)
        judged = judge(sheet, good_readings(example, card, changes), day, day)
        failed = frozenset(finding.key for finding in judged.findings)
        yield FilledSheet(Moment(day, time(12), number), sheet, judged.readings, failed)


def concern(values, key=SOCKET, *, replaced=(), specs=(), quarters_ahead=1, **options):
    series = next(
        one for one in series_of(history(key, values, **options), replaced, specs) if one.key == key
    )
    return concern_of(series, quarter(len(values.split()) - 1 + quarters_ahead))


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (FALLING, "drift"),
        ("1.00 1.05 1.09 1.14 1.19", "drift"),
        pytest.param("1.06 1.01 1.18 0.91 0.87 0.82", "drift", id="one stray reading hides no drift"),
        pytest.param("1.15 1.11 1.07 1.03 0.99", None, id="far from the limit"),
        pytest.param("0.96 0.89 0.82", None, id="too few readings"),
        pytest.param("0.81 0.81 0.81 0.81 0.80", None, id="a last digit at the limit"),
        pytest.param("0.9 0.9 0.9 0.8 0.8", None, id="a coarse last digit"),
        pytest.param("0.95 0.83 0.97 0.84 0.93 0.82", None, id="scatter is no trend"),
        pytest.param("1.06 1.01 0.96 0.91 0.87 0.82 0.98", None, id="adjusted back"),
        pytest.param("1.01 0.96 0.91 0.87 0.82 0.78", None, id="a failure is a defect"),
        pytest.param("1.15 1.14 1.15 1.15 0.70 0.95", None, id="mended after a failure"),
        ("1.00 1.01 1.00 0.99 1.15", "jump"),
        ("1.00 1.00 1.00 1.00 0.86", "jump"),
        pytest.param("1.0 1.0 1.0 1.0 1.12", None, id="a finer instrument"),
        pytest.param("0.90 0.91 0.90 0.89 1.05 1.05", None, id="a jump is told once"),
        pytest.param("1.00 1.01 1.00 1.15 1.00", None, id="back from a stray reading"),
    ],
)
def test_a_history_is_a_drift_a_jump_or_neither(values, kind):
    found = concern(values)
    assert (found and found.kind) == kind


def test_a_drift_names_its_limit_and_forecast_and_survives_storing():
    found = concern(FALLING)
    assert (found.earlier, found.expected, found.limit) == tuple(map(Decimal, ["1.01", "0.77", "0.8"]))
    assert stored_concern(found.text) == found


def test_a_longer_wait_for_the_next_check_lists_a_slower_drift():
    slow = "1.04 1.01 0.98 0.95 0.92"
    assert concern(slow) is None
    assert concern(slow, quarters_ahead=4).kind == "drift"


def test_a_socket_that_follows_its_supply_is_steady_and_one_that_lags_it_drifts():
    uncoded = {"key": LOOP, "example": "uncoded"}
    assert concern("0.90 0.90 0.90 0.90 1.05", supplies="200 200 200 200 230", **uncoded) is None
    assert concern("0.90 0.90 0.90 0.90 1.01", supplies="200 200 200 200 200", **uncoded).kind == "jump"
    assert concern("0.93 0.93 0.93 0.93 0.93", supplies="200 208 215 224 230", **uncoded).kind == "drift"


def test_a_socket_read_under_a_failed_supply_is_left_out():
    supplies = "220 220 220 220 190"
    assert concern("1.00 1.00 1.00 1.00 0.82", LOOP, example="uncoded", supplies=supplies) is None


@pytest.mark.parametrize(("slot", "restarts"), [(1, True), (None, True), (2, False)])
@pytest.mark.parametrize("day", [quarter(3), date(2025, 2, 1)])
def test_history_restarts_at_the_values_own_generator(slot, restarts, day):
    assert (concern(FALLING, replaced=[Replacement(start_of(day), slot)]) is None) == restarts


def test_a_new_generator_does_not_restart_the_supply():
    replaced = [Replacement(start_of(quarter(3)), None)]
    assert concern("219 214 209 204 199", "supply_v", replaced=replaced).kind == "drift"


def test_a_revision_restarts_only_what_it_changes():
    units = example_spec("coded").as_json()["generators"]
    first, renewed = (
        example_spec("coded", generators=[unit | {"serial": f"{batch}{unit['slot']}"} for unit in units])
        for batch in "AB"
    )
    nominal = first.lengths["loop"]
    longer = [(None, first), (quarter(3), example_spec("coded", lengths={"loop": str(nominal + 1)}))]
    lengths = " ".join(str(nominal + Decimal(change)) for change in ["0.00", "0.00", "0.00", "0.00", "0.12"])
    assert concern(lengths, "length.loop", card=4).kind == "jump"
    assert concern(lengths, "length.loop", card=4, specs=longer) is None
    assert concern(FALLING, specs=longer).kind == "drift"
    assert concern(FALLING, specs=[(None, first), (quarter(3), renewed)]) is None


@pytest.mark.slow
def test_on_simulated_points_most_drifts_are_caught_with_few_false_alarms():
    counts = simulate(points=40, seed=3)
    assert counts["caught"] / counts["drifting"] > 0.7
    assert counts["false_visits"] / counts["visits"] < 0.03


def test_only_a_generators_own_key_ties_a_value_to_it():
    [series] = (one for one in series_of(history(LOOP, "1.00", example="uncoded")) if one.key == LOOP)
    assert series.depends_on(2)


def test_a_revision_that_keeps_an_indicators_norm_keeps_its_history():
    key, first = "group1.b-c.31_div", example_spec("uncoded")
    groups = first.as_json()["groups"]
    del groups[0]["frequencies"]["a-b"]
    specs = [(None, first), (quarter(3), example_spec("uncoded", groups=groups))]
    assert concern("32 32 32 32 39", key, example="uncoded", card=4, specs=specs).kind == "jump"
