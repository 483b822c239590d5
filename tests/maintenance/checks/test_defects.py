"""A defect follows the checks that stand, and the life of its point."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.accounts.people import Account, change_person
from maintenance.checks.attaching import attach, attachments_of
from maintenance.checks.defect_handling import close_defect, open_defect, update_defect
from maintenance.checks.defects import defect_of
from maintenance.checks.models import Defect
from tests.support.examples import record
from tests.support.files import upload
from tests.support.ledger import (
    LOW_SUPPLY,
    amend,
    assert_verified,
    defects_of,
    fresh,
    hours_off,
    retire,
    switching,
    void,
)


@pytest.fixture
def fail(mechanic, point):
    return lambda on: record(mechanic, point, 5, on, LOW_SUPPLY)


def test_a_failed_recheck_joins_the_open_defect_and_one_pass_closes_it(point, mechanic, fail):
    first, second = fail("2025-03-03"), fail("2025-03-05")
    assert defect_of(first) == defect_of(second) == Defect.objects.get()
    record(mechanic, point, 5, "2025-03-06")
    fail("2025-03-09")
    assert defects_of(point) == ["closed", "open"]


def test_an_earlier_failure_entered_late_moves_the_defect_back_with_its_notes(point, mechanic, fail):
    noted = update_defect(by=mechanic, defect=defect_of(fail("2025-03-05")), cause="supply")
    fail("2025-03-03")
    assert list(Defect.objects.values_list("uuid", "opened_on", "cause")) == [
        (noted.uuid, date(2025, 3, 3), "supply")
    ]


def test_voiding_the_first_failure_leaves_the_defect_to_the_recheck(point, mechanic, fail):
    first, second = fail("2025-03-03"), fail("2025-03-05")
    defect = defect_of(first)
    void(mechanic, first)
    assert list(Defect.objects.values_list("uuid", "record", "state")) == [(defect.uuid, second.pk, "open")]
    void(mechanic, second)
    assert defects_of(point) == ["withdrawn"]


def test_a_pass_between_two_failures_parts_them_and_its_withdrawal_merges_them(
    point, mechanic, supervisor, fail
):
    first, second = fail("2025-03-03"), fail("2025-03-09")
    between = record(mechanic, point, 5, "2025-03-06")
    assert defects_of(point) == ["closed", "open"]
    later = update_defect(by=supervisor, defect=defect_of(second), responsible=mechanic, remedy="Заказан")
    void(mechanic, between)
    later.refresh_from_db()
    assert (later.state, later.merged_into, later.remedy) == ("merged", defect_of(first), "Заказан")
    assert (defect_of(second), defect_of(first).responsible) == (defect_of(first), mechanic)
    record(mechanic, point, 5, "2025-03-07")
    assert (defects_of(point), defect_of(second)) == (["closed", "open"], later)


def test_photos_follow_an_amendment_also_if_they_arrive_after_it(point, mechanic, fail, client, api):
    original = fail("2025-03-03")
    [early] = attach(by=mechanic, subject=original, files=[(uuid4(), "до.jpg", upload())])
    amended = amend(
        mechanic, amend(mechanic, original, point, {"supply_v": "191"}), point, {"supply_v": "192"}
    )
    [late] = attach(by=mechanic, subject=original, files=[(uuid4(), "после.jpg", upload())])
    assert list(attachments_of(amended)) == [early, late]
    listed = api(mechanic).get("/api/v1/attachments/", {"subject_type": "record", "subject_id": amended.uuid})
    assert [row["name"] for row in listed.json()["results"]] == ["до.jpg", "после.jpg"]
    client.force_login(mechanic)
    for page in (f"/records/{amended.uuid}/", f"/defects/{defect_of(amended).uuid}/"):
        assert str(late.uuid) in client.get(page).text


def test_a_retirement_ends_the_outage_and_the_defects_and_its_withdrawal_brings_them_back(
    point, engineer, fail
):
    fail("2025-03-03")
    open_defect(by=engineer, id=uuid4(), point=point, opened_on=date(2025, 3, 4), description="Обрыв")
    switching(engineer, point, "2025-03-05 12:00", off=True)
    retirement = retire(engineer, point, "2025-03-06")
    assert (hours_off(point), fresh(point).switched_off_at) == ([36], None)
    assert set(point.defects.values_list("state", "closed_on")) == {("retired", date(2025, 3, 6))}
    assert_verified()
    void(engineer, retirement)
    assert (hours_off(point), defects_of(point)) == ([None], ["open", "open"])
    assert fresh(point).switched_off_at
    assert_verified()


def test_a_defect_and_its_mending_are_entered_after_the_retirement(point, engineer):
    retire(engineer, point, "2025-03-06")
    defect, _ = open_defect(
        by=engineer, id=uuid4(), point=fresh(point), opened_on=date(2025, 3, 4), description="Обрыв"
    )
    assert defect.state == "retired"
    assert (
        close_defect(by=engineer, defect=defect, closed_on=date(2025, 3, 5), remedy="Спаяно").state
        == "closed"
    )


def test_a_dismissed_persons_open_defect_has_nobody_responsible(root, supervisor, mechanic, district, fail):
    update_defect(by=supervisor, defect=defect_of(fail("2025-03-03")), responsible=mechanic)
    gone = Account(
        login=mechanic.login, name=mechanic.name, role=mechanic.role, district=district, is_active=False
    )
    change_person(by=root, person=mechanic, account=gone)
    assert Defect.objects.get().responsible is None
