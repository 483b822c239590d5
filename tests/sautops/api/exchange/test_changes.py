import json
import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from threading import Event
from uuid import uuid4

import pytest
import time_machine
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from maintenance.accounts.models import District, Railway
from maintenance.accounts.people import Account, change_person
from maintenance.accounts.structure import (
    change_district,
    create_crew,
    create_district,
    rename_crew,
    rename_railway,
)
from maintenance.accounts.tokens import issue_token
from maintenance.base.feed import new_epoch, note_changes
from maintenance.base.models import Change
from maintenance.checks.periods import set_card_period
from maintenance.checks.register import retire_point, update_point
from maintenance.checks.switching import switch_point
from maintenance.exchange import feed
from maintenance.planning.models import PlanItem, TripRow
from maintenance.planning.plans import make_plan
from maintenance.planning.workdays import mark_day
from maintenance.registry.stations import create_station, update_station
from sautops.api.exchange.feed_loaders import LOADERS
from tests.support.background import background_work
from tests.support.examples import record
from tests.support.feed import Follower, all_stored, assert_mirrors
from tests.support.ledger import amend, revise, void
from tests.support.rest import API

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[4]
PATIENCE_SECONDS = 60
# Together with `calls`, these leave an object of every type.
WRITES = ["countersign", "comment_on_record", "set_period", "mark_day", "assign_work", "change_defect"]
WRITES += ["set_times", "place_printouts", "void_event"]


@pytest.fixture
def district(root):
    fields = {"code": "ШЧ-1", "name": "Озёрная", "railway": "Условная", "timezone": "Asia/Yekaterinburg"}
    return create_district(by=root, **fields)


@pytest.fixture
def railway(district):
    return district.railway


@pytest.fixture
def other_district(root, railway):
    return create_district(by=root, code="ШЧ-2", name="Заречная", railway=railway.name, timezone="UTC")


def keeps_up(follower):
    background_work()
    changes = follower.catch_up()
    assert_mirrors(follower.copy, follower.client)
    return {change["type"] for change in changes}


@pytest.fixture
def follower(calls, api, root, mechanic, reader):
    """Up to date, with an object of every type."""
    admin = api(root)
    for name in [*WRITES, "process_trip"]:
        assert calls[name].send(admin).status_code < 300, name
    assert calls["confirm_record"].send(api(mechanic)).status_code == 201
    follower = Follower(api(reader))
    assert keeps_up(follower) == set(LOADERS)
    return follower


def test_a_follower_has_the_servers_data_after_any_write(calls, api, root):
    admin = api(root)
    follower = Follower(admin, limit=50)
    keeps_up(follower)
    saved = set()
    for name, call in calls.items():
        if call.method != "GET" and call.send(admin).status_code < 300:
            saved.add(name)
            background_work()
            follower.catch_up()
            assert follower.copy == all_stored(root), name
    keeps_up(follower)
    assert saved >= {"save_record", "revise_point", "save_trip", "create_district", "set_period"}


def test_a_new_name_reaches_whatever_quotes_it(follower, root, district, station, mechanic):
    crew = create_crew(by=root, district=district, name="Первая")
    update_station(by=root, station=station, name="Лесная", line="", order=None, crew=crew)
    assert keeps_up(follower) == {"crew", "station", "point"}
    rename_crew(by=root, crew=crew, name="Вторая")
    assert keeps_up(follower) == {"crew", "station"}
    rename_railway(by=root, railway=district.railway, name="Новая")
    assert keeps_up(follower) == {"district", "period", "issued_report"}
    change_district(by=root, district=district, code="ШЧ-8", name=district.name, timezone=district.timezone)
    assert keeps_up(follower) >= {"district", "station", "point", "trip", "plan", "district_day", "unit"}
    account = Account(login="petrov", name=mechanic.name, role="mechanic", district=district)
    change_person(by=root, person=mechanic, account=account)
    assert keeps_up(follower) >= {"person", "defect", "trip", "plan_item", "absence"}
    change_person(by=root, person=mechanic, account=replace(account, position="ШНС"))
    assert keeps_up(follower) == {"person"}


def test_plan_items_and_trips_follow_the_ledger(follower, root, point, district):
    passed = record(root, point, 5, district.today().isoformat())
    assert "plan_item" in keeps_up(follower)
    assert any(
        data.get("record") == str(passed.uuid) for key, data in follower.copy.items() if "plan" in key[0]
    )
    void(root, passed)
    assert "plan_item" in keeps_up(follower)
    switch_point(by=root, id=uuid4(), point=point, off=True, at=timezone.now(), reason="Р", journal_entry="1")
    keeps_up(follower)
    update_point(by=root, point=point, data={}, station=create_station(by=root, district=district, name="Б"))
    keeps_up(follower)
    corrected = amend(root, TripRow.objects.exclude(record=None).get().record, point)
    assert "trip" in keeps_up(follower)
    void(root, corrected)
    assert "trip" in keeps_up(follower)


