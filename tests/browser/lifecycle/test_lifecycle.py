from uuid import uuid4

from playwright.sync_api import expect

from maintenance.checks.attaching import attach
from maintenance.checks.models import Record
from tests.browser.register_steps import field
from tests.browser.sheet_steps import enter_check
from tests.support.documents import pdf_pages
from tests.support.examples import record
from tests.support.files import upload
from tests.support.lifecycle import PROJECT, passing_readings

# Appendix 1: the point, its measured length and the designed one.
APPENDIX_1 = [
    ("Пр.1", "10,02", "10,00"),
    ("Вх.Н", "10,01", "10,00"),
    ("Вых.М2 (неч)", "8,54", "8,50"),
    ("Пр.2", "9,97", "10,00"),
    ("Вх.Ч", "10,00", "10,00"),
    ("Вых.НД (чет.)", "10,01", "10,00"),
]


def follow(page, name):
    link = page.get_by_role("link", name=name, exact=True, include_hidden=True)
    page.goto(link.first.get_attribute("href"))


def submit(page, **values):
    for name, value in values.items():
        field(page, name).fill(value)
    with page.expect_navigation():
        page.locator("main form button.primary").click()
    expect(page.locator("[data-error-summary]")).to_have_count(0)


def test_the_six_points_of_appendix_1_are_commissioned_and_printed(
    desktop, sign_in, engineer, make_point, station
):
    sign_in(desktop, engineer)
    for name, measured, designed in APPENDIX_1:
        point = make_point(name=name, lengths={"loop": designed}, **PROJECT)
        assert (
            enter_check(desktop, point.pk, 7, passing_readings(point, 7) | {"length.loop": measured})
            == "pass"
        )
        assert enter_check(desktop, point.pk, 5, passing_readings(point, 5)) == "pass"
        desktop.goto(f"/points/{point.pk}/")
        follow(desktop, "Принять в эксплуатацию")
        submit(desktop, commission="ШЧУ Иной И. И.\nШНС Другой Д. Д.")
        expect(desktop.locator("[data-project]")).to_have_count(0)
    attach(by=engineer, subject=Record.objects.get(point=point, card=7), files=[(uuid4(), "о.jpg", upload())])

    table, oscillogram = pdf_pages(desktop.request.get(f"/stations/{station.pk}/commissioning.pdf").body())
    for number, (name, measured, designed) in enumerate(APPENDIX_1, start=1):
        assert f"{number} {name} Соотв. {measured} / {designed} {'Соотв. ' * 4}Отсутствуют" in table
    assert "ШЧУ Иной И. И. ШНС Другой Д. Д." in table
    assert "Осциллограмма точки Вых.НД" in oscillogram


def test_an_uncoded_point_goes_through_renewal_to_both_passports(desktop, sign_in, engineer, make_point):
    point = make_point("uncoded")
    record(engineer, point, 5, "2025-03-03")
    sign_in(desktop, engineer)
    desktop.goto(f"/points/{point.pk}/")
    follow(desktop, "Открыть дело о переоборудовании на ГПУ")
    submit(desktop)
    case = desktop.url

    def step(link="Следующий шаг", **values):
        desktop.goto(case)
        follow(desktop, link)
        submit(desktop, **values)

    step(code="518", routes="0 на II путь\n4 на 3 путь", shortest_route_m="640")
    expect(desktop.locator("[data-terminals]")).to_contain_text("ГПУ-САУТ-ЦМ-Н1")
    for document in ("ШЛ № 1", "ШЧ № 2", "Т № 3"):
        step(document=document)
    desktop.goto(case)
    follow(desktop, "Выключить")
    field(desktop, "journal_entry").fill("12")
    field(desktop, "reason").fill("Замена генераторов")
    with desktop.expect_navigation():
        desktop.locator("main form button").first.click()
    step(serial1="2041")
    assert enter_check(desktop, point.pk, 7, passing_readings(point, 7, point.district.today())) == "pass"
    step()

    passport = " ".join(pdf_pages(desktop.request.get(f"/points/{point.pk}/passport.pdf").body()))
    assert passport.count("ТЕХНИЧЕСКИЙ ПАСПОРТ") == 2
    assert all(text in passport for text in ("03.03.2025", "21,17", "ГПУ-САУТ-ЦМ-Н1", "9,00"))
