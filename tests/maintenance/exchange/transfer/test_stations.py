"""A station's transfer: who may, when, and what becomes of its work."""

from datetime import date, timedelta
from functools import partial
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError
from django.db import IntegrityError, transaction

from maintenance.accounts.models import Crew, District, Railway
from maintenance.base.doubts import asking
from maintenance.base.errors import Conflict
from maintenance.base.models import Attachment
from maintenance.checks.attaching import attach, attachments_of
from maintenance.checks.defect_handling import open_defect
from maintenance.checks.models import Defect, Entry, Record, SwitchOffRequest
from maintenance.checks.periods import set_card_period
from maintenance.checks.switch_off_requests import ask_to_switch_off
from maintenance.exchange.transfer.stations import transfer_station
from maintenance.norms.problems import Invalid
from maintenance.planning.models import Message, PlanItem, Trip
from maintenance.planning.plans import assign_work
from maintenance.planning.review import comment_on, countersign
from maintenance.planning.trips import Passing, Ride, create_trip, process_trip
from maintenance.registry.models import Point, Station, Transfer
from maintenance.registry.stations import create_station, update_station
from passports.bulk import ask_for_bundle
from passports.cabinets import state_now
from passports.models import Bundle
from passports.printing import ready_to_print
from tests.maintenance.checks.test_races import at_once
from tests.support.background import run_jobs
from tests.support.examples import SAMPLES, record
from tests.support.feed import Follower, assert_mirrors
from tests.support.files import upload
from tests.support.import_runs import imported, undo
from tests.support.ledger import LOW_SUPPLY, due_of, fresh, void
from tests.support.plans import go_to, planned, replan  # noqa: F401
from tests.support.printouts import ORIGIN, put_in_cabinet
from tests.support.rides import route, stretch  # noqa: F401
from tests.support.transfers import note_districts, transfer, verify

# ruff: noqa: F811

DAY = date(2025, 6, 2)


def test_it_takes_an_engineer_of_both_districts(
    station, other_district, railway, engineer, stranger, make_user
):
    for person in (engineer, stranger, make_user("supervisor", railway=railway)):
        with pytest.raises(PermissionDenied):
            transfer(person, station, other_district)
    assert transfer(make_user("engineer", railway=railway), station, other_district).is_new


def test_a_refused_transfer_names_its_field_and_moves_nothing(point, root, district, other_district):
    own_crew, station = Crew.objects.create(district=district, name="Своя"), point.station
    refusals = [
        ("effective_on", other_district, {"effective_on": other_district.today() + timedelta(1)}),
        ("basis", other_district, {"basis": " "}),
        ("crew", other_district, {"crew": own_crew}),
        ("district", district, {}),
    ]
    for key, target, changes in refusals:
        with pytest.raises(Invalid) as refusal:
            transfer(root, station, target, **changes)
        assert list(refusal.value.problems) == [key]
    create_station(by=root, district=other_district, name="ОЗЕРНАЯ")
    with pytest.raises(Invalid, match="ОЗЕРНАЯ"):
        transfer(root, station, other_district)
    assert fresh(point).district == district and not Transfer.objects.exists()


def test_a_page_asks_about_an_unlikely_date(station, root, district, other_district):
    today = district.today()
    with asking(), pytest.raises(Invalid, match="effective_on"):
        transfer(root, station, other_district, effective_on=today - timedelta(365))
    with asking():
        transfer(root, station, other_district)
        with pytest.raises(Invalid, match="ШЧ-1 → ШЧ-2"):
            transfer(root, station, district, effective_on=today - timedelta(2))


def test_it_is_saved_once_and_a_stale_one_is_a_conflict(station, root, other_district, railway):
    first = transfer(root, station, other_district, effective_on=DAY)
    order = {"by": root, "station": station, "effective_on": DAY, "basis": "Приказ 12"}
    for id_ in (first.uuid, uuid4()):
        again = transfer_station(id=id_, district=other_district, **order)
        assert again == first and not again.is_new
    third = District.objects.create(railway=railway, code="ШЧ-3", name="Третья")
    for id_ in (first.uuid, uuid4()):
        with pytest.raises(Conflict):
            transfer_station(id=id_, district=third, **order)
    assert Station.objects.get().district == other_district


