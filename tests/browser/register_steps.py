"""What an engineer does in the register's pages. `page` is signed in as one."""

import re

from playwright.sync_api import expect

SELECTS = ("kind", "control", "loop_type", "direction")
TEXTS = ("name", "commissioned_on", "track", "km", "span", "section_length_m")
FLAGS = ("main_track", "jointless", "single_relay", "continuous", "wrong_direction")
FAMILIES = {"ГПУ": "coded", "ГПП": "programmable"}


def field(page, name):
    return page.locator(f'main [name="{name}"]')


def enter_station(page, name, *, line="", order="", crew=None):
    """Returns the station's id. `crew` is its name."""
    page.goto("/stations/")
    page.get_by_role("link", name="Добавить станцию").click()
    for key, value in {"name": name, "line": line, "order": order}.items():
        field(page, key).fill(str(value))
    if crew:
        field(page, "crew").select_option(label=crew)
    return save(page, "stations")


def enter_point(page, station_id, point):
    """`point` is shaped as REST has it. Returns the point's id."""
    page.goto(f"/stations/{station_id}/")
    page.get_by_role("link", name="Добавить точку").click()
    fill_point(page, point)
    return save(page, "points")


def enter_revision(page, point_id, revision):
    """`revision` holds effective_on, basis, the lengths that change, and any list that is replaced."""
    page.goto(f"/points/{point_id}/revise/")
    for key in ("effective_on", "basis"):
        field(page, key).fill(str(revision[key]))
    fill_point(page, revision)
    save(page, "points")


def fill_point(page, point):
    if "system" in point:
        field(page, "system").select_option(point["system"])
    if "generators" in point and field(page, "system").input_value() != "cm":
        field(page, "family").select_option(FAMILIES.get(point["generators"][0]["model"][:3], "uncoded"))
    for key, value in point.items():
        if key in SELECTS:
            field(page, key).select_option(value)
        elif key in TEXTS:
            field(page, key).fill(str(value))
        elif key in FLAGS and field(page, key).is_checked() != value:
            field(page, key).click()
    if "delay_relays" in point:
        field(page, "delay_relays").fill(", ".join(point["delay_relays"]))
    for part in ("last_checked", "lengths"):
        for name, value in point.get(part, {}).items():
            field(page, f"{part}.{name}").fill(str(value or "").replace(".", ","))
            field(page, f"{part}.{name}").blur()
            expect(page.locator("form[aria-busy]")).to_have_count(0)
    for table in ("generators", "routes", "groups"):
        if table in point:
            fill_rows(page, table, point[table])


def fill_rows(page, table, rows):
    shown = page.locator(f"#{table} .entry")
    while (count := shown.count()) != len(rows):
        page.locator(f"#{table} .add" if count < len(rows) else f"#{table} .remove").last.click()
        expect(shown).not_to_have_count(count)
    for index, row in enumerate(rows):
        for column, value in row.items():
            if column == "frequencies":
                mark_frequencies(shown.nth(index), value)
            else:
                text = "\n".join(value) if isinstance(value, list) else str(value)
                field(page, f"{table}.{index}.{column}").fill(text)


def mark_frequencies(group, frequencies):
    wanted = {f"{stretch} {khz}" for stretch, found in frequencies.items() for khz in found}
    marked = set(group.locator("input:checked").evaluate_all("boxes => boxes.map((box) => box.value)"))
    for mark in sorted(wanted ^ marked):
        group.locator(f'input[value="{mark}"]').click()


def save(page, lands_under):
    page.get_by_role("button", name="Сохранить").click()
    expect(page).to_have_url(re.compile(rf"/{lands_under}/\d+/$"))
    return int(page.url.split("/")[-2])
