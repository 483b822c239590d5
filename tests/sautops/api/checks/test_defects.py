from uuid import uuid4

import pytest

from maintenance.checks.models import Defect
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, amend

PAPER = {"1": "2024-01-10", "2": "2025-01-10", "4": "2025-01-10", "5": "2025-01-10"}


@pytest.fixture
def point(make_point):
    return make_point(last_checked=PAPER)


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
