import json

import pytest

from maintenance.accounts.models import Crew
from maintenance.checks.models import Entry
from tests.support.examples import EXAMPLES
from tests.support.rest import API, Call, all_rows, record_body


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_point_comes_back_as_it_was_sent(api, engineer, station, example):
    client, sent = api(engineer), EXAMPLES[example]["point"] | {"station": station.pk, "km": "1204.350"}
    created = client.post(API + "points/", sent).json()
    assert {key: created[key] for key in sent} == sent
    assert client.get(f"{API}points/{created['id']}/").json() == created
    assert all_rows(client, "points/") == [created]


def test_a_point_shows_the_nominal_data_now_in_force(api, engineer, point):
    client, at = api(engineer), f"points/{point.pk}/"
    for day, length in [("2199-01-01", "8"), ("2024-01-01", "9,5")]:
        revision = {"effective_on": day, "basis": "Пр. 1", "lengths": {"loop": length}}
        assert client.post(f"{API}{at}nominals/", revision).status_code == 201
    assert client.get(API + at).json()["lengths"] == {"loop": "9.5"}
    days = [row["effective_on"] for row in all_rows(client, at + "nominals/")]
    assert days == [None, "2024-01-01", "2199-01-01"]


def test_a_station_takes_a_crew_of_its_district_by_id_or_name(api, engineer, district, other_district):
    ours, theirs = (Crew.objects.create(district=d, name="Первая") for d in (district, other_district))
    answers = [
        api(engineer).post(API + "stations/", {"district": district.code, "name": name, "crew": crew}).json()
        for name, crew in [("А", ours.pk), ("Б", "первая"), ("В", theirs.pk)]
    ]
    assert [answer["crew"] for answer in answers[:2]] == [ours.pk, ours.pk]
    assert list(answers[2]) == ["crew"]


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


def test_a_sheet_shows_limits_and_the_last_pass_and_evaluating_stores_nothing(calls, api, reader):
    before = Entry.objects.count()
    assert calls["evaluate"].send(api(reader)).json()["verdict"] == "fail"
    assert Entry.objects.count() == before
    sheet = calls["read_sheet"].send(api(reader)).json()
    assert [sheet["fields"][0][key] for key in ("key", "min", "max")] == ["supply_v", "198", "231"]
    assert sheet["last"]["performed_on"] == "2025-01-10"


@pytest.mark.parametrize("name", ["save_record", "void_record"])
def test_a_resent_request_gets_the_first_answer_with_200(calls, api, mechanic, name):
    first, second = (calls[name].send(api(mechanic)) for _ in range(2))
    assert (first.status_code, second.status_code) == (201, 200)
    assert first.json() == second.json()


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("create_district", {"timezone": "Mars/Base"}, "timezone"),
        ("create_district", {"code": "ШЧ-1"}, "code"),
        ("create_station", {"name": "ОЗЕРНАЯ"}, "name"),
        ("create_station", {"order": 10**30}, "order"),
        ("create_station", {"colour": "red"}, "colour"),
        ("create_point", {"name": "вх н"}, "name"),
        ("create_point", {"station": None}, "station"),
        ("create_point", {"generators": [{"slot": 1, "model": "ГППН"}]}, "generators.0.code"),
        ("change_point", {"system": "u"}, "system"),
        ("change_point", {"last_checked": False}, "last_checked"),
        ("change_point", {"last_checked": {"4": "2199-01-01"}}, "last_checked.4"),
        ("revise_point", {"basis": ""}, "basis"),
        ("revise_point", {"effective_on": None}, "effective_on"),
        ("revise_point", {"lengths": []}, "lengths"),
        ("revise_point", {"lengths": {"loop": "-1"}}, "lengths.loop"),
        ("evaluate", {"performed_on": "2199-01-01"}, "performed_on"),
        ("save_record", {"id": 5}, "id"),
        ("save_record", {"card": 6}, "card"),
        ("save_record", {"performed_on": "0001-01-01"}, "performed_on"),
        ("save_record", {"performed_time": "14:30+05:00"}, "performed_time"),
        ("save_record", {"performed_by": [{}]}, "performed_by.0"),
        ("save_record", {"reason": None}, "reason"),
        ("save_record", {"note": "я" * 2001}, "note"),
        ("save_record", {"spec": "stale"}, "spec"),
        ("save_record", {"copied": True}, "copied"),
        ("void_record", {"reason": " "}, "reason"),
    ],
)
def test_bad_input_is_refused_by_name_and_nothing_is_saved(calls, api, root, name, changes, key):
    call, before = calls[name], Entry.objects.count()
    response = Call(call.method, call.path, call.body | changes).send(api(root))
    assert (response.status_code, list(response.json())) == (400, [key])
    assert Entry.objects.count() == before


def test_a_body_that_is_too_large_or_not_json_is_refused(api, mechanic, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    assert api(mechanic).post(API + "records/", {"note": "a" * 100}).status_code == 413
    assert api(mechanic).post(API + "records/", "a=1", content_type="text/plain").status_code == 415
