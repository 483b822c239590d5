from playwright.sync_api import expect

from maintenance.checks.models import SwitchOffRequest
from tests.support.field import take_along


def test_a_request_made_with_no_network_reaches_the_board(device, server, mechanic, supervisor, point):
    page = device.open()
    device.sign_in(mechanic)
    take_along(page, 1)
    server.stop()
    page.goto(f"/field/points/{point.pk}/switch-off/")
    expect(page.get_by_text("позвоните старшему электромеханику")).to_be_visible()
    expect(page.get_by_label("Добавить фото")).to_have_count(0)
    page.get_by_label("Почему нужно выключить").fill("Нет кода\nна шлейфе")
    page.locator("#save").click()
    expect(page.locator("[data-delivery]")).to_be_visible()

    server.start()
    page.goto("/field/outbox/")
    expect(page.get_by_text("Всё, что вы сохранили, дошло до сервера")).to_be_visible()
    assert SwitchOffRequest.objects.get().asked_by == mechanic

    device.sign_in(supervisor)
    page.goto("/board/")
    page.locator("[data-need]", has_text="Заявка на выключение").get_by_role(
        "link", name="Рассмотреть"
    ).click()
    page.get_by_role("link", name="Выключить", exact=True).click()
    expect(page.get_by_label("Причина")).to_have_value("Нет кода на шлейфе")
