from uuid import uuid4

import pytest

from maintenance.checks.models import Entry
from tests.support.ledger import due_of
from tests.support.rest import API

PAPER = {"1": "2024-01-10", "2": "2025-01-10", "4": "2025-01-10", "5": "2025-01-10"}


@pytest.fixture
def point(make_point):
    return make_point(last_checked=PAPER)


def test_one_event_for_a_whole_station_is_saved_once_for_each_point(
    post, mechanic, station, point, make_point
):
    other = make_point("uncoded", name="Ч2", last_checked=PAPER)
    body = {"id": uuid4(), "station": station.pk, "kind": "overhaul", "occurred_on": "2025-02-03"}
    assert [post(mechanic, "events/batch/", **body).status_code for _ in range(2)] == [201, 200]
    assert Entry.objects.filter(type="event").count() == 2
    assert {due_of(point, 4), due_of(other, 4), due_of(other, 6)} == {("2025-02-03", False)}


def test_replaced_generator_keeps_its_code_and_voiding_gives_the_serial_back(post, api, mechanic, make_point):
    point = make_point(generators=[{"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "code": "412", "serial": "007"}])

    def generator():
        found = api(mechanic).get(f"/api/v1/points/{point.pk}/").json()["generators"][0]
        return found["serial"], found["code"]

    event = post(
        mechanic, "events/", point=point.pk, kind="generator", occurred_on="2025-02-03", serial="008"
    ).json()
    assert (event["removed_serial"], generator()) == ("007", ("008", "412"))
    assert post(mechanic, f"events/{event['id']}/void/", id=uuid4(), reason="не та точка").status_code == 201
    assert generator() == ("007", "412")


def test_a_replacement_that_two_people_entered_is_saved_with_a_warning(api, mechanic, supervisor, point):
    body = {"point": point.pk, "kind": "generator", "occurred_on": "2025-06-02", "serial": "888"}
    answers = [api(by).post(API + "events/", body | {"id": str(uuid4())}) for by in (supervisor, mechanic)]
    assert [answer.status_code for answer in answers] == [201, 201]
    codes = [[warning["code"] for warning in answer.json()["warnings"]] for answer in answers]
    assert ["same_generator" in own for own in codes] == [False, True]
