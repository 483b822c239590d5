from datetime import date

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from maintenance.checks.models import Record
from maintenance.checks.register import revise_point
from tests.browser.sheet_steps import fill_sheet, reading, save_sheet
from tests.support.examples import good_readings, record


@pytest.fixture
def sheet(phone, sign_in, mechanic, point):
    sign_in(phone, mechanic)
    phone.goto(f"/points/{point.pk}/cards/5/")
    return phone


def press_save(page):
    page.get_by_role("button", name="Сохранить").click()


def test_limit_is_judged_exactly_while_typing(sheet, point):
    sheet.goto(f"/points/{point.pk}/cards/4/")
    fill_sheet(sheet, {"length.loop": "10,15"})
    expect(reading(sheet, "length.loop")).to_contain_text("В норме")
    fill_sheet(sheet, {"length.loop": "10,151"})
    expect(reading(sheet, "length.loop")).to_contain_text(
        "10,151 м при норме не более 10,15 м (Карта 4, раздел 1)"
    )


def test_last_value_is_shown_but_never_prefilled(sheet, point, mechanic):
    record(mechanic, point, 5, "2025-03-03", {"supply_v": "217.5"})
    sheet.reload()
    expect(reading(sheet, "supply_v")).to_contain_text("В прошлый раз: 217,5 В (03.03.2025)")
    expect(reading(sheet, "supply_v").locator("input")).to_have_value("")


@pytest.mark.parametrize(
    ("typed", "cause"), [("abc", "Это не число"), ("2200", "Невозможное значение"), ("", "нужно заполнить")]
)
def test_bad_value_is_pointed_at_and_the_rest_is_kept(sheet, typed, cause):
    fill_sheet(sheet, good_readings("coded", 5, {"supply_v": typed}))
    press_save(sheet)
    expect(reading(sheet, "supply_v")).to_contain_text(cause)
    expect(reading(sheet, "supply_v").locator("input")).to_be_focused()
    expect(reading(sheet, "g1.code").locator("input")).to_have_value("412")
    assert not Record.objects.exists()


def test_future_date_is_pointed_at(sheet):
    fill_sheet(sheet, good_readings("coded", 5))
    sheet.get_by_label("Дата", exact=True).fill("2150-01-01")
    press_save(sheet)
    expect(sheet.locator(".when")).to_contain_text("Эта дата ещё не наступила")
    assert not Record.objects.exists()


def test_expired_sign_in_loses_nothing(sheet, mechanic, sign_in):
    fill_sheet(sheet, good_readings("coded", 5, {"supply_v": "219"}))
    sheet.get_by_label("Примечание").fill("Подтянуты гайки")
    address = sheet.url
    Session.objects.all().delete()
    press_save(sheet)
    sheet.get_by_role("link", name="Войти снова").click()
    sign_in(sheet, mechanic)
    sheet.goto(address)
    assert save_sheet(sheet) == "pass"
    saved = Record.objects.get()
    assert (saved.readings["supply_v"], saved.body["note"]) == ("219", "Подтянуты гайки")


def test_next_person_on_the_phone_neither_sees_nor_signs_the_entry(sheet, supervisor, sign_in):
    fill_sheet(sheet, good_readings("coded", 5))
    sign_in(sheet, supervisor)
    press_save(sheet)
    expect(sheet.get_by_role("link", name="Войти снова")).to_be_visible()
    sheet.reload()
    expect(reading(sheet, "supply_v").locator("input")).to_have_value("")
    assert not Record.objects.exists()


def test_lost_answer_and_a_second_tap_save_once(sheet):
    def drop_the_answer(route):
        route.fetch()
        route.abort()

    fill_sheet(sheet, good_readings("coded", 5))
    sheet.route("**/api/v1/records/", drop_the_answer, times=1)
    press_save(sheet)
    expect(sheet.locator("#trouble")).to_contain_text("Сервер не ответил")
    assert save_sheet(sheet) == "pass"
    assert Record.objects.count() == 1


def test_record_names_who_performed_it_and_who_typed_it(sheet, supervisor):
    sheet.reload()
    fill_sheet(sheet, good_readings("coded", 5))
    sheet.get_by_label("Исполнитель").fill(supervisor.name)
    sheet.get_by_label("Совместно с").fill("Шаблонов Ш. Ш.")
    save_sheet(sheet)
    body = Record.objects.get().body
    assert [(who["login"], who["name"]) for who in body["performed_by"]] == [
        ("supervisor", "Образцов О. О."),
        (None, "Шаблонов Ш. Ш."),
    ]
    assert body["entered_by"]["login"] == "mechanic"


def test_back_dated_check_is_judged_by_the_lengths_of_its_day(sheet, point, engineer):
    changes = {"lengths": {"loop": "8.50"}}
    revise_point(by=engineer, point=point, effective_on=date(2025, 1, 1), basis="Пр. 1", changes=changes)
    sheet.goto(f"/points/{point.pk}/cards/4/")
    fill_sheet(sheet, good_readings("coded", 4))
    expect(reading(sheet, "length.loop")).to_contain_text("Не в норме")
    sheet.get_by_label("Дата", exact=True).fill("2024-12-31")
    expect(reading(sheet, "length.loop")).to_contain_text("от 9,85 до 10,15")
    assert save_sheet(sheet) == "pass"


def test_correction_needs_a_reason_and_replaces_the_record(sheet, point, mechanic):
    original = record(mechanic, point, 5, "2025-03-03", {"supply_v": "122"})
    sheet.goto(f"/records/{original.uuid}/")
    sheet.get_by_role("link", name="Исправить").click()
    fill_sheet(sheet, {"supply_v": "221"})
    press_save(sheet)
    expect(sheet.locator("#reason")).to_be_focused()
    sheet.locator("#reason").fill("Описка")
    assert save_sheet(sheet) == "pass"
    correction = Record.objects.get(replaces=original)
    assert (correction.day, correction.readings["g1.standby.current_v"]) == (date(2025, 3, 3), "1.01")


def test_enter_moves_to_the_next_field(sheet):
    reading(sheet, "supply_v").locator("input").press("Enter")
    expect(reading(sheet, "g1.standby.current_v").locator("input")).to_be_focused()


def test_reference_of_rest_loads_nothing_from_another_host(sheet, live_server):
    requested = []
    sheet.on("request", lambda request: requested.append(request.url))
    sheet.goto("/api/v1/reference/")
    expect(sheet.get_by_text("Save a check, passed or failed")).to_be_visible()
    assert [url for url in requested if not url.startswith((live_server.url, "data:"))] == []
