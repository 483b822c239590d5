"""Events, defects, switching and periods over REST."""

from uuid import uuid4

import pytest

from maintenance.checks.models import Defect, Entry
from maintenance.checks.switching import outages
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, amend, due_of

PAPER = {"1": "2024-01-10", "2": "2025-01-10", "4": "2025-01-10", "5": "2025-01-10"}


@pytest.fixture
def post(api):
    return lambda user, path, **body: api(user).post(f"/api/v1/{path}", body)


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


def test_defect_by_hand_is_assigned_by_a_supervisor_and_closed_with_what_was_done(
    post, api, mechanic, supervisor, point
):
    body = {"id": uuid4(), "point": point.pk, "description": "Оборвана перемычка", "opened_on": "2025-03-03"}
    assert [post(mechanic, "defects/", **body).status_code for _ in range(2)] == [201, 200]
    assert post(mechanic, "defects/", **body | {"description": "Другое"}).status_code == 409
    path = f"defects/{body['id']}/"
    assignment = {"responsible": "mechanic", "deadline": "2025-03-10"}
    assert api(mechanic).patch(f"/api/v1/{path}", assignment).status_code == 403
    assert api(supervisor).patch(f"/api/v1/{path}", assignment).json()["responsible"] == "mechanic"
    assert set(post(mechanic, f"{path}close/", closed_on="2025-03-02").json()) == {"closed_on", "remedy"}
    closed = post(mechanic, f"{path}close/", remedy="Заменена", cause="loop", incident_no="17").json()
    assert (closed["state"], closed["cause"], closed["deadline"]) == ("closed", "loop", "2025-03-10")
    assert post(mechanic, f"{path}close/", remedy="Ещё раз").status_code == 409


def test_failed_checks_defect_closes_only_by_a_pass_and_keeps_its_notes_when_amended(
    post, api, supervisor, point
):
    failure = record(supervisor, point, 5, "2025-03-03", LOW_SUPPLY)
    path = f"defects/{Defect.objects.get().uuid}/"
    api(supervisor).patch(f"/api/v1/{path}", {"cause": "supply"})
    assert post(supervisor, f"{path}close/", remedy="Сделано").status_code == 400
    assert post(supervisor, f"{path}withdraw/", reason="Ошибка").status_code == 400
    amend(supervisor, failure, point, {"supply_v": "191"})
    passed = record(supervisor, point, 5, "2025-03-04")
    defect = api(supervisor).get(f"/api/v1/{path}").json()
    assert (defect["state"], defect["cause"], defect["closing_record"]) == (
        "closed",
        "supply",
        str(passed.uuid),
    )


def test_defect_is_withdrawn_by_its_author_but_not_by_a_colleague_or_a_stranger(
    post, mechanic, make_user, district, stranger, point
):
    path = (
        f"defects/{post(mechanic, 'defects/', point=point.pk, description='Ошибка').json()['id']}/withdraw/"
    )
    people = (stranger, make_user("mechanic", district), mechanic)
    assert [post(user, path, reason="Не та точка").status_code for user in people] == [404, 403, 200]


def test_responsible_must_work_in_the_district(post, supervisor, stranger, point):
    answer = post(supervisor, "defects/", point=point.pk, description="Обрыв", responsible=stranger.login)
    assert (answer.status_code, list(answer.json())) == (400, ["responsible"])


def test_switched_off_point_is_not_overdue_and_switching_on_names_what_is_owed(post, api, supervisor, point):
    def statuses():
        rows = api(supervisor).get(f"/api/v1/due/?point={point.pk}&as_of=2025-06-01").json()["results"]
        return {row["card"]: (row["due_on"], row["status"]) for row in rows}[5]

    off = {"id": uuid4(), "at": "2025-05-01T10:00", "reason": "Обрыв кабеля", "journal_entry": "14"}
    assert [post(supervisor, f"points/{point.pk}/switch-off/", **off).status_code for _ in range(2)] == [
        201,
        200,
    ]
    assert statuses() == ("2025-04-10", "switched_off")
    assert post(supervisor, f"points/{point.pk}/switch-off/", **off | {"id": uuid4()}).status_code == 409
    for at in ("2025-05-01T09:59", "2150-01-01T00:00"):
        assert list(post(supervisor, f"points/{point.pk}/switch-on/", at=at, journal_entry="15").json()) == [
            "at"
        ]
    on = post(supervisor, f"points/{point.pk}/switch-on/", at="2025-05-01T07:30Z", journal_entry="15").json()
    assert {2, 5} <= set(on["owed_cards"])
    assert statuses() == ("2025-04-10", "overdue")
    [outage] = outages([point])
    assert (outage.until - outage.since).total_seconds() == 2.5 * 3600


def test_only_the_districts_supervisor_switches(post, mechanic, stranger, supervisor, point):
    body = {"reason": "Ремонт", "journal_entry": "1"}
    people = (mechanic, stranger, supervisor)
    assert [post(user, f"points/{point.pk}/switch-off/", **body).status_code for user in people] == [
        403,
        404,
        201,
    ]


@pytest.mark.parametrize(
    ("months", "effective_on", "due_on"),
    [
        (6, "2025-04-10", "2025-07-10"),
        (6, "2025-04-11", "2025-04-10"),
        (1, "2025-01-01", "2025-02-10"),
        (1, "2025-03-01", "2025-03-01"),
    ],
)
def test_railways_order_moves_due_dates_at_once(
    post, make_user, railway, point, months, effective_on, due_on
):
    order = {
        "railway": railway.name,
        "card": 5,
        "months": months,
        "effective_on": effective_on,
        "basis": "Пр. 7",
    }
    assert post(make_user("engineer", railway=railway), "periods/", **order).status_code == 201
    assert due_of(point, 5) == (due_on, False)


def test_districts_engineer_cannot_change_a_period_and_card_6_has_none(post, engineer, root, railway):
    order = {"railway": railway.name, "card": 5, "months": 6, "effective_on": "2025-01-01", "basis": "Пр. 7"}
    assert post(engineer, "periods/", **order).status_code == 403
    assert list(post(root, "periods/", **order | {"card": 6}).json()) == ["card"]
