"""What only a browser does to a form: Back, a reload, and the editor's scripts."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from maintenance.accounts.models import User
from maintenance.checks.models import Defect, Entry, EntryType
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.browser.register_steps import field
from tests.support.examples import EXAMPLES
from tests.support.files import image_bytes
from tests.support.ledger import revise

UNIT = EXAMPLES["coded"]["point"]["generators"][0]


def save(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Сохранить").click()


def go_back_to(page, name, value):
    page.go_back()
    expect(field(page, name)).to_have_value(value)


@pytest.mark.parametrize("photo", [True, False])
@pytest.mark.parametrize("scripts", [True, False])
def test_back_and_save_makes_no_second_defect_but_another_one_saves(
    open_page, sign_in, mechanic, point, scripts, photo
):
    page = open_page(java_script_enabled=scripts)
    sign_in(page, mechanic)
    page.goto(f"/points/{point.pk}/defect/")
    field(page, "description").fill("Оборвана перемычка")
    if photo:
        field(page, "file").set_input_files(
            {"name": "фото.jpg", "mimeType": "image/jpeg", "buffer": image_bytes()}
        )
    save(page)
    go_back_to(page, "description", "Оборвана перемычка")
    save(page)
    expect(page.get_by_text("Вторая запись не создана")).to_be_visible()
    assert Defect.objects.count() == 1

    go_back_to(page, "description", "Оборвана перемычка")
    field(page, "description").fill("Разбит путевой ящик")
    save(page)
    assert Defect.objects.count() == 2


def test_same_defect_is_added_on_purpose_from_a_new_form(phone, sign_in, mechanic, point):
    sign_in(phone, mechanic)
    for _time in range(2):
        phone.goto(f"/points/{point.pk}/defect/")
        field(phone, "description").fill("Оборвана перемычка")
        save(phone)
    assert Defect.objects.count() == 1
    phone.get_by_role("button", name="Это другая запись").click()
    phone.wait_for_url("**/defects/*/")
    assert Defect.objects.count() == 2


@pytest.mark.parametrize("restored", ["12:00", "12:03"])
def test_back_offers_a_later_time_and_the_event_is_still_the_same(
    desktop, sign_in, mechanic, point, monkeypatch, restored
):
    sign_in(desktop, mechanic)
    noon = point.district.local(timezone.now()).replace(hour=12, minute=0) - timedelta(1)
    monkeypatch.setattr(timezone, "now", lambda: noon)
    desktop.goto(f"/stations/{point.station_id}/event/?point={point.pk}")
    desktop.locator('[name="kind"][value="rail"]').check()
    save(desktop)
    monkeypatch.setattr(timezone, "now", lambda: noon + timedelta(minutes=3))
    go_back_to(desktop, "initial-occurred_time", "12:03")
    # Chromium puts the earlier time back; a browser that restores only what was typed does not.
    field(desktop, "occurred_time").fill(restored)
    save(desktop)
    expect(desktop.get_by_text("Вторая запись не создана")).to_be_visible()
    assert Entry.objects.filter(type=EntryType.EVENT).count() == 1


def test_form_that_back_fills_in_does_not_reinstate_a_person(desktop, sign_in, root, mechanic):
    sign_in(desktop, root)
    desktop.goto(f"/administration/people/{mechanic.pk}/")
    field(desktop, "position").fill("ШНС")
    save(desktop)
    User.objects.filter(pk=mechanic.pk).update(is_active=False)
    go_back_to(desktop, "position", "ШНС")
    expect(field(desktop, "is_active")).to_be_checked()
    save(desktop)
    expect(desktop.locator(".changed-meanwhile")).to_be_visible()
    assert not User.objects.get(pk=mechanic.pk).is_active


# With scripts the reload is a GET, since the page has replaced its history entry. Without, it is the POST.
@pytest.mark.parametrize("scripts", [True, False])
def test_reload_issues_no_second_token_and_the_next_form_does(open_page, sign_in, mechanic, scripts):
    desktop = open_page(java_script_enabled=scripts)
    sign_in(desktop, mechanic)
    desktop.goto("/profile/tokens/")
    for count, name in enumerate(("обмен", "зеркало"), start=1):
        field(desktop, "name").fill(name)
        desktop.get_by_role("button", name="Создать токен").click()
        expect(desktop.locator(".secret")).to_be_visible()
        desktop.reload()
        expect(desktop.locator(".secret")).to_have_count(0)
        expect(desktop.get_by_text("Вторая запись не создана")).to_have_count(0 if scripts else 1)
        assert mechanic.tokens.count() == count


@pytest.mark.parametrize(("retyped", "loop"), [(True, "8.5"), (False, "10.00")])
def test_editor_shows_the_chosen_days_data_and_keeps_what_was_typed(
    phone, sign_in, engineer, point, retyped, loop
):
    revise(engineer, point, "2025-12-20", generators=[UNIT | {"code": "500"}], lengths={"loop": "8.5"})
    sign_in(phone, engineer)
    phone.goto(f"/points/{point.pk}/revise/")
    field(phone, "generators.0.serial").fill("77")
    if retyped:
        field(phone, "lengths.loop").fill("8,5")
    field(phone, "basis").fill("Приказ 7")
    field(phone, "effective_on").fill("2025-11-01")
    expect(field(phone, "generators.0.code")).to_have_value(UNIT["code"])
    save(phone)
    then, now = (spec_on(Point.objects.get(), day) for day in (date(2025, 11, 1), date.max))
    assert (then.lengths["loop"], then.generators[0].code) == (Decimal(loop), UNIT["code"])
    assert (now.generators[0].serial, now.generators[0].code) == ("77", "500")


def test_phone_refuses_a_later_time_and_asks_about_a_day_before_commissioning(
    phone, sign_in, mechanic, point
):
    sign_in(phone, mechanic)
    now = point.district.local(timezone.now())
    phone.clock.set_fixed_time(datetime.combine(now.date() - timedelta(1), datetime.min.time(), now.tzinfo))
    phone.goto(f"/field/points/{point.pk}/event/")
    field(phone, "kind").select_option("rail")
    phone.context.set_offline(True)
    field(phone, "time").fill("23:55")
    phone.locator("#save").click()
    expect(phone.get_by_text("Это время ещё не наступило: сейчас 00:00.")).to_be_visible()

    field(phone, "day").fill("2019-05-01")
    phone.locator("#save").click()
    expect(phone.get_by_text("раньше ввода точки в эксплуатацию (15.01.2020)")).to_be_visible()
    phone.get_by_role("button", name="Да, верно").click()
    expect(phone.locator("[data-delivery]")).to_be_visible()
