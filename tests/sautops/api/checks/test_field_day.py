"""How the phone learns what it needs, and which of its points are out of date."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.accounts.models import Crew
from maintenance.checks.blank import blank_sheet
from maintenance.checks.models import Defect, Record
from maintenance.norms.cards import WORK_ORDER
from maintenance.planning.models import PlanItem
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import sheets_of, spec_on
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import amend, event, fresh, replace, retire, revise, switching, void
from tests.support.rest import API

CHANGES = {
    "check": lambda by, point: record(by, point, 4, "2025-02-01"),
    "older check": lambda by, point: record(by, point, 5, "2024-02-01"),
    "correction": lambda by, point: amend(by, Record.objects.get(), point, {"supply_v": "210"}),
    "withdrawal": lambda by, point: void(by, Record.objects.get()),
    "event": lambda by, point: event(by, point, "rail", "2025-02-01"),
    "replacement": lambda by, point: replace(by, point, "2025-02-01", "7"),
    "revision": lambda by, point: revise(by, point, "2025-02-01", lengths={"loop": "12.00"}),
    "switching off": lambda by, point: switching(by, point, "2025-02-01T10:00", off=True),
    "retirement": lambda by, point: retire(by, point, "2025-02-01"),
    "station's name": lambda by, point: Station.objects.update(name="Лесная"),
    "defect": lambda by, point: Defect.objects.create(
        district=point.district, point=point, description="Скол", opened_on=date(2025, 2, 1)
    ),
}


def day_of(client, also=""):
    return client.get(f"{API}field/day/?also={also}").json()


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_any_change_gives_the_point_another_version_and_leaves_its_neighbour(
    api, root, mechanic, point, make_point, change
):
    record(mechanic, point, 5, "2025-01-10")
    other, client = make_point(name="Вх.Ч"), api(mechanic)

    def versions():
        return {one["id"]: one["version"] for one in day_of(client, point.pk)["points"]}

    before = versions()
    CHANGES[change](root, fresh(point))
    after = versions()
    assert after[point.pk] != before[point.pk]
    assert (after[other.pk] != before[other.pk]) == (change == "station's name")
    assert client.get(f"{API}field/points/{point.pk}/").json()["version"] == after[point.pk]


def test_a_visit_assigned_at_another_crews_station_brings_that_station(
    api, mechanic, engineer, district, make_point
):
    own, theirs = (Crew.objects.create(district=district, name=name) for name in "12")
    mechanic.crew = own
    mechanic.save()
    far = make_point(station=create_station(by=engineer, district=district, name="Дальняя", crew=theirs))
    assert far.station_id not in day_of(api(mechanic))["stations"]
    today = district.today()
    PlanItem.objects.create(
        district=district, point=far, card=5, planned_on=today, counts_from=today, assignee=mechanic
    )
    day = day_of(api(mechanic))
    assert [one["id"] for one in day["points"]] == [far.pk]
    assert [(one["point"], one["card"], one["done"]) for one in day["planned"]] == [(far.pk, 5, False)]


@pytest.mark.parametrize("also", ["{pk}", "{pk},,x,-1,²", "9" * 30])
def test_asking_after_a_point_shows_nothing_of_another_district(api, stranger, point, also):
    assert day_of(api(stranger), also.format(pk=point.pk))["points"] == []


def test_the_day_takes_as_many_queries_for_more_points(api, mechanic, make_point):
    client, counts = api(mechanic), []
    for names in ("А", "БВГ"):
        for name in names:
            record(mechanic, make_point(name=name), 5, "2025-01-10", {"supply_v": "150"})
        day_of(client)
        with CaptureQueriesContext(connection) as queries:
            assert len(day_of(client)["points"]) == Point.objects.count()
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("example", EXAMPLES)
def test_cards_that_share_a_key_judge_it_alike_so_one_sheet_may_ask_it_once(make_point, example):
    point = make_point(example)
    spec, asked = spec_on(point, point.district.today()), {}
    for card in set(WORK_ORDER) & set(sheets_of(point, spec)):
        for field in blank_sheet(spec, card, None)["fields"]:
            rules = [{k: v for k, v in rule.items() if k != "clause"} for rule in field["rules"]]
            judged = (field["type"], field.get("unit"), rules)
            assert asked.setdefault(field["key"], judged) == judged, field["key"]
    assert asked
