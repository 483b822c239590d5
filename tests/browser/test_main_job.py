"""From an empty installation to the passports and the export, on a phone, on the regulation's data."""

import json
import subprocess
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

from tests.browser.register_steps import enter_point, enter_revision, enter_station
from tests.browser.sheet_steps import enter_check, fill_sheet, reading, save_sheet
from tests.support.browser import PHONE
from tests.support.examples import EXAMPLES, good_readings
from tests.support.installation import Installation

PASSWORD = "зелёный семафор"
# Name, purpose, designed and measured length.
APPENDIX_1 = [
    ("Пр.1", "pre_entry", "10.00", "10,02"),
    ("Вх.Н", "entry", "10.00", "10,01"),
    ("Вых.М2 (неч)", "exit", "8.50", "8,54"),
    ("Пр.2", "pre_entry", "10.00", "9,97"),
    ("Вх.Ч", "entry", "10.00", "10,00"),
    ("Вых.НД (чет.)", "exit", "10.00", "10,01"),
]
REVISION = {"effective_on": "2000-06-15", "basis": "Пр.№ 95/Н", "lengths": {"b-c": "1.50", "b-c''": "6.19"}}


class Site:
    def __init__(self, sautops, address, open_page):
        self.sautops, self.address, self.open_page = sautops, address, open_page
        sautops.run("adduser", "root", "--role", "admin")
        self.token = sautops.run("token", "root").stdout.split()[-1]

    def rest(self, path, body=None):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = body and json.dumps(body).encode()
        with urlopen(Request(f"{self.address}/api/v1/{path}", data, headers)) as answer:
            return answer.read()

    def phone_of(self, role, name):
        arguments = ("--role", role, "--district", "ШЧ-1", "--name", name, "--password-stdin")
        assert self.sautops.run("adduser", role, *arguments, stdin=PASSWORD).returncode == 0
        page = self.open_page(**PHONE, base_url=self.address)
        page.goto("/")
        page.locator("[name=username]").fill(role)
        page.locator("[name=password]").fill(PASSWORD)
        page.get_by_role("button", name="Войти").click()
        expect(page.locator("#menu")).to_be_attached()
        return page

    def passport_text(self, point_id):
        pdf = self.rest(f"points/{point_id}/passport.pdf")
        return subprocess.run(
            ["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True
        ).stdout.decode()


@pytest.fixture
def site(tmp_path, open_page):
    sautops = Installation(tmp_path)
    with sautops.serving() as (address, _):
        pages = []
        yield Site(sautops, address, lambda **options: pages.append(open_page(**options)) or pages[-1])
        for page in pages:
            page.context.close()


def card_5_on_the_board(page, tile, point_id):
    """How many rows the list behind one of the board's numbers has for this point's card 5."""
    page.goto("/board/")
    page.locator(".tile", has_text=tile).click()
    expect(page.get_by_role("heading", name="Сроки")).to_be_visible()
    rows = page.locator("tbody tr", has=page.locator(f'a[href="/points/{point_id}/"]'))
    return rows.filter(has=page.locator('td[data-label="Карта"]', has_text="5")).count()


def test_a_reading_reaches_the_board_the_passport_and_the_export(site):
    site.rest(
        "districts/", {"code": "ШЧ-1", "name": "Озёрная", "railway": "Условная", "timezone": "Asia/Omsk"}
    )
    engineer = site.phone_of("engineer", "Условнова У. У.")
    mechanic = site.phone_of("mechanic", "Примеров П. П.")
    supervisor = site.phone_of("supervisor", "Образцов О. О.")

    station = enter_station(engineer, "Озёрная")
    coded = {}
    for name, kind, length, _ in APPENDIX_1:
        data = EXAMPLES["coded"]["point"] | {"name": name, "kind": kind, "lengths": {"loop": length}}
        coded[name] = enter_point(engineer, station, data)
    uncoded = enter_point(engineer, enter_station(engineer, "Сосновый Лог"), EXAMPLES["uncoded"]["point"])
    enter_revision(engineer, uncoded, REVISION)

    for name, _, _, measured in APPENDIX_1:
        readings = good_readings("coded", 4, {"length.loop": measured})
        assert enter_check(mechanic, coded[name], 4, readings) == "pass"
    lengths = {"length.b-c": "1,52", "length.b-c''": "6,21"}
    assert enter_check(mechanic, uncoded, 4, good_readings("uncoded", 4, lengths)) == "pass"

    def board():
        return [card_5_on_the_board(supervisor, tile, uncoded) for tile in ("Просрочено", "Не в норме")]

    assert board() == [1, 0]
    mechanic.goto("/")
    mechanic.locator(f'[data-point="{uncoded}"] h3 a').click()
    mechanic.locator(f'a[href="/points/{uncoded}/cards/5/"]').click()
    fill_sheet(mechanic, {"supply_v": "220", "group1.loop1_v": "1,37"})
    expect(reading(mechanic, "group1.loop1_v")).to_contain_text("не более 1,13 В (Карта 5, раздел 1)")
    assert save_sheet(mechanic) == "fail"
    assert board() == [1, 1]
    assert (
        enter_check(mechanic, uncoded, 5, good_readings("uncoded", 5, {"group4.loop2_v": "1,09"})) == "pass"
    )
    assert board() == [0, 0]

    for volts, outcome in (("1,41", "fail"), ("0,97", "pass")):
        readings = good_readings("coded", 5, {"g1.working.current_v": volts})
        assert enter_check(mechanic, coded["Пр.1"], 5, readings) == outcome

    appendix_2, appendix_3 = site.passport_text(coded["Пр.1"]), site.passport_text(uncoded)
    assert [text for text in ("10,02", "0,97", "Примеров") if text not in appendix_2] == []
    assert [text for text in ("15.06.2000", "6,19", "6,21", "1,09") if text not in appendix_3] == []
    assert "1,41" not in appendix_2
    assert "1,37" not in appendix_3

    exported = [json.loads(line) for line in site.rest("export/records.ndjson").splitlines()]
    assert [(record["card"], record["verdict"]) for record in exported] == [
        *[(4, "pass")] * 7,
        *[(5, "fail"), (5, "pass")] * 2,
    ]
    measured = [record["readings"]["length.loop"].replace(".", ",") for record in exported[:6]]
    assert measured == [row[3] for row in APPENDIX_1]
