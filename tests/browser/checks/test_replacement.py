"""Replacing a generator on the phone, with no network."""

from datetime import timedelta
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from maintenance.checks.models import Entry
from maintenance.lifecycle.workshop import add_unit, move_unit
from maintenance.registry.models import Unit
from maintenance.registry.nominal import standing_on
from tests.support.field import take_along
from tests.support.ledger import replace


@pytest.fixture
def points(make_point, mechanic, district):
    points = make_point("coded", name="Вх.Н"), make_point("coded", name="Вх.Ч")
    replace(mechanic, points[0], "2026-01-10", "100")
    model, day = standing_on(points[0], district.today()).generators[0].model, district.today() - timedelta(9)
    for name, serial in ((model, "0501"), (model, "502"), ("ГПП-САУТ-Ц", "503")):
        unit = add_unit(by=mechanic, district=district, kind="generator", model=name, serial=serial)
        if serial != "502":
            move_unit(by=mechanic, id=uuid4(), unit=unit, type="checked", day=day)
            move_unit(by=mechanic, id=uuid4(), unit=unit, type="stock", day=day, note="ЗИП <b>поста</b> ЭЦ")
    return points


@pytest.fixture
def page(device, server, mechanic, points):
    page = device.open()
    device.sign_in(mechanic)
    take_along(page, 2)
    server.stop()
    page.goto(f"/field/points/{points[0].pk}/replace/")
    return page


def test_a_spare_goes_in_once_and_the_faulty_unit_goes_to_repair(page, server, points):
    spares = page.locator(".spare")
    expect(spares).to_contain_text(["№ 0501", "№ 502"])
    expect(spares).to_have_count(2)
    expect(spares.first).to_contain_text("ЗИП <b>поста</b> ЭЦ")
    spares.first.click()
    expect(page.get_by_label("Зав. № установленного")).to_have_value("0501")
    expect(page.locator("#unit-warnings")).to_be_hidden()
    page.locator("#save").click()
    expect(page.get_by_label("Причина снятия")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Причина снятия").select_option("fault")
    page.locator("#save").click()
    expect(page.locator("[data-delivery]")).to_be_visible()

    page.goto(f"/field/points/{points[1].pk}/replace/")
    expect(spares).to_have_count(1)
    for serial, warning in (("501", "уже стоит"), ("100", "в ремонте")):
        page.get_by_label("Зав. № установленного").fill(serial)
        expect(page.locator("#unit-warnings")).to_contain_text(warning)

    server.start()
    page.goto("/field/outbox/")
    expect(page.get_by_text("Всё, что вы сохранили, дошло до сервера")).to_be_visible()
    assert Entry.objects.faulty_generators().get().body["serial"] == "0501"
    assert Unit.objects.get(serial="100").condition == "repair"


def test_the_phone_warns_of_an_unknown_or_unchecked_unit(page):
    for serial, warning in (("999", "в РТУ не числится"), ("№ 0502", "№ 502"), ("100", "номер снимаемого")):
        page.get_by_label("Зав. № установленного").fill(serial)
        expect(page.locator("#unit-warnings")).to_contain_text(warning)


def test_the_servers_warning_of_a_unit_reaches_the_result(page, server):
    page.get_by_label("Причина снятия").select_option("planned")
    page.get_by_label("Зав. № установленного").fill("999")
    page.locator("#save").click()
    expect(page.locator('[data-delivery="waiting"]')).to_be_visible()
    expect(page.get_by_text("в РТУ не числится")).to_be_visible()
    server.start()
    page.reload()
    expect(page.get_by_text("№ 999: нет записи о проверке в РТУ")).to_be_visible()


def test_the_number_that_stands_there_is_asked_about_before_saving(page):
    page.get_by_label("Причина снятия").select_option("fault")
    page.get_by_label("Зав. № установленного").fill("0100")
    page.locator("#save").click()
    expect(page.locator("#trouble")).to_contain_text("замена уже внесена")
    expect(page.locator("#outbox-count")).to_have_text("")
