"""Anything entered can be withdrawn or corrected, and all that followed from it goes with it."""

from datetime import date
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied

from maintenance.base.errors import Blocked, Conflict
from maintenance.base.models import Change, Job, Withdrawal
from maintenance.checks import defect_handling, integrity
from maintenance.checks.attaching import attach, attachments_of
from maintenance.checks.models import Entry
from maintenance.checks.periods import set_card_period
from maintenance.checks.register import update_point
from maintenance.checks.switching import correct_switching
from maintenance.lifecycle import reports, workshop
from maintenance.lifecycle.consequences import consequences_of
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.speed_orders import apply_speed_order
from maintenance.lifecycle.unit_identity import correct_unit
from maintenance.lifecycle.withdrawing import find_subject, withdraw, withdraw_together
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Revision, Unit
from maintenance.registry.nominal import installed_on, spec_on
from maintenance.registry.unit_lists import units_of
from tests.support.examples import EXAMPLES, record
from tests.support.files import upload
from tests.support.ledger import (
    assert_verified,
    due_of,
    entry_of,
    fresh,
    generators,
    hours_off,
    local,
    places_of,
    replace,
    retire,
    revise,
    switching,
)
from tests.support.lifecycle import DAY, NORMS, REPORT


def take_back(by, uuid, write=withdraw, **fields):
    return write(by=by, subject=find_subject(by, uuid), **{"id": uuid4(), "reason": "по ошибке"} | fields)


def blockers(by, uuid):
    with pytest.raises(Blocked) as refusal:
        take_back(by, uuid)
    return [entry.uuid for entry in refusal.value.entries]


def test_a_withdrawn_revision_gives_back_the_data_and_the_due_date(point, engineer, supervisor):
    record(engineer, point, 4, "2025-01-10")
    revision = revise(engineer, point, "2025-03-01", lengths={"loop": "7.50"})
    with pytest.raises(PermissionDenied):
        take_back(supervisor, revision.uuid)
    take_back(engineer, revision.uuid)
    assert (str(spec_on(fresh(point), DAY).lengths["loop"]), due_of(point, 4)) == (
        "10.00",
        ("2026-01-10", False),
    )
    assert Revision.with_withdrawn.filter(pk=revision.pk).exists()
    assert Change.objects.filter(type="revision", object_id=str(revision.uuid)).count() == 2
    assert revise(engineer, point, "2025-03-01", lengths={"loop": "7.50"}) != revision
    assert_verified()


def test_verify_finds_a_revision_that_was_withdrawn_behind_the_ledgers_back(point, engineer):
    revision = revise(engineer, point, "2025-03-01", section_length_m="200")
    Withdrawal.objects.create(uuid=uuid4(), subject=revision.uuid, reason="", by=engineer)
    assert any(str(revision.uuid) in fault for fault in integrity.all_faults())


def test_the_first_data_stay_and_a_revision_is_held_by_those_that_need_it(point, engineer):
    with pytest.raises(Invalid, match="Исходные данные"):
        take_back(engineer, point.revisions.get().uuid)
    second = generators(slot=2, model="ГПУ-САУТ-ЦМ-Н2")
    added = revise(engineer, point, "2025-03-01", generators=[*generators(), *second])
    routes = [*EXAMPLES["coded"]["point"]["routes"], {"no": 3, "name": "9", "generator": 2, "message": 8}]
    routed = revise(engineer, point, "2025-04-01", routes=routes)
    assert blockers(engineer, added.uuid) == [routed.uuid]
    take_back(engineer, routed.uuid)
    take_back(engineer, added.uuid)
    assert len(spec_on(fresh(point), DAY).generators) == 1


def test_a_speed_order_is_withdrawn_on_all_its_points_at_once(make_point, engineer):
    points = [make_point("uncoded", name=name) for name in ("Н", "Ч")]
    apply_speed_order(
        by=engineer, effective_on=DAY, basis="Пр. 2", points=[(one, {"b-c": 15}) for one in points]
    )
    take_back(engineer, points[0].revisions.latest("pk").uuid, withdraw_together)
    assert [str(spec_on(fresh(one), DAY).lengths["b-c"]) for one in points] == ["2.18", "2.18"]


def test_a_change_of_a_points_details_is_withdrawn_unless_they_changed_again(point, engineer):
    changes = []
    for data in ({"track": "II"}, {"track": "3"}, {"km": "7"}):
        update_point(by=engineer, point=point, data=data)
        changes.append(point.entries.latest("number").uuid)
    assert blockers(engineer, changes[0]) == changes[1:]
    take_back(engineer, changes[1])
    assert (fresh(point).track, fresh(point).km) == ("II", "7")
    assert_verified()


@pytest.fixture
def outage(point, supervisor):
    """24.11 was typed for 24.12."""
    off = switching(supervisor, point, "2025-11-24 10:00", off=True)
    return off, switching(supervisor, point, "2025-12-24 12:00", off=False)


