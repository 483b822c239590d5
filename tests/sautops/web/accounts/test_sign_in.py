from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django.utils import timezone

from maintenance.accounts import attempts
from maintenance.accounts.models import PasswordAttempt
from maintenance.accounts.people import Account, change_person, set_password
from sautops.middleware.addresses import client_address
from tests.support.installation import Installation

RIGHT, OFFICE, HOME = "шлейф и генератор", "192.0.2.1", "192.0.2.2"


@pytest.fixture
def people(settings, mechanic, supervisor):
    settings.PROXIES = 1
    for person in (mechanic, supervisor):
        set_password(by=person, person=person, password=RIGHT)


def signing_in(password, login="mechanic", address=OFFICE):
    form = {"username": login, "password": password}
    return Client().post("/sign-in/", form, headers={"X-Forwarded-For": address})


def guess(times, **who):
    return [signing_in("wrong", **who).status_code for _ in range(times)]


def later(**time):
    return time_machine.travel(timezone.now() + timedelta(**time))


def test_five_mistakes_lock_one_account_at_one_address_for_ten_minutes(people):
    assert guess(5) == [200] * 5
    locked = signing_in(RIGHT)
    assert locked.status_code == 429 and 500 < int(locked["Retry-After"]) <= 600
    assert "Повторите через 10 мин" in locked.text
    assert signing_in(RIGHT, address=f"{HOME}, {OFFICE}").status_code == 429
    assert signing_in(RIGHT, login="supervisor").status_code == 302
    assert signing_in(RIGHT, address=HOME).status_code == 302
    with later(minutes=9):
        assert guess(5) == [429] * 5
    with later(minutes=10):
        assert signing_in(RIGHT).status_code == 302


def test_unknown_login_is_answered_like_a_known_one(people):
    assert guess(6, login="nobody") == guess(6) == [200] * 5 + [429]


def test_right_password_forgives_the_mistakes_before_it(people):
    for _ in range(2):
        assert (guess(4), signing_in(RIGHT).status_code) == ([200] * 4, 302)


@pytest.mark.slow
def test_guesses_from_many_addresses_meet_a_ceiling_that_a_new_password_lifts(people, root, mechanic):
    for host in range(12):
        assert guess(5, address=f"198.51.100.{host}") == [200] * 5
    assert signing_in(RIGHT).status_code == 429
    set_password(by=root, person=mechanic, password=RIGHT)
    assert signing_in(RIGHT).status_code == 302


@pytest.mark.django_db(transaction=True)
def test_guesses_sent_at_once_do_not_pass_the_limit(people):
    def once(_):
        try:
            return signing_in("wrong").status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        statuses = [*pool.map(once, range(16)), *guess(6)]
    assert (statuses.count(200), set(statuses)) == (5, {200, 429})


def test_password_change_cannot_be_used_to_guess(people, client, mechanic):
    client.force_login(mechanic)
    new = {"password": "совсем другой пароль", "repeated": "совсем другой пароль"}
    answers = [client.post("/profile/password/", new | {"current": text}) for text in [*"abcde", RIGHT]]
    assert [answer.status_code for answer in answers] == [400] * 5 + [429]
    mechanic.refresh_from_db()
    assert mechanic.check_password(RIGHT)


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, OFFICE, "127.0.0.1"),
        (1, f"{HOME}, {OFFICE}", OFFICE),
        (2, f"{HOME}, {OFFICE}", HOME),
        (2, OFFICE, "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "nonsense\x00", "127.0.0.1"),
        (1, f"{OFFICE}:4711", OFFICE),
        (1, f"::ffff:{OFFICE}", OFFICE),
        (1, "[2001:db8::7]:4711", "2001:db8::/64"),
    ],
)
def test_forwarded_address_is_believed_only_for_the_configured_hops(settings, rf, proxies, header, address):
    settings.PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": header})) == address


def test_session_outlasts_weeks_with_no_network_and_then_is_pruned(people, client, mechanic):
    client.force_login(mechanic)
    guess(1)
    with later(days=29):
        attempts.prune_attempts_and_sessions()
        assert client.get("/profile/").status_code == 200 and not PasswordAttempt.objects.exists()
    with later(days=31):
        assert client.get("/profile/").status_code == 302
        attempts.prune_attempts_and_sessions()
    assert not Session.objects.exists()


def test_reopening_an_account_does_not_revive_its_sessions(root, mechanic, supervisor):
    lost, colleagues = Client(), Client()
    lost.force_login(mechanic)
    colleagues.force_login(supervisor)
    for is_active in (False, True):
        account = Account(login="mechanic", name="П.", role="mechanic", is_active=is_active)
        change_person(by=root, person=mechanic, account=account)
    assert [device.get("/profile/").status_code for device in (lost, colleagues)] == [302, 200]


@pytest.mark.slow
def test_djangos_deployment_check_is_clean_with_an_https_address(tmp_path):
    sautops = Installation(tmp_path, environment={"SAUTOPS_URL": "https://saut.example"})
    checked = sautops.run("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues (0 silenced)" in checked.stdout, checked.stderr
