"""The feed holds all that is stored, and a mirror of it answers as the board does."""

import json
import runpy
import sqlite3
from contextlib import closing
from datetime import date, timedelta
from importlib import import_module
from uuid import uuid4

import pytest
import time_machine
from django.apps import apps
from django.utils import timezone

from maintenance.accounts.models import User
from maintenance.base.append_only import remove_guards
from maintenance.base.feed_kinds import kinds
from maintenance.base.models import Change, Withdrawal
from maintenance.checks.attaching import attach
from maintenance.checks.defect_handling import Closing, close_defect, open_defect
from maintenance.checks.models import CardPeriod
from maintenance.checks.periods import set_card_period
from maintenance.checks.switch_off_requests import ask_to_switch_off
from maintenance.lifecycle import workshop
from maintenance.lifecycle.reports import enter_report, investigate
from maintenance.lifecycle.withdrawing import withdraw
from sautops.api.exchange.feed_loaders import LOADERS
from sautops.demo.districts import Demo
from sautops.management.upgrades import finish_upgrade
from tests.support.background import background_work
from tests.support.feed import Follower, all_stored, of_type
from tests.support.files import upload
from tests.support.installation import ROOT
from tests.support.ledger import replace
from tests.support.transfers import transfer

pytestmark = pytest.mark.slow

WHOLE_FEED = import_module("maintenance.exchange.migrations.0003_whole_feed")
# By model: the type whose objects hold its rows.
PARTS = {
    "accounts.Railway": "district",
    "accounts.User_supervised_crews": "person",
    "checks.NamedPerformer": "record",
    "checks.Recheck": "defect",
    "lifecycle.BenchNorm": "unit",
    "planning.TripRow": "trip",
    "registry.Placement": "unit",
}
WORKED_OUT = "It is worked out from the ledgers, which the feed has."
PERSONAL = "It is one person's own."
PRINTING = "It is a print of what the feed has."
PLUMBING = "It serves the server, and says nothing of the railway."
LEFT_OUT = {
    "accounts.AuditLine": "Only an administrator may read it.",
    "accounts.Device": PERSONAL,
    "accounts.PasswordAttempt": PERSONAL,
    "accounts.RecoveryCode": PERSONAL,
    "accounts.SavedForm": PERSONAL,
    "accounts.SecondFactor": PERSONAL,
    "accounts.Token": PERSONAL,
    "base.Change": PLUMBING,
    "base.FeedHead": PLUMBING,
    "base.Job": PLUMBING,
    "checks.AddedCard": PLUMBING,
    "checks.Unreviewed": WORKED_OUT,
    "exchange.ImportItem": "It serves to undo an import.",
    "exchange.ImportRun": "Only a supervisor may read it. What it brought is in the feed, and names it.",
    "passports.Bundle": PRINTING,
    "passports.BundleItem": PRINTING,
    "passports.Dossier": PRINTING,
    "passports.Printout": PRINTING,
    "passports.Taking": PERSONAL,
    "planning.Arrear": WORKED_OUT,
    "planning.CalendarFeed": PERSONAL,
    "planning.Counted": PLUMBING,
    "planning.DefectModels": WORKED_OUT,
    "planning.Downtime": WORKED_OUT,
    "planning.Message": PERSONAL,
    "planning.NotedDay": PLUMBING,
    "planning.RouteStop": "A saved route only fills in the form of a trip.",
    "planning.SavedRoute": "A saved route only fills in the form of a trip.",
    "planning.Term": WORKED_OUT,
    "planning.TermCount": WORKED_OUT,
    "planning.Watch": WORKED_OUT,
    "registry.SpecSnapshot": "It repeats the revisions as they stood when a record was judged.",
    "sessions.Session": PERSONAL,
}


def test_every_stored_kind_is_in_the_feed_or_is_left_out_for_a_reason():
    models = (one for one in apps.get_models(include_auto_created=True) if not one._meta.proxy)
    stored = {one._meta.label for one in models if one._meta.app_label not in ("auth", "contenttypes")}
    fed = {kind.rows().model._meta.label for kind in kinds()}
    assert sorted([*fed, *PARTS, *LEFT_OUT]) == sorted(stored)
    assert {kind.type for kind in kinds()} == set(LOADERS) >= set(PARTS.values())


def answers_of(copy):
    with closing(sqlite3.connect(":memory:")) as mirror:
        mirror.executescript(runpy.run_path(ROOT / "docs/integrate/mirror.py")["TABLES"])
        rows = [(*key, json.dumps(data)) for key, data in copy.items()]
        mirror.executemany("INSERT INTO objects VALUES (?, ?, ?)", rows)
        views = ("overdue", "failed", "switched_off")
        return [mirror.execute(f"SELECT count(*) FROM {view}").fetchone()[0] for view in views]