def test_switchings_are_withdrawn_from_the_last_one_back(point, supervisor, outage):
    off, on = outage
    assert (hours_off(point), blockers(supervisor, off.uuid)) == ([722], [on.uuid])
    take_back(supervisor, on.uuid)
    assert fresh(point).switched_off_at == local(point, "2025-11-24 10:00")
    take_back(supervisor, off.uuid)
    assert (hours_off(point), fresh(point).switched_off_at) == ([], None)
    assert_verified()


def test_an_outage_is_corrected_or_withdrawn_whatever_came_after_it(point, supervisor, outage):
    switching(supervisor, point, "2025-12-24 15:00", off=True)
    said = {
        "by": supervisor,
        "switch": outage[0],
        "reason": "Ремонт",
        "journal_entry": "1",
        "correction": "месяц",
    }
    with pytest.raises(Invalid, match="позже следующего"):
        correct_switching(id=uuid4(), at=local(point, "2025-12-24 13:00"), **said)
    right = correct_switching(id=uuid4(), at=local(point, "2025-12-24 10:00"), **said)
    assert hours_off(point) == [2, None]
    with pytest.raises(Conflict):
        correct_switching(id=uuid4(), at=local(point, "2025-12-24 09:00"), **said)
    take_back(supervisor, right.uuid, withdraw_together)
    assert hours_off(point) == [None]
    assert_verified()


def test_a_replacement_or_a_retirement_is_held_by_its_units_next_place(make_point, engineer):
    first, second, third = (make_point(name=name, generators=generators(serial=name)) for name in "123")
    replaced, retired = replace(engineer, first, "2025-03-01", "9"), retire(engineer, third, "2025-03-01")
    moved, reused = replace(engineer, second, "2025-04-01", "1"), replace(engineer, second, "2025-05-01", "3")
    assert (blockers(engineer, replaced.uuid), blockers(engineer, retired.uuid)) == (
        [moved.uuid],
        [reused.uuid],
    )


def test_a_mistyped_serial_leaves_no_spare_behind(point, mechanic, district):
    take_back(mechanic, replace(mechanic, point, "2025-03-01", "999").uuid)
    assert not units_of(mechanic).exists()
    workshop.add_unit(by=mechanic, district=district, kind="generator", model="ГПУ-САУТ-ЦМ-Н1", serial="999")
    assert units_of(mechanic).get().state == "stock"


@pytest.fixture
def unit(mechanic, supervisor, district):
    unit = workshop.add_unit(
        by=mechanic, district=district, kind="generator", model="ГПУ-САУТ-ЦМ-Н1", serial="412"
    )
    workshop.set_norms(by=supervisor, unit=unit, rows=NORMS)
    return unit


def move(by, unit, type_, day=DAY):
    return workshop.move_unit(by=by, id=uuid4(), unit=unit, type=type_, day=day)


def test_a_withdrawn_bench_date_shows_the_unit_overdue_again(unit, mechanic, make_user, district):
    move(mechanic, unit, "checked", date(2015, 6, 2))
    slip, id_ = move(mechanic, unit, "checked"), uuid4()
    with pytest.raises(PermissionDenied):
        take_back(make_user("mechanic", district), slip.uuid)
    assert [take_back(mechanic, slip.uuid, id=id_).is_new for _ in range(2)] == [True, False]
    assert (units_of(mechanic).get().bench_due_on, units_of(mechanic).get().late) == (date(2020, 6, 2), True)
    with pytest.raises(Conflict):
        take_back(mechanic, slip.uuid)
    assert_verified()


@pytest.mark.parametrize(("frequency", "state"), [("19600", "stock"), ("19000", "repair")])
def test_a_repaired_unit_that_passes_the_bench_is_in_stock(unit, mechanic, frequency, state):
    move(mechanic, unit, "repair")
    workshop.record_bench_check(
        by=mechanic, id=uuid4(), unit=unit, day=DAY, readings={"p1": f"{frequency} Гц", "p2": True}
    )
    assert units_of(mechanic).get().state == state


def test_only_a_supervisor_undoes_a_write_off(unit, mechanic, supervisor):
    written_off = move(supervisor, unit, "written_off")
    for attempt in ("stock", "repair"):
        with pytest.raises(PermissionDenied):
            move(mechanic, unit, attempt)
    with pytest.raises(PermissionDenied):
        take_back(mechanic, written_off.uuid)
    assert units_of(mechanic).get().state == "written_off"
    take_back(supervisor, written_off.uuid)
    assert units_of(mechanic).get().state == "stock"


