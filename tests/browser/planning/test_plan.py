from playwright.sync_api import expect

from maintenance.planning.models import PlanItem
from tests.support.plans import PAPER, march


def test_a_supervisor_makes_the_plan_and_moves_one_check_on_a_phone(
    phone, sign_in, supervisor, make_point, go_to
):
    make_point(commissioned_on="2020-01-01", last_checked=PAPER)
    sign_in(phone, supervisor)
    phone.goto("/plans/")
    phone.get_by_role("button", name="Составить план").click()
    expect(phone.locator(".graph")).to_be_visible()
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    phone.get_by_role("link", name="20.03.2026").click()
    expect(phone.get_by_label("Весь выезд")).to_be_checked()
    phone.get_by_label("Весь выезд").uncheck()
    phone.get_by_label("Карта 5").check()
    phone.get_by_label("Перенести на").fill("2026-03-25")
    phone.get_by_label("Причина").fill("нет окна")
    phone.get_by_label("Причина").press("Enter")
    expect(phone.get_by_text("В плане позже срока")).to_be_visible()
    assert [item.card for item in PlanItem.objects.filter(planned_on=march(25))] == [5]
