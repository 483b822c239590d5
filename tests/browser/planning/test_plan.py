from playwright.sync_api import expect

from maintenance.planning.models import PlanItem
from maintenance.planning.plans import assign_work
from tests.support.examples import record
from tests.support.plans import PAPER, items, march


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
    phone.get_by_label("Кто разрешил").fill("ШЧ Выдуманный В. В.")
    phone.get_by_label("Документ о переносе").fill("Распоряжение 12")
    phone.get_by_label("Причина").press("Enter")
    expect(phone.get_by_text("В плане позже срока")).to_be_visible()
    assert [item.card for item in PlanItem.objects.filter(planned_on=march(25))] == [5]


def test_a_supervisors_month_with_an_absence_and_an_approved_postponement(
    desktop, sign_in, supervisor, mechanic, make_user, planned, go_to
):
    stand_in = make_user("mechanic", planned.district, name="Шаблонов Ш. Ш.")
    assign_work(by=supervisor, items=[items(planned, card)[0] for card in (4, 5)], assignee=mechanic)
    sign_in(desktop, supervisor)
    desktop.goto("/plans/")
    desktop.get_by_role("link", name="Утвердить план").click()
    desktop.get_by_label("Утвердил").fill("Выдуманный В. В.")
    desktop.get_by_role("button", name="Утвердить план").click()
    expect(desktop.locator("[data-approval]")).to_contain_text("Выдуманный В. В., 02.03.2026")

    desktop.get_by_role("link", name="Внести отсутствие").click()
    desktop.get_by_label("Кто отсутствует").select_option(str(mechanic.pk))
    desktop.get_by_label("Первый день").fill("2026-03-16")
    desktop.get_by_label("Последний день").fill("2026-03-27")
    desktop.get_by_label("Замещает").select_option(str(stand_in.pk))
    desktop.get_by_role("button", name="Сохранить").click()
    expect(desktop.locator("[data-changes]")).to_contain_text("Шаблонов Ш. Ш.")

    desktop.locator(".plan-visits").get_by_role("link", name="20.03.2026").click()
    desktop.get_by_label("Карта 4").uncheck()
    desktop.get_by_label("Перенести на").fill("2026-04-02")
    desktop.get_by_label("Причина").fill("нет окна")
    desktop.get_by_role("button", name="Сохранить").click()
    expect(desktop.get_by_text("Укажите, кто разрешил")).to_be_visible()
    desktop.get_by_label("Кто разрешил").fill("ШЧ Выдуманный В. В.")
    desktop.get_by_label("Документ о переносе").fill("Распоряжение 12")
    desktop.get_by_role("button", name="Сохранить").click()
    # By then its own person is back.
    expect(desktop.locator(".visit-work")).to_contain_text("Примеров П. П.")

    go_to("2026-03-23")
    record(stand_in, planned, 4, "2026-03-20")
    sign_in(desktop, supervisor)
    desktop.goto("/plans/")
    expect(desktop.locator(".tile-value")).to_have_text(["3", "1", "2", "2", "2", "0"])
    expect(desktop.locator("[data-changes]")).to_contain_text("ШЧ Выдуманный В. В., Распоряжение 12")
    desktop.get_by_role("link", name="Изменено после утверждения").click()
    expect(desktop.get_by_role("row").filter(has_text="02.04.2026")).to_contain_text("Просрочен")

    sign_in(desktop, stand_in)
    desktop.goto("/inbox/")
    desktop.get_by_role("link", name="Ваши работы по плану изменились").first.click()
    expect(desktop.get_by_text("Работы, которые с вас сняты")).to_be_visible()
