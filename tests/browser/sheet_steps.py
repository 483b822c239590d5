"""What an electromechanic does on a sheet. `page` is signed in as one."""

import re

from playwright.sync_api import expect


def reading(page, key):
    return page.locator(f'.reading[data-key="{key}"]')


def fill_sheet(page, readings):
    for key, value in readings.items():
        row = reading(page, key)
        if isinstance(value, bool):
            row.get_by_role("radio", name="Да" if value else "Нет").check()
        elif row.locator("select").count():
            row.locator("select").select_option(value)
        else:
            row.locator("input").fill(str(value))


def save_sheet(page):
    """Returns the outcome that the page shows: pass, fail or late."""
    page.get_by_role("button", name="Сохранить").click()
    expect(page).to_have_url(re.compile(r"/records/[0-9a-f-]+/\?saved$"))
    return page.locator("[data-verdict]").get_attribute("data-verdict")


def enter_check(page, point_id, card, readings):
    page.goto(f"/points/{point_id}/cards/{card}/")
    fill_sheet(page, readings)
    return save_sheet(page)
