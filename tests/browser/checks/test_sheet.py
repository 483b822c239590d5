from datetime import date, timedelta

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


def test_correction_that_came_second_leads_to_the_current_version(sheet, point, mechanic):
    original = record(mechanic, point, 5, "2025-03-03")
    sheet.goto(f"/records/{original.uuid}/correct/")
    sheet.locator("#reason").fill("Описка")
    first = record(mechanic, point, 5, "2025-03-03", amends=original.uuid, reason="Описка")
    press_save(sheet)
    refusal = sheet.locator("[data-delivery=refused]")
    expect(refusal.locator(".button")).to_have_text(["Открыть последнюю версию", "Удалить"])
    refusal.get_by_role("link").click()
    sheet.wait_for_url(f"**/records/{first.uuid}/")


def test_enter_moves_to_the_next_field(sheet):
    reading(sheet, "supply_v").locator("input").press("Enter")
    expect(reading(sheet, "g1.standby.current_v").locator("input")).to_be_focused()


def test_reference_of_rest_loads_nothing_from_another_host(sheet, live_server):
    requested = []
    sheet.on("request", lambda request: requested.append(request.url))
    sheet.goto("/api/v1/reference/")
    expect(sheet.get_by_text("Save a check, passed or failed")).to_be_visible()
    assert [url for url in requested if not url.startswith((live_server.url, "data:"))] == []


def test_sign_in_that_expires_under_an_open_sheet_loses_nothing(sheet, mechanic, sign_in):
    fill_sheet(sheet, good_readings("coded", 5, {"supply_v": "219"}))
    # Or the installing worker may ask with the expired cookie, and the late answer would delete the new one.
    sheet.evaluate("navigator.serviceWorker.ready.then(() => true)")
    Session.objects.all().delete()
    press_save(sheet)
    expect(sheet.get_by_role("link", name="Войти снова")).to_be_visible()
    sign_in(sheet, mechanic)
    sheet.reload()
    expect(sheet.locator("[data-delivery]")).to_contain_text("Отправлено")
    assert Record.objects.get().readings["supply_v"] == "219"


def test_sheet_left_open_is_never_signed_by_the_next_person(sheet, supervisor, sign_in):
    fill_sheet(sheet, good_readings("coded", 5))
    sign_in(sheet, supervisor)
    press_save(sheet)
    expect(sheet.get_by_role("heading", name="Недоступно")).to_be_visible()
    assert not Record.objects.exists()


def test_screen_that_arrives_after_the_page_was_emptied_is_not_drawn(sheet):
    sheet.locator("#save").wait_for()
    drawn = sheet.evaluate(
        """async () => {
            const { show } = await import("/static/js/field/router.js");
            const showing = show();
            document.body.replaceChildren();
            await showing;
            return document.body.childElementCount;
        }"""
    )
    assert drawn == 0


def test_draft_open_in_two_tabs_gives_one_record(sheet):
    other = sheet.context.new_page()
    other.goto(sheet.url)
    readings = good_readings("coded", 5)
    fill_sheet(other, {"supply_v": "222"})
    expect(reading(sheet, "supply_v").locator("input")).to_have_value("222")
    fill_sheet(sheet, {key: value for key, value in readings.items() if key != "supply_v"})
    expect(other.locator("#progress")).to_contain_text("Всё в норме")
    # Both press Save at the same moment, and one of them twice.
    other.evaluate("new BroadcastChannel('both').onmessage = () => document.querySelector('#save').click()")
    sheet.evaluate(
        "new BroadcastChannel('both').postMessage(1);"
        "for (const _ of [1, 2]) document.querySelector('#save').click()"
    )
    for tab in (sheet, other):
        tab.locator('[data-delivery="sent"]').or_(tab.get_by_text("в другой вкладке")).wait_for()
    assert [saved.readings["supply_v"] for saved in Record.objects.all()] == ["222"]


def test_tab_that_saves_a_draft_does_not_say_that_another_did(sheet):
    fill_sheet(sheet, good_readings("coded", 5))
    # Word from another tab, sent before the save, arrives while the draft is leaving for the outbox.
    sheet.evaluate("""() => {
        const remove = IDBObjectStore.prototype.delete;
        IDBObjectStore.prototype.delete = function (key) {
            if (key[1] === "draft") new BroadcastChannel("sautops").postMessage("draft");
            return remove.call(this, key);
        };
        new MutationObserver(() => (window.misled ||= document.body.textContent.includes("в другой вкладке")))
            .observe(document.body, { childList: true, subtree: true });
    }""")
    save_sheet(sheet)
    assert sheet.evaluate("window.misled") is False


def test_value_far_from_the_last_one_asks_before_saving(sheet, point, mechanic):
    record(mechanic, point, 5, "2025-03-03", {"g1.working.current_v": "0.85"})
    sheet.reload()
    fill_sheet(sheet, good_readings("coded", 5, {"g1.working.current_v": "1,06"}))
    press_save(sheet)
    expect(sheet.locator("#trouble")).to_contain_text("1,06 В; в прошлый раз 0,85 В")
    assert Record.objects.count() == 1
    fill_sheet(sheet, {"g1.working.current_v": "1,05"})
    press_save(sheet)
    expect(sheet.locator("[data-delivery]")).to_contain_text("Отправлено")


def test_visit_goes_from_point_to_point_with_its_details_entered_once(
    phone, sign_in, mechanic, make_point, district
):
    fresh = dict.fromkeys("124", district.today())
    for name in ("Ч2", "Ч10"):
        make_point(name=name, last_checked=fresh)
    sign_in(phone, mechanic)
    phone.goto("/work/")

    def type_card_5():
        """Readings and confirmations only: the first field has the focus, and Enter moves on."""
        for value in ("220", "1", "12", True, "412", "1", "12", True, True):
            phone.keyboard.press("Space") if value is True else phone.keyboard.type(value)
            phone.keyboard.press("Enter")

    phone.locator("a.task").first.tap()
    expect(reading(phone, "supply_v").locator("input")).to_be_focused()
    type_card_5()
    yesterday = district.today() - timedelta(1)
    for label, value in {
        "Совместно с": "Шаблонов Ш. Ш.",
        "Приборы": "В7-63 № 1",
        "Дата": str(yesterday),
    }.items():
        phone.get_by_label(label, exact=True).fill(value)
    assert save_sheet(phone) == "pass"
    phone.get_by_role("link", name="Далее: Ч10, карта 5").tap()
    expect(phone.get_by_text("а не сегодня")).to_be_visible()
    type_card_5()
    assert save_sheet(phone) == "pass"
    saved = [
        (r.point.name, r.day, r.performers, r.body["instruments"]) for r in Record.objects.order_by("pk")
    ]
    assert saved == [
        (name, yesterday, [mechanic.name, "Шаблонов Ш. Ш."], ["В7-63 № 1"]) for name in ("Ч2", "Ч10")
    ]
