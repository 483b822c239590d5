from datetime import timedelta

from playwright.sync_api import expect

from tests.browser.sheet_steps import enter_check, fill_sheet, reading
from tests.support.examples import good_readings


def test_rail_change_makes_cards_4_5_and_6_due_until_each_is_done(
    phone, sign_in, mechanic, make_point, district
):
    point = make_point("uncoded", last_checked=dict.fromkeys("1245", district.today() - timedelta(days=2)))
    sign_in(phone, mechanic)

    def assert_left(*cards):
        with phone.expect_response("**/field/rides/"):
            phone.goto("/work/")
        left = phone.locator('.task-line[data-state="left"] strong')
        expect(left).to_have_text([f"Карта {card}" for card in cards])

    def do(card):
        assert enter_check(phone, point.pk, card, good_readings("uncoded", card)) == "pass"

    assert_left()
    phone.goto(f"/points/{point.pk}/")
    phone.get_by_role("link", name="Событие", exact=True).click()
    phone.get_by_label("Смена рельса").check()
    phone.get_by_role("button", name="Сохранить").click()
    expect(phone.get_by_role("status")).to_contain_text("карты: 4, 5, 6")

    assert_left(4, 6, 5)
    do(4)
    do(5)
    assert_left(6)
    do(6)
    assert_left(5)
    expect(phone.locator("a.task")).to_contain_text("После настройки в резонанс")
    do(5)
    assert_left()


def test_card_6_proposes_the_capacitance_and_names_the_terminals(phone, sign_in, mechanic, make_point):
    sign_in(phone, mechanic)
    phone.goto(f"/points/{make_point('uncoded').pk}/cards/6/")
    fill_sheet(phone, {"g1.a-d_uf": "0.26", "g1.a-d'_uf": "0.47"})
    installed = reading(phone, "g1.outer_uf")
    expect(installed).to_contain_text(
        "Рекомендуется: 0,335 мкФ: второй вывод шлейфа на 21 (4), перемычки: 22 (5)–23 (3)"
    )
    expect(installed.locator("select")).to_have_value("")


def test_sign_button_gives_a_minus(phone, sign_in, mechanic, point):
    sign_in(phone, mechanic)
    phone.goto(f"/points/{point.pk}/cards/3/")
    fill_sheet(phone, {"stop_offset_m": "25"})
    expect(reading(phone, "stop_offset_m")).to_contain_text("Не в норме")
    reading(phone, "stop_offset_m").get_by_role("button", name="Сменить знак").click()
    expect(reading(phone, "stop_offset_m")).to_contain_text("В норме")
