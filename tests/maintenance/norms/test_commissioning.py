"""The sheets of §2. The figures are the regulation's, not the source's."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from maintenance.norms.cards import SHEETS, sheet_for
from maintenance.norms.cards.commissioning import as_cards
from tests.support.examples import example_spec

HAIR = Decimal("0.000000001")


def fields_of(example, sheet, **point):
    return sheet_for(example_spec(example, **point), sheet).fields


@pytest.mark.parametrize(
    ("example", "sheet", "key", "least", "most"),
    [
        ("coded", 7, "length.loop", "9.85", "10.15"),
        ("coded", 7, "supply_v", "198", "231"),
        ("coded", 7, "g1.standby.current_v", "0.8", "1.2"),
        ("coded", 7, "g1.working.current_v", "0.8", "1.2"),
        ("coded_two", 7, "message8.g1.current_v", "0.8", "1.2"),
        ("coded", 7, "message4.delay_s", "6", "15"),
        ("coded_two", 8, "g2.load_ohm", None, "6.0"),
        ("coded_two", 8, "message8.pair_ohm", None, "200"),
        ("coded_two", 8, "g2.coil1_ohm", "800", "1200"),
        ("coded_two", 8, "g2.coil2_ohm", "800", "1200"),
    ],
)
def test_a_bound_of_section_2_passes_and_a_hair_beyond_it_fails(example, sheet, key, least, most):
    limits = fields_of(example, sheet)[key].limits
    low, high = Decimal(least or 0), Decimal(most)
    breaches = [limits.breach(value, {}, date.min) for value in (low - HAIR, low, high, high + HAIR)]
    assert [breach and breach[0] for breach in breaches] == [least and "below", None, None, "above"]


def test_sockets_are_read_once_with_one_generator_and_for_every_message_with_several():
    def sockets(example):
        return [key.removesuffix(".current_v") for key in fields_of(example, 7) if "current_v" in key]

    assert sockets("coded") == ["g1.standby", "g1.working"]
    at_work = [f"message{message}.g{slot}" for message in (0, 7, 8) for slot in (1, 2)]
    assert sockets("coded_two") == ["g1.standby", "g2.standby", *at_work]


@pytest.mark.parametrize(
    ("control", "relays", "keys"),
    [
        ("local", ["ГШ"], ["message0.delay_s", "message4.delay_s"]),
        ("local", ["ГШ", "БШ"], ["message0.delay_s", "message4.delay_s", "delay.ГШ_s", "delay.БШ_s"]),
        ("central", ["ГШ"], ["message0.release_ok", "message4.release_ok", "delay.ГШ_s"]),
        ("mixed", ["ГШ"], [f"message{no}.{key}" for no in (0, 4) for key in ("delay_s", "release_ok")]),
    ],
)
def test_the_control_decides_how_each_messages_delay_is_checked(control, relays, keys):
    fields = fields_of("coded", 7, control=control, delay_relays=relays)
    assert [key for key in fields if "delay" in key or "release" in key] == keys


def test_card_1_takes_the_longest_delay_of_the_only_relay():
    readings = {"message0.delay_s": "9", "message4.delay_s": "12"}
    assert as_cards(example_spec("coded"), readings)["delay.ГШ_s"] == "12"


def test_each_relays_coil_is_measured_at_its_own_terminals():
    fields = fields_of("coded", 8)
    assert [fields[f"g1.coil{no}_ohm"].terminals for no in (1, 2)] == ["82 (15) – 72 (2)", "82 (15) – 81 (3)"]


@translation.override("en")
def test_only_the_six_cards_are_called_cards():
    assert [number for number, sheet in SHEETS.items() if str(sheet).startswith("Card")] == [1, 2, 3, 4, 5, 6]
