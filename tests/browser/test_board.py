"""The line diagram in a browser."""

from playwright.sync_api import expect

from maintenance.registry.stations import create_station
from tests.support.examples import record


def test_the_keyboard_goes_from_the_line_to_a_station_and_its_failed_point(
    desktop, sign_in, supervisor, mechanic, engineer, district, point
):
    for number in range(49):
        create_station(by=engineer, district=district, name=f"Разъезд {number}")
    record(mechanic, point, 5, district.today().isoformat(), {"supply_v": "190"})
    sign_in(desktop, supervisor)
    desktop.set_viewport_size({"width": 1366, "height": 768})
    desktop.goto("/board/")
    expect(desktop.locator(".verdict")).to_contain_text("не в норме")
    expect(desktop.locator(".line")).to_be_in_viewport(ratio=1)

    desktop.get_by_role("link", name="Пропустить схему").focus()
    desktop.keyboard.press("Tab")
    desktop.keyboard.press("Enter")
    expect(desktop.locator("h1")).to_have_text("Озёрная")
    desktop.set_viewport_size({"width": 360, "height": 700})
    mark = desktop.get_by_role("link", name="при норме не менее 198")
    expect(mark).to_be_in_viewport(ratio=1)
    desktop.locator("main .more summary").focus()
    desktop.keyboard.press("Tab")
    expect(mark).to_be_focused()
    desktop.keyboard.press("Enter")
    expect(desktop).to_have_url(f"/points/{point.pk}/")
