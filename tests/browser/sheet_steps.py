"""What an electromechanic does on a sheet. `page` is signed in as one."""

from tests.support.examples import good_readings


def reading(page, key):
    return page.locator(f'.reading[data-key="{key}"]')


def fill_sheet(page, readings):
    page.locator("#save").wait_for()
    for key, value in readings.items():
        row = reading(page, key)
        if isinstance(value, bool):
            row.locator('[value="yes"]' if value else '[value="no"]').check()
        elif row.locator("select").count():
            row.locator("select").select_option(value)
        else:
            row.locator("input").fill(str(value))


def _press_save(page, outcome):
    """A value far from the last one is confirmed."""
    page.get_by_role("button", name="Сохранить").click()
    question = page.get_by_role("button", name="Да, верно")
    outcome.or_(question).wait_for()
    if question.is_visible():
        question.click()
        outcome.wait_for()


def save_sheet(page):
    """Returns the verdict, once the server has the entry."""
    _press_save(page, page.locator('[data-delivery="sent"]'))
    return page.locator("[data-verdict]").get_attribute("data-verdict")


def enter_check(page, point_id, card, readings):
    page.goto(f"/points/{point_id}/cards/{card}/")
    fill_sheet(page, readings)
    return save_sheet(page)


def readings_of(point, cards):
    """Good ones for all these cards, as one sheet asks them."""
    return {key: value for card in cards for key, value in good_readings(point.example, card).items()}


def keep_sheet(page, readings):
    """Returns the phone's verdict, once the entry is in the outbox."""
    fill_sheet(page, readings)
    _press_save(page, page.locator("[data-delivery]"))
    return page.evaluate("document.querySelector('[data-verdict]')?.dataset.verdict")


def wait_until_sent(page):
    page.goto("/field/outbox/")
    page.get_by_text("Всё, что вы сохранили, дошло до сервера").wait_for()
