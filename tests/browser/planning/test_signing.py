from datetime import date

from playwright.sync_api import expect

from maintenance.lifecycle.workshop import add_verified_unit
from tests.browser.sheet_steps import fill_sheet, save_sheet
from tests.support.documents import pdf_pages
from tests.support.examples import good_readings


def test_two_perform_card_1_and_the_passport_has_three_signatures(
    phone, desktop, sign_in, point, district, make_user, mechanic, supervisor
):
    senior = make_user("mechanic", district, login="senior", name="Старшов С. С.", position="ШНС")
    voltmeter = {"kind": "instrument", "model": "В7-63", "serial": "12", "verified_on": date(2020, 1, 1)}
    add_verified_unit(by=mechanic, district=district, **voltmeter)
    sign_in(phone, mechanic)
    phone.goto(f"/points/{point.pk}/cards/1/")
    fill_sheet(phone, good_readings(point.example, 1))
    expect(phone.get_by_text("Карту 1 выполняют вдвоём")).to_be_visible()
    phone.get_by_label("Совместно с").fill("Старшов С. С.; Чужой Ч. Ч.")
    expect(phone.get_by_text("Карту 1 выполняют вдвоём")).to_be_hidden()
    phone.get_by_label("Добавить из списка").select_option("В7-63 № 12")
    expect(phone.get_by_text("Истёк срок поверки")).to_be_visible()
    assert save_sheet(phone) == "pass"
    expect(phone.locator("main")).to_contain_text("Не указана запись в Журнале осмотра.")
    expect(phone.locator("main")).to_contain_text("Истёк срок поверки прибора В7-63 № 12.")

    sign_in(desktop, supervisor)
    desktop.goto("/review/")
    desktop.get_by_role("link", name=f"{district.today():%d.%m.%Y}").click()
    desktop.get_by_label("Комментарий").fill("Где запись в журнале?")
    desktop.get_by_role("button", name="Вернуть на исправление").click()
    expect(desktop.locator("#review")).to_contain_text("Возвращена")

    phone.goto("/work/")
    phone.get_by_role("link", name="Запись возвращена").click()
    phone.get_by_role("link", name="Исправить").click()
    phone.get_by_label("Причина исправления").fill("Дополнил")
    expect(phone.locator("main")).to_contain_text("Где запись в журнале?")
    phone.get_by_label("Запись в Журнале осмотра").fill("№ 7")
    save_sheet(phone)

    phone.goto("about:blank")
    sign_in(phone, senior)
    phone.goto("/work/")
    phone.get_by_role("link", name="Подтвердите работу").click()
    phone.get_by_role("button", name="Подписать отмеченные").click()
    expect(phone.locator("main")).to_contain_text("Подписано записей: 1.")

    desktop.goto("/review/")
    expect(desktop.locator("tbody")).to_contain_text("Исправлена после возврата")
    desktop.get_by_label("Все на странице").check()
    desktop.get_by_role("button", name="Завизировать (1)").click()
    expect(desktop.locator("main")).to_contain_text("Все записи завизированы.")

    text = " ".join(pdf_pages(desktop.request.get(f"/points/{point.pk}/passport.pdf").body()))
    for signed in ("Выполнил Примеров П. П.", "Выполнил Старшов С. С.", "Завизировал Образцов О. О."):
        assert f"{signed} ЭП {district.today():%d.%m.%Y}" in text
    assert text.count("Чужой") == text.count("Чужой Ч. Ч.: не подписано, внёс Примеров П. П.") == 1
