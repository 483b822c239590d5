"""Slips are put right in a browser."""

from playwright.sync_api import expect

from maintenance.checks.models import Record
from maintenance.lifecycle.commissioning import accept_point
from tests.support.examples import record
from tests.support.ledger import due_of, revise
from tests.support.lifecycle import DAY, PROJECT, check


def test_section_2_is_corrected_after_acceptance_and_the_passports_row_follows(
    phone, sign_in, make_point, engineer
):
    project = make_point("coded", **PROJECT)
    section_2 = check(engineer, project, 7)
    check(engineer, project, 5)
    accept_point(by=engineer, point=project, accepted_on=DAY, commission=["ШЧУ Иной И. И."])
    sign_in(phone, engineer)
    phone.goto(f"/records/{section_2.uuid}/")
    phone.get_by_role("link", name="Исправить").click()
    phone.get_by_label("Длина шлейфа").fill("10,10")
    phone.get_by_label("Причина исправления").fill("описка")
    phone.get_by_role("button", name="Сохранить").click()
    expect(phone.get_by_text("Отправлено.")).to_be_visible()
    assert Record.objects.all().standing().get(card=4).readings["length.loop"] == "10.10"


def test_a_wrong_revision_is_withdrawn_from_the_history(phone, sign_in, point, engineer):
    record(engineer, point, 4, "2025-03-10")
    revise(engineer, point, "2025-03-01", lengths={"loop": "7.50"})
    sign_in(phone, engineer)
    phone.goto(f"/points/{point.pk}/")
    expect(phone.locator("[data-misjudged]")).to_be_visible()
    phone.get_by_role("link", name="Аннулировать").click()
    expect(phone.locator("[data-consequences]")).to_contain_text("01.03.2025 → 10.03.2026")
    phone.get_by_label("Причина").fill("не та точка")
    phone.get_by_role("button", name="Аннулировать").click()
    expect(phone.get_by_text("Аннулирована: не та точка")).to_be_visible()
    assert due_of(point, 4) == ("2026-03-10", False)
