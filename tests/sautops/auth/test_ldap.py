import ldap3.core.tls
import pyotp
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from ldap3.utils import tls_backport

from maintenance.accounts.models import PasswordAttempt, User
from maintenance.accounts.people import Account, change_person, set_password
from maintenance.base.errors import Conflict
from maintenance.norms.problems import Invalid
from sautops import environment
from sautops.auth.ldap import LdapUnavailable, accepts
from tests.support.background import free_port
from tests.support.ldap import (
    BASE,
    PASSWORDS,
    READER,
    READER_PASSWORD,
    directory_server,
    make_certificate,
)

RIGHT, LOCAL = PASSWORDS["mechanic"], "a local password"


@pytest.fixture(scope="module")
def directories(tmp_path_factory):
    with directory_server(tmp_path_factory.mktemp("ldap")) as (ports, certificate):
        shared = {"READER": READER, "PASSWORD": READER_PASSWORD, "CA_FILE": str(certificate)}
        yield {
            scheme: configured(URL=f"{scheme}://localhost:{port}/{BASE}", **shared)
            for scheme, port in ports.items()
        }


@pytest.fixture(autouse=True)
def _people(settings, directories, mechanic, root):
    settings.DIRECTORY = directories["ldaps"]
    User.objects.filter(pk=mechanic.pk).update(in_directory=True)
    root.set_password(LOCAL)
    root.save()


def configured(**variables):
    return environment.ldap_server({f"SAUTOPS_LDAP_{name}": value for name, value in variables.items()})


def signing_in(login, password, client=None):
    return (client or Client()).post("/sign-in/", {"username": login, "password": password})


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["ldaps", "ldap"])
def test_directory_checks_the_password_over_tls_and_the_role_stays_local(
    settings, directories, client, scheme
):
    settings.DIRECTORY = directories[scheme]
    assert signing_in("mechanic", "wrong", client).status_code == 200
    assert signing_in("mechanic", RIGHT, client).status_code == 302
    assert [client.get(page).status_code for page in ("/work/", "/administration/people/")] == [200, 403]


def test_directory_account_turns_a_second_factor_on_and_is_then_asked_for_a_code(client):
    signing_in("mechanic", RIGHT, client)
    app = pyotp.TOTP(client.get("/profile/second-factor/").context["key"].replace(" ", ""))
    assert client.post("/profile/second-factor/", {"password": "wrong", "code": app.now()}).status_code == 400
    codes = client.post("/profile/second-factor/", {"password": RIGHT, "code": app.now()}).context["codes"]
    phone = Client()
    asked = signing_in("mechanic", RIGHT, phone)["Location"]
    assert phone.get("/work/").status_code == 302
    phone.post(asked, {"code": codes[0]})
    assert phone.get("/work/").status_code == 200


def test_only_an_active_account_marked_for_the_directory_gets_in(make_user):
    assert signing_in("outsider", PASSWORDS["outsider"]).status_code == 200
    make_user("admin", login="outsider", password="!")
    User.objects.filter(login="mechanic").update(is_active=False)
    assert {signing_in(login, password).status_code for login, password in PASSWORDS.items()} == {200}


@pytest.mark.parametrize(
    ("login", "password"),
    [
        ("mechanic", ""),
        ("mechanic", "\u00ad"),
        ("mech*", RIGHT),
        ("mechanic)(uid=*", RIGHT),
        ("nobody", RIGHT),
    ],
)
def test_empty_password_and_filter_syntax_in_a_login_are_refused(settings, login, password):
    assert accepts(settings.DIRECTORY, login, password) is False


def test_login_that_fits_several_entries_is_refused(settings):
    assert not accepts(settings.DIRECTORY._replace(filter="(|(uid={login})(uid=root))"), "mechanic", RIGHT)


@pytest.mark.parametrize("scheme", ["ldaps", "ldap"])
def test_certificate_of_another_authority_or_host_is_refused(directories, tmp_path, scheme):
    other = str(make_certificate(tmp_path, "other")[0])
    for fault in ({"ca_file": other}, {"ca_file": ""}, {"host": "127.0.0.1"}, {"reader_password": "wrong"}):
        with pytest.raises(LdapUnavailable):
            accepts(directories[scheme]._replace(**fault), "mechanic", RIGHT)


def test_an_ip_address_a_spaced_base_and_the_railways_root_are_accepted(settings, tmp_path, monkeypatch):
    # What ldap3 falls back on from Python 3.12.
    monkeypatch.setattr(ldap3.core.tls, "match_hostname", tls_backport.match_hostname)
    with directory_server(tmp_path, "IP:127.0.0.1") as (ports, certificate):
        settings.CA_FILE = str(certificate)
        reader = {"READER": READER.replace(",", ", "), "PASSWORD": READER_PASSWORD}
        for scheme, port in ports.items():
            directory = configured(URL=f"{scheme}://127.0.0.1:{port}/dc=example, dc = org", **reader)
            assert accepts(directory, "mechanic", RIGHT)
            with pytest.raises(LdapUnavailable):
                accepts(directory._replace(host="localhost"), "mechanic", RIGHT)


def test_spaces_that_belong_to_a_name_stay_in_the_base():
    base = configured(URL="ldaps://host/ou=Служба Ш\\, дорога\\ ,%20dc=org").base
    assert base == "ou=Служба Ш\\, дорога\\ ,dc=org"


def test_with_the_directory_down_people_are_told_and_the_local_admin_gets_in(settings):
    settings.DIRECTORY = settings.DIRECTORY._replace(port=free_port())
    refused = signing_in("mechanic", RIGHT)
    assert refused.status_code == 503 and "Служба каталогов дороги не отвечает" in refused.text
    assert not PasswordAttempt.objects.exists()
    assert signing_in("root", LOCAL).status_code == 302


def test_guesses_at_a_directory_password_are_limited_too():
    assert [signing_in("mechanic", "wrong").status_code for _ in range(6)] == [200] * 5 + [429]


def test_moving_an_account_to_the_directory_drops_its_local_password(client, root, supervisor):
    set_password(by=root, person=supervisor, password=LOCAL)
    client.force_login(root)
    form = {"name": "О.", "login": "outsider", "role": "reader", "scope": "all", "is_active": "on"}
    assert (
        client.post(f"/administration/people/{supervisor.pk}/", form | {"in_directory": "on"}).status_code
        == 302
    )
    supervisor.refresh_from_db()
    assert not supervisor.has_usable_password()
    assert signing_in("outsider", PASSWORDS["outsider"]).status_code == 302
    assert "Входит с доменным паролем" in client.get("/administration/audit/").text
    with pytest.raises(Invalid):
        set_password(by=root, person=supervisor, password=LOCAL)


def test_last_local_admin_cannot_move_to_the_directory(root):
    with pytest.raises(Conflict):
        change_person(
            by=root, person=root, account=Account(login="root", name="R", role="admin", in_directory=True)
        )
    assert signing_in("root", LOCAL).status_code == 302


@pytest.mark.parametrize(
    "fault",
    [
        {"URL": "ldaps://host"},
        {"URL": "http://host/dc=a"},
        {"FILTER": "(uid=a)"},
        {"READER": "a"},
        {"CA_FILE": "none"},
    ],
)
def test_unsound_setting_is_named(fault):
    with pytest.raises(ImproperlyConfigured, match=f"SAUTOPS_LDAP_{next(iter(fault))}"):
        configured(**{"URL": "ldaps://host/dc=a"} | fault)
