import json

import pytest

from maintenance.checks.models import Entry
from tests.support.rest import API, record_body


def test_a_json_number_keeps_every_digit(api, mechanic, point):
    body = json.dumps(record_body(point, 4, {"length.loop": "NUMBER"}))
    content = body.replace('"NUMBER"', "10.150000000000000001")
    answer = api(mechanic).post(API + "records/", content, content_type="application/json").json()
    assert (answer["readings"]["length.loop"], answer["verdict"]) == ("10.150000000000000001", "fail")


def test_a_finding_tells_the_limit_and_its_clause_in_the_callers_language(api, make_user, point):
    body = record_body(point, 5, {"supply_v": "190,5"})
    russian = api(make_user("mechanic")).post(API + "records/", body).json()["findings"][0]
    english = api(make_user("reader", language="en")).get(f"{API}records/{body['id']}/").json()["findings"][0]
    assert "190,5\u00a0В" in russian["message"]
    assert english["message"] == "Supply — Supply voltage: 190.5\u00a0V is below the limit of 198\u00a0V"
    assert english["clause"] == "Card 5"


@pytest.mark.slow
def test_a_sheet_shows_limits_and_the_last_pass_and_evaluating_stores_nothing(calls, api, reader):
    before = Entry.objects.count()
    assert calls["evaluate"].send(api(reader)).json()["verdict"] == "fail"
    assert Entry.objects.count() == before
    sheet = calls["read_sheet"].send(api(reader)).json()
    assert [sheet["fields"][0][key] for key in ("key", "min", "max")] == ["supply_v", "198", "231"]
    assert sheet["last"]["performed_on"] == "2025-01-10"
