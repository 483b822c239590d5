"""Amending and voiding, and the defects and due dates that follow."""

from datetime import date
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied

from maintenance.base.errors import Conflict
from maintenance.checks.ledger import latest_entry
from maintenance.checks.models import Defect, Record
from maintenance.checks.register import retire_point
from maintenance.checks.voiding import may_replace, void_entry
from maintenance.norms.problems import Invalid
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, amend, due_of, void

CORRECTIONS = {"amended": amend, "voided": lambda by, original, point: void(by, original)}


def defects():
    return list(Defect.objects.order_by("pk").values_list("state", flat=True))


@pytest.mark.slow
@pytest.mark.parametrize("state", CORRECTIONS)
@pytest.mark.parametrize("who", ["typist", "performer", "supervisor", "colleague", "reader", "stranger"])
def test_a_mechanic_corrects_his_own_record_and_a_supervisor_anyones(
    point, make_user, district, supervisor, reader, stranger, who, state
):
    people = {
        name: make_user("mechanic", district, login=name) for name in ("typist", "performer", "colleague")
    }
    person = (people | {"supervisor": supervisor, "reader": reader, "stranger": stranger})[who]
    original = record(people["typist"], point, 5, "2025-03-03", performed_by=["performer", "reader"])
    allowed = who in ("typist", "performer", "supervisor")
    assert may_replace(person, original) is allowed
    if allowed:
        CORRECTIONS[state](person, original, point)
    else:
        with pytest.raises(PermissionDenied):
            CORRECTIONS[state](person, original, point)
    assert Record.objects.get(pk=original.pk).state == (state if allowed else "standing")


@pytest.mark.parametrize("first", CORRECTIONS)
@pytest.mark.parametrize("second", CORRECTIONS)
def test_an_entry_is_amended_or_voided_once(point, mechanic, first, second):
    original = record(mechanic, point, 5, "2025-03-03")
    CORRECTIONS[first](mechanic, original, point)
    with pytest.raises(Conflict):
        CORRECTIONS[second](mechanic, original, point)


def test_an_amendment_is_of_the_same_point_and_card(make_point, mechanic):
    one, other = make_point(), make_point(name="Ч2")
    original = record(mechanic, one, 5, "2025-03-03")
    for point, card in [(other, 5), (one, 4)]:
        with pytest.raises(Invalid, match=r"^amends"):
            record(mechanic, point, card, "2025-03-03", amends=original.uuid, reason="описка")


def test_a_void_is_resent_safely_and_is_not_itself_voided(point, mechanic, root):
    request = {"by": mechanic, "id": uuid4(), "entry": record(mechanic, point, 5, "2025-03-03")}
    assert [void_entry(**request, reason="не та").is_new for _ in range(2)] == [True, False]
    with pytest.raises(Conflict):
        void_entry(**request, reason="другая причина")
    with pytest.raises(Invalid, match=r"^voids"):
        void(root, latest_entry(point))


def test_only_a_later_pass_of_the_same_card_closes_a_defect(point, mechanic):
    record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY, at="12:00")
    record(mechanic, point, 5, "2025-03-03", at="11:00")
    record(mechanic, point, 4, "2025-03-04")
    assert (defects(), due_of(point, 5)) == (["open"], ("2025-06-03", True))
    assert "190" in Defect.objects.get().summary

    mended = record(mechanic, point, 5, "2025-03-05")
    defect = Defect.objects.get()
    assert (defect.state, defect.closed_on, defect.closing_record) == ("closed", date(2025, 3, 5), mended)
    void(mechanic, mended)
    assert (defects(), due_of(point, 5)) == (["open"], ("2025-06-03", True))


def test_a_failure_entered_after_its_mending_is_closed_at_once(point, mechanic):
    record(mechanic, point, 5, "2025-03-05")
    record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY)
    assert (defects(), due_of(point, 5)) == (["closed"], ("2025-06-05", False))


def test_one_defect_follows_a_record_through_its_amendments(point, mechanic):
    failure = record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY)
    worse = amend(mechanic, failure, point, {"supply_v": "180"}, on="2025-03-02")
    assert list(Defect.objects.values_list("record", "opened_on")) == [(worse.pk, date(2025, 3, 2))]
    passed = amend(mechanic, worse, point)
    assert (defects(), due_of(point, 5)) == (["withdrawn"], ("2025-06-02", False))
    again = amend(mechanic, passed, point, LOW_SUPPLY)
    assert (defects(), due_of(point, 5)) == (["open"], ("2020-04-15", True))
    void(mechanic, again)
    assert (defects(), due_of(point, 5)) == (["withdrawn"], ("2020-04-15", False))


def test_an_amendment_keeps_the_originals_place_in_the_day(point, mechanic):
    failure = record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY)
    record(mechanic, point, 5, "2025-03-03")
    amend(mechanic, failure, point, {"supply_v": "180"})
    assert (defects(), due_of(point, 5)) == (["closed"], ("2025-06-03", False))


def test_a_ride_processed_late_does_not_count_and_is_no_fault_of_the_point(point, mechanic):
    assert record(mechanic, point, 2, "2025-05-01").body["verdict"] == "fail"
    assert (defects(), due_of(point, 2)) == ([], ("2020-02-15", False))
    record(mechanic, point, 2, "2025-05-01", {"shape_ok": False})
    assert (defects(), due_of(point, 2)) == (["open"], ("2020-02-15", True))


def test_a_failure_copied_from_paper_opens_a_defect_only_if_nothing_followed_it(make_point, mechanic):
    point = make_point(last_checked={"5": "2025-01-10"})
    record(mechanic, point, 5, "2024-03-03", LOW_SUPPLY, copied=True)
    assert defects() == []
    record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY, copied=True)
    assert defects() == ["open"]


def test_a_retired_point_has_no_dates_or_defects_until_an_engineer_undoes_it(
    point, mechanic, supervisor, engineer
):
    record(mechanic, point, 5, "2025-03-03", LOW_SUPPLY)
    retirement = retire_point(by=engineer, point=point, retired_on=date(2025, 4, 1), reason="демонтаж")
    assert (defects(), point.dues.count()) == (["retired"], 0)
    with pytest.raises(Invalid, match=r"^performed_on"):
        record(mechanic, point, 5, "2025-04-02")
    with pytest.raises(PermissionDenied):
        void(supervisor, retirement)
    void(engineer, retirement)
    assert (defects(), point.dues.count()) == (["open"], 4)
