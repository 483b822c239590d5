"""The field app with the server stopped."""

from datetime import datetime, timedelta
from io import BytesIO
from uuid import uuid4

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from maintenance.accounts.devices import sign_ins_of, sign_out_devices
from maintenance.accounts.people import set_password
from maintenance.base.models import Attachment
from maintenance.checks.models import Defect, Entry, Record
from maintenance.exchange.runs import start_import
from maintenance.exchange.withdrawing import withdraw_import
from sautops.web.checks import field
from tests.browser.sheet_steps import fill_sheet, reading
from tests.support.examples import good_readings
from tests.support.field import Phone, take_along
from tests.support.files import image_bytes
from tests.support.imports import NEW_POINTS, new_point
from tests.support.ledger import revise

PASSWORD = "зелёный семафор"
PHOTO = {"name": "муфта.png", "mimeType": "image/png", "buffer": image_bytes("PNG", size=(3000, 2000))}


@pytest.fixture
def points(make_point):
    return make_point("coded", name="Вх.Н"), make_point("programmable", name="Вых.Ч")


@pytest.fixture
def page(device, server, mechanic, points):
    """The mechanic has taken his station to the field, and the network is gone."""
    page = device.open()
    device.sign_in(mechanic)
    take_along(page, 2)
    server.stop()
    return page


def save(page):
    page.get_by_role("button", name="Сохранить").click()
    expect(page.locator("[data-delivery]")).to_be_visible()


def enter(page, point, card, changes=None, photo=False):
    page.goto(f"/points/{point.pk}/cards/{card}/")
    fill_sheet(page, good_readings(point.example, card, changes))
    if photo:
        page.get_by_label("Добавить фото").set_input_files(PHOTO)
    save(page)
    return page.locator("[data-verdict]").get_attribute("data-verdict")


def enter_three(page, points):
    coded, programmable = points
    verdicts = [
        enter(page, coded, 1),
        enter(page, coded, 5, {"supply_v": "197,9"}, photo=True),
        enter(page, programmable, 6),
    ]
    assert verdicts == ["pass", "fail", "pass"]


def outbox(page, count):
    page.goto("/field/outbox/")
    expect(page.locator("#outbox-count")).to_have_text(str(count or ""))
    if not count:
        expect(page.get_by_text("Всё, что вы сохранили, дошло до сервера")).to_be_visible()


def assert_three_arrived_once():
    arrived = [
        (record.card, record.outcome, record.entered_by.login) for record in Record.objects.order_by("pk")
    ]
    assert arrived == [(1, "pass", "mechanic"), (5, "fail", "mechanic"), (6, "pass", "mechanic")]
    assert [file.subject_id for file in Attachment.objects.all()] == [str(Record.objects.get(card=5).uuid)]


def sign_in_by_form(page, user):
    user.set_password(PASSWORD)
    user.save()
    page.locator("[name=username]").fill(user.login)
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_role("button", name="Войти").click()
    page.wait_for_url(lambda url: "/sign-in/" not in url)


def test_three_checks_survive_a_restart_and_arrive_once(page, device, server, points):
    enter_three(device.restart(), points)
    page = device.restart()
    outbox(page, 3)
    assert not Record.objects.exists()
    server.start()
    outbox(page, 0)
    assert_three_arrived_once()


def test_entries_stay_until_the_answer_comes_for_them_and_their_photos(page, device, server, points):
    enter_three(page, points)
    server.drops_answers_to = {"/api/v1/records/"}
    server.start()
    outbox(page, 3)
    expect(page.get_by_text("Сервер недоступен")).to_be_visible()
    assert Record.objects.count() == 1

    server.drops_answers_to = {"/api/v1/attachments/"}
    page = device.restart()
    outbox(page, 2)
    expect(page.get_by_text("Сервер недоступен")).to_be_visible()
    expect(page.get_by_text("Фото ждут отправки")).to_be_visible()
    assert Attachment.objects.count() == 1

    server.drops_answers_to = set()
    outbox(page, 0)
    assert_three_arrived_once()


