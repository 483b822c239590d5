import pytest

from maintenance.checks.models import Entry
from tests.support.rest import API, Call

pytestmark = pytest.mark.slow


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
