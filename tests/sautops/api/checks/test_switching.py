from uuid import uuid4

import pytest

from maintenance.checks.switching import outages

PAPER = {"1": "2024-01-10", "2": "2025-01-10", "4": "2025-01-10", "5": "2025-01-10"}


@pytest.fixture
def point(make_point):
    return make_point(last_checked=PAPER)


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
