import pytest
from django.utils import translation

from maintenance.norms.cards import sheet_for
from passports.blank_sheet import blank_sheet_pdf
from tests.support.documents import pdf_pages
from tests.support.examples import example_spec, record


def text_of(point, card):
    return " ".join(pdf_pages(blank_sheet_pdf(point, card)))


@pytest.mark.slow
@pytest.mark.parametrize(("example", "card"), [("coded", 5), *(("uncoded", card) for card in range(1, 7))])
def test_paper_asks_for_every_field_of_the_screen_in_order(make_point, example, card):
    rest = "".join(text_of(make_point(example), card).split())
    for field in sheet_for(example_spec(example), card).fields.values():
        _, label, rest = rest.partition("".join(str(field.caption).split()))
        assert label, field.key
    assert "Подпись" in rest


def test_norms_terminals_and_the_last_pass_are_printed_in_russian(mechanic, point):
    record(mechanic, point, 5, "2025-06-02", {"supply_v": "217.5"})
    record(mechanic, point, 5, "2025-06-03", {"supply_v": "190.5"})
    with translation.override("en"):
        text = text_of(point, 5)
    assert "клеммы 1 (1) – 2 (13)" in text
    assert "от 198 до 231 217,5" in text
    assert "02.06.2025" in text
    assert "190,5" not in text


def test_the_supply_bands_are_printed_only_where_they_judge(make_point):
    assert "0,80–1,02" in text_of(make_point("uncoded", name="Ч1"), 5)
    assert "0,80–1,02" not in text_of(make_point("coded", name="Ч2"), 5)