def test_expired_sign_in_asks_to_sign_in_and_then_goes_on(page, device, server, points, mechanic):
    enter_three(page, points)
    Session.objects.all().delete()
    page = device.restart()
    server.start()
    outbox(page, 3)
    page.get_by_role("link", name="Войти снова").click()
    sign_in_by_form(page, mechanic)
    outbox(page, 0)
    assert_three_arrived_once()


def test_entry_outlasts_a_signing_out_from_afar_and_a_given_password(page, server, points, mechanic, root):
    enter(page, points[0], 1)
    assert sign_out_devices(by=root, person=mechanic, handles=[one.handle for one in sign_ins_of(mechanic)])
    set_password(by=root, person=mechanic, password=PASSWORD, temporary=True)
    server.start()
    for _attempt in ("left half way", "finished"):
        outbox(page, 1)
        page.get_by_role("link", name="Войти снова").click()
        page.locator("[name=username]").fill(mechanic.login)
        page.locator("[name=password]").fill(PASSWORD)
        page.get_by_role("button", name="Войти").click()
        page.get_by_label("Текущий пароль").fill(PASSWORD)
    for name in ("password", "repeated"):
        page.locator(f"[name={name}]").fill("шлейф и генератор")
    page.get_by_role("button", name="Сменить пароль").click()
    expect(page.get_by_text("Всё, что вы сохранили, дошло до сервера")).to_be_visible()
    assert Record.objects.count() == 1


