"""What the phone shows is what the server holds, and what the person really entered."""

from datetime import datetime, timedelta
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from maintenance.checks.models import Defect, Record
from maintenance.checks.switch_off_requests import ask_to_switch_off, decline_request
from tests.browser.sheet_steps import (
    fill_sheet,
    keep_sheet,
    reading,
    readings_of,
    save_sheet,
    wait_until_sent,
)
from tests.support.field import take_along
from tests.support.ledger import revise, void


@pytest.fixture
def page(device, mechanic, point):
    page = device.open()
    device.sign_in(mechanic)
    take_along(page, 1)
    return page


def open_sheet(page, point, card):
    page.goto(f"/points/{point.pk}/cards/{card}/")
    page.locator("#save").wait_for()


def test_a_check_withdrawn_on_the_site_leaves_the_phone_at_its_next_contact(page, server, point, supervisor):
    open_sheet(page, point, 5)
    fill_sheet(page, readings_of(point, [5]) | {"supply_v": "217"})
    save_sheet(page)
    card = page.locator('.task-line[data-card="5"]')
    expect(card).to_have_attribute("data-state", "done")
    void(supervisor, Record.objects.get())
    page.goto("/field/outbox/")
    page.get_by_role("link", name="Моя работа").first.click()
    expect(card).to_contain_text("Просрочено")

    server.stop()
    page.reload()
    expect(card).to_contain_text("Просрочено")
    page.goto(f"/field/entries/{Record.objects.get().uuid}/")
    expect(page.get_by_text("Аннулировано или исправлено на сайте: карта 5")).to_be_visible()
    expect(page.locator("[data-verdict]")).to_have_count(0)
    open_sheet(page, point, 5)
    expect(reading(page, "supply_v")).not_to_contain_text("217")


def test_only_a_changed_point_is_fetched_again(page, server, point, make_point, engineer):
    other = make_point("coded", name="Вх.Ч")
    take_along(page, 2)
    revise(engineer, other, "2025-01-01", lengths={"loop": "12.00"})
    server.requests.clear()
    with page.expect_response("**/field/profile/"):
        page.get_by_role("button", name="Обновить").click()
    fetched = [path for _method, path in server.requests if "/points/" in path or "/stations/" in path]
    assert fetched == [f"/api/v1/field/points/{other.pk}/"]


def test_a_waiting_entry_is_read_corrected_and_arrives_once(page, server, point):
    server.stop()
    open_sheet(page, point, 5)
    keep_sheet(page, readings_of(point, [5]) | {"supply_v": "150"})
    page.get_by_text("Показания: карта 5").click()
    expect(page.get_by_role("cell", name="150 В")).to_be_visible()
    page.get_by_role("link", name="Исправить").click()
    fill_sheet(page, {"supply_v": "215"})

    # Half corrected, it must not go as it was.
    server.start()
    page.get_by_role("link", name="Исходящие").click()
    with page.expect_response("**/field/day/**"):
        page.reload()
    assert not Record.objects.exists()
    page.locator(".draft a").click()
    assert save_sheet(page) == "pass"
    assert Record.objects.get().readings["supply_v"] == "215"
    assert not Defect.objects.exists()


def test_a_deleted_entry_never_arrives_and_leaves_nothing_behind(page, server, point, district):
    server.stop()
    open_sheet(page, point, 5)
    page.locator("#day").fill(str(district.today() - timedelta(3)))
    keep_sheet(page, readings_of(point, [5]))
    page.get_by_role("button", name="Удалить").click()
    page.wait_for_url("**/field/outbox/")
    page.goto("/work/")
    expect(page.locator('.task-line[data-card="5"]')).to_contain_text("Просрочено")
    open_sheet(page, point, 4)
    expect(page.locator("#day")).to_have_value(str(district.today()))
    server.start()
    wait_until_sent(page)
    assert not Record.objects.exists()


