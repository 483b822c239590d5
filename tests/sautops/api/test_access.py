import pytest
from django.db import transaction
from rest_framework.test import APIClient

from maintenance.accounts.models import Railway
from maintenance.accounts.tokens import issue_token, revoke_token
from maintenance.checks.models import Entry
from tests.support.lifecycle import LIFECYCLE_RIGHTS
from tests.support.reports import REPORT_RIGHTS
from tests.support.rest import API, all_rows, exported, in_batches
from tests.support.rest_corrections import CORRECTION_RIGHTS
from tests.support.rest_passports import PASSPORT_RIGHTS
from tests.support.rest_people import PEOPLE_RIGHTS
from tests.support.rest_review import SUPERVISION_RIGHTS
from tests.support.transfers import TRANSFER_RIGHTS

ROLES = ["reader", "mechanic", "supervisor", "engineer", "admin"]
# Operation: the least role, its status, and the status for an administrator of another district.
RIGHTS = {
    "list_districts": ("reader", 200, 200),
    "create_district": ("root", 201, 403),
    "list_stations": ("reader", 200, 200),
    "create_station": ("engineer", 201, 400),
    "read_station": ("reader", 200, 404),
    "list_points": ("reader", 200, 200),
    "create_point": ("engineer", 201, 400),
    "read_point": ("reader", 200, 404),
    "change_point": ("engineer", 200, 404),
    "retire_point": ("engineer", 201, 404),
    "list_revisions": ("reader", 200, 404),
    "revise_point": ("engineer", 201, 404),
    "read_sheet": ("reader", 200, 404),
    "evaluate": ("reader", 200, 404),
    "passport": ("reader", 200, 404),
    "blank_sheet": ("reader", 200, 404),
    "labels": ("reader", 200, 404),
    "route_list": ("reader", 200, 404),
    "list_records": ("reader", 200, 200),
    "save_record": ("mechanic", 201, 400),
    "save_records": ("mechanic", 201, 400),
    "read_record": ("reader", 200, 404),
    "void_record": ("mechanic", 201, 404),
    "list_events": ("reader", 200, 200),
    "save_event": ("mechanic", 201, 400),
    "save_events": ("mechanic", 201, 400),
    "read_event": ("reader", 200, 404),
    "void_event": ("mechanic", 201, 404),
    "list_defects": ("reader", 200, 200),
    "open_defect": ("mechanic", 201, 400),
    "read_defect": ("reader", 200, 404),
    "change_defect": ("supervisor", 200, 404),
    "close_defect": ("mechanic", 200, 404),
    "withdraw_defect": ("mechanic", 200, 404),
    "switch_off": ("supervisor", 201, 404),
    "switch_on": ("supervisor", 201, 404),
    "list_switch_off_requests": ("reader", 200, 200),
    "ask_to_switch_off": ("mechanic", 201, 400),
    "decline_switch_off_request": ("supervisor", 200, 404),
    "list_periods": ("reader", 200, 200),
    "set_period": ("root", 201, 403),
    "list_attachments": ("reader", 200, 200),
    "attach": ("mechanic", 201, 400),
    "download_attachment": ("reader", 200, 404),
    "list_trips": ("reader", 200, 200),
    "save_trip": ("mechanic", 201, 400),
    "trip_route": ("reader", 200, 400),
    "read_trip": ("reader", 200, 404),
    "mark_trip": ("mechanic", 200, 404),
    "process_trip": ("mechanic", 200, 404),
    "move_trip": ("supervisor", 200, 404),
    "cancel_trip": ("mechanic", 200, 404),
    "list_imports": ("supervisor", 200, 200),
    "start_import": ("engineer", 201, 400),
    "read_import": ("supervisor", 200, 404),
    "rerun_import": ("engineer", 200, 404),
    "void_import": ("engineer", 200, 404),
    "import_template": ("reader", 200, 200),
    "export_points_xlsx": ("reader", 200, 200),
    "trip_act": ("reader", 200, 404),
    "list_plans": ("reader", 200, 200),
    "make_plan": ("supervisor", 201, 400),
    "read_plan": ("reader", 200, 404),
    "plan_pdf": ("reader", 200, 404),
    "plan_xlsx": ("reader", 200, 404),
    "list_plan_items": ("reader", 200, 200),
    "assign_work": ("supervisor", 200, 400),
    "move_work": ("supervisor", 200, 400),
    "list_days": ("reader", 200, 200),
    "mark_day": ("supervisor", 200, 400),
    "list_times": ("reader", 200, 200),
    "set_times": ("supervisor", 200, 400),
    "list_approvals": ("reader", 200, 200),
    "approve_month": ("supervisor", 201, 400),
    "withdraw_approval": ("supervisor", 200, 404),
    "list_approved_items": ("reader", 200, 200),
    "list_absences": ("reader", 200, 200),
    "enter_absence": ("supervisor", 201, 400),
    "withdraw_absence": ("supervisor", 200, 404),
    "list_postponements": ("reader", 200, 200),
    "withdraw_postponement": ("supervisor", 200, 404),
    "issue_calendar": ("reader", 201, 201),
    "revoke_calendar": ("reader", 200, 200),
    "read_trends": ("reader", 200, 404),
    "list_watched_values": ("reader", 200, 200),
    "list_due_dates": ("reader", 200, 200),
    "export_records_ndjson": ("reader", 200, 200),
    "export_records_csv": ("reader", 200, 200),
    "export_records_xlsx": ("reader", 200, 200),
    "list_changes": ("reader", 200, 200),
}
RIGHTS |= SUPERVISION_RIGHTS
RIGHTS |= PASSPORT_RIGHTS
RIGHTS |= PEOPLE_RIGHTS
RIGHTS |= REPORT_RIGHTS
RIGHTS |= LIFECYCLE_RIGHTS
RIGHTS |= CORRECTION_RIGHTS
RIGHTS |= TRANSFER_RIGHTS