def test_entry_whose_point_got_another_generator_is_refused_corrected_and_arrives_once(
    page, server, points, engineer
):
    coded, programmable = points
    enter(page, coded, 5, photo=True)
    enter(page, programmable, 5)
    generators = [{"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "code": "413"}]
    revise(engineer, coded, "2025-01-01", generators=generators)
    server.start()
    outbox(page, 1)
    assert [record.point for record in Record.objects.all()] == [programmable]

    page.get_by_role("link", name="у точки изменились генераторы (Пр. 1)").click()
    page.get_by_role("link", name="Исправить").click()
    expect(reading(page, "g1.code")).to_contain_text("412 вместо 413")
    expect(reading(page, "supply_v").locator("input")).to_have_value("220")
    fill_sheet(page, {"g1.code": "413"})
    save(page)
    outbox(page, 0)
    assert [
        (record.outcome, record.readings["g1.code"]) for record in Record.objects.filter(point=coded)
    ] == [("pass", "413")]
    assert Attachment.objects.count() == 1


@pytest.mark.parametrize("days_off", [400, -400])
def test_entry_dated_by_a_wrong_clock_stays_until_its_date_is_corrected(
    page, server, points, district, days_off
):
    page.clock.set_system_time(datetime.now().astimezone() + timedelta(days_off))
    enter(page, points[1], 5)
    server.start()
    outbox(page, 1)
    page.get_by_role("link", name="Часы устройства шли неверно").click()
    assert not Record.objects.exists()
    page.clock.set_system_time(datetime.now().astimezone())
    page.get_by_role("link", name="Исправить").click()
    page.get_by_label("Дата", exact=True).fill(district.today().isoformat())
    save(page)
    outbox(page, 0)
    assert Record.objects.get().day == district.today()


def test_event_defect_and_help_work_with_no_network(page, server, points):
    page.goto("/")
    page.get_by_role("link", name="Вых.Ч", exact=True).click()
    expect(page.get_by_role("img", name="18,40")).to_be_visible()
    page.get_by_role("link", name="Замечание", exact=True).click()
    page.get_by_label("Что не в норме").fill("Оборвана перемычка")
    page.get_by_label("Добавить фото").set_input_files(PHOTO)
    save(page)
    page.goto(f"/points/{points[1].pk}/")
    page.get_by_role("link", name="Событие", exact=True).click()
    page.get_by_label("Что произошло").select_option("generator")
    page.get_by_label("Причина снятия").select_option("planned")
    page.get_by_label("Зав. № установленного").fill("0077")
    save(page)
    # The event has made card 6 due, though the server knows nothing of it yet.
    page.locator(f'a.task[href="/field/points/{points[1].pk}/cards/4-6-5/"]').click()
    page.get_by_role("link", name="Порядок и нормы").click()
    page.get_by_text("Карта 6.").click()
    expect(page.get_by_text("Переберите ёмкости")).to_be_visible()

    server.start()
    outbox(page, 0)
    assert Entry.objects.get(type="event").body["serial"] == "0077"
    assert Attachment.objects.get().subject_id == str(
        Defect.objects.get(description="Оборвана перемычка").uuid
    )


def test_next_person_on_a_shared_phone_neither_sees_nor_sends_the_entry(
    page, server, points, mechanic, supervisor
):
    enter(page, points[0], 5)
    page.goto("/field/")
    page.get_by_role("button", name="Меню").click()
    page.get_by_role("button", name="Выйти").click()
    expect(page.get_by_text("Чтобы это увидеть, войдите")).to_be_visible()

    server.start()
    page.goto("/work/")
    sign_in_by_form(page, supervisor)
    outbox(page, 0)
    expect(page.get_by_text("записи другого работника")).to_be_visible()
    expect(page.get_by_text("Вх.Н")).to_have_count(0)
    assert not Record.objects.exists()

    page.goto("/sign-in/")
    sign_in_by_form(page, mechanic)
    outbox(page, 0)
    assert Record.objects.get().performers == [mechanic.name]


def test_update_of_the_app_keeps_the_outbox_and_the_draft(page, server, points, monkeypatch):
    enter(page, points[0], 5)
    page.goto(f"/points/{points[0].pk}/cards/4/")
    fill_sheet(page, {"length.loop": "10,04"})
    monkeypatch.setattr(field, "app_version", lambda: "next")
    server.drops_answers_to = {"/api/v1/records/"}
    server.start()
    page.evaluate(
        """async () => {
            const workers = navigator.serviceWorker;
            const changed = new Promise((done) => workers.addEventListener("controllerchange", done));
            await (await workers.getRegistration()).update();
            await changed;
        }"""
    )
    server.stop()
    outbox(page, 1)
    assert page.evaluate("caches.keys()") == ["sautops-next"]
    page.get_by_role("link", name="Карта 4").click()
    expect(reading(page, "length.loop").locator("input")).to_have_value("10,04")


def test_without_https_the_app_says_that_it_cannot_work_offline(
    browser, tmp_path, server, browser_errors, mechanic, settings
):
    settings.ALLOWED_HOSTS = ["*"]
    arguments = ["--host-resolver-rules=MAP saut.test 127.0.0.1", "--no-proxy-server"]
    phone = Phone(browser.browser_type, tmp_path, server, browser_errors, arguments)
    try:
        page = phone.open()
        page.goto(f"http://saut.test:{server.port}/sign-in/?next=/field/")
        sign_in_by_form(page, mechanic)
        expect(page.get_by_text("Сайт работает без HTTPS")).to_be_visible()
    finally:
        phone.close()


def test_points_of_an_undone_import_leave_the_phone(device, server, mechanic, engineer, district, points):
    file = BytesIO(f"{NEW_POINTS}\n{new_point('Ч1', station='Чужая')}".encode())
    about = {"district": district, "kind": "points", "name": "чужие.csv", "mapping": {}, "dry_run": False}
    run = start_import(by=engineer, id=uuid4(), file=file, **about)
    page = device.open()
    device.sign_in(mechanic)

    take_along(page, 3)
    withdraw_import(by=engineer, id=uuid4(), run=run, reason="не та дистанция")
    take_along(page, 2)
