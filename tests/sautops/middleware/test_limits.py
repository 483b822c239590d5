from io import BytesIO

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from sautops.middleware import limits
from sautops.middleware.limits import Allowances

POINTS, JSON, FORM = "/api/v1/points/", "application/json", "application/x-www-form-urlencoded"
pytestmark = pytest.mark.django_db


def statuses(client, path, times, **headers):
    return [client.get(path, headers=headers).status_code for _ in range(times)]


def test_allowance_is_earned_back_evenly_and_never_beyond_a_minutes_worth():
    now = 0
    allowances = Allowances(lambda: now)
    assert [allowances.spend("a", 3) for _ in range(5)] == [0, 0, 0, 20, 20]
    now = 20
    assert [allowances.spend("a", 3) for _ in range(2)] == [0, 20]
    now = 10_000
    assert [allowances.spend("a", 3) for _ in range(4)] == [0, 0, 0, 20]


def test_memory_holds_only_the_latest_callers(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CALLERS", 2)
    allowances = Allowances()
    for caller in "abac":
        allowances.spend(caller, 1)
    assert list(allowances.left) == ["a", "c"]


def test_busy_token_gets_429_without_a_query_and_other_tokens_go_on(settings, api, reader, client):
    settings.REQUESTS_PER_MINUTE = 2
    busy, other = ({"Authorization": api(reader)._credentials["HTTP_AUTHORIZATION"]} for _ in range(2))
    assert statuses(client, POINTS, 2, **busy) == [200, 200]
    with CaptureQueriesContext(connection) as queries:
        refused = client.get(POINTS, headers=busy)
    assert (refused.status_code, list(refused.json()), len(queries)) == (429, ["detail"], 0)
    assert 0 < int(refused["Retry-After"]) <= 30
    assert statuses(client, POINTS, 1, **other) == [200]


def test_people_behind_one_address_have_an_allowance_each(settings, client, reader, mechanic):
    settings.REQUESTS_PER_MINUTE = 8
    assert statuses(client, "/sign-in/", 3) == [200, 200, 429]
    for person in (reader, mechanic):
        client.force_login(person)
        assert statuses(client, "/profile/", 3) == [200, 200, 429]
    assert "Слишком много запросов" in client.get("/profile/").text


@pytest.mark.parametrize(("path", "usual"), [(POINTS, 401), ("/sign-in/", 200)])
def test_made_up_tokens_share_their_addresses_allowance(settings, client, path, usual):
    settings.REQUESTS_PER_MINUTE = 8
    found = [statuses(client, path, 1, Authorization=f"Bearer {number}") for number in range(3)]
    assert found == [[usual], [usual], [429]]


def test_rate_of_zero_is_no_limit(settings, client):
    settings.REQUESTS_PER_MINUTE = 0
    assert statuses(client, "/healthz", 3) == [200] * 3


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/sign-in/", "/profile/", POINTS, "/api/v1/imports/"])
@pytest.mark.parametrize(
    ("kind", "most"), [(JSON, 2.5), (FORM, 2.5), ("multipart/form-data; boundary=b", 64)]
)
def test_declared_length_over_the_limit_gets_413_unread(client, path, kind, most):
    assert (
        client.generic("POST", path, "a", kind, CONTENT_LENGTH=str(int(most * 2**20) + 1)).status_code == 413
    )


@pytest.mark.slow
def test_form_with_files_may_not_hide_a_huge_field_or_too_many():
    client = Client()
    assert client.post("/sign-in/", {"username": "a" * 3 * 2**20}).status_code == 413
    assert client.post("/sign-in/", {f"f{number}": "" for number in range(3001)}).status_code == 400


class BrokenOff(BytesIO):
    def read(self, size):
        raise OSError("the client has gone")


@pytest.mark.parametrize(
    ("body", "server_ends_it", "status"),
    [(BytesIO(b"a" * 3 * 2**20), True, 413), (BrokenOff(), True, 400), (BytesIO(b"{}"), False, 411)],
)
def test_body_in_chunks_is_refused_if_too_large_or_unreadable(client, body, server_ends_it, status):
    server = {
        "wsgi.input": body,
        "wsgi.input_terminated": server_ends_it,
        "HTTP_TRANSFER_ENCODING": "chunked",
    }
    assert client.generic("POST", POINTS, **server).status_code == status


def test_body_in_chunks_is_read_whole_for_the_person_signed_in(client, engineer, district):
    client.force_login(engineer)
    body = BytesIO(f'{{"district": "{district.code}", "name": "Лесная"}}'.encode())
    server = {"wsgi.input": body, "wsgi.input_terminated": True, "HTTP_TRANSFER_ENCODING": "chunked"}
    response = client.generic("POST", "/api/v1/stations/", CONTENT_TYPE=JSON, **server)
    assert (response.status_code, response.json()["name"]) == (201, "Лесная")
