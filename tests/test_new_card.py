"""The recipe of docs/develop/changing-norms.md, followed in a copy of the code that runs in its own process.

The installation has its points before the cards come, as a district's has.
"""

import json
import re
import shutil
import subprocess
import textwrap
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from urllib.error import HTTPError
from urllib.request import Request, urlopen
from uuid import uuid4
from zoneinfo import ZoneInfo

import pytest
from dateutil.relativedelta import relativedelta
from playwright.sync_api import expect

from scripts.i18n.catalogue import compile_catalogue
from tests.browser.sheet_steps import fill_sheet, reading, save_sheet
from tests.support.browser import DESKTOP, PHONE
from tests.support.examples import EXAMPLES
from tests.support.installation import ROOT, Installation

pytestmark = pytest.mark.slow

RECIPE = (ROOT / "docs/develop/changing-norms.md").read_text("utf-8")
TITLE = "Карта 12. Заземление"
GOOD = {"earth.intact": True, "earth.ohms": "4,37"}
# The opposite of the recipe's card: every default, a limit from below only, and due only after an event.
CARD_9 = """
from maintenance.norms.cards import shared
from maintenance.norms.cards.card import Card, Guide
from maintenance.norms.rules import Range
from maintenance.norms.sheet import Measurement, step
from maintenance.norms.units import METRE
from maintenance.norms.words import phrase

WORDS = phrase("Clearance")
STEP = step(WORDS, shared.clause(9), [Measurement("clearance_m", WORDS, METRE, Range("3", None))])
CARD = Card(9, WORDS, "", lambda spec: [STEP], due_after=("rail",), guide=Guide(WORDS, WORDS, (), ()))
"""
# It is about noon there, so the day does not end while the tests run.
ZONE = f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"
PASSWORD = "зелёный семафор"
TODAY = datetime.now(ZoneInfo(ZONE)).date()
COMMISSIONED = TODAY - timedelta(days=300)
POINTS = ("rest", "phone", "passport", "event", "paper", "untouched")
BEFORE_THE_CARDS = f"""
import json
from maintenance.accounts.models import District, Railway, User
from maintenance.accounts.tokens import issue_token
from maintenance.checks.register import create_point
from maintenance.registry.stations import create_station
from passports.passport import Passport

railway = Railway.objects.create(name="Условная")
district = District.objects.create(railway=railway, code="ШЧ-1", name="Озёрная", timezone={ZONE!r})
for role, place in (("mechanic", district), ("admin", None)):
    user = User(login=role, name=role, role=role, district=place)
    user.set_password({PASSWORD!r})
    user.save()
station = create_station(by=user, district=district, name="Озёрная")
wanted = json.loads(input())
points = {{name: create_point(by=user, station=station, data=data) for name, data in wanted.items()}}
print(json.dumps([
    issue_token(by=user, owner=user, name="test"),
    {{name: point.pk for name, point in points.items()}},
    Passport(points["untouched"]).fingerprint,
]))
"""


def block_of(language):
    (block,) = re.findall(rf"^ *```{language}\n(.*?)^ *```", RECIPE, re.DOTALL | re.MULTILINE)
    return textwrap.dedent(block)


def succeed(sautops, *arguments, stdin=""):
    done = sautops.run(*arguments, stdin=stdin)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@dataclass
class Site:
    sautops: Installation
    address: str
    token: str
    points: dict
    fingerprint_before: str

    def call(self, path, body=None, method=None):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body, default=str).encode()
        try:
            answer = urlopen(Request(f"{self.address}/api/v1/{path}", data, headers, method=method))
        except HTTPError as refusal:
            answer = refusal
        with answer:
            content, is_json = answer.read(), "json" in answer.headers["Content-Type"]
            return answer.status, json.loads(content) if is_json else content

    def rest(self, path, body=None, method=None):
        status, content = self.call(path, body, method)
        assert status < 300, content
        return content

    def record(self, point, card, readings):
        check = {"point": self.points[point], "card": card, "performed_on": TODAY, "readings": readings}
        return {"id": uuid4(), **check}

    def save(self, point, card, readings):
        return self.rest("records/", self.record(point, card, readings))

    def due(self, point, card):
        rows = self.rest(f"due/?point={self.points[point]}&card={card}")["results"]
        return [(date.fromisoformat(row["due_on"]), row["status"]) for row in rows]

    def text_of(self, path):
        done = subprocess.run(["pdftotext", "-", "-"], input=self.rest(path), capture_output=True, check=True)
        return " ".join(done.stdout.decode().split())


