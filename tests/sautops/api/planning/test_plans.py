from django.test import Client

from tests.support.examples import record
from tests.support.rest import API, all_rows


def test_planned_work_is_listed_moved_and_done(planned, api, supervisor, stranger):
    client = api(supervisor)
    (item,) = all_rows(client, "plan-items/", card=5, until="2026-03-31")
    move = {"items": [item["id"]], "day": "2026-03-25"}
    assert list(client.post(API + "plan-items/move/", move).json()) == ["reason"]
    (moved,) = client.post(API + "plan-items/move/", move | {"reason": "нет окна"}).json()["results"]
    assert (moved["state"], moved["due_on"], moved["moved_from"]) == ("past_due", "2026-03-20", "2026-03-20")
    passed = record(supervisor, planned, 5, "2026-03-02")
    (done,) = all_rows(client, "plan-items/", card=5, until="2026-03-31")
    assert (done["state"], done["record"]) == ("done", str(passed.uuid))
    assert all_rows(api(stranger), "plan-items/") == all_rows(api(stranger), "plans/") == []


def test_a_calendar_address_works_with_no_token_until_revoked(api, mechanic):
    client = api(mechanic)
    url = client.post(API + "calendar/").json()["url"]
    assert Client().get(url).content.startswith(b"BEGIN:VCALENDAR")
    client.delete(API + "calendar/")
    assert Client().get(url).status_code == 404