def test_a_units_number_is_corrected_on_every_point_where_it_stood(make_point, engineer, mechanic):
    first, second = make_point(generators=generators(serial="41")), make_point(name="Вх.Ч")
    revise(engineer, first, "2025-02-01", generators=generators(serial="41", code="413"))
    replace(engineer, first, "2025-03-01", "9")
    replace(engineer, second, "2025-04-01", "41")
    unit = Unit.objects.get(serial="41")
    move(mechanic, unit, "checked")
    dues = [due_of(one, card) for one in (first, second) for card in (1, 5)]
    right = {"unit": unit, "model": "ГПУ-САУТ-ЦМ-Ш1", "serial": "14", "reason": "по шильдику"}
    with pytest.raises(PermissionDenied):
        correct_unit(by=mechanic, **right)
    assert correct_unit(by=engineer, **right).pk == unit.pk
    assert places_of(first) == [("14", "2020-01-15", "2025-03-01"), ("9", "2025-03-01", None)]
    [now] = installed_on(fresh(second), DAY).generators
    assert (now.model, now.serial, units_of(engineer).count()) == ("ГПУ-САУТ-ЦМ-Ш1", "14", 2)
    assert [due_of(one, card) for one in (first, second) for card in (1, 5)] == dues
    assert_verified()


def test_a_double_that_a_slip_made_merges_into_the_real_unit(unit, point, engineer):
    replace(engineer, point, "2025-03-01", "421")
    double = Unit.objects.get(serial="421")
    assert correct_unit(by=engineer, unit=double, model=unit.model, serial="0412", reason="описка") == unit
    assert list(units_of(engineer).values_list("pk", "state")) == [(unit.pk, "installed")]


def test_a_defects_closing_is_withdrawn_once_and_only_that_closing(point, mechanic, make_user, district):
    defect, _ = defect_handling.open_defect(
        by=mechanic, id=uuid4(), point=point, opened_on=DAY, description="Обрыв"
    )
    closing = defect_handling.close_defect(
        by=mechanic, defect=defect, closed_on=DAY, remedy="Спаяно"
    ).closing_uuid
    assert blockers(mechanic, defect.uuid) == [closing]
    with pytest.raises(PermissionDenied):
        take_back(make_user("mechanic", district), closing)
    take_back(mechanic, closing, id=(id_ := uuid4()))
    assert list(point.defects.values_list("state", "closed_on")) == [("open", None)]
    defect_handling.close_defect(by=mechanic, defect=defect, closed_on=DAY)
    assert not take_back(mechanic, closing, id=id_).is_new
    with pytest.raises(Conflict):
        take_back(mechanic, closing)
    assert point.defects.get().state == "closed"


@pytest.fixture
def report(mechanic, supervisor, point):
    report, _ = reports.enter_report(by=mechanic, id=uuid4(), district=point.district, day=DAY, **REPORT)
    return reports.investigate(by=supervisor, report=report, point=point, opens_defect=True)


def test_withdrawing_a_reports_defect_frees_the_report(report, supervisor, make_point):
    other = make_point(name="Вх.Ч")
    take_back(supervisor, report.defect.uuid)
    again = reports.investigate(by=supervisor, report=report, point=other, opens_defect=True)
    assert (again.defect.point, again.defect.state) == (other, "open")


def test_a_report_is_corrected_and_withdrawn_with_its_defect(report, mechanic, supervisor, point):
    right = reports.correct_report(by=mechanic, report=report, reason="описка", locomotive="ВЛ10-0421")
    assert right.locomotive_key == reports.locomotive_key("вл10 421")
    assert blockers(mechanic, report.uuid) == [report.defect.uuid]
    take_back(supervisor, report.uuid, withdraw_together)
    assert (CrewReport.objects.count(), CrewReport.with_withdrawn.count(), point.defects.get().state) == (
        0,
        1,
        "withdrawn",
    )
    with pytest.raises(Conflict):
        reports.investigate(by=supervisor, report=report, point=None)


def test_a_wrong_photo_and_a_wrong_order_on_periods_are_withdrawn(point, mechanic, engineer, root, railway):
    [photo] = attach(by=mechanic, subject=point, files=[(uuid4(), "не то.jpg", upload())])
    take_back(mechanic, photo.uuid)
    assert not attachments_of(point).exists()
    record(mechanic, point, 5, "2025-03-03")
    order = set_card_period(
        by=root, railway=railway, card=5, months=60, effective_on=date(2025, 1, 1), basis="Пр. 7"
    )
    with pytest.raises(PermissionDenied):
        take_back(engineer, order.uuid)
    assert consequences_of(root, order).changes == [("Периодичность, мес.", "60", "3")]
    take_back(root, order.uuid)
    assert due_of(point, 5) == ("2025-06-03", False)
    with pytest.raises(Conflict):
        take_back(root, order.uuid)
    assert_verified()


def test_what_would_change_is_told_and_nothing_is_changed(point, engineer):
    record(engineer, point, 4, "2025-01-10")
    revision = entry_of(revise(engineer, point, "2025-03-01", lengths={"loop": "7.50"}))
    counts = [model.objects.count() for model in (Entry, Change, Job, Withdrawal)]
    assert consequences_of(engineer, revision).changes == [
        ("Срок по карте 4", "01.03.2025", "10.01.2026"),
        ("Длина шлейфа", "7,50", "10,00"),
    ]
    assert [model.objects.count() for model in (Entry, Change, Job, Withdrawal)] == counts
    assert (revision.state, due_of(point, 4)) == ("standing", ("2025-03-01", False))
