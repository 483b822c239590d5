import re
from datetime import timedelta
from io import StringIO

import pyotp
import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from maintenance.accounts import second_factor
from maintenance.accounts.models import AuditLine, Railway, RecoveryCode, SecondFactor
from maintenance.accounts.people import set_password
from tests.support.forms import form_on

PASSWORD, PAGE, CODE_PAGE = "шлейф и генератор", "/profile/second-factor/", "/sign-in/code/"


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


@pytest.fixture
def person(engineer):
    set_password(by=engineer, person=engineer, password=PASSWORD)
    return engineer


@pytest.fixture
def required(railway):
    Railway.objects.update(requires_second_factor=True)


class App:
    """An authenticator app."""

    def __init__(self, secret, clock):
        self.secret, self.clock = secret, clock

    def code(self, seconds=0):
        return pyotp.TOTP(self.secret).at(timezone.now() + timedelta(seconds=seconds))

    def next_code(self):
        self.clock.shift(30)
        return self.code()


@pytest.fixture
def app(person, clock):
    app = App(pyotp.random_base32(), clock)
    app.recovery = second_factor.turn_on(by=person, secret=app.secret, code=app.code())
    return app


def after_password(address="/sign-in/", login="engineer"):
    client = Client()
    client.landed = client.post(address, {"username": login, "password": PASSWORD})["Location"]
    return client


def is_in(client):
    statuses = [client.get(address).status_code for address in ("/profile/", "/api/v1/points/")]
    assert statuses in ([200, 200], [302, 401])
    return statuses[0] == 200


def signs_in(code):
    client = after_password()
    client.post(CODE_PAGE, {"code": code})
    return is_in(client)


def offered(client, clock):
    return App(client.get(PAGE).context["key"].replace(" ", ""), clock)


def faulty(page):
    return list(page.context["form"].errors)


def test_enrolment_needs_the_password_and_a_code_and_shows_recovery_codes_once(person, clock):
    client = after_password()
    app = offered(client, clock)
    assert offered(client, clock).secret == app.secret
    assert faulty(client.post(PAGE, {"password": "не тот", "code": app.code()})) == ["password"]
    assert faulty(client.post(PAGE, {"password": PASSWORD, "code": app.code(300)})) == ["code"]
    assert not SecondFactor.objects.exists()

    sent = {"password": PASSWORD, "code": app.code()}
    codes = client.post(PAGE, sent).context["codes"]
    reloaded = client.post(PAGE, sent, follow=True).text
    assert len(set(codes)) == 10 and "уже включён" in reloaded
    stored = str([*RecoveryCode.objects.values(), *AuditLine.objects.values(), reloaded])
    assert not any(one in stored for one in (app.secret, codes[0], codes[0].replace(" ", "")))
    assert is_in(client) and not signs_in(sent["code"]) and signs_in(codes[0])


def test_password_alone_opens_nothing_and_the_code_leads_on(app):
    client = after_password("/sign-in/?next=/points/")
    assert not is_in(client)
    code = app.next_code()
    assert client.post(client.landed, {"code": f" {code[:3]} {code[3:]} "})["Location"] == "/points/"
    assert is_in(client) and not signs_in(code)


@pytest.mark.parametrize(("seconds", "passes"), [(-60, False), (-30, True), (30, True), (60, False)])
def test_phones_clock_may_be_off_by_one_step(app, clock, seconds, passes):
    clock.shift(300)
    assert signs_in(app.code(seconds)) == passes


def test_recovery_code_works_once_and_renewing_ends_the_old_ones(app, client, person):
    assert [signs_in(app.recovery[0].replace(" ", "-")) for _ in range(2)] == [True, False]
    client.force_login(person)
    new = client.post(PAGE, {"action": "renew", "password": PASSWORD, "code": app.next_code()}).context[
        "codes"
    ]
    assert (signs_in(app.recovery[1]), signs_in(new[1])) == (False, True)


def test_wrong_codes_are_limited_and_the_password_does_not_forgive_them(app, clock):
    wrong = ["1", "код", "١٢٣٤٥٦", "я" * 16, "0" * 16]
    assert [after_password().post(CODE_PAGE, {"code": one}).status_code for one in wrong] == [400] * 5
    assert after_password().post(CODE_PAGE, {"code": app.next_code()}).status_code == 429
    clock.shift(600)
    assert signs_in(app.code())


@pytest.mark.parametrize("meanwhile", ["time", "password", "closed"])
def test_half_made_sign_in_lapses(app, clock, person, root, meanwhile):
    client = after_password()
    if meanwhile == "time":
        clock.shift(16 * 60)
    elif meanwhile == "password":
        set_password(by=root, person=person, password="совсем другой пароль")
    else:
        person.is_active = False
        person.save()
    assert client.post(CODE_PAGE, {"code": app.next_code()})["Location"] == "/sign-in/"
    assert not is_in(client)


