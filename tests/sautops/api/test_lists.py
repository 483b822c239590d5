from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from maintenance.accounts.models import Crew, District
from maintenance.checks.voiding import void_entry
from maintenance.registry.stations import create_station
from sautops.api.exchange import export
from tests.support.examples import record
from tests.support.rest import API, all_rows, exported

pytestmark = pytest.mark.slow


@pytest.fixture
def history(make_point, mechanic):
    """A record in each state, with each outcome."""
    coded, uncoded = make_point("coded"), make_point("uncoded", name="Ч2")
    amended = record(mechanic, coded, 5, "2025-03-03", {"supply_v": "190"})
    record(mechanic, coded, 5, "2025-03-03", amends=amended.uuid, reason="описка")
    voided = record(mechanic, uncoded, 4, "2025-01-10", at="08:15")
    void_entry(by=mechanic, id=uuid4(), entry=voided, reason="не та")
    record(mechanic, uncoded, 2, "2025-05-01")
    record(mechanic, uncoded, 5, "2025-02-01", note='"}\n\\ \u2028 \u2029 \x85 <b>')
    return coded, uncoded


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize(
    ("query", "count"),
    [
        ({}, 5),
        ({"card": 5}, 3),
        ({"verdict": "fail"}, 2),
        ({"state": "standing"}, 3),
        ({"state": "voided"}, 1),
        ({"since": "2025-02-01", "until": "2025-03-03", "sort": "-performed_on"}, 3),
    ],
)
def test_the_export_equals_the_list_row_for_row(history, api, make_user, monkeypatch, language, query, count):
    monkeypatch.setattr(export, "CHUNK_ROWS", 2)
    client = api(make_user("reader", language=language))
    listed = all_rows(client, "records/", **{"sort": "entered", "limit": 2} | query)
    assert len(listed) == count
    assert exported(client, **query) == listed


@pytest.mark.parametrize("path", ["records/", "export/records.ndjson", "due/"])
@pytest.mark.parametrize("key", ["point", "card", "district", "sort"])
def test_a_bad_filter_is_refused_by_name(api, reader, path, key):
    response = api(reader).get(API + path, {key: "nonsense"})
    assert (response.status_code, list(response.json())) == (400, [key])


@pytest.mark.parametrize("text", ["вх н", "ВХ.Н", "Bx.H", "озерная вх"])
def test_search_ignores_case_dots_and_look_alike_letters(history, api, reader, text):
    assert [row["name"] for row in all_rows(api(reader), "points/", search=text)] == ["Вх.Н"]


@pytest.mark.parametrize(
    ("as_of", "status"),
    [("2025-05-20", "ok"), ("2025-05-21", "due_soon"), ("2025-06-03", "due_soon"), ("2025-06-04", "overdue")],
)
def test_the_status_filter_agrees_with_the_status_shown(history, api, reader, as_of, status):
    client, query = api(reader), {"point": history[0].pk, "card": 5, "as_of": as_of}
    for asked in ("ok", "due_soon", "overdue", "unknown", "switched_off"):
        found = [row["status"] for row in all_rows(client, "due/", status=asked, **query)]
        assert found == ([status] if asked == status else [])


def test_a_failed_card_6_is_listed_only_among_the_failures(make_point, mechanic, api):
    record(mechanic, make_point("uncoded"), 6, "2025-03-03", {"jump_pct": "20"})
    assert all_rows(api(mechanic), "due/", card=6) == []
    assert [row["card"] for row in all_rows(api(mechanic), "due/", failed="true")] == [6]


@pytest.mark.parametrize(
    "path", ["districts/", "stations/", "points/", "records/", "due/", "export/records.ndjson"]
)
def test_a_list_takes_as_many_queries_for_many_rows_as_for_few(history, api, root, railway, make_point, path):
    client = api(root)

    def queries_and_size():
        with CaptureQueriesContext(connection) as queries:
            size = len(client.get(API + path).getvalue())
        return len(queries), size

    queries_and_size()  # a token's first use of the day is noted
    few, small = queries_and_size()
    for number in range(3):
        district = District.objects.create(railway=railway, code=f"Д{number}", name="Дальняя")
        crew = Crew.objects.create(district=district, name="Первая")
        point = make_point(station=create_station(by=root, district=district, name="Лесная", crew=crew))
        failed = record(root, point, 5, "2025-03-03", {"supply_v": "190"})
        record(root, point, 5, "2025-03-03", amends=failed.uuid, reason="описка")
    many, large = queries_and_size()
    assert large > small
    assert many == few <= 5
