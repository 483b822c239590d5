"""How a sheet words its questions."""

import re

import pytest
from django.utils import translation
from django.utils.html import strip_tags

from maintenance.checks.blank import blank_sheet
from maintenance.norms.cards import SHEETS
from maintenance.registry.nominal import spec_on
from tests.support.examples import EXAMPLES, record

NEGATION = re.compile(r"отсутств|\bнет\b|\bбез сбоя")


def fields_of(point, card):
    with translation.override("ru"):
        sheet = blank_sheet(spec_on(point, point.district.today()), card, None)
    return {field["key"]: field for field in sheet["fields"]}


@pytest.mark.parametrize("example", EXAMPLES)
def test_no_question_is_answered_yes_for_an_absence(make_point, example):
    point = make_point(example)
    spec = spec_on(point, point.district.today())
    cards = [
        number
        for number, card in SHEETS.items()
        if number in spec.cards or (spec.is_coded and card.is_section_2)
    ]
    asked = [
        field for card in cards for field in fields_of(point, card).values() if field["type"] == "boolean"
    ]
    assert asked
    for field in asked:
        assert not NEGATION.search(field.get("question", field["label"])), field["key"]
        if NEGATION.search(field["label"]):
            assert (field["answers"], field["norm"]) == ({"yes": "Нет", "no": "Есть"}, "нет")


@pytest.mark.parametrize(
    ("section", "joint"),
    [
        (100, "от 0,5 до 1,5 м;"),
        (110, "не менее 0,5 м;"),
        (None, "не менее 0,5 м (на секции короче 110 м — от 0,5 до 1,5 м);"),
    ],
)
def test_the_layout_question_names_the_limits_of_its_point(make_point, section, joint):
    question = fields_of(make_point(section_length_m=section), 4)["layout_ok"]["question"]
    assert [limit for limit in ("1,3 м", joint, "5 см") if limit not in question] == []


def test_the_ride_names_the_tolerance_of_lengths(point):
    assert "±15 см" in fields_of(point, 2)["signal_matches"]["question"]


def test_a_record_shows_the_answers_as_they_were_given(point, mechanic, client):
    saved = record(mechanic, point, 5, "2025-06-01")
    client.force_login(mechanic)
    page = " ".join(strip_tags(client.get(f"/records/{saved.uuid}/").text).split())
    assert saved.readings["g1.working.control1_absent"] is True
    assert "Напряжение на Контр.1Норма: нет Нет" in page
    assert "Код генератора 1По Ведомости: " in page