def test_turning_off_needs_both_proofs_and_is_refused_where_required(app, client, person):
    def turn_off(**proofs):
        return client.post(PAGE, {"action": "off", "password": PASSWORD, "code": app.next_code()} | proofs)

    client.force_login(person)
    assert [faulty(turn_off(password="не тот")), faulty(turn_off(code="1"))] == [["password"], ["code"]]
    Railway.objects.update(requires_second_factor=True)
    assert "обязателен" in str(turn_off().context["form"].errors)
    Railway.objects.update(requires_second_factor=False)
    assert turn_off().status_code == 302 and is_in(after_password())


def test_factor_moves_to_another_phone_only_after_a_code_of_the_old_one(app, client, person, clock, required):
    client.force_login(person)
    assert "key" not in client.get(PAGE).context
    client.post(PAGE, {"action": "move", "password": PASSWORD, "code": app.recovery[0]})
    new = offered(client, clock)
    assert signs_in(app.next_code())
    client.post(PAGE, {"password": PASSWORD, "code": new.code()})
    assert (signs_in(app.next_code()), signs_in(new.next_code())) == (False, True)


def test_key_offered_before_cannot_replace_a_factor_turned_on_since(person, clock):
    first, second = after_password(), after_password()
    apps = [offered(client, clock) for client in (first, second)]
    for client, app in zip((first, second), apps, strict=True):
        client.post(PAGE, {"password": PASSWORD, "code": app.code()})
    assert SecondFactor.objects.get().secret == apps[0].secret


def test_requirement_leads_to_enrolment_at_the_next_sign_in(person, root, railway, client, clock, api):
    before = after_password()
    client.force_login(root)
    form = form_on(client.get(reverse("railway", args=[railway.pk])))
    client.post(form.action, form.having(requires_second_factor="on"))
    assert AuditLine.objects.latest("pk").changes == {"requires_second_factor": [False, True]}

    after, stranger = after_password("/sign-in/?next=/field/"), after_password()
    assert after.landed.startswith(PAGE) and is_in(before) and not is_in(after)
    assert api(person).get("/api/v1/points/").status_code == 200
    app = offered(after, clock)
    assert after.post(after.landed, {"password": PASSWORD, "code": app.code()}).context["after"] == "/field/"
    assert is_in(after) and not is_in(stranger)
    assert stranger.get(PAGE)["Location"].startswith("/sign-in/")


def test_lifted_requirement_frees_a_session_that_waits_to_enrol(person, required):
    client = after_password()
    assert not is_in(client)
    Railway.objects.update(requires_second_factor=False)
    assert is_in(client)


def test_requirement_binds_engineers_and_administrators_whose_role_reaches_the_railway(
    required, railway, make_user, engineer, supervisor, root
):
    elsewhere = Railway.objects.create(name="Иная")
    bound = [engineer, root, make_user("admin", railway=railway)]
    free = [supervisor, make_user("admin", railway=elsewhere), make_user("admin", is_service=True)]
    assert [one for one in bound + free if second_factor.is_required_of(one)] == bound


def test_command_resets_the_factor(app):
    said = StringIO()
    for _ in range(2):
        call_command("reset2fa", "engineer", stdout=said)
    assert re.search("is removed.*Nothing was changed", said.getvalue(), re.DOTALL)
    assert is_in(after_password()) and not RecoveryCode.objects.exists()
    assert AuditLine.objects.get(action="factor_reset").by is None
    with pytest.raises(CommandError, match="no account"):
        call_command("reset2fa", "nobody")


def test_administrator_resets_anothers_factor_once_and_never_their_own(app, client, root, person, clock):
    client.force_login(root)
    form = form_on(client.get(reverse("person-factor-reset", args=[person.pk])))
    assert client.post(form.action, form).status_code == 302 and not SecondFactor.objects.exists()
    clock.shift(60)
    for one in (person, root):
        second_factor.turn_on(by=one, secret=app.secret, code=app.next_code())
    assert client.post(form.action, form).status_code == 400
    assert client.post(reverse("person-factor-reset", args=[root.pk])).status_code == 400
    assert SecondFactor.objects.count() == 2


def test_reset_of_no_factor_says_that_nothing_changed(client, root, mechanic):
    client.force_login(root)
    page = client.post(reverse("person-factor-reset", args=[mechanic.pk]), follow=True)
    assert "нет второго фактора" in page.text and "сброшен" not in page.text
