"""Several cards of a point on one sheet."""

import pytest
from playwright.sync_api import expect

from maintenance.checks.models import Record
from tests.browser.sheet_steps import fill_sheet, keep_sheet, reading, readings_of, save_sheet
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import revise

CARDS = (1, 4, 5)


@pytest.fixture
def open_cards(phone, sign_in, mechanic):
    sign_in(phone, mechanic)

    def show(point, cards=CARDS):
        phone.goto(f"/field/points/{point.pk}/cards/{'-'.join(map(str, cards))}/")
        phone.locator("#save").wait_for()
        return phone

    return show


def keys_on(page):
    return page.locator(".reading").evaluate_all("rows => rows.map((row) => row.dataset.key)")


@pytest.mark.parametrize("example", EXAMPLES)
def test_one_sheet_saves_the_records_that_separate_sheets_would(open_cards, make_point, mechanic, example):
    point, twin = make_point(example, name="А"), make_point(example, name="Б")
    cards = [card for card in (1, 4, 6, 5) if str(card) in EXAMPLES[example]["good"]]
    page = open_cards(point, cards)
    keys = keys_on(page)
    assert len(keys) == len(set(keys))
    fill_sheet(page, readings_of(point, cards))
    assert save_sheet(page) == "pass"
    today = str(point.district.today())
    for joint, card in zip(Record.objects.order_by("pk")[:], cards, strict=True):
        typed = {key: value for key, value in readings_of(point, cards).items() if key in joint.readings}
        alone = record(mechanic, twin, card, today, typed)
        assert (joint.card, joint.outcome, joint.readings) == (card, "pass", alone.readings)


def test_what_needs_no_route_comes_first_and_nothing_is_answered(open_cards, point, mechanic):
    for card in CARDS:
        record(mechanic, point, card, "2025-03-03")
    page = open_cards(point)
    keys = keys_on(page)
    standby = [keys.index(key) for key in keys if "standby." in key]
    routed = [keys.index(key) for key in keys if key.startswith(("route", "g1.working"))]
    assert max(standby) < min(routed)
    expect(page.locator(".reading :checked[type=radio]")).to_have_count(0)
    typed = page.locator(".reading :is(input:not([type=radio]), select)")
    assert set(typed.evaluate_all("all => all.map((one) => one.value)")) == {""}


def test_a_refused_card_holds_back_the_others_until_it_is_corrected(open_cards, point, engineer):
    page = open_cards(point, (4, 5))
    revise(engineer, point, "2025-01-01", lengths={"loop": "12.00"})
    keep_sheet(page, readings_of(point, (4, 5)))
    expect(page.locator('[data-delivery="refused"]')).to_be_visible()
    expect(page.locator("[data-verdict]")).to_have_count(0)
    assert not Record.objects.exists()
    page.get_by_role("link", name="Исправить").click()
    fill_sheet(page, {"length.loop": "12"})
    assert save_sheet(page) == "pass"
    assert sorted(Record.objects.values_list("card", flat=True)) == [4, 5]


def test_an_unfinished_card_is_not_saved_and_is_not_lost(open_cards, point):
    page = open_cards(point, (4, 5))
    fill_sheet(page, readings_of(point, [4]) | {"supply_v": "221"})
    page.locator("#save").click()
    expect(page.locator("#trouble")).to_contain_text("Запись не сохранена")
    page.get_by_role("button", name="Карта 5").click()
    expect(reading(page, "supply_v")).to_have_count(0)
    assert save_sheet(page) == "pass"
    assert Record.objects.get().card == 4
    page.get_by_role("link", name="Далее").click()
    expect(reading(page, "supply_v").locator("input")).to_have_value("221")
    expect(reading(page, "g1.code").locator("input")).to_have_value("")


def test_what_was_typed_on_one_cards_sheet_moves_to_the_joint_one(open_cards, phone, point):
    phone.goto(f"/points/{point.pk}/cards/5/")
    fill_sheet(phone, {"supply_v": "221"})
    phone.locator("#instruments").fill("В7-63")
    phone.get_by_role("link", name="На одном листе").click()
    expect(phone.locator("#instruments_5")).to_have_value("В7-63")
    fill_sheet(phone, {key: value for key, value in readings_of(point, CARDS).items() if key != "supply_v"})
    assert save_sheet(phone) == "pass"
    assert Record.objects.get(card=5).readings["supply_v"] == "221"
    phone.goto("/field/outbox/")
    expect(phone.get_by_text("Недавно отправлено")).to_be_visible()
    expect(phone.locator(".draft")).to_have_count(0)


def test_a_shared_reading_names_its_source_once_and_fails_once(open_cards, point):
    page = open_cards(point)
    expect(reading(page, "g1.code").locator("b")).to_have_text("По Ведомости: 412")
    assert keep_sheet(page, readings_of(point, CARDS) | {"g1.code": "999"}) == "fail"
    expect(page.locator("[data-verdict] li")).to_have_count(1)


def test_the_sheet_tells_of_a_card_that_a_colleague_has_passed_today(open_cards, point, supervisor):
    record(supervisor, point, 4, str(point.district.today()))
    expect(open_cards(point, (4, 5)).get_by_text("Сегодня уже выполнено: карта 4.")).to_be_visible()


def test_at_a_desk_the_steps_stand_side_by_side(desktop, sign_in, mechanic, point):
    sign_in(desktop, mechanic)
    desktop.goto(f"/field/points/{point.pk}/cards/1-4-5/")
    desktop.locator("#save").wait_for()
    lefts = desktop.locator(".reading").evaluate_all("all => all.map((one) => one.getBoundingClientRect().x)")
    assert max(lefts) - min(lefts) > 300


def test_a_field_that_gets_the_second_of_two_taps_takes_what_is_typed(open_cards, make_point):
    page = open_cards(make_point("coded"))
    reading(page, "supply_v").locator("input").tap()
    field = reading(page, "g1.standby.control1_v").locator("input")
    field.scroll_into_view_if_needed()
    box = field.bounding_box()
    field.evaluate("(input, top) => scrollBy(0, input.getBoundingClientRect().top - top + 150)", box["y"])
    page.touchscreen.tap(box["x"] + 20, box["y"] + 20)
    page.evaluate("scrollBy(0, -150)")
    page.touchscreen.tap(box["x"] + 20, box["y"] + 20)
    page.keyboard.type("12")
    expect(field).to_have_value("12")