def test_whoever_loses_or_gets_the_station_is_told(
    planned, root, mechanic, supervisor, other_district, make_user
):
    assign_work(
        by=supervisor, items=[PlanItem.objects.filter(card=5).earliest("planned_on")], assignee=mechanic
    )
    receiver, _bystander = (make_user(role, other_district) for role in ("supervisor", "mechanic"))
    done = transfer(root, planned.station, other_district)
    act, station = f"/stations/transfers/{done.uuid}/act.pdf", f"/stations/{planned.station_id}/"
    told = {
        one.recipient: one.sections[0]["lines"][0]["path"] for one in Message.objects.filter(about=done.uuid)
    }
    assert told == {mechanic: act, supervisor: act, receiver: station}


def test_work_leaves_its_people_and_finds_them_again_on_coming_back(
    planned, root, mechanic, supervisor, district, other_district
):
    station, crew = planned.station, Crew.objects.create(district=district, name="Первая")
    Station.objects.update(crew=crew)
    open_defect(
        by=supervisor, id=uuid4(), point=planned, opened_on=DAY, description="Ящик", responsible=mechanic
    )
    item = PlanItem.objects.filter(card=5).earliest("planned_on")
    assign_work(by=supervisor, items=[item], assignee=mechanic)

    def people():
        run_jobs()
        return (
            Station.objects.get().crew,
            Defect.objects.get().responsible,
            PlanItem.objects.get(pk=item.pk).assignee,
        )

    transfer(root, station, other_district)
    assert people() == (None, None, None)
    transfer(root, station, district)
    assert people() == (crew, mechanic, mechanic)
    with pytest.raises(Invalid, match="voids"):
        void(root, planned.entries.filter(type="transfer").last())
    verify()


@pytest.mark.slow
def test_another_railway_gives_its_periods_and_every_mirror_is_told(
    point, root, mechanic, railway, make_user, api
):
    far = District.objects.create(railway=Railway.objects.create(name="Иная"), code="ШЧ-9", name="Дальняя")
    set_card_period(by=root, railway=far.railway, card=5, months=1, effective_on=date(2020, 1, 1), basis="Пр")
    saved = record(mechanic, point, 5, "2025-03-03", performed_by=[mechanic.login])
    attach(by=mechanic, subject=saved, files=[(uuid4(), "фото.jpg", upload())])
    countersign(by=root, records=[saved])
    people = [
        mechanic,
        make_user("reader", far),
        *(make_user("reader", railway=r) for r in (railway, far.railway)),
    ]
    note_districts()
    followers = [Follower(api(person)) for person in people]
    for follower in followers:
        follower.catch_up()
    transfer(root, point.station, far)
    assert due_of(point, 5) == ("2025-04-03", False)
    for follower in followers:
        follower.catch_up()
        assert_mirrors(follower.copy, follower.client)
    assert [("record", str(saved.uuid)) in one.copy for one in followers] == [False, True, False, True]


def test_a_trip_is_divided_and_each_district_judges_its_part(route, stretch, root, mechanic, stranger):
    ride = Ride(day=DAY, points=[Passing(point, "received") for point in stretch], companion="Машинистов М.")
    trip = create_trip(by=mechanic, id=uuid4(), card=2, direction="even", ride=ride)
    attach(by=mechanic, subject=trip, files=[(uuid4(), "осциллограмма.jpg", upload())])
    transfer(root, stretch[2].station, stranger.district)
    part = Trip.objects.get(district=stranger.district)
    assert [[row.point for row in one.rows.order_by("pk")] for one in (trip, part)] == [
        stretch[:2],
        stretch[2:],
    ]
    assert attachments_of(part).visible_to(stranger).get().sha256 == attachments_of(trip).get().sha256

    readings = {"shape_ok": True, "signal_matches": True}
    process_trip(by=stranger, trip=part, processed_on=DAY, points=[(fresh(stretch[2]), readings)])
    assert Record.objects.get().performers == [mechanic.name, "Машинистов М."]
    route.refresh_from_db()
    assert route.district == mechanic.district
    transfer(root, stretch[0].station, stranger.district)
    route.refresh_from_db()
    assert route.district == stranger.district
    verify()