def status_of(call, client):
    """What the call writes is undone, so that each caller meets the same data."""
    with transaction.atomic():
        response = call.send(client)
        response.getvalue()
        transaction.set_rollback(True)
    return response.status_code


@pytest.mark.slow
def test_every_route_has_its_rights_tested(operations, calls):
    assert set(operations) == set(RIGHTS) == set(calls)


@pytest.mark.slow
@pytest.mark.parametrize("names", in_batches(RIGHTS), ids=min)
def test_a_route_answers_each_caller_by_role_and_district(
    names, calls, api, make_user, district, mechanic, stranger, root
):
    people = {role: make_user(role, district) for role in ROLES} | {"mechanic": mechanic, "root": root}
    clients = {role: api(user) for role, user in people.items()}
    clients |= {"nobody": APIClient(), "stranger": api(stranger)}

    for name in names:
        least, success, for_stranger = RIGHTS[name]
        allowed = ["mechanic"] if least == "performer" else list(people)[list(people).index(least) :]
        wanted = {role: success if role in allowed else 403 for role in people}
        if name == "transfer_station":
            # A district's own people cannot name the other district.
            wanted |= {"engineer": 400, "admin": 400}
        found = {who: status_of(calls[name], client) for who, client in clients.items()}
        assert found == wanted | {"nobody": 401, "stranger": for_stranger}, name


@pytest.mark.slow
def test_a_read_only_token_reads_and_asks_but_stores_nothing(calls, root):
    secret = issue_token(by=root, owner=root, name="зеркало", read_only=True)
    client = APIClient(headers={"Authorization": f"Bearer {secret}"})
    writes = {name: call.send(client) for name, call in calls.items() if call.method != "GET"}
    asking = {name for name, call in calls.items() if call.path.startswith("tools/")}
    asking |= {"evaluate", "onboard", "trip_route"}
    assert {name: one.status_code for name, one in writes.items()} == {
        name: 200 if name in asking else 403 for name in writes
    }
    assert writes["save_record"].json() == {"detail": "Этот токен — только для чтения."}
    assert {
        status_of(calls[name], client) for name in ("list_changes", "export_records_csv", "passport")
    } == {200}


