import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.accounts.models import Crew
from maintenance.accounts.structure import create_crew, create_district
from maintenance.norms.problems import Invalid
from maintenance.registry.stations import create_station
from sautops.listing import rest_page
from sautops.web.accounts.audit import AUDIT
from sautops.web.accounts.people import PEOPLE
from sautops.web.accounts.structure import CREWS, DISTRICTS, RAILWAYS
from sautops.web.registry.point_list import POINTS
from sautops.web.registry.stations import STATIONS

pytestmark = pytest.mark.slow

LISTS = {
    "/points/": POINTS,
    "/stations/": STATIONS,
    **{f"/administration/{each.name}/": each for each in (PEOPLE, CREWS, DISTRICTS, RAILWAYS, AUDIT)},
}
BAD_QUERIES = [
    {"sort": "password"},
    {"cursor": "x"},
    {"limit": "0"},
    {"limit": "²"},
    {"limit": "9" * 5000},
    {"search": "\x00"},
    {"district": "ШЧ-2"},
    {"station": "9" * 30},
    {"station": "abc"},
    {"system": "other"},
]


def rest(rf, listing, user, url="/", **query):
    request = rf.get(url, query or None)
    request.user = user
    return rest_page(listing, request)


@pytest.fixture
def grow(root, make_user, make_point):
    """Adds one row to every list."""

    def grow(number):
        name = f"Условная {number}"
        district = create_district(by=root, code=name, name=name, railway=name, timezone="Asia/Omsk")
        crew = create_crew(by=root, district=district, name=name)
        make_user("mechanic", district, crew=crew)
        station = create_station(by=root, district=district, name=name, crew=crew if number % 2 else None)
        make_point(station=station, km=f"{number}.1" if number % 2 else None)

    return grow


@pytest.mark.parametrize("url", LISTS)
def test_list_and_its_export_take_no_more_queries_for_more_rows(client, root, grow, url):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url).status_code == 200
            assert client.get(url, {"export": "csv"}).getvalue().count(b"\n") > 1
        return len(captured)

    client.force_login(root)
    grow(1)
    before = queries()
    for number in range(2, 5):
        grow(number)
    assert queries() == before


@pytest.mark.parametrize("listing", LISTS.values(), ids=LISTS)
def test_rest_pages_follow_on_in_every_order(rf, root, grow, listing):
    for number in range(4):
        grow(number)
    for sort in listing.sorts():
        found, following = rest(rf, listing, root, sort=sort, limit=3)
        while following:
            rows, following = rest(rf, listing, root, following)
            found += rows
        assert found == list(listing.select(root, {"sort": sort}))
        assert len(found) >= 4


@pytest.mark.parametrize("query", BAD_QUERIES, ids=lambda query: next(iter(query)))
def test_bad_parameter_is_named_on_the_page_and_in_rest(client, rf, reader, other_district, point, query):
    with pytest.raises(Invalid) as refusal:
        rest(rf, POINTS, reader, **query)
    assert refusal.value.problems.keys() == query.keys()
    client.force_login(reader)
    page = client.get("/points/", query)
    assert page.status_code == 400
    assert "field-error" in page.text or "notice error" in page.text
    assert f"/points/{point.pk}/" not in page.text


def test_district_filter_is_shown_only_to_those_with_several(client, reader, root, other_district):
    client.force_login(reader)
    assert '<select name="district"' not in client.get("/stations/").text
    assert client.get("/stations/", {"district": "ШЧ-1"}).status_code == 200
    client.force_login(root)
    assert '<option value="ШЧ-2">Заречная</option>' in client.get("/stations/").text


def test_page_links_to_the_next_and_export_holds_all_that_match(client, root, district):
    for number in range(53):
        Crew.objects.create(district=district, name=f"Бригада {number}")
    Crew.objects.create(district=district, name="Другая")
    client.force_login(root)
    first = client.get("/administration/crews/", {"search": "бриг"}).context["listing"]
    second = client.get("/administration/crews/" + first["next_url"]).context["listing"]
    assert (first["count"], len(first["rows"]), len(second["rows"]), second["next_url"]) == (53, 50, 3, None)

    file = client.get("/administration/crews/" + second["xlsx_url"])
    names = [cell.value for cell in openpyxl.load_workbook(io.BytesIO(file.getvalue())).active["A"]]
    assert names == ["Название", *(f"Бригада {number}" for number in range(53))]
    assert client.get("/administration/crews/", {"export": "pdf"}).status_code == 400