@pytest.fixture(scope="module")
def code(tmp_path_factory):
    code = tmp_path_factory.mktemp("code")
    for folder in ("maintenance", "passports", "sautops", "templates", "static", "locale"):
        shutil.copytree(ROOT / folder, code / folder)
    (code / re.search(r"`(maintenance/norms/cards/\w+\.py)`", RECIPE)[1]).write_text(
        block_of("python"), "utf-8"
    )
    (code / "maintenance/norms/cards/clearance.py").write_text(CARD_9)
    with (code / "locale/ru/norms.po").open("a", encoding="utf-8") as words:
        words.write("\n" + block_of("po"))
    compile_catalogue(code)
    return code


@pytest.fixture(scope="module")
def site(code, tmp_path_factory):
    data_dir = tmp_path_factory.mktemp("data")
    points = {name: EXAMPLES["coded"]["point"] | {"name": name} for name in POINTS}
    points["uncoded"] = EXAMPLES["uncoded"]["point"]
    dated = {name: data | {"commissioned_on": str(COMMISSIONED)} for name, data in points.items()}
    before = Installation(data_dir)
    succeed(before, "migrate")
    made = succeed(before, "shell", "-v0", "-c", BEFORE_THE_CARDS, stdin=json.dumps(dated))
    sautops = Installation(data_dir, code)
    with sautops.serving() as (address, _):
        yield Site(sautops, address, *json.loads(made))


@pytest.fixture
def page_of(site, open_page):
    pages = []

    def page_of(login, device):
        page = open_page(**device, base_url=site.address)
        pages.append(page)
        page.goto("/")
        page.locator("[name=username]").fill(login)
        page.locator("[name=password]").fill(PASSWORD)
        page.get_by_role("button", name="Войти").click()
        expect(page.locator("#menu")).to_be_attached()
        return page

    yield page_of
    for page in pages:
        page.context.close()


def test_card_falls_due_on_the_points_that_were_there_and_have_it(site):
    assert site.due("untouched", 12) == [(COMMISSIONED + relativedelta(months=6), "overdue")]
    assert site.due("uncoded", 12) == site.due("untouched", 9) == []
    cards = {name: site.rest(f"points/{site.points[name]}/")["cards"] for name in ("untouched", "uncoded")}
    assert cards == {"untouched": [1, 2, 3, 4, 5, 9, 12], "uncoded": [1, 2, 3, 4, 5, 6, 9]}


def test_rest_gives_the_sheet_judges_it_and_saves_it(site):
    path = f"points/{site.points['rest']}/cards/12/"
    assert [field["key"] for field in site.rest(path)["fields"]] == list(GOOD)
    verdicts = [
        site.rest(f"{path}evaluate/", {"performed_on": TODAY, "readings": GOOD | {"earth.ohms": ohms}})[
            "verdict"
        ]
        for ohms in ("10", "10,1")
    ]
    assert verdicts == ["pass", "fail"]

    def open_defects():
        return [
            row["card"] for row in site.rest(f"defects/?point={site.points['rest']}&state=open")["results"]
        ]

    assert site.save("rest", 12, GOOD | {"earth.intact": False})["verdict"] == "fail"
    assert open_defects() == [12]
    assert site.save("rest", 12, GOOD)["verdict"] == "pass"
    assert open_defects() == []
    assert site.due("rest", 12) == [(TODAY + relativedelta(months=6), "ok")]


@pytest.mark.parametrize(("point", "card"), [("rest", 0), ("rest", 10), ("rest", 13), ("uncoded", 12)])
def test_card_that_does_not_exist_or_apply_is_still_refused(site, point, card):
    status, refusal = site.call("records/", site.record(point, card, GOOD))
    assert (status, list(refusal)) == (400, ["card"])


def test_events_make_due_the_cards_that_name_them(site):
    yesterday = TODAY - timedelta(days=1)
    site.rest("records/", site.record("event", 12, GOOD) | {"performed_on": yesterday})
    for kind, cards in (("rail", [9]), ("cable", [9, 12])):
        site.rest(
            "events/", {"id": uuid4(), "point": site.points["event"], "kind": kind, "occurred_on": TODAY}
        )
        assert [card for card in (9, 12) if site.due("event", card) == [(TODAY, "due_soon")]] == cards
    site.save("event", 9, {"clearance_m": "3,2"})
    assert site.due("event", 9) == []


