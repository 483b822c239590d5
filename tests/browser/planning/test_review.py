from playwright.sync_api import expect

from maintenance.planning.models import Countersignature
from tests.support.examples import record


def test_a_supervisor_comments_and_signs_and_the_performer_reads_it(
    desktop, phone, sign_in, point, mechanic, supervisor
):
    for day in "123":
        record(mechanic, point, 5, f"2026-03-0{day}")
    sign_in(desktop, supervisor)
    desktop.goto("/review/")
    desktop.get_by_role("link", name="03.03.2026").click()
    desktop.get_by_label("Комментарий").fill("<b>Каким</b> прибором?")
    desktop.get_by_role("button", name="Отправить").click()
    expect(desktop.locator("#review")).to_contain_text("<b>Каким</b> прибором?")
    desktop.get_by_role("button", name="Завизировать").click()
    expect(desktop.locator("#review")).to_contain_text("Завизировано ШНС Образцов О. О.")

    desktop.goto("/review/")
    desktop.get_by_label("Все на странице").check()
    desktop.get_by_role("button", name="Завизировать (2)").click()
    expect(desktop.locator("main")).to_contain_text("Все записи завизированы.")
    assert Countersignature.objects.count() == 3

    sign_in(phone, mechanic)
    phone.goto("/inbox/")
    expect(phone.locator(".menu .count")).to_have_text("1")
    phone.get_by_role("link", name="Комментарий к записи").click()
    expect(phone.locator("h1")).to_contain_text("Комментарий к записи")
    expect(phone.locator(".menu .count")).to_have_count(0)
    phone.get_by_role("link", name="<b>Каким</b> прибором?").click()
    expect(phone.locator("#review")).to_contain_text("Образцов О. О.")
