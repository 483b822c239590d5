"""`sautops recover`. A rolled-back transaction stands for what a restore loses."""

import json
import sqlite3
from contextlib import closing, contextmanager
from datetime import date, timedelta
from io import StringIO
from uuid import uuid4

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from maintenance.accounts.models import User
from maintenance.checks.defect_handling import open_defect
from maintenance.checks.models import Defect, Due, Entry, Record
from maintenance.checks.outages import moment_of
from maintenance.checks.register import create_point
from maintenance.checks.switching import correct_switching, switch_point
from maintenance.checks.voiding import void_outage
from maintenance.planning.review import countersign
from maintenance.registry.external_ids import change_external_id
from maintenance.registry.models import Point, Station, Transfer
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES, good_readings, record
from tests.support.feed import Follower
from tests.support.ledger import (
    LOW_SUPPLY,
    amend,
    assert_verified,
    fresh,
    generators,
    replace,
    revise,
    switching,
    void,
)
from tests.support.transfers import transfer

pytestmark = pytest.mark.slow

OWN_TO_THE_LEDGER = ("point", "number", "order", "recovered")


@pytest.fixture
def lost_but_mirrored(tmp_path, api, root):
    @contextmanager
    def block():
        with transaction.atomic():
            yield
            follower = Follower(api(root))
            follower.catch_up()
            transaction.set_rollback(True)
        with closing(sqlite3.connect(tmp_path / "copy.sqlite3")) as copy, copy:
            copy.execute("CREATE TABLE objects (type, id, data)")
            copy.execute("CREATE TABLE before_restore (restore, type, id, data)")
            rows = [(*key, json.dumps(data)) for key, data in follower.copy.items()]
            # After two restores the copies overlap.
            for restore in (1, 2):
                copy.executemany(f"INSERT INTO before_restore VALUES ({restore}, ?, ?, ?)", rows)

    return block


@pytest.fixture
def recover(tmp_path, root):
    def run(*options):
        said = StringIO()
        call_command(
            "recover", tmp_path / "copy.sqlite3", "--as", root.login, *options, stdout=said, stderr=said
        )
        return said.getvalue()

    return run


def evidence():
    entries = Entry.objects.filter(type__in=("record", "event", "void", "switch_off", "switch_on"))
    stated = {
        entry.uuid: (
            {key: value for key, value in entry.body.items() if key not in OWN_TO_THE_LEDGER},
            (entry.point.uuid, entry.entered_by.login, entry.state, entry.moment),
        )
        for entry in entries
    }
    dues = set(Due.objects.values_list("point__uuid", "card", "due_on", "failed"))
    return (
        stated,
        dues,
        sorted(Defect.objects.values_list("point__uuid", "opened_on", "state", "description")),
    )


def test_everything_comes_back_with_its_authors_marked_and_once(
    lost_but_mirrored, recover, point, mechanic, supervisor, engineer, make_user, make_point, district, client
):
    before_the_backup = record(mechanic, point, 4, "2025-01-10")
    with lost_but_mirrored():
        newcomer = make_user("mechanic", login="newcomer", district=district)
        station = create_station(by=engineer, district=district, name="Новая")
        new = create_point(by=engineer, station=station, data=EXAMPLES["uncoded"]["point"] | {"name": "Н1"})
        new.example = "uncoded"
        record(newcomer, new, 5, "2025-03-01", LOW_SUPPLY)
        signed = record(mechanic, point, 5, "2025-03-02", performed_by=["newcomer", "Чужой Ч. Ч."])
        amend(mechanic, record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY), point)
        void(mechanic, record(mechanic, point, 1, "2025-03-04"))
        void(mechanic, before_the_backup)
        replace(mechanic, point, "2025-03-05", "0077")
        revise(engineer, point, "2025-04-01", generators=generators(code="413", serial="0077"))
        record(mechanic, point, 5, "2025-04-02", readings=good_readings("coded", 5, {"g1.code": "413"}))
        open_defect(by=mechanic, id=uuid4(), point=point, opened_on=date(2025, 4, 3), description="Перемычка")
        countersign(by=supervisor, records=[signed])
        switching(supervisor, new, "2025-05-01T10:00", off=True)
        expected = evidence()
    # It may get the lost point's id.
    other = make_point("uncoded", name="Другая")
    User.objects.filter(pk=mechanic.pk).update(is_active=False, name="Уволен У. У.")

    assert "Missing in all: 13." in recover("--dry-run")
    assert Record.objects.count() == 1
    said = recover()
    assert "Put back in all: 13." in said
    assert said.count("countersignature: 1 in the copy") == 1
    assert "switched_off_at" not in said
    assert "“newcomer” was lost too" in said
    assert not User.objects.filter(login__in=("newcomer", "mechanic"), is_active=True).exists()
    assert not User.objects.filter(login__in=("newcomer", "mechanic"), role="admin").exists()

    stated, dues, defects = evidence()
    assert (stated, {due for due in dues if due[0] != other.uuid}, defects) == expected
    unmarked = [entry for entry in Entry.objects.filter(uuid__in=stated) if not entry.recovered_at]
    assert unmarked == [before_the_backup]
    assert_verified()
    assert "Put back in all: 0." in recover()

    client.force_login(supervisor)
    assert "Восстановлена из внешней копии" in client.get(f"/records/{signed.uuid}/").text


