"""The field app with a server that has been restored from a backup."""

import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from types import SimpleNamespace
from uuid import uuid4

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.sessions.models import Session
from django.core.management import call_command
from playwright.sync_api import expect

from maintenance.accounts.models import User
from maintenance.base.attachments import path_of
from maintenance.base.feed import new_epoch
from maintenance.base.models import Attachment
from maintenance.checks.models import Defect, Entry, Record
from maintenance.registry.models import Point
from tests.browser.checks.test_offline import (  # noqa: F401
    PASSWORD,
    enter,
    enter_three,
    outbox,
    page,
    points,
    save,
)
from tests.support.background import free_port, wait_until
from tests.support.field import Phone
from tests.support.installation import Installation

# ruff: noqa: F811

KEPT_KINDS = """async () => {
    const { all } = await import("/static/js/field/store.js");
    return [(await all("sent")).length, (await all("sent-photo")).length];
}"""


def sign_in(page):
    page.locator("[name=username]").fill("mechanic")
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_role("button", name="Войти").click()
    page.wait_for_url(lambda url: "/sign-in/" not in url)


def stored(installation):
    with closing(sqlite3.connect(installation.data_dir / "sautops.sqlite3")) as database:
        records = "SELECT uuid, point_id, card, outcome FROM checks_entry WHERE type = 'record' ORDER BY id"
        photos = "SELECT uuid, subject_id, sha256 FROM base_attachment"
        return [database.execute(query).fetchall() for query in (records, photos)]


def test_three_checks_saved_after_the_backup_are_on_the_restored_server_again(
    browser, browser_errors, tmp_path, mechanic, points
):
    # The tests' own quick hasher is unknown to a real server.
    mechanic.password = PBKDF2PasswordHasher().encode(PASSWORD, "salt" * 6, iterations=1)
    mechanic.save()
    call_command("backup", tmp_path / "night.zip")
    port, (lost, restored) = free_port(), (Installation(tmp_path / name) for name in ("lost", "restored"))
    for installation in (lost, restored):
        assert installation.run("restore", str(tmp_path / "night.zip")).returncode == 0
    address = SimpleNamespace(url=f"http://localhost:{port}")
    with closing(Phone(browser.browser_type, tmp_path / "profile", address, browser_errors)) as phone:
        with lost.serving(port=port):
            page = phone.open()
            page.goto("/sign-in/")
            sign_in(page)
            enter_three(page, points)
            outbox(page, 0)
            phone.close()
        assert [list(map(len, stored(each))) for each in (lost, restored)] == [[3, 1], [0, 0]]

        with restored.serving(port=port):
            page = phone.open()
            page.goto("/field/outbox/")
            page.get_by_role("link", name="Войти снова").click()
            sign_in(page)
            wait_until(lambda: stored(restored) == stored(lost), seconds=60)
            outbox(page, 0)
            expect(page.get_by_text("повторно, после восстановления сервера")).to_have_count(3)


def test_entries_do_not_land_on_the_point_that_has_their_points_id_now(page, server, points, make_point):
    coded, programmable = points
    enter(page, coded, 5)
    page.goto(f"/field/points/{coded.pk}/event/")
    page.get_by_label("Что произошло").select_option("cable")
    save(page)
    page.goto(f"/field/points/{coded.pk}/defect/")
    page.get_by_label("Что не в норме").fill("Оборвана перемычка")
    save(page)
    enter(page, programmable, 6)
    # Both ids are other points' now. One of the two points was recovered, and the other made anew by hand.
    for point in points:
        Point.objects.filter(pk=point.pk).update(uuid=uuid4())
    anew, recovered = make_point("coded", name="Вх.Н новая"), make_point("programmable", name="Вых.Ч2")
    Point.objects.filter(pk=recovered.pk).update(uuid=programmable.uuid)

    server.start()
    outbox(page, 3)
    expect(page.get_by_text("Этой точки нет на сервере")).to_have_count(3)
    wait_until(Record.objects.exists, seconds=30)
    assert [record.point for record in Record.objects.all()] == [recovered]
    assert (Entry.objects.filter(type="event").count(), Defect.objects.count()) == (0, 0)

    page.get_by_role("link", name="Карта 5").click()
    page.get_by_role("button", name="Обновить список").click()
    page.locator("select[name=point]").select_option(label=anew.full_name)
    page.get_by_role("button", name="Отправить для этой точки").click()
    expect(page.locator("[data-delivery=sent]")).to_be_visible()
    assert Record.objects.get(card=5).point == anew


def test_entries_follow_an_account_that_was_made_again_under_another_id(
    page, device, server, points, mechanic, make_user, district
):
    new_epoch()
    server.start()
    enter(page, points[0], 1)
    outbox(page, 0)
    server.stop()
    enter(page, points[0], 5)
    User.objects.filter(pk=mechanic.pk).update(login="another")
    new_epoch()
    server.start()
    page.goto("/field/outbox/")
    expect(page.get_by_text("записи другого работника")).to_be_visible()
    assert Record.objects.count() == 1

    again = make_user("mechanic", login="mechanic", district=district)
    device.sign_in(again)
    page.goto("/work/")
    wait_until(lambda: page.wait_for_timeout(100) or Record.objects.count() == 2, seconds=30)
    assert Record.objects.get(card=5).entered_by == again


def test_a_photo_whose_file_the_restored_server_lacks_is_sent_again(page, server, points):
    server.start()
    enter(page, points[0], 5, photo=True)
    outbox(page, 0)
    file = path_of(Attachment.objects.get().sha256)
    file.unlink()
    page.goto("/field/outbox/")
    wait_until(lambda: page.wait_for_timeout(100) or file.exists(), seconds=30)
    outbox(page, 0)
    assert (Record.objects.count(), Attachment.objects.count()) == (1, 1)


def test_a_colleague_on_a_shared_phone_is_told_who_must_sign_in_after_a_restore(
    page, device, server, points, mechanic, make_user, district
):
    server.start()
    enter(page, points[0], 5)
    outbox(page, 0)
    colleague = make_user("mechanic", login="colleague", district=district)

    def is_told(person):
        device.sign_in(person)
        page.goto("/work/")
        page.goto("/field/outbox/")
        page.evaluate("import('/static/js/field/outbox.js').then(({ send }) => send())")
        page.goto("/field/")
        expect(page.get_by_role("heading", name="Моя работа")).to_be_visible()
        return page.get_by_text("войти на этом устройстве: mechanic").is_visible()

    assert not is_told(colleague)
    new_epoch()
    assert [is_told(person) for person in (colleague, mechanic, colleague)] == [True, False, False]


def test_what_was_sent_is_kept_thirty_days_and_its_photos_while_there_is_room(
    page, server, points, time_machine
):
    server.start()
    enter(page, points[0], 5, photo=True)
    outbox(page, 0)

    def kept_after(days):
        moment = datetime.now().astimezone() + timedelta(days)
        time_machine.move_to(moment)
        page.clock.set_system_time(moment)
        page.goto("/field/outbox/")
        page.evaluate("import('/static/js/field/outbox.js').then(({ send }) => send())")
        return page.evaluate(KEPT_KINDS)

    assert kept_after(6) == [1, 1]
    page.add_init_script("navigator.storage.estimate = async () => ({ quota: 1000 })")
    assert kept_after(6) == [1, 0]
    Session.objects.update(expire_date=datetime.now().astimezone() + timedelta(100))
    page.context.add_cookies([cookie | {"expires": -1} for cookie in page.context.cookies()])
    assert kept_after(17) == [1, 0]
    assert kept_after(2) == [0, 0]
