"""Changing and transferring a station over REST, and what waited on a phone meanwhile."""

from datetime import timedelta
from uuid import uuid4

import pytest
from rest_framework.test import APIClient

from maintenance.accounts.models import Crew
from maintenance.checks.models import Record
from maintenance.planning.models import Trip
from maintenance.planning.trips import Passing, Ride, create_trip
from tests.support.documents import pdf_pages
from tests.support.examples import record
from tests.support.files import upload
from tests.support.ledger import LOW_SUPPLY, generators
from tests.support.plans import go_to  # noqa: F401
from tests.support.rest import API, record_body
from tests.support.rides import stretch  # noqa: F401
from tests.support.transfers import transfer, verify

# ruff: noqa: F811


def test_patch_changes_only_what_it_names(api, engineer, root, station, other_district):
    crew, address = (
        Crew.objects.create(district=station.district, name="Первая"),
        f"{API}stations/{station.pk}/",
    )
    client = api(engineer)
    first = client.patch(address, {"line": "Главный ход", "order": 20, "crew": "первая"}).json()
    assert (first["name"], first["order"], first["crew"]) == ("Озёрная", 20, crew.pk)
    second = client.patch(address, {"name": "Новая", "crew": None, "district": "ШЧ-1"}).json()
    assert second == first | {"name": "Новая", "crew": None, "crew_name": None} == client.get(address).json()
    for key, value in {"district": "ШЧ-2", "name": "", "crew": "Иная", "order": 10**7}.items():
        assert list(api(root).patch(address, {"line": "Иной", key: value}).json()) == [key]
    assert client.get(address).json() == second


@pytest.mark.slow
def test_both_districts_keep_the_act_as_it_was_on_the_day(api, make_point, root, mechanic, stranger):
    point = make_point(name="Н <b>", generators=generators(serial="0412"))
    failed = record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY)
    crew = Crew.objects.create(district=stranger.district, name="Вторая")
    address = f"{API}stations/{point.station_id}/"
    order = {"district": "ШЧ-2", "effective_on": "2025-06-02", "basis": "Приказ 12", "crew": "Вторая"}
    answer = api(root).post(address + "transfer/", order)
    assert answer.status_code == 201 and [one["code"] for one in answer.json()["warnings"]] == ["long_ago"]
    assert api(root).post(address + "transfer/", order).status_code == 200
    assert api(mechanic).get(address).status_code == 404
    assert api(stranger).patch(address, {"name": "Иная"}).json()["crew"] == crew.pk
    text = " ".join(" ".join(pdf_pages(api(mechanic).get(answer.json()["act"]).content)).split())
    for words in ("Станция: Озёрная", "02.06.2025", "Приказ 12", "Заречная", "Н <b>", "0412", "190"):
        assert words in text
    assert failed.hash[:12] in text and "Иная" not in text


@pytest.fixture
def on_phone(mechanic, go_to):
    client = APIClient()
    client.default_format = "json"
    client.force_login(mechanic)
    return client


def test_a_phone_delivers_what_was_done_before_the_transfer_and_nothing_else(
    on_phone, go_to, api, point, make_point, root, mechanic, stranger
):
    others = record(root, point, 5, "2025-03-03")
    theirs = make_point(station=stranger.district.stations.create(name="Заречная"))
    transfer(root, point.station, stranger.district)
    go_to("2026-03-04")

    def send(client=on_phone, at=point, **fields):
        return client.post(API + "records/", record_body(at, **{"performed_on": "2026-03-02"} | fields))

    def photo(id_):
        body = {"subject_type": "record", "subject_id": str(id_), "file": upload()}
        return on_phone.post(API + "attachments/", body, format="multipart").status_code

    saved = send()
    assert saved.status_code == 201 and send(id=saved.json()["id"]).status_code == 200
    assert Record.objects.visible_to(stranger).get(uuid=saved.json()["id"]).entered_by == mechanic
    assert (photo(saved.json()["id"]), photo(others.uuid)) == (201, 400)
    notes = {
        "events/": {"kind": "cable", "occurred_on": "2026-03-01"},
        "defects/": {"description": "Ящик", "opened_on": "2026-03-01"},
        "switch-off-requests/": {"reason": "Обрыв", "asked_on": "2026-03-01"},
    }
    for route, body in notes.items():
        assert on_phone.post(API + route, body | {"point": point.pk}).status_code == 201, route
    assert on_phone.get(f"{API}records/{saved.json()['id']}/").status_code == 404
    refused = [send(performed_on="2026-03-03"), send(api(mechanic)), send(at=theirs)]
    refused.append(send(amends=str(others.uuid), reason="Описка"))
    go_to("2026-05-02")
    on_phone.force_login(mechanic)
    assert [list(answer.json()) for answer in (*refused, send())] == [["point"]] * 5
    verify()


@pytest.mark.slow
def test_a_ride_from_a_phone_is_saved_in_both_districts(on_phone, stretch, root, supervisor, stranger):
    today = stranger.district.today()
    ahead = Ride(day=today + timedelta(1), points=list(map(Passing, stretch)))
    car = create_trip(by=supervisor, id=uuid4(), card=3, direction="even", ride=ahead, planned=True)
    transfer(root, stretch[2].station, stranger.district)
    marks = {"day": str(today), "points": [{"point": point.pk, "mark": "faulty"} for point in stretch]}
    ride = marks | {"id": str(uuid4()), "card": 2, "direction": "even"}
    assert [on_phone.post(API + "trips/", ride).status_code for _ in range(2)] == [201, 200]
    assert on_phone.post(f"{API}trips/{car.uuid}/marks/", marks | {"only_planned": True}).status_code == 200
    assert sorted(Trip.objects.filter(state="ridden").values_list("district__code", "card")) == [
        (code, card) for code in ("ШЧ-1", "ШЧ-2") for card in (2, 3)
    ]
    assert Record.objects.visible_to(stranger).count() == Record.objects.visible_to(supervisor).count() == 4
    verify()