@pytest.mark.slow
def test_a_service_account_neither_performs_nor_rides_nor_countersigns(calls, api, make_user, district):
    client, body = api(make_user("admin", district, login="asu", is_service=True)), calls["save_record"].body
    body = {key: value for key, value in body.items() if key not in ("amends", "reason", "performed_by")}
    for named in ([], ["asu"], ["mechanic", "asu"]):
        assert list(client.post(f"{API}records/", body | {"performed_by": named}).json()) == ["performed_by"]
    saved = client.post(f"{API}records/", body | {"performed_by": ["mechanic"]}).json()
    assert (saved["performed_by"][0]["login"], saved["entered_by"]["login"]) == ("mechanic", "asu")
    assert [calls[name].send(client).status_code for name in ("save_trip", "countersign")] == [403, 403]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["save_record", "void_record"])
def test_a_mechanic_may_not_replace_a_colleagues_record(name, calls, api, make_user, district):
    assert calls[name].send(api(make_user("mechanic", district))).status_code == 403
    assert not Entry.objects.exclude(replaces=None).exists()


@pytest.mark.slow
def test_lists_and_the_export_hold_nothing_of_another_district(calls, api, stranger, reader):
    for path in [
        "stations/",
        "points/",
        "records/",
        "due/",
        "events/",
        "defects/",
        "trips/",
        "attachments/",
        "units/",
        "renewals/",
        "renewals/candidates/",
        "reports/",
    ]:
        assert all_rows(api(reader), path)
        assert all_rows(api(stranger), path) == []
    assert [row["code"] for row in all_rows(api(stranger), "districts/")] == ["ШЧ-2"]
    assert (len(exported(api(reader))), exported(api(stranger))) == (4, [])


@pytest.mark.slow
def test_a_railways_role_holds_in_its_own_districts_only(calls, api, make_user, railway):
    ours = make_user("reader", railway=railway)
    theirs = make_user("reader", railway=Railway.objects.create(name="Другая"))
    assert [calls["read_point"].send(api(user)).status_code for user in (ours, theirs)] == [200, 404]
    assert all_rows(api(theirs), "due/") == []


@pytest.mark.slow
def test_a_strangers_object_is_refused_in_the_words_of_a_missing_one(calls, api, stranger, point):
    client, body = api(stranger), calls["save_record"].body
    for ask in (
        lambda pk: client.get(f"{API}points/{pk}/"),
        lambda pk: client.post(f"{API}records/", body | {"point": pk}),
    ):
        assert ask(point.pk).json() == ask(point.pk + 1000).json()
    assert client.get(f"{API}points/{point.pk}/").json() == {"detail": "Страница не найдена."}


def test_a_revoked_token_and_a_closed_account_get_401(api, reader, mechanic):
    clients = [api(reader), api(mechanic)]
    revoke_token(by=reader, token=reader.tokens.get())
    mechanic.is_active = False
    mechanic.save()
    assert [client.get(API + "points/").status_code for client in clients] == [401, 401]


@pytest.mark.parametrize("header", ["Bearer", "Bearer \xff\xfe", "Bearer a b", "Token abc", "Basic !!"])
def test_a_malformed_token_gets_401(db, header):
    response = APIClient().get(API + "points/", HTTP_AUTHORIZATION=header)
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


@pytest.mark.slow
def test_a_session_writes_only_with_its_csrf_token(calls, mechanic):
    client = APIClient(enforce_csrf_checks=True)
    client.force_login(mechanic)
    assert [calls[name].send(client).status_code for name in ("list_records", "save_record")] == [200, 403]


@pytest.mark.slow
def test_a_page_opened_for_one_person_does_not_save_as_the_next(calls, mechanic, supervisor):
    client = APIClient(headers={"X-Sautops-User": str(mechanic.pk)})
    client.force_login(supervisor)
    assert calls["save_record"].send(client).status_code == 401
    client.force_login(mechanic)
    assert calls["save_record"].send(client).status_code == 201


@pytest.mark.slow
@pytest.mark.parametrize("method", ["PUT", "PATCH", "DELETE"])
def test_no_route_edits_or_deletes_a_record(calls, api, root, method):
    assert api(root).generic(method, API + calls["read_record"].path).status_code == 405