def test_the_printout_goes_out_of_date_and_the_old_zip_is_gone(
    point, root, mechanic, other_district, monkeypatch
):
    monkeypatch.setattr("weasyprint.HTML.write_pdf", lambda *args, **options: b"%PDF-")
    put_in_cabinet(mechanic, point)
    ask_for_bundle(by=mechanic, district=point.district, origin=ORIGIN)
    transfer(root, point.station, other_district)
    assert state_now(ready_to_print(Point.objects.all()).get()) == "outdated"
    assert not Bundle.objects.exists()


@pytest.mark.slow
def test_an_import_is_undone_only_while_all_of_it_is_in_its_district(
    engineer, root, district, other_district
):
    run = imported(engineer, district, "points", SAMPLES / "points-excel-1251.csv")
    station = Station.objects.earliest("pk")
    transfer(root, station, other_district)
    with pytest.raises(Conflict, match="другую дистанцию"):
        undo(run, engineer)
    transfer(root, station, district)
    undo(run, engineer)
    assert not Point.objects.filter(withdrawn=False)
    verify()


def test_a_write_that_was_read_before_the_transfer_lands_in_the_new_district(
    point, make_point, root, mechanic, supervisor, engineer, other_district
):
    saved, station = record(mechanic, point, 4, "2025-03-03"), point.station
    stale = partial(Record.objects.get, pk=saved.pk)
    to_sign, to_comment = stale(), stale()
    transfer(root, station, other_district)
    record(mechanic, point, 5, "2025-03-04", LOW_SUPPLY)
    attach(by=mechanic, subject=saved, files=[(uuid4(), "фото.jpg", upload())])
    comment_on(by=supervisor, id=uuid4(), record=to_comment, text="Чем мерили?")
    countersign(by=supervisor, records=[to_sign])
    open_defect(by=mechanic, id=uuid4(), point=point, opened_on=DAY, description="Ящик")
    ask_to_switch_off(by=mechanic, id=uuid4(), point=point, reason="Обрыв")
    assert SwitchOffRequest.objects.get().district == other_district
    with pytest.raises(Conflict):
        make_point(name="Ч2")
    with pytest.raises(Conflict):
        update_station(by=engineer, station=station, name="Иная", line="", order=None, crew=None)
    verify()


@pytest.mark.django_db(transaction=True)
def test_checks_and_two_transfers_at_once_leave_one_owner(point, root, mechanic, other_district, railway):
    third = District.objects.create(railway=railway, code="ШЧ-3", name="Третья")
    order = {"by": root, "station": point.station, "effective_on": DAY, "basis": "Приказ 12"}
    transfers = [
        partial(transfer_station, id=uuid4(), district=one, **order) for one in (other_district, third)
    ]
    checks = [partial(record, mechanic, fresh(point), 5, f"2025-03-0{day}", LOW_SUPPLY) for day in (1, 2, 3)]
    answers = at_once(*transfers, *checks)
    assert sorted(type(answer).__name__ for answer in answers) == ["Conflict", *["Record"] * 3, "Transfer"]
    verify()


@pytest.mark.parametrize("model", [Entry, Attachment])
def test_only_the_district_of_evidence_can_change_and_verify_sees_it(point, mechanic, other_district, model):
    attach(by=mechanic, subject=point, files=[(uuid4(), "фото.jpg", upload())])
    for field in (field for field in model._meta.concrete_fields if field.attname != "district_id"):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            model.objects.update(**{field.attname: getattr(model.objects.first(), field.attname)})
    model.objects.update(district_id=other_district.pk)
    with pytest.raises(CommandError, match="Faults found: 1"):
        verify()
