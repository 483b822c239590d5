from datetime import date
from decimal import Decimal

from playwright.sync_api import expect

from maintenance.norms.spec_input import SPEC_FIELDS, read_spec
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.browser.register_steps import enter_point, enter_revision, enter_station, field, fill_point, save
from tests.support.examples import EXAMPLES


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_engineer_enters_a_point_of_each_family_and_a_revision_on_a_phone(phone, sign_in, engineer):
    sign_in(phone, engineer)
    station = enter_station(phone, "Лесная")
    for example in ("coded_two", "programmable", "unswitched", "uncoded"):
        data = EXAMPLES[example]["point"]
        point_id = enter_point(phone, station, data)
        expected = read_spec({name: data.get(name) for name in SPEC_FIELDS})
        assert spec_on(Point.objects.get(pk=point_id), date.max) == expected

    enter_revision(
        phone, point_id, {"effective_on": "2000-06-15", "basis": "Приказ", "lengths": {"a-b": "5.80"}}
    )
    assert spec_on(Point.objects.get(pk=point_id), date(2000, 6, 15)).lengths["a-b"] == Decimal("5.80")
    for url in ("/points/", f"/points/{point_id}/revise/", f"/points/{point_id}/changes/"):
        phone.goto(url)
        assert fits_the_screen(phone), url


def test_editor_shows_what_the_system_needs_and_the_matrix_follows_the_lengths(
    phone, sign_in, engineer, station
):
    sign_in(phone, engineer)
    phone.goto(f"/points/new/?station={station.pk}")
    expect(phone.locator("#groups")).to_be_hidden()
    fill_point(phone, EXAMPLES["pre_entry"]["point"])
    expect(phone.locator("#routes")).to_be_hidden()
    stretches = phone.locator("#groups .entry").first.locator("tbody th")
    expect(stretches).to_have_text(["a-d"])

    fill_point(phone, {"lengths": {"a-d'": "25"}})
    expect(stretches).to_have_text(["a-d", "d-d'"])
    field(phone, "name").press("Enter")
    phone.locator("#groups .remove").first.click()
    expect(phone.locator("#groups .entry")).to_have_count(1)
    (group,) = spec_on(Point.objects.get(pk=save(phone, "points")), date.max).groups
    assert (group.no, group.frequencies) == (2, {"a-d": ("27",)})


def test_editor_keeps_what_was_typed_when_the_sign_in_has_expired(phone, sign_in, engineer, station):
    sign_in(phone, engineer)
    phone.goto(f"/points/new/?station={station.pk}")
    fill_point(phone, EXAMPLES["continuous"]["point"])
    phone.context.clear_cookies(name="sessionid")
    phone.locator("#routes .add").click()
    expect(phone.locator("[data-unreachable]")).to_be_visible()
    sign_in(phone, engineer)
    assert Point.objects.get(pk=save(phone, "points")).name == "Вых.М2 (неч)"


def test_menu_opens_on_a_phone_and_the_theme_stays_with_the_device(phone, sign_in, reader):
    sign_in(phone, reader)
    phone.emulate_media(color_scheme="dark")
    phone.goto("/stations/")
    expect(phone.locator("html")).to_have_attribute("data-theme", "dark")
    phone.get_by_role("button", name="Меню").click()
    phone.get_by_role("link", name="Профиль").click()
    phone.get_by_label("Контрастная").check()
    phone.goto("/stations/")
    expect(phone.locator("html")).to_have_attribute("data-theme", "contrast")