def test_phone_that_sends_a_recovered_check_again_is_told_that_it_is_saved(
    lost_but_mirrored, recover, point, mechanic, api, root
):
    body = {"id": str(uuid4()), "point": point.pk, "point_uuid": str(point.uuid), "card": 5}
    body |= {"performed_on": "2025-03-03", "readings": good_readings("coded", 5)}
    with lost_but_mirrored():
        first = api(mechanic).post("/api/v1/records/", body, format="json").json()
    recover()
    again = api(mechanic).post("/api/v1/records/", body, format="json")
    assert (again.status_code, again.json()["entered_at"]) == (200, first["entered_at"])
    assert again.json()["recovered"] | {"at": None} == {
        "at": None,
        "by": root.signature(),
        "hash": first["hash"],
    }


def test_what_contradicts_later_entries_is_named_and_the_rest_is_put_back(
    lost_but_mirrored, recover, point, mechanic, engineer, time_machine
):
    original = record(mechanic, point, 5, "2025-03-01")
    with lost_but_mirrored():
        amend(mechanic, original, point, LOW_SUPPLY)
        revise(engineer, point, "2025-04-01", lengths={"loop": "10.10"})
        plain = record(mechanic, point, 1, "2025-03-02")
    time_machine.move_to(plain.entered_at + timedelta(hours=1))
    amend(mechanic, original, point)
    revise(engineer, point, "2025-04-01", lengths={"loop": "10.20"})
    with pytest.raises(CommandError, match="2 could not be put back"):
        recover()
    assert Record.objects.filter(uuid=plain.uuid).exists()
    assert point.revisions.count() == 2


def test_switchings_come_back_in_their_order_unless_one_was_entered_since(
    lost_but_mirrored, recover, point, make_point, supervisor, time_machine
):
    other = make_point(name="Ч2")
    with lost_but_mirrored():
        last = switching(supervisor, point, "2025-05-01T10:00", off=True)
        said = {"by": supervisor, "reason": "Обрыв", "journal_entry": "3"}
        at = moment_of(last)
        correct_switching(id=uuid4(), switch=last, at=at + timedelta(hours=1), correction="Описка", **said)
        for days in (10, 20):
            span = {"at": at - timedelta(days), "until": at - timedelta(days - 1)}
            earlier = switch_point(id=uuid4(), point=point, off=True, **span, **said)
        void_outage(by=supervisor, id=uuid4(), off=earlier, reason="Не та точка")
        expected = evidence()[0]
        switching(supervisor, other, "2025-05-01T10:00", off=True)
    time_machine.move_to(last.entered_at + timedelta(hours=1))
    since = switching(supervisor, other, "2025-05-02T10:00", off=True)
    with pytest.raises(CommandError, match="1 could not be put back"):
        recover()
    assert {uuid: entry for uuid, entry in evidence()[0].items() if uuid != since.uuid} == expected
    assert fresh(point).switched_off_at == at + timedelta(hours=1)
    assert_verified()


def test_railways_id_comes_back_or_is_named_if_another_point_has_it(
    lost_but_mirrored, recover, point, make_point, engineer
):
    with lost_but_mirrored():
        for name in ("Ч2", "Ч4"):
            change_external_id(engineer, make_point(name=name), f"id-{name}")
    change_external_id(engineer, point, "id-Ч4")
    assert "Ч4: external_id is id-Ч4 in the copy" in recover()
    assert dict(Point.objects.exclude(pk=point.pk).values_list("name", "external_id")) == {
        "Ч2": "id-Ч2",
        "Ч4": "",
    }


def test_copy_with_no_voids_still_withdraws(lost_but_mirrored, recover, point, mechanic, root, tmp_path):
    checked = record(mechanic, point, 5, "2025-03-01")
    with lost_but_mirrored():
        void(mechanic, checked)
    with closing(sqlite3.connect(tmp_path / "copy.sqlite3")) as copy, copy:
        copy.execute("DELETE FROM before_restore WHERE type = 'void'")
    recover()
    assert Entry.objects.get(replaces=checked).entered_by == root


def test_copy_of_another_database_and_a_file_that_is_none_are_refused(
    lost_but_mirrored, recover, point, mechanic, tmp_path
):
    with pytest.raises(CommandError, match="cannot be read"):
        recover()
    with lost_but_mirrored():
        record(mechanic, point, 5, "2025-03-01")
    with pytest.raises(CommandError, match="no administrator"):
        call_command("recover", tmp_path / "copy.sqlite3", "--as", mechanic.login)
    Point.objects.update(uuid=uuid4())
    with pytest.raises(CommandError, match="another database"):
        recover()
    assert not Record.objects.exists()


def test_a_lost_transfer_is_made_again_with_what_came_before_and_after_it(
    lost_but_mirrored, recover, point, make_point, mechanic, stranger, root
):
    with lost_but_mirrored():
        record(mechanic, make_point(name="Ч2"), 5, "2025-03-02")
        lost = transfer(root, point.station, stranger.district)
        record(stranger, fresh(point), 5, "2025-03-03")
    recover()
    assert Transfer.objects.get().uuid == lost.uuid and Station.objects.get().district == stranger.district
    assert Record.objects.visible_to(stranger).count() == 2
    assert_verified()
