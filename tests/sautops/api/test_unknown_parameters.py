from unittest.mock import patch

import pytest
from django.http import QueryDict
from django.urls import resolve
from django.utils.datastructures import MultiValueDict

from sautops.api.unknown_parameters import HEADER, names_read_by
from tests.support.rest import API


@pytest.fixture
def asked(monkeypatch):
    """The names that have been looked up in any query."""
    names = set()

    def noting(method):
        def look_up(query, name, *args, **options):
            names.add(name)
            return getattr(MultiValueDict, method)(query, name, *args, **options)

        return look_up

    for method in ("__getitem__", "__contains__", "getlist"):
        monkeypatch.setattr(QueryDict, method, noting(method), raising=False)
    return names


@pytest.mark.slow
@patch("weasyprint.HTML.write_pdf", lambda *args, **options: b"%PDF-")
def test_every_route_names_a_typo_and_nothing_that_it_reads(calls, operations, api, root, asked):
    client, read = api(root), set()
    paths = {name: call.path for name, call in calls.items() if call.method == "GET"}
    paths |= {name: f"field/{name}/" for name in ("clock", "day", "profile", "rides", "spares")}
    for name, path in paths.items():
        address, _mark, query = f"{API}{path}".partition("?")
        asked.clear()
        response = client.get(f"{address}?{query}&distrct=1")
        response.getvalue()
        assert response.status_code in (200, 202, 409), name
        assert response[HEADER] == "distrct", name
        # A page's form looks for the answer to a question, which no query of REST is ever asked.
        assert asked - {"distrct", "confirmed"} <= set(names_read_by(resolve(address).func.cls.get)), name
        read |= asked
        if response["Content-Type"] == "application/json" and "results" in response.json():
            assert [warning["key"] for warning in response.json()["warnings"]] == ["distrct"], name
        if name in operations:
            assert HEADER in operations[name]["responses"]["200"]["headers"], name
    assert read >= {"cursor", "after", "headings", "as_of", "since", "month", "also", "external_id"}


def test_a_typo_changes_no_result_and_the_nearest_name_is_offered(api, reader, station):
    client = api(reader)
    plain, mistyped = (client.get(f"{API}stations/", query) for query in ({"limit": 5}, {"Serch": "нет"}))
    assert HEADER not in plain and "warnings" not in plain.json()
    message = "Параметр «Serch» неизвестен и не учтён. Возможно, имелся в виду «search»."
    warning = {"key": "Serch", "code": "unknown_parameter", "message": message}
    assert mistyped.json() == plain.json() | {"warnings": [warning]}


def test_an_object_keeps_its_answer_and_its_tag(api, reader, station):
    plain, other = (api(reader).get(f"{API}stations/{station.pk}/{query}") for query in ("", "?x=1"))
    assert (other.json(), other["ETag"], other[HEADER]) == (plain.json(), plain["ETag"], "x")


@pytest.mark.parametrize(
    "query",
    ["a%0D%0Ab:%00=1", "%FF%ED%A0%80", "&".join(f"{n}{'%F0%9F%9A%82' * 50}" for n in range(30))],
    ids=len,
)
def test_the_header_is_short_and_plain_whatever_is_sent(api, reader, query):
    response = api(reader).get(f"{API}stations/?{query}")
    header = response[HEADER]
    assert header.isascii() and header.isprintable() and 0 < len(header) <= 1000
    assert 0 < len(response.json()["warnings"]) <= 10


def test_a_route_that_reads_no_query_still_takes_any(api, reader, station):
    assert api(reader).get(f"{API}stations/{station.pk}/?{'&' * 3500}").status_code == 200


def test_the_schema_has_a_lists_warnings_as_optional(schema):
    page = schema["components"]["schemas"]["StationDataPage"]
    assert "warnings" in page["properties"].keys() - set(page["required"])
