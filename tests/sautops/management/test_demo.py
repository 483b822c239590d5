import re
from io import StringIO

import psycopg
import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command
from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.checks.due import Calendar
from maintenance.checks.models import Due, Record
from maintenance.registry.models import Point, Unit
from tests.support.installation import Installation
from tests.support.postgres import throwaway_postgres

pytestmark = pytest.mark.slow


def demo(*arguments):
    printed = StringIO()
    call_command("demo", *arguments, stdout=printed)
    return printed.getvalue()


def test_demo_has_every_system_an_account_for_each_role_and_work_on_the_board(db):
    printed = demo("--points", "18", "--years", "1")
    password = re.search(r"Password: (\S+)", printed)[1]
    assert "invented" in printed
    assert [authenticate(username=role, password=password).role for role in Role.values] == Role.values
    assert Point.objects.count() == 18
    assert set(Point.objects.values_list("system", flat=True)) == {"cm", "c", "u"}
    calendar = Calendar(User.objects.get(login="admin"))
    assert {"ok", "due_soon", "overdue"} <= {calendar.status(due) for due in Due.objects.all()}
    assert Due.objects.filter(failed=True).exists()


def test_same_seed_gives_the_same_readings(db):
    def readings(seed):
        with transaction.atomic():
            demo("--points", "2", "--years", "1", "--seed", seed)
            found = [(record.day, record.readings) for record in Record.objects.order_by("pk")]
            transaction.set_rollback(True)
        return found

    assert readings("7") == readings("7") != readings("8")


def test_demo_refuses_a_database_that_is_in_use(district):
    with pytest.raises(CommandError, match="not empty"):
        demo()


def test_districts_share_no_serial_number(db):
    printed = demo("--points", "4", "--district-points", "2", "--years", "1")
    assert "4 of 4 points" in printed
    installed = Unit.objects.exclude(placements=None)
    assert installed.values("district").distinct().count() == 2
    assert installed.values("serial").distinct().count() == installed.count()


def test_other_processes_build_the_later_districts_on_postgresql_only(tmp_path):
    arguments = ("demo", "--points", "402", "--years", "0", "--processes", "2")
    assert "needs PostgreSQL" in Installation(tmp_path / "embedded").run(*arguments).stderr
    with throwaway_postgres() as url:
        done = Installation(tmp_path / "railway", environment={"DATABASE_URL": url}).run(*arguments)
        assert done.returncode == 0, done.stderr
        with psycopg.connect(url) as connection:
            sizes = connection.execute("SELECT count(*) FROM registry_point GROUP BY district_id ORDER BY 1")
            assert sizes.fetchall() == [(2,), (400,)]