def test_an_entry_that_the_server_may_hold_cannot_be_deleted_here(page, server, point):
    server.drops_answers_to = {"/api/v1/records/"}
    open_sheet(page, point, 5)
    keep_sheet(page, readings_of(point, [5]))
    expect(page.get_by_text("Возможно, сервер её уже получил")).to_be_visible()
    expect(page.get_by_role("button", name="Удалить")).to_have_count(0)


def test_a_draft_is_deleted_from_the_outbox(page, point):
    open_sheet(page, point, 5)
    fill_sheet(page, {"supply_v": "220"})
    page.get_by_role("link", name="Исходящие").click()
    page.locator(".draft").get_by_role("button", name="Удалить").click()
    expect(page.locator(".draft")).to_have_count(0)
    open_sheet(page, point, 5)
    expect(reading(page, "supply_v").locator("input")).to_have_value("")


def test_a_performer_and_an_instrument_do_not_pass_to_another_card(page, point, mechanic):
    open_sheet(page, point, 4)
    page.locator("#performed_by").fill("Подменный П. П.")
    page.locator("#instruments").fill("ИП-1 № 7")
    expect(page.locator("#signature")).to_contain_text("ИП-1 № 7")
    fill_sheet(page, readings_of(point, [4]))
    save_sheet(page)
    expect(page.locator(".facts")).to_contain_text("Подменный П. П.")

    open_sheet(page, point, 5)
    expect(page.locator("#signature .facts")).to_contain_text(mechanic.name)
    fill_sheet(page, readings_of(point, [5]))
    save_sheet(page)
    saved = Record.objects.get(card=5)
    assert (saved.performers, saved.body["instruments"]) == ([mechanic.name], [])


@pytest.mark.parametrize(("answer", "days_ago"), [("Сегодня", 0), ("20", 7)])
def test_a_week_old_draft_asks_which_day_it_belongs_to(page, point, district, answer, days_ago):
    now = datetime.now().astimezone()
    page.clock.set_system_time(now - timedelta(7))
    open_sheet(page, point, 5)
    fill_sheet(page, readings_of(point, [5]))
    page.get_by_role("link", name="Исходящие").click()
    page.locator(".draft").wait_for()
    page.clock.set_system_time(now)
    open_sheet(page, point, 5)
    fill_sheet(page, {"supply_v": "221"})
    page.locator("#save").click()
    page.locator("#trouble").get_by_role("button", name=answer).click()
    save_sheet(page)
    assert Record.objects.get().day == district.today() - timedelta(days_ago)


def test_a_defect_entered_with_no_network_shows_on_its_point(page, server, point):
    server.stop()
    page.goto(f"/points/{point.pk}/defect/")
    page.get_by_label("Что не в норме").fill("Оборвана <b>перемычка</b>")
    page.locator("#save").click()
    page.locator("[data-delivery]").wait_for()
    page.goto(f"/points/{point.pk}/")
    expect(page.get_by_text("Оборвана <b>перемычка</b>")).to_be_visible()


def test_a_declined_request_shows_on_my_work(page, point, mechanic, supervisor):
    request, _is_new = ask_to_switch_off(by=mechanic, id=uuid4(), point=point, reason="Нет кода")
    page.reload()
    expect(page.get_by_text("Запрошено выключение")).to_be_visible()
    decline_request(by=supervisor, request=request, reason="Замените генератор")
    page.reload()
    expect(page.get_by_text("отклонена: Замените генератор")).to_be_visible()


def test_signing_in_with_no_network_says_so(page, server):
    server.stop()
    page.goto("/defects/")
    expect(page.get_by_text("Страница недоступна без связи")).to_be_visible()
    page.get_by_role("button", name="Меню").click()
    page.get_by_role("button", name="Выйти").click()
    page.get_by_role("link", name="Войти снова").click()
    expect(page.get_by_text("Для входа нужна связь")).to_be_visible()