def test_mirror_of_the_demo_answers_as_the_board_does_on_any_day_and_after_an_upgrade(db, api, client):
    list(Demo(points=40, years=1, seed=1, password_hash="!", taken_logins=set()).build())
    admin = User.objects.get(login="admin")
    follower, seen = Follower(api(admin), limit=1000), []
    for days in (0, 45):
        with time_machine.travel(timezone.now() + timedelta(days)):
            background_work()
            follower.catch_up()
            client.force_login(admin)
            seen.append([tile.count for tile in client.get("/board/").context["tiles"][:3]])
            assert answers_of(follower.copy) == seen[-1]
            assert follower.copy == all_stored(admin)
    assert all(seen[0]) and seen[1][0] > seen[0][0]

    Change.objects.filter(type__in=WHOLE_FEED.TYPES).delete()
    upgraded = Follower(follower.client, limit=1000)
    upgraded.catch_up()
    assert answers_of(upgraded.copy) == [0, 0, seen[0][2]]
    WHOLE_FEED.ask_for_notes(apps, None)
    finish_upgrade()
    upgraded.catch_up()
    assert upgraded.copy.keys() == follower.copy.keys()


@pytest.fixture
def withdrawn(root, point, district):
    """One of each kind that is kept outside the points' ledgers, by the reason for which it is withdrawn."""
    today, about = district.today(), {"by": root, "point": point}
    mended, _ = open_defect(id=uuid4(), opened_on=today, description="Перемычка", **about)
    mended = close_defect(by=root, defect=mended, closed_on=today, remedy="Заменена")
    told = {
        "train": "2",
        "locomotive": "ВЛ10-1",
        "signal": "Вх.Н",
        "description": "Сбой",
        "severity": "glitch",
    }
    report, _ = enter_report(id=uuid4(), district=district, day=today, **told, **about)
    spare = workshop.add_unit(
        by=root, district=district, kind="generator", model="ГПУ-САУТ-ЦМ-НМ", serial="77"
    )
    replace(root, point, "2025-03-05", "77", model=spare.model)
    order = {"card": 4, "months": 12, "effective_on": date(2025, 1, 1), "basis": "Пр. 1"}
    return {
        "закрыто рано": Closing(mended, mended.closing_uuid),
        "не замечание": investigate(report=report, opens_defect=True, **about).defect,
        "не тот поезд": report,
        "не то фото": attach(by=root, subject=point, files=[(uuid4(), "фото.jpg", upload())])[0],
        "не нужно": ask_to_switch_off(id=uuid4(), reason="Обрыв", **about)[0],
        "не та дата": workshop.move_unit(by=root, id=uuid4(), unit=spare, type="made", day=date(2015, 1, 1)),
        "не тот приказ": set_card_period(by=root, railway=district.railway, **order),
    }


def reasons_in(follower):
    background_work()
    follower.catch_up()
    return {void["reason"]: void["voids"] for void in of_type(follower.copy, "void").values()}


def test_reason_for_any_withdrawal_comes_and_goes_with_its_station(
    withdrawn, root, api, reader, stranger, point
):
    own, other = Follower(api(reader)), Follower(api(stranger))
    for reason, subject in withdrawn.items():
        assert reason not in reasons_in(own)
        withdraw(by=root, id=uuid4(), subject=subject, reason=reason)
        assert reasons_in(own)[reason] == str(subject.uuid)
        if reason == "не замечание":
            assert [report["defect"] for report in of_type(own.copy, "report").values()] == [None]
    of_the_railway = {reason for reason, subject in withdrawn.items() if isinstance(subject, CardPeriod)}
    assert reasons_in(other).keys() == of_the_railway

    root.name = "Новый Н. Н."
    root.save()
    transfer(root, point.station, stranger.district)
    assert (reasons_in(own).keys(), reasons_in(other).keys()) == (of_the_railway, withdrawn.keys())
    [order] = of_type(own.copy, "void").values()
    assert order["entered_by"]["name"] == root.name


def test_upgrade_finds_the_defect_of_a_withdrawn_closing(withdrawn, root):
    closing_ = withdrawn["закрыто рано"]
    withdraw(by=root, id=uuid4(), subject=closing_, reason="Рано")
    remove_guards()
    Withdrawal.objects.update(part_of=None)
    WHOLE_FEED.tie_closings_to_defects(apps, None)
    assert Withdrawal.objects.get().part_of == closing_.defect.uuid


def test_a_person_is_fed_to_those_who_see_them_and_leaves_with_a_move(make_user, api, reader, stranger, root):
    railway = reader.district.railway
    wide = make_user("reader", railway=railway)
    followers = [Follower(api(one)) for one in (reader, stranger, wide, root)]
    person = make_user("engineer", reader.district)
    places = [(reader.district, None), (stranger.district, None), (None, railway), (None, None)]
    seen_by = []
    for person.district, person.railway in places:
        person.save()
        for follower in followers:
            follower.catch_up()
        seen_by.append([("person", str(person.pk)) in follower.copy for follower in followers])
    assert seen_by == [[1, 0, 1, 1], [0, 1, 1, 1], [0, 0, 1, 1], [0, 0, 0, 1]]
    person.delete()
    followers[-1].catch_up()
    assert len(of_type(followers[-1].copy, "person")) == User.objects.count()


def test_signing_in_tells_the_feed_nothing(client, mechanic):
    before = Change.objects.count()
    client.force_login(mechanic)
    assert Change.objects.count() == before