def test_period_counts_from_a_date_on_paper_which_the_registers_export_keeps(site, tmp_path):
    day = TODAY - timedelta(days=10)
    site.rest(f"points/{site.points['paper']}/", {"last_checked": {"12": day}}, "PATCH")
    assert site.due("paper", 12) == [(day + relativedelta(months=6), "ok")]
    register = tmp_path / "points.xlsx"
    register.write_bytes(site.rest("export/points.xlsx?district=%D0%A8%D0%A7-1"))
    site.rest(f"points/{site.points['paper']}/", {"last_checked": {}}, "PATCH")
    assert site.due("paper", 12) == [(COMMISSIONED + relativedelta(months=6), "overdue")]
    site.rest("districts/", {"code": "D2", "name": "Иная", "railway": "Условная", "timezone": ZONE})
    succeed(site.sautops, "import", "points", register, "--district", "D2", "--as", "admin")
    copies = site.rest("points/?district=D2")["results"]
    assert [point["last_checked"] for point in copies if point["last_checked"]] == [{"12": str(day)}]


def test_passport_prints_the_card_that_says_so_and_no_other(site):
    point = site.points["passport"]
    site.save("passport", 12, GOOD)
    site.save("passport", 9, {"clearance_m": "3,21"})
    text = site.text_of(f"points/{point}/passport.pdf")
    assert [words for words in (TITLE, "Сопротивление", "4,37 Ом", "не более 10") if words not in text] == []
    assert "3,21" not in text
    assert TITLE in site.text_of(f"points/{point}/cards/12/blank.pdf")


def test_passport_without_its_checks_keeps_its_fingerprint(site):
    program = (
        "from maintenance.registry.models import Point; from passports.passport import Passport;"
        f"print(Passport(Point.objects.get(pk={site.points['untouched']})).fingerprint)"
    )
    assert succeed(site.sautops, "shell", "-v0", "-c", program).strip() == site.fingerprint_before


def test_phone_offers_the_card_and_takes_it_without_a_network(site, page_of):
    phone, point = page_of("mechanic", PHONE), site.points["phone"]
    sheet = f"/points/{point}/cards/12/"
    task = phone.locator(f'[data-point="{point}"] [data-card="12"]')
    task.click()
    phone.get_by_role("link", name="Порядок и нормы").click()
    expect(phone.get_by_text("Осмотрите заземляющий проводник")).to_be_attached()
    phone.goto("/work/")
    expect(phone.locator("#ready")).to_contain_text(f"Точек: {len(site.points)}")
    expect(task).to_be_visible()

    phone.context.set_offline(True)
    phone.goto(sheet)
    fill_sheet(phone, GOOD | {"earth.ohms": "11"})
    expect(reading(phone, "earth.ohms")).to_contain_text("не более 10")
    fill_sheet(phone, GOOD)
    phone.context.set_offline(False)
    assert save_sheet(phone) == "pass"
    assert site.due("phone", 12) == [(TODAY + relativedelta(months=6), "ok")]


def test_pages_and_the_plan_show_the_card(site, page_of):
    page, point = page_of("admin", DESKTOP), site.points["passport"]
    saved = site.save("passport", 12, GOOD)
    site.rest("plans/", {"district": "ШЧ-1", "year": TODAY.year + 1})
    district = site.rest("districts/")["results"][0]["id"]
    paths = [
        *("/board/", "/cards/", "/cards/12/", "/cards/periods/new/", f"/records/{saved['id']}/"),
        *(f"/points/{point}/{tab}" for tab in ("", "trends/", "passport/")),
        f"/plans/{district}/{TODAY.year + 1}/",
    ]
    assert [path for path in paths if TITLE not in page.request.get(path).text()] == []
    assert "Карта 9. Clearance" in page.request.get("/cards/9/").text()
    assert page.request.get("/cards/10/").status == 404
    assert f'href="/points/{site.points["untouched"]}/"' in page.request.get("/due/?card=12").text()


def test_demo_does_the_card_and_its_backup_restores_and_verifies(code, tmp_path):
    demo, restored = Installation(tmp_path / "demo", code), Installation(tmp_path / "restored", code)
    succeed(demo, "demo", "--points", "8", "--years", "1")
    succeed(demo, "backup", tmp_path / "backup.zip")
    succeed(restored, "restore", tmp_path / "backup.zip")
    assert "Intact" in succeed(restored, "verify")
    program = (
        "from maintenance.checks.models import Record;"
        "print(*Record.objects.filter(card=12).values_list('outcome', flat=True))"
    )
    assert set(succeed(restored, "shell", "-v0", "-c", program).split()) == {"pass"}


def test_ledgers_verify_and_no_migration_is_wanted(site):
    assert "Intact" in succeed(site.sautops, "verify")
    assert "No changes" in succeed(site.sautops, "makemigrations", "--check", "--dry-run")
