import io

import pytest
from django.core.management import CommandError, call_command
from django.db.migrations.recorder import MigrationRecorder

from maintenance.accounts.models import AuditLine, District, Railway, User
from maintenance.accounts.tokens import owner_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(monkeypatch):
    District.objects.create(railway=Railway.objects.create(name="Учебная"), code="ШЧ-9", name="Девятая")

    def run(line, stdin=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
        output = io.StringIO()
        call_command(*line.split(), stdout=output)
        return output.getvalue()

    return run


def test_adduser_creates_an_audited_account_in_a_district(run):
    run("adduser shn --role mechanic --district ШЧ-9 --name Учебный --password-stdin", " with spaces 1 \n")
    user = User.objects.get()
    assert (user.name, user.role, user.district.code) == ("Учебный", "mechanic", "ШЧ-9")
    assert user.check_password(" with spaces 1 ")
    line = AuditLine.objects.get()
    assert (line.by, line.district, line.changes["role"]) == (None, user.district, [None, "mechanic"])


def test_service_account_gets_a_token_with_limits(run):
    run("adduser asu --role reader --service")
    secret = run("token asu --read-only --expires 2190-01-31").splitlines()[-1]
    service = owner_of(secret)
    assert (service.is_service, service.has_usable_password()) == (True, False)
    assert [(one.read_only, str(one.expires_on)) for one in service.tokens.all()] == [(True, "2190-01-31")]
    for line in (
        "token asu --expires 2020-01-31",
        "token asu --expires soon",
        "adduser asu2 --role reader --service --password-stdin",
    ):
        with pytest.raises(CommandError):
            run(line, "long enough 1\n")


def test_with_no_terminal_the_account_has_no_password(run):
    run("adduser robot --role reader --railway Учебная")
    user = User.objects.get()
    assert (user.railway.name, user.has_usable_password()) == ("Учебная", False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("new --district ШЧ-0", "There are: ШЧ-9"),
        ("new --railway Другая", "There are: Учебная"),
        ("new --railway Учебная --district ШЧ-9", "not allowed with"),
        ("new --password-stdin", "password: "),
        ("TAKEN", "login: "),
        ("a/b", "login: "),
        ("x" * 65, "login: "),
        ("new --name \udcff", "printable"),
    ],
    ids=ascii,
)
def test_adduser_names_the_fault_and_saves_nothing(run, arguments, cause):
    run("adduser taken --role reader")
    with pytest.raises(CommandError, match=cause):
        run(f"adduser {arguments} --role reader", "1234\n")
    assert User.objects.count() == 1


def test_token_is_the_last_line_and_belongs_to_the_login(run):
    run("adduser robot --role reader")
    assert owner_of(run("token robot").splitlines()[-1]).login == "robot"


def test_token_is_refused_for_an_unknown_or_switched_off_account(run):
    with pytest.raises(CommandError, match="no account “robot”"):
        run("token robot")
    User.objects.create(login="robot", name="robot", role="reader", is_active=False)
    with pytest.raises(CommandError, match="switched off"):
        run("token robot")


def test_database_of_an_older_version_is_not_upgraded_in_passing(run):
    MigrationRecorder.Migration.objects.filter(app="sessions").delete()
    with pytest.raises(CommandError, match="sautops migrate"):
        run("token robot")
