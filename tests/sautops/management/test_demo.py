import re
from io import StringIO

import psycopg
import pytest
import time_machine
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command
from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.checks.due import Calendar
from maintenance.checks.models import Due, Record
from maintenance.planning.graph import graph_of
from maintenance.planning.progress import unplanned_dues
from maintenance.registry.models import Point, Transfer, Unit
from tests.support.installation import Installation
from tests.support.postgres import throwaway_postgres
from tests.support.transfers import verify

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


def test_one_of_several_districts_has_handed_over_a_station(db):
    demo("--points", "18", "--district-points", "9", "--years", "1")
    transfer = Transfer.objects.get()
    assert (transfer.former.code, transfer.station.district.code) == ("ШЧ-2", "ШЧ-1")
    verify()


def test_the_month_is_approved_and_part_done_even_on_new_years_day(db):
    with time_machine.travel("2027-01-01 06:00 +0000"):
        demo("--points", "32", "--years", "1")
        supervisor = User.objects.get(login="supervisor")
        graph = graph_of(supervisor, supervisor.district, 2027, 1)
        assert not unplanned_dues(supervisor.district)
    assert graph.approved
    assert 0 < graph.counted.total.done < graph.counted.total.planned


def test_other_processes_build_the_later_districts_on_postgresql_only(tmp_path):
    arguments = ("demo", "--points", "402", "--years", "0", "--processes", "2")
    assert "needs PostgreSQL" in Installation(tmp_path / "embedded").run(*arguments).stderr
    with throwaway_postgres() as url:
        done = Installation(tmp_path / "railway", environment={"DATABASE_URL": url}).run(*arguments)
        assert done.returncode == 0, done.stderr
        with psycopg.connect(url) as connection:
            sizes = connection.execute("SELECT count(*) FROM registry_point GROUP BY district_id ORDER BY 1")
            assert sizes.fetchall() == [(2,), (400,)]
