"""Chromium with the features taken away that older browsers lack. scripts/check-js reads the code itself."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from maintenance.checks.models import Defect, Record
from tests.browser.register_steps import field
from tests.browser.sheet_steps import enter_check
from tests.support.examples import good_readings

AS_THE_OLDEST = """
    delete window.structuredClone;
    delete HTMLFormElement.prototype.requestSubmit;
    delete AbortSignal.timeout;
"""
NO_STORAGE = "indexedDB.open = () => { throw new DOMException('', 'SecurityError'); };"
AS_SAFARI = "Object.defineProperty(navigator, 'vendor', { value: 'Apple Computer, Inc.' });"
INSTALLED = """
    const ask = matchMedia;
    matchMedia = (query) => (query.includes("standalone") ? { matches: true } : ask(query));
"""


@pytest.mark.parametrize("address", ["/sign-in/", "/field/outbox/"])
def test_only_a_browser_that_is_too_old_is_told_so(phone, address):
    warning = phone.get_by_text("Браузер устарел")
    phone.goto(address)
    expect(warning).to_be_hidden()
    phone.add_init_script("delete window.reportError")
    # Such a browser may not parse any module.
    phone.route("**/{site,main}.js", lambda route: route.abort())
    phone.reload()
    expect(warning).to_be_in_viewport()


@pytest.mark.parametrize("storage", ["", NO_STORAGE], ids=["on disk", "in memory"])
def test_the_oldest_browser_saves_a_sheet(phone, sign_in, mechanic, point, storage):
    phone.add_init_script(AS_THE_OLDEST + storage)
    sign_in(phone, mechanic)
    assert enter_check(phone, point.pk, 5, good_readings(point.example, 5)) == "pass"
    assert Record.objects.get().card == 5


def test_the_oldest_browser_sends_a_form_that_was_open_for_long(phone, sign_in, mechanic, point):
    phone.add_init_script(AS_THE_OLDEST)
    sign_in(phone, mechanic)
    phone.goto(f"/points/{point.pk}/defect/")
    field(phone, "description").fill("Оборвана перемычка")
    phone.clock.set_fixed_time(timezone.now() + timedelta(minutes=5))
    with phone.expect_request("**/session/"):
        phone.get_by_role("button", name="Сохранить").click()
    phone.wait_for_url("**/defects/*/")
    assert Defect.objects.get().description == "Оборвана перемычка"


def test_serial_numbers_are_asked_for_a_replacement_on_a_chosen_point(phone, sign_in, mechanic, point):
    sign_in(phone, mechanic)
    phone.goto(f"/stations/{point.station_id}/event/")
    numbers = phone.locator(".event-generator")
    phone.locator('[name="kind"][value="generator"]').check()
    expect(numbers).to_be_hidden()
    field(phone, "whole_station").check()
    expect(numbers).to_be_visible()
    phone.locator('[name="kind"][value="rail"]').check()
    expect(numbers).to_be_hidden()


@pytest.mark.parametrize(
    ("script", "warnings"),
    [(AS_SAFARI, 1), (AS_SAFARI + INSTALLED, 0), ("", 0)],
    ids=["Safari", "home screen", "Chrome"],
)
def test_safari_is_warned_of_its_seven_days(phone, sign_in, mechanic, script, warnings):
    phone.add_init_script(f"{{ {script} }}")
    sign_in(phone, mechanic)
    phone.goto("/work/")
    phone.get_by_role("heading", name="Моя работа").wait_for()
    expect(phone.get_by_text("не открывали семь дней")).to_have_count(warnings)
