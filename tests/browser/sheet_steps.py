"""What an electromechanic does on a sheet. `page` is signed in as one."""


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


def save_sheet(page):
    """Returns the verdict, once the server has the entry. A value far from the last one is confirmed."""
    page.get_by_role("button", name="Сохранить").click()
    sent, question = page.locator('[data-delivery="sent"]'), page.get_by_role("button", name="Да, верно")
    sent.or_(question).wait_for()
    if question.is_visible():
        question.click()
        sent.wait_for()
    return page.locator("[data-verdict]").get_attribute("data-verdict")


def enter_check(page, point_id, card, readings):
    page.goto(f"/points/{point_id}/cards/{card}/")
    fill_sheet(page, readings)
    return save_sheet(page)
