"""What the field app is given."""

import re

import pytest
from django.contrib.sessions.models import Session
from django.contrib.staticfiles import finders
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.accounts.models import Crew
from maintenance.registry.stations import create_station
from sautops.web.checks.field import STATIC_DIR, app_modules
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, revise


@pytest.mark.parametrize("route", ["stations/{point.station_id}", "points/{point.pk}", "labels/{point.uuid}"])
def test_packs_are_for_those_who_see_the_point(api, client, reader, stranger, point, route):
    url = f"/api/v1/field/{route.format(point=point)}/"
    assert [caller.get(url).status_code for caller in (api(reader), api(stranger), client)] == [200, 404, 401]


def test_profile_lists_my_crews_stations_and_my_districts_people(
    api, mechanic, engineer, stranger, district, station
):
    mechanic.crew, other = (Crew.objects.create(district=district, name=name) for name in "12")
    mechanic.save()
    create_station(by=engineer, district=district, name="Чужая", crew=other)
    profile = api(mechanic).get("/api/v1/field/profile/").json()
    assert profile["stations"] == [station.pk]
    assert [person["login"] for person in profile["people"]] == ["mechanic", "engineer"]


def test_pack_has_the_last_pass_and_the_days_of_its_sheet(api, mechanic, engineer, point):
    record(mechanic, point, 5, "2025-03-03", {"supply_v": "217"})
    record(mechanic, point, 5, "2025-01-01", {"supply_v": "200"})
    record(mechanic, point, 5, "2025-04-04", LOW_SUPPLY)
    revise(engineer, point, "2024-01-01", lengths={"loop": "9"})
    revise(engineer, point, "2150-01-01", lengths={"loop": "8"})
    card = api(mechanic).get(f"/api/v1/field/points/{point.pk}/").json()["cards"]["5"]
    assert (card["sheet"]["last"]["readings"]["supply_v"], card["due"]["failed"]) == ("217", True)
    assert (card["sheet"]["since"], card["sheet"]["until"]) == ("2024-01-01", "2150-01-01")


def test_stations_pack_takes_as_many_queries_for_more_points(api, mechanic, station, make_point):
    client, counts = api(mechanic), []
    for number in range(3):
        point = make_point(name=f"Ч{number}")
        record(mechanic, point, 5, "2025-03-03")
        record(mechanic, point, 5, "2025-03-04", LOW_SUPPLY)
        with CaptureQueriesContext(connection) as queries:
            client.get(f"/api/v1/field/stations/{station.pk}/")
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_worker_stores_every_file_that_the_shell_and_its_modules_load(client, db):
    worker = client.get("/sw.js").text
    in_shell = re.findall(r'(?:src|href)="(/static/[^"]+\.(?:js|css|svg))"', client.get("/field/").text)
    imported = [
        "/static/" + (STATIC_DIR / name).parent.joinpath(target).resolve().relative_to(STATIC_DIR).as_posix()
        for name in app_modules()
        for target in re.findall(r'from "([^"]+)"', (STATIC_DIR / name).read_text("utf-8"))
    ]
    assert [url for url in {*in_shell, *imported} if f'"{url}"' not in worker] == []


def test_shell_is_the_same_for_everyone_and_the_manifests_icons_exist(client, mechanic):
    for_nobody = client.get("/field/").text
    client.force_login(mechanic)
    assert client.get("/field/").text == for_nobody
    icons = client.get("/manifest.webmanifest").json()["icons"]
    assert [bool(finders.find(icon["src"].removeprefix("/static/"))) for icon in icons] == [True, True]


def test_signing_out_takes_the_persons_mark_off_the_device(client, mechanic):
    client.force_login(mechanic)
    assert client.get("/work/").cookies["sautops_person"].value == f"{mechanic.pk}.ru"
    assert client.post("/sign-out/").cookies["sautops_person"].value == ""


@pytest.mark.parametrize("mark", ["out", None], ids=["seen", "erased by Safari"])
def test_signing_out_with_no_network_ends_the_session(client, mechanic, mark):
    client.force_login(mechanic)
    assert client.get("/work/").cookies["sautops_marked"]["httponly"]
    del client.cookies["sautops_person"]
    if mark:
        client.cookies["sautops_person"] = mark
    assert client.get("/work/").url.startswith("/sign-in/")
    assert not Session.objects.exists()


@pytest.mark.parametrize("kept", [[], ["sautops_person"]], ids=["a program", "an earlier release"])
def test_a_session_that_comes_without_the_devices_cookies_goes_on(client, mechanic, kept):
    client.force_login(mechanic)
    client.get("/work/")
    for name in {"sautops_person", "sautops_marked"} - set(kept):
        del client.cookies[name]
    answer = client.get("/work/")
    assert (answer.status_code, "sautops_marked" in answer.cookies) == (200, True)