def test_what_the_days_change_is_fed_with_no_write(follower, root, point, district):
    revise(root, point, (district.today() + timedelta(2)).isoformat(), lengths={"loop": "9"})
    keeps_up(follower)
    now, fed = timezone.now(), {}
    for days in (1, 2, 3, 20, 70, 150, 400):
        with time_machine.travel(now + timedelta(days)):
            fed[days] = keeps_up(follower)
    assert [days for days, types in fed.items() if "point" in types] == [2]
    assert "plan_item" in fed[400]
    assert follower.copy["point", str(point.pk)]["lengths"] == {"loop": "9"}


def test_what_is_deleted_comes_with_no_data(follower, root, point, district):
    year = district.today().year + 1
    planned = set(PlanItem.objects.values_list("pk", flat=True))
    retire_point(by=root, point=point, retired_on=district.today(), reason="Снята")
    make_plan(by=root, district=district, year=year)
    mark_day(by=root, district=district, day=date(year, 1, 3), working=False)
    gone = {change["id"] for change in follower.catch_up() if change["data"] is None}
    dues = {f"{point.pk}:{card}" for card in range(1, 6)}
    dropped = planned - set(PlanItem.objects.values_list("pk", flat=True))
    assert dropped and gone == dropped | dues | {f"{district.pk}:{year}-01-03"}
    keeps_up(follower)


def test_each_caller_gets_only_their_own_districts(follower, api, root, make_user, railway, stranger):
    far = create_district(by=root, code="ШЧ-3", name="Дальняя", railway="Другая", timezone="UTC")
    create_station(by=root, district=far, name="Дальняя")
    set_card_period(by=root, railway=far.railway, card=4, months=6, effective_on=date(2025, 1, 1), basis="7")
    people = [stranger, make_user("reader", far), root]
    people += [make_user("reader", railway=each) for each in Railway.objects.all()]
    everything = all_stored(root)
    for person in people:
        theirs = Follower(api(person))
        changes = theirs.catch_up()
        # An id that comes with no data is one that no longer exists, and never a stranger's.
        assert not {(one["type"], str(one["id"])) for one in changes if not one["data"]} & everything.keys()
        keeps_up(theirs)
    assert follower.catch_up() == []


def test_a_page_costs_the_same_queries_however_long(follower, calls, api, root, make_point):
    def queries():
        feed.number_waiting()
        with CaptureQueriesContext(connection) as captured:
            length = len(Follower(follower.client).page())
        return length, len(captured)

    short, few = queries()
    admin = api(root)
    for name in ("Ч2", "Ч4", "Ч6"):
        failed = record(root, make_point("uncoded", name=name), 5, "2025-01-10", {"supply_v": "190"})
        admin.post(f"{API}records/{failed.uuid}/comments/", {"text": "Проверьте"})
        admin.post(f"{API}review/countersign/", {"records": [str(failed.uuid)]})
        assert admin.post(API + "trips/", calls["save_trip"].body | {"id": str(uuid4())}).status_code == 201
    long, many = queries()
    assert long > short + 20 and many == few


def test_reading_with_nothing_new_writes_nothing(follower, root, other_district):
    create_station(by=root, district=other_district, name="Чужая")
    with CaptureQueriesContext(connection) as captured:
        assert follower.page() == []
    assert {query["sql"].split()[0] for query in captured} == {"SELECT"}


def test_a_read_numbers_one_batch_of_its_own_rows(api, reader, root, district, other_district, monkeypatch):
    monkeypatch.setattr(feed, "BATCH", 3)
    for number in range(10):
        create_station(by=root, district=other_district, name=f"Чужая {number}")
    for number in range(10):
        create_station(by=root, district=district, name=f"Своя {number}")
    follower = Follower(api(reader))
    assert len(follower.page()) == Change.objects.exclude(number=None).count() == 3
    follower.catch_up()
    assert_mirrors(follower.copy, follower.client)


def test_a_cursor_from_before_a_restore_is_told_to_start_again(point, api, reader):
    follower = Follower(api(reader))
    follower.catch_up()
    ahead = follower.client.get(API + "changes/", {"after": f"{follower.cursor}0"})
    new_epoch()
    stale = follower.client.get(API + "changes/", {"after": follower.cursor})
    assert (ahead.status_code, stale.status_code) == (410, 410)
    assert "начните заново" in stale.json()["detail"]


@pytest.mark.parametrize(
    "query", [{"after": "7"}, {"after": "\0"}, {"after": "0" * 12 + "-" + "9" * 30}, {"limit": "0"}]
)
def test_a_malformed_query_is_refused_by_name(api, reader, query):
    response = api(reader).get(API + "changes/", query)
    assert (response.status_code, list(response.json())) == (400, list(query))


