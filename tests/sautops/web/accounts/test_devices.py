import sqlite3
import time
import zipfile
from contextlib import closing
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from maintenance.accounts.device_names import device_name
from maintenance.accounts.devices import sign_ins_of
from maintenance.accounts.models import AuditLine, Device
from maintenance.accounts.people import set_password
from sautops.backup.writing import write_backup

PASSWORD, PAGE = "шлейф и генератор", "/profile/devices/"
ANDROID = "Mozilla/5.0 (Linux; Android 13; SM-A525F) AppleWebKit/537.36 Chrome/120.0 Mobile Safari/537.36"
WINDOWS = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) Chrome/120.0 YaBrowser/24.1 Safari/537.36"


@pytest.fixture
def device(mechanic):
    set_password(by=mechanic, person=mechanic, password=PASSWORD)

    def sign_in(agent=ANDROID):
        client = Client(headers={"User-Agent": agent})
        client.post("/sign-in/", {"username": "mechanic", "password": PASSWORD})
        return client

    return sign_in


def statuses(*clients):
    return [client.get("/api/v1/points/").status_code for client in clients]


def handles(page):
    return " ".join(one.handle for one in page.context["devices"])


@pytest.mark.parametrize(
    ("agent", "name"),
    [
        (ANDROID, "Android SM-A525F, Chrome"),
        (ANDROID.replace("SM-A525F", "K"), "Android, Chrome"),
        (WINDOWS, "Windows, Yandex"),
        (
            "Mozilla/5.0 (iPhone; CPU iPhone OS 17_1 like Mac OS X) Version/17.1 Safari/604.1",
            "iPhone, Safari",
        ),
        ("<\x00>" * 5000, ""),
    ],
    ids=range(5),
)
def test_device_has_a_readable_name(agent, name):
    assert device_name(agent) == name


def test_person_ends_one_device_or_the_others_but_none_that_came_later(device):
    desk, phone, spare = device(WINDOWS), device(), device("")
    page = desk.get(PAGE)
    assert page.text.count("Это устройство") == 1 and phone.session.session_key not in page.text
    lost = next(one for one in page.context["devices"] if "Android" in one.name)
    for _ in range(2):
        desk.post(PAGE, {"devices": lost.handle})
    assert statuses(desk, phone, spare) == [200, 401, 200]
    assert AuditLine.objects.get(action="signed_out").changes == {"device": [None, lost.name]}
    later = device()
    desk.post(PAGE, {"devices": handles(page)})
    assert statuses(desk, spare, later) == [200, 401, 200]


def test_only_the_person_and_their_administrator_end_a_device(device, client, mechanic, supervisor, root):
    phone = device()
    sent, address = {"devices": handles(phone.get(PAGE))}, reverse("person-sign-out", args=[mechanic.pk])
    client.force_login(supervisor)
    client.post(PAGE, sent)
    assert client.post(address, sent).status_code == 403 and statuses(phone) == [200]
    client.force_login(root)
    client.post(address, sent)
    assert statuses(phone) == [401]


def test_sessions_from_before_the_upgrade_work_and_can_be_ended(device, client, mechanic, root):
    lost, kept = device(), device(WINDOWS)
    Device.objects.all().delete()
    assert statuses(kept) == [200]
    client.force_login(root)
    listed = client.get(reverse("person", args=[mechanic.pk])).context["devices"]
    assert [(one.name, bool(one.seen_at)) for one in listed] == [("Windows, Yandex", True), ("", False)]
    client.post(reverse("person-sign-out", args=[mechanic.pk]), {"devices": listed[1].handle})
    assert statuses(lost, kept) == [401, 200]


def test_new_password_leaves_this_device_alone_in_the_list(device):
    _phone, desk = device(), device(WINDOWS)
    here = desk.get(PAGE).context["devices"][0]
    desk.post(
        "/profile/password/", {"current": PASSWORD, "password": "иной пароль", "repeated": "иной пароль"}
    )
    [listed] = desk.get(PAGE).context["devices"]
    assert (listed.name, listed.signed_in_at) == (here.name, here.signed_in_at)


def test_last_call_is_noted_now_and_then_and_does_not_lengthen_the_session(device, mechanic):
    phone, start = device(), timezone.now()
    with CaptureQueriesContext(connection) as queries:
        phone.get("/session/")
    assert [query["sql"].split()[0] for query in queries] == ["SELECT", "SELECT"]
    with time_machine.travel(start + timedelta(days=29)):
        assert statuses(phone) == [200]
        [listed] = sign_ins_of(mechanic)
        assert listed.signed_in_at <= start < listed.seen_at - timedelta(days=28)
    with time_machine.travel(start + timedelta(days=31)):
        assert sign_ins_of(mechanic) == [] and statuses(phone) == [401]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite has one lock for all writers.")
@pytest.mark.django_db(transaction=True)
def test_reading_does_not_wait_for_a_long_write(device, api, mechanic):
    clients = device(), api(mechanic)
    Device.objects.all().delete()
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as importer:
        importer.execute("BEGIN IMMEDIATE")
        started = time.monotonic()
        assert statuses(*clients) == [200, 200] and time.monotonic() - started < 5
    assert statuses(*clients) == [200, 200]
    assert Device.objects.exists() and mechanic.tokens.get().used_at


def test_backup_holds_no_key_of_a_session(device, tmp_path):
    key = device().session.session_key.encode()
    write_backup(tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert [name for name in archive.namelist() if key in archive.read(name)] == []
