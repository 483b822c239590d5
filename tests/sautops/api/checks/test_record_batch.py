from maintenance.checks.models import Defect, Record
from tests.support.ledger import LOW_SUPPLY, assert_verified
from tests.support.rest import API, record_body, visit_body

BATCH = API + "records/batch/"


def test_a_visit_saves_separate_records_in_its_order_and_only_once(api, mechanic, point):
    body = visit_body(record_body(point, 1), record_body(point, 4), record_body(point, 5, LOW_SUPPLY))
    first, again = (api(mechanic).post(BATCH, body) for _ in range(2))
    assert (first.status_code, again.status_code) == (201, 200)
    assert [(one["id"], one["verdict"]) for one in again.json()["results"]] == [
        (check["id"], verdict)
        for check, verdict in zip(body["checks"], ("pass", "pass", "fail"), strict=True)
    ]
    assert list(Record.objects.order_by("number").values_list("card", flat=True)) == [1, 4, 5]
    assert Defect.objects.get().record.card == 5
    assert_verified()


def test_one_bad_reading_saves_nothing_and_is_named_by_its_check(api, mechanic, point):
    body = visit_body(record_body(point, 4), record_body(point, 5, {"supply_v": "много"}))
    answer = api(mechanic).post(BATCH, body)
    assert (answer.status_code, list(answer.json())) == (400, ["1.supply_v"])
    assert not Record.objects.exists()


def test_an_id_that_holds_other_readings_saves_nothing(api, mechanic, point):
    earlier = record_body(point, 5)
    assert api(mechanic).post(API + "records/", earlier).status_code == 201
    body = visit_body(record_body(point, 4), record_body(point, 5, LOW_SUPPLY))
    body["checks"][1]["id"] = earlier["id"]
    assert api(mechanic).post(BATCH, body).status_code == 409
    assert Record.objects.count() == 1


def test_one_id_for_two_checks_is_refused(api, mechanic, point):
    body = visit_body(record_body(point, 4), record_body(point, 5))
    body["checks"][1]["id"] = body["checks"][0]["id"]
    assert api(mechanic).post(BATCH, body).status_code in (400, 409)
    assert not Record.objects.exists()
