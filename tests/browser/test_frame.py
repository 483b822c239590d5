"""What every page does in the browser: the keyboard, and forms that outlive their sign-in."""

from datetime import UTC, datetime, timedelta

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from maintenance.registry.models import Station
from tests.support.ledger import event


@pytest.fixture
def typed_long_ago(desktop, sign_in, engineer):
    sign_in(desktop, engineer)
    desktop.goto("/stations/new/")
    desktop.get_by_label("Название").fill("Лесная")
    desktop.clock.set_fixed_time(datetime.now(UTC) + timedelta(hours=1))
    return desktop


def save(page):
    page.get_by_role("button", name="Сохранить").click()


def test_a_form_outlives_its_sign_in(typed_long_ago, engineer):
    page = typed_long_ago
    engineer.set_password("долгий пароль")
    engineer.save()
    Session.objects.all().delete()
    save(page)
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Войти в новой вкладке").click()
    tab = opened.value
    tab.locator("[name=username]").fill(engineer.login)
    tab.locator("[name=password]").fill("долгий пароль")
    tab.get_by_role("button", name="Войти").click()
    expect(tab.locator("#menu")).to_be_attached()
    page.get_by_role("button", name="Вернуться к форме").click()
    save(page)
    expect(page.locator("h1")).to_have_text("Лесная")


def test_a_form_is_not_sent_in_the_next_persons_name(typed_long_ago, sign_in, root):
    sign_in(typed_long_ago, root)
    save(typed_long_ago)
    expect(typed_long_ago.get_by_text("войдите как engineer")).to_be_visible()
    assert not Station.objects.exists()


def test_a_form_waits_for_the_network(typed_long_ago):
    page = typed_long_ago
    page.context.set_offline(True)
    save(page)
    expect(page.get_by_text("Сервер не отвечает")).to_be_visible()
    page.keyboard.press("Escape")
    page.context.set_offline(False)
    save(page)
    expect(page.locator("h1")).to_have_text("Лесная")


def test_the_keyboard_skips_the_menu_and_reaches_folded_actions(desktop, sign_in, engineer, station):
    sign_in(desktop, engineer)
    desktop.goto(f"/stations/{station.pk}/")
    more, labels = desktop.locator("main .more summary"), desktop.get_by_role("link", name="QR-этикетки")
    # The skip link, then the breadcrumb and three buttons.
    for key in ("Tab", "Enter", "Tab", "Tab", "Tab", "Tab", "Tab", "Enter", "Tab"):
        desktop.keyboard.press(key)
    expect(labels).to_be_focused()
    desktop.keyboard.press("Escape")
    expect(labels).to_be_hidden()
    expect(more).to_be_focused()


def test_a_long_word_in_a_history_does_not_widen_the_page(phone, sign_in, mechanic, point):
    event(mechanic, point, "rail", "2025-06-01", note="Ш" * 200)
    sign_in(phone, mechanic)
    phone.goto(f"/points/{point.pk}/history/")
    expect(phone.locator(".history")).to_contain_text("Ш" * 200)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
