"""Retyping a paper passport: keys, pasting, judging while typing, and keeping what was typed."""

import pytest
from playwright.sync_api import expect

from maintenance.checks.models import Record
from tests.support.grid import refitted


@pytest.fixture
def page(desktop, sign_in, supervisor):
    sign_in(desktop, supervisor)
    return desktop


def cell(page, check, key):
    return page.locator("tbody.typed").nth(check).locator(f'[data-cell="{key}"]')


def type_cells(page, *texts, key="Enter"):
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press(key)


def paste(page, *lines):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", "\r\n".join([*lines, ""]).replace("|", "\t"))
    page.keyboard.press("Control+V")


def save(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Сохранить").click()


def test_checks_are_typed_with_enter_judged_at_once_and_saved(page, make_point):
    point = make_point("coded_two")
    page.goto(f"/points/{point.pk}/")
    page.get_by_role("link", name="Ввод из бумажного паспорта").click()
    expect(cell(page, 0, "performed_on")).to_be_focused()
    volts = ("1,0", "1,0", "12", "12")
    type_cells(page, "150321", "412", "220", *volts, "412", *volts, "Примеров")
    expect(cell(page, 0, "performed_on")).to_have_value("15.03.2021")
    type_cells(page, "15.06.21", "", "220", *volts, "", key="Tab")
    page.keyboard.type("1,21")
    expect(page.locator(".remarks:visible")).to_contain_text("генератор 2 — Не в норме: 1,21")
    expect(page.locator("#grid-count")).to_have_text("Введено проверок: 2, не в норме: 1")
    page.keyboard.press("ArrowUp")
    expect(cell(page, 1, "g1.working.current_v")).to_be_focused()
    save(page)
    expect(page.locator("tbody.stored")).to_have_count(2)
    expect(page.locator("tbody.typed")).to_have_count(1)
    assert [record.outcome for record in Record.objects.order_by("day")] == ["pass", "fail"]


def test_block_is_pasted_whole_or_not_at_all(page, make_point):
    page.goto(f"/points/{make_point('pre_entry').pk}/grid/5/")
    block = [
        "15.03.2009|220|1|1,0|-|12|12|-|-|Примеров",
        "||2|-|1,0|12|12|-|-|",
        "|||||||||",
        "15.06.2009|205|1|1,1|-|12|12|-|-|Образцов",
        "15.06.2009|205|2|-|1,0|12|12|-|-|Образцов",
    ]
    for bad, cause in (
        ("||3|1,0", "которых у точки нет"),
        ("|221|2", "второе"),
        ("|" * 11 + "1", "больше ячеек"),
    ):
        paste(page, block[0], bad)
        expect(page.locator("#grid-notice")).to_contain_text(cause)
        expect(cell(page, 0, "supply_v")).to_have_value("")
    paste(page, *block)
    expect(page.locator("#grid-count")).to_have_text("Введено проверок: 2, не в норме: 1")
    save(page)
    first, second = Record.objects.order_by("day")
    assert (first.outcome, first.readings["group2.loop2_v"], second.performers) == (
        "pass",
        "1.0",
        ["Образцов"],
    )


def test_column_is_pasted_down_the_checks(page, make_point):
    page.goto(f"/points/{make_point('coded_two').pk}/grid/4/")
    paste(page, "01.03.2021|10,00", "01.03.2022|10,05")
    cell(page, 0, "performed_by").focus()
    paste(page, "Примеров", "Образцов")
    expect(cell(page, 1, "length.loop")).to_have_value("10,05")
    expect(cell(page, 1, "performed_by")).to_have_value("Образцов")


def test_typing_outlives_a_refusal_a_reload_and_the_sign_in(page, point, sign_in, supervisor):
    page.goto(address := f"/points/{point.pk}/grid/5/")
    type_cells(page, "15.03.2021", "412", "220", "1", "1", "12")
    save(page)
    expect(cell(page, 0, "g1.working.control2_v")).to_have_attribute("aria-invalid", "true")
    cell(page, 0, "g1.working.control2_v").fill("12")
    page.reload()
    expect(cell(page, 0, "g1.working.control2_v")).to_have_value("12")
    page.context.clear_cookies(name="sessionid")
    save(page)
    assert "/sign-in/" in page.url
    sign_in(page, supervisor)
    page.goto(address)
    save(page)
    assert Record.objects.get().outcome == "pass"


def test_row_is_judged_by_the_nominal_data_of_its_date(page, make_point, engineer):
    point = refitted(make_point, engineer)
    page.goto(f"/points/{point.pk}/grid/4/")
    type_cells(page, "01.03.2009")
    expect(page.locator(".remarks:visible")).to_contain_text("такой таблицы не было")
    page.get_by_role("link", name="Карта 4").first.click()
    expect(cell(page, 0, "performed_on")).to_be_focused()
    type_cells(page, "01.03.2009", "5,72", "2,18", "3,28", "5,46", "21,33")
    expect(page.locator(".remarks:visible")).to_contain_text("a-d — Не в норме")