def in_own_connection(work, *arguments):
    try:
        return work(*arguments)
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
def test_a_change_that_commits_after_a_later_one_is_not_skipped(make_point, mechanic, api, reader):
    # Of different nominal data, or the second writer would wait for the first one's snapshot of them.
    slow_point, quick_point = make_point("coded", name="Ч2"), make_point("uncoded", name="Ч4")
    follower, written, may_commit = Follower(api(reader)), Event(), Event()
    follower.catch_up()

    def slow_writer():
        with transaction.atomic():
            saved = record(mechanic, slow_point, 5, "2025-01-10")
            written.set()
            assert may_commit.wait(PATIENCE_SECONDS)
        return saved

    def fed():
        return [change["id"] for change in follower.catch_up() if change["type"] == "record"]

    if connection.vendor == "postgresql":
        with ThreadPoolExecutor(1) as pool:
            writing = pool.submit(in_own_connection, slow_writer)
            assert written.wait(PATIENCE_SECONDS)
            quick = record(mechanic, quick_point, 5, "2025-01-10")
            first = fed()
            may_commit.set()
        slow = writing.result()
    else:
        # SQLite has one writer, so the row with the lower id is held back by hand.
        slow, quick = (record(mechanic, each, 5, "2025-01-10") for each in (slow_point, quick_point))
        held = Change.objects.get(object_id=slow.uuid)
        Change.objects.filter(pk=held.pk).delete()
        first = fed()
        held.save()
    assert (first, fed()) == ([str(quick.uuid)], [str(slow.uuid)])
    assert Change.objects.get(object_id=slow.uuid).pk < Change.objects.get(object_id=quick.uuid).pk


@pytest.mark.django_db(transaction=True)
def test_a_follower_does_not_wait_for_an_open_write(point, api, reader):
    follower = Follower(api(reader))
    follower.catch_up()
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        note_changes([("point", point.pk, point.district_id)])
        assert pool.submit(in_own_connection, follower.page).result(PATIENCE_SECONDS) == []
    assert [change["id"] for change in follower.page()] == [point.pk]


@pytest.mark.django_db(transaction=True)
def test_followers_get_each_record_once_while_many_write(make_point, mechanic, api, reader, root):
    points = [make_point(name=f"Ч{number}") for number in range(6)]
    followers = [Follower(api(reader), limit=7), Follower(api(root))]

    def write(point):
        return [str(record(mechanic, point, 5, f"2025-01-{day}").uuid) for day in range(10, 20)]

    def follow(follower):
        changes = []
        while not all(writer.done() for writer in writers):
            changes += follower.page()
        return [change["id"] for change in changes + follower.catch_up() if change["type"] == "record"]

    with ThreadPoolExecutor(len(points) + len(followers)) as pool:
        writers = [pool.submit(in_own_connection, write, point) for point in points]
        following = [pool.submit(in_own_connection, follow, follower) for follower in followers]
    saved = sorted(id_ for writer in writers for id_ in writer.result())
    assert [sorted(each.result()) for each in following] == [saved, saved]
    assert_mirrors(followers[0].copy, followers[0].client)


def test_the_documented_client_tells_why_its_token_is_refused(live_server, tmp_path):
    command = [sys.executable, "-I", ROOT / "docs/integrate/mirror.py", live_server.url, tmp_path / "copy"]
    run = subprocess.run(command, env=os.environ | {"SAUTOPS_TOKEN": "x"}, capture_output=True, check=False)
    assert run.returncode == 1 and b"Check the address and the token" in run.stderr


def test_the_documented_client_mirrors_a_railway(live_server, follower, make_user, root, api, tmp_path):
    district, file = District.objects.get(code="ШЧ-1"), tmp_path / "copy.sqlite3"
    person = make_user("reader", railway=district.railway)
    token = issue_token(by=person, owner=person, name="копия")

    def run_and_compare():
        command = [sys.executable, "-I", "-S", ROOT / "docs/integrate/mirror.py", live_server.url, file]
        subprocess.run(command, env=os.environ | {"SAUTOPS_TOKEN": token}, check=True)
        with closing(sqlite3.connect(file)) as copy:
            rows = copy.execute("SELECT type, id, data FROM objects").fetchall()
        assert_mirrors({(type_, id_): json.loads(data) for type_, id_, data in rows}, api(person))

    run_and_compare()
    create_station(by=root, district=district, name="Новая")
    mark_day(by=root, district=district, day=date(district.today().year + 1, 1, 3), working=False)
    run_and_compare()
    with closing(sqlite3.connect(file)) as copy, copy:
        copy.execute("INSERT INTO objects VALUES ('record', 'lost in the restore', '{}')")
    new_epoch()
    run_and_compare()
    new_epoch()
    run_and_compare()
    with closing(sqlite3.connect(file)) as copy:
        kept = copy.execute("SELECT restore FROM before_restore WHERE id = 'lost in the restore'").fetchall()
    assert kept == [(1,)]
