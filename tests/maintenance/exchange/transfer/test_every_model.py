"""Every model that belongs to a district either goes with a station, or is listed here as staying."""

from uuid import uuid4

import pytest
from django.apps import apps
from django.db.models import F

from maintenance.accounts.models import District
from maintenance.base.models import Attachment
from maintenance.checks.models import Entry, Record, Signature
from maintenance.checks.settle import rewrite_due_dates_of
from maintenance.exchange.transfer.rows import OF_A_POINT
from maintenance.exchange.transfer.stations import transfer_district
from maintenance.lifecycle.models import UnitEntry
from maintenance.planning.models import TermCount, TripRow, Watch
from maintenance.planning.review import comment_on
from maintenance.registry.models import Placement, Point
from sautops.management.upgrades import note_in_feed
from tests.support.background import run_jobs
from tests.support.feed import Follower, assert_mirrors
from tests.support.lists import fill_every_list
from tests.support.transfers import neighbour_of, transfer, verify

STAYS = {
    "accounts.AuditLine": "It tells what the district's people did. A point's own page shows all its lines.",
    "accounts.Crew": "Its people stay.",
    "accounts.User": "An administrator moves people.",
    "base.Change": "Both districts get new rows.",
    "exchange.ImportRun": "It is the district's own file. It cannot be undone while a part of it is away.",
    "lifecycle.BenchNorm": "Each workshop has its own. Those that the new one lacks are copied.",
    "passports.Bundle": "A ZIP that holds the station's passports is deleted.",
    "passports.IssuedReport": "It was issued and signed as it is.",
    "planning.Absence": "Its person stays.",
    "planning.Approval": "The month was approved as it was. Its pages leave out the points that went.",
    "planning.DistrictTimes": "They are the district's own norms of time.",
    "planning.TermCount": "The recount that the transfer queues moves the sums.",
    "planning.DistrictDay": "It is the district's calendar.",
    "planning.Message": "It is a letter to a person.",
    "planning.NotedDay": "It is the district's clock.",
    "planning.Plan": "It says that the district's year is planned. The items go.",
    "registry.Transfer": "It names both parties for good.",
}


def models_of_a_district():
    def names_one(field):
        return field.related_model is District or field.attname == "district_id"

    found = (model for model in apps.get_models() if any(map(names_one, model._meta.concrete_fields)))
    return {model._meta.label: model for model in found if not model._meta.proxy}


def ledgers():
    return [
        list(model.objects.order_by("pk").values_list("text", "hash"))
        for model in (Entry, UnitEntry, Signature)
    ]


@pytest.mark.slow
def test_every_model_of_a_district_goes_with_its_stations_or_is_known_to_stay(db, api, make_user):
    by = fill_every_list()
    # It blanks some due dates, and copies some decisions, by hand.
    rewrite_due_dates_of(list(Point.objects.select_related("district")))
    note_in_feed(["approval", "absence", "postponement", "approved_item"])
    former = Point.objects.earliest("pk").district
    district, record = neighbour_of(former), Record.objects.earliest("pk")
    comment_on(by=by, id=uuid4(), record=record, text="Уточните прибор")
    models, before = models_of_a_district(), ledgers()
    assert STAYS.keys() <= models.keys()
    going = {label: model._base_manager for label, model in models.items() if label not in STAYS}
    Watch.objects.create(point=record.point, district=former, record=record, key="supply_v")
    empty = [label for label, rows in going.items() if not rows.filter(district_id=former.pk).exists()]
    assert not empty, "Give it a row in `fill_every_list` and move it, or list it in `STAYS`."
    old, new = (Follower(api(make_user("reader", one)), limit=1000) for one in (former, district))
    old.catch_up()

    # One by itself, which divides trips and units. Then the rest.
    transfer(by, record.point.station, district)
    for model, path in OF_A_POINT.items():
        own = "station" if path == "pk" else path
        assert not model._base_manager.filter(**{f"{own}__isnull": False}).exclude(
            district=F(f"{own}__district")
        ), model
    assert not TripRow.objects.exclude(trip__district=F("point__district"))
    assert not Placement.objects.exclude(unit=None).exclude(unit__district=F("point__district"))
    verify()
    transfer_district(
        by=by, id=uuid4(), former=former, district=district, effective_on=former.today(), basis="Приказ 13"
    )

    left = {label: rows.filter(district_id=former.pk) for label, rows in going.items()}
    left["registry.Unit"] = left["registry.Unit"].filter(withdrawn=False)
    assert not [label for label, rows in left.items() if rows.exists()]
    assert Attachment.objects.filter(district_id=district.pk).count() >= 2
    assert [rows[: len(earlier)] for rows, earlier in zip(ledgers(), before, strict=True)] == before
    run_jobs()
    verify()
    assert set(TermCount.objects.filter(terms__gt=0).values_list("district", flat=True)) == {district.pk}
    old.catch_up()
    assert_mirrors(old.copy, old.client)
    assert {type_ for type_, _id in old.copy} == {
        *("district", "crew", "person", "period", "transfer", "issued_report"),
        *("plan", "district_day", "approval", "absence"),
    }
    new.catch_up()
    assert sum(type_ == "record" for type_, _id in new.copy) == Record.objects.count()
