"""Undoing an import on its page and over REST."""

from uuid import uuid4

import pytest

from maintenance.checks.attaching import attach
from maintenance.registry.models import Point
from tests.sautops.web.exchange.test_imports import send
from tests.support.examples import record
from tests.support.files import upload
from tests.support.ledger import event, void
from tests.support.links import broken_links


@pytest.fixture
def url(api, engineer, district):
    return f"/imports/{send(api(engineer), district).json()['id']}/"


def test_page_names_what_rests_on_the_import_and_then_undoes_it(client, url, engineer, mechanic):
    client.force_login(engineer)
    point = Point.objects.first()
    assert f"{url}void/" in client.get(url).text
    [scan] = attach(by=mechanic, subject=point, files=[(uuid4(), "лист.png", upload())])
    page = client.get(f"{url}void/")
    assert [(one.caption, one.url) for one in page.context["blocking"]] == [
        (f"{point.full_name}: {scan.name}", f"/points/{point.pk}/")
    ]
    client.post(f"/entries/{scan.uuid}/void/", {"id": uuid4(), "reason": "не та точка"})
    page = client.post(f"{url}void/", {"id": uuid4(), "reason": "не та дистанция"}, follow=True)
    assert ("не та дистанция" in page.text, f"{url}void/" in page.text) == (True, False)
    assert (
        "Сосновый Лог"
        not in client.get("/points/").text + client.get("/stations/").text + client.get("/").text
    )
    assert client.get(f"/points/{point.pk}/").status_code == 404


def test_rest_lists_what_rests_on_it_and_the_feed_tells_what_is_gone(api, url, engineer, mechanic):
    rest, body = api(engineer), {"id": str(uuid4()), "reason": "не та дистанция"}
    rail = event(mechanic, Point.objects.first(), "rail", "2025-06-01")
    refused = rest.post(f"/api/v1{url}void/", body)
    assert (refused.status_code, refused.json()["entries"]) == (409, [str(rail.uuid)])
    rest.post(f"/api/v1/events/{rail.uuid}/void/", {"id": str(uuid4()), "reason": "не та точка"})
    cursor = rest.get("/api/v1/changes/").json()["cursor"]
    assert [rest.post(f"/api/v1{url}void/", body).json()["state"] for _ in range(2)] == ["withdrawn"] * 2
    changes = rest.get("/api/v1/changes/", {"after": cursor}).json()["results"]
    gone = [change["type"] for change in changes if change["data"] is None]
    assert (gone.count("point"), gone.count("station")) == (8, 2)


@pytest.mark.slow
def test_what_was_voided_on_an_undone_point_links_to_no_missing_page(client, url, engineer, mechanic):
    point = Point.objects.first()
    point.example = "coded"
    saved = record(mechanic, point, 2, "2025-06-01", readings={"reception_ok": False})
    for entry in saved, event(mechanic, point, "rail", "2025-06-01"):
        void(mechanic, entry)
    client.force_login(engineer)
    client.post(f"{url}void/", {"id": uuid4(), "reason": "не та дистанция"})
    defect = f"/defects/{point.defects.get().uuid}/"
    for address in "/records/", "/events/", "/defects/", f"/records/{saved.uuid}/", defect:
        page = client.get(address).text
        assert point.name in page
        assert broken_links(client, page) == []
