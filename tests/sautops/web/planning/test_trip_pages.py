"""A trip, its records, its page and its act agree, whoever corrects which."""

from datetime import UTC, date, datetime, time
from uuid import uuid4

import pytest
from django.test import Client

from maintenance.base.models import Change
from maintenance.checks.models import Defect, Record
from maintenance.checks.register import update_point
from maintenance.checks.switching import switch_point
from maintenance.planning.models import Trip
from maintenance.planning.trips import Passing, Ride, create_trip, process_trip
from tests.support.background import run_jobs
from tests.support.documents import body_rows, html_tables, pdf_pages
from tests.support.examples import record
from tests.support.forms import form_on
from tests.support.ledger import due_of, void
from tests.support.rest import API

GOOD = {"shape_ok": True, "signal_matches": True}
DAY = date(2026, 2, 24)


@pytest.fixture
def points(make_point, go_to):
    """It is 10:00 on 2 March 2026 in their district."""
    return [make_point(name=f"Ч{number}", last_checked={"2": "2026-02-01"}) for number in (1, 2, 3)]


@pytest.fixture
def trip(points, supervisor):
    passings = [Passing(*pair) for pair in zip(points, ("received", "faulty", "received"), strict=True)]
    ride = Ride(day=DAY, time=time(14, 0, 30), points=passings, companion="Машинистов")
    return create_trip(by=supervisor, id=uuid4(), card=2, direction="even", ride=ride)


@pytest.fixture
def judged(trip, points, supervisor):
    """The first point has passed, the second is faulty and the third waits."""
    return process_trip(by=supervisor, trip=trip, processed_on=date(2026, 2, 26), points=[(points[0], GOOD)])


@pytest.fixture
def browser(supervisor):
    return client_of(supervisor)


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def standing(point):
    return Record.objects.get_queryset().standing().filter(point=point).first()


def shown(browser, trip):
    return [row[1:] for row in body_rows(html_tables(browser.get(f"/trips/{trip.uuid}/").text)[-1])]


def act(browser, trip):
    return pdf_pages(browser.get(f"/trips/{trip.uuid}/act.pdf").content)[0]


def correct(browser, trip, changes=(), **more):
    form = form_on(browser.get(f"/trips/{trip.uuid}/marks/"))
    return browser.post(form.action, form.having(changes, **more))


def switch_off(by, point):
    at = datetime(2026, 2, 20, tzinfo=UTC)
    switch_point(by=by, id=uuid4(), point=point, off=True, at=at, reason="Ремонт", journal_entry="1")


def test_correcting_a_judged_trip_amends_its_records(browser, judged, points):
    assert correct(browser, judged, vehicle="ВЛ10").status_code == 302
    assert Record.objects.count() == 2
    correct(
        browser, judged, {f"note{points[1].pk}": "Свисток"}, day="2026-02-23", time="09:15", companion="Иной"
    )
    for point, note in zip(points, ("", "Свисток"), strict=False):
        now = standing(point)
        assert (now.day, now.moment, now.performers[1:], now.body["note"]) == (
            date(2026, 2, 23),
            time(9, 15),
            ["Иной"],
            note,
        )
    assert (due_of(points[0], 2)[0], Defect.objects.get().opened_on) == ("2026-03-23", date(2026, 2, 23))
    assert "исправленной" not in act(browser, judged)


def test_a_ride_is_not_moved_past_its_processing_unless_that_moves_too(browser, judged, points):
    assert "обработаны 26.02.2026" in correct(browser, judged, day="2026-02-27").text
    correct(browser, judged, day="2026-02-27", processed_on="2026-02-28")
    assert standing(points[0]).readings["processed_on"] == "2026-02-28"


@pytest.mark.parametrize(
    ("index", "mark", "row", "defects"),
    [
        (0, "faulty", ["Сбой", "Не в норме", ""], 2),
        (0, "skipped", ["Не проследована", "", ""], 1),
        (1, "received", ["Принята", "Ждёт обработки", ""], 0),
        (1, "skipped", ["Не проследована", "", ""], 0),
    ],
)
def test_a_corrected_mark_amends_or_voids_its_record(browser, judged, points, index, mark, row, defects):
    assert correct(browser, judged, {f"mark{points[index].pk}": mark}).status_code == 302
    assert (shown(browser, judged)[index], Defect.objects.filter(state="open").count()) == (row, defects)


def test_a_mark_that_is_put_back_keeps_the_judged_oscillogram(browser, judged, points):
    for mark in ("faulty", "received"):
        correct(browser, judged, {f"mark{points[0].pk}": mark})
    assert shown(browser, judged)[0] == ["Принята", "В норме", ""]


def test_an_amended_or_voided_record_shows_on_the_trip_and_its_act(browser, api, judged, points, supervisor):
    about = {"amends": standing(points[1]).uuid, "reason": "описка", "note": "Принята\nсо второго раза"}
    fixed = record(supervisor, points[1], 2, "2026-02-25", {"processed_on": "2026-02-26"}, **about)
    told = "Принята со второго раза По исправленной записи : 25.02.2026, Образцов О. О."
    assert [cell.replace(":", "").split() for cell in shown(browser, judged)[1]] == [
        ["Принята"],
        ["В", "норме"],
        told.replace(":", "").split(),
    ]
    assert "Ч2 принята в норме Принята со второго раза" in act(browser, judged)
    assert api(supervisor).get(f"{API}trips/{judged.uuid}/").json()["points"][1]["mark"] == "received"
    correct(browser, judged, train="2204")
    assert standing(points[1]) == fixed


def test_a_voided_fault_is_not_brought_back_by_the_next_correction(browser, judged, points, supervisor):
    void(supervisor, standing(points[1]))
    assert shown(browser, judged)[1] == ["Запись аннулирована", "", ""]
    assert "Ч2 запись аннулирована" in act(browser, judged)
    assert "Отметьте эту точку" in correct(browser, judged, train="2204").text
    assert standing(points[1]) is None


def test_a_stale_correction_voids_no_record_that_it_never_saw(browser, trip, points, supervisor):
    form = form_on(browser.get(f"/trips/{trip.uuid}/marks/"))
    process_trip(by=supervisor, trip=trip, processed_on=DAY, points=[(points[0], GOOD)])
    assert browser.post(form.action, form.having({f"mark{points[0].pk}": "skipped"})).status_code == 400
    assert standing(points[0])


def test_a_wrong_direction_is_corrected_and_a_point_facing_the_other_way_asked_about(
    browser, trip, points, root
):
    update_point(by=root, point=points[0], data={"direction": "even"})
    asked = correct(browser, trip, direction="odd")
    assert "«Озёрная, Ч1» не относится" in asked.text
    browser.post(asked.wsgi_request.path, form_on(asked).confirming())
    assert "Направление: нечётное" in act(browser, trip)


def test_a_trip_entered_in_error_is_cancelled_with_its_records(browser, judged, points):
    form = form_on(browser.get(f"/trips/{judged.uuid}/cancel/"))
    assert browser.post(form.action, form).status_code == 400
    browser.post(form.action, form.having(reason="Не тот участок"))
    assert ([standing(point) for point in points], shown(browser, judged)) == ([None] * 3, [[""] * 3] * 3)


def answers(point, shape):
    return {f"{point.pk}.shape_ok": shape, f"{point.pk}.signal_matches": "yes"}


@pytest.mark.parametrize("both_judged", [False, True])
def test_a_second_judges_no_is_never_dropped(browser, trip, points, mechanic, both_judged):
    address, first = f"/trips/{trip.uuid}/process/", client_of(mechanic)
    late = form_on(browser.get(address)).having(answers(points[0], "no") | answers(points[2], "yes"))
    given = answers(points[0], "yes") | (answers(points[2], "yes") if both_judged else {})
    first.post(address, form_on(first.get(address)).having(given, processed_on="2026-02-26"))
    refused = browser.post(address, late)
    assert (refused.status_code, refused.text.count("уже оценили (Примеров П. П.)")) == (400, 1)
    form = form_on(refused)
    assert form[f"{points[0].pk}.shape_ok"] == ["no"]
    browser.post(address, form.having({f"{points[0].pk}.whose": standing(points[0]).uuid}))
    assert (due_of(points[0], 2)[1], bool(standing(points[2]))) == (True, True)


def test_a_second_judge_who_may_not_correct_the_record_is_told_who_may(browser, trip, points, mechanic):
    address, second = f"/trips/{trip.uuid}/process/", client_of(mechanic)
    browser.post(address, {"processed_on": "2026-02-26", **answers(points[0], "yes")})
    refused = second.post(address, {"processed_on": "2026-02-26", **answers(points[0], "no")})
    assert "может её автор или старший" in refused.text
    assert (
        second.post(address, form_on(refused).having({f"{points[0].pk}.whose": "leave"})).status_code == 302
    )
    assert Record.objects.filter(point=points[0]).count() == 1


@pytest.fixture
def new_trip(browser, points, station):
    """The address of the form, and all points marked as received."""
    marks = {f"mark{point.pk}": "received" for point in points}
    return f"/trips/new/?card=2&direction=even&stations={station.pk}", marks


def test_back_and_save_makes_no_second_trip(browser, new_trip):
    address, marks = new_trip
    form = form_on(browser.get(address))
    assert [browser.post(address, form.having(marks)).status_code for _ in range(2)] == [302, 302]
    assert browser.post(address, form_on(browser.get(address)).having(marks)).status_code == 409
    assert Trip.objects.count() == 1


def test_a_ride_timed_later_than_now_is_refused_by_the_page_and_warned_of_by_rest(
    browser, api, supervisor, new_trip, points
):
    address, marks = new_trip
    refused = browser.post(address, form_on(browser.get(address)).having(marks, time="23:55"))
    assert (list(refused.context["form"].errors), Trip.objects.count()) == (["time"], 0)
    ride = {"card": 2, "direction": "even", "day": "2026-03-02", "time": "23:55"}
    saved = api(supervisor).post(
        f"{API}trips/", ride | {"points": [{"point": points[0].pk, "mark": "received"}]}
    )
    assert (saved.status_code, [one["code"] for one in saved.json()["warnings"]]) == (201, ["future_time"])


def test_a_ride_before_commissioning_is_asked_about_once(browser, new_trip, points):
    address, marks = new_trip
    marks |= {f"mark{points[0].pk}": "faulty"}
    asked = browser.post(address, form_on(browser.get(address)).having(marks, day="2001-03-01"))
    assert (asked.status_code, Trip.objects.count()) == (400, 0)
    assert browser.post(address, form_on(asked).confirming()).status_code == 302


def test_a_switched_off_point_is_offered_as_not_passed_and_refused_as_received(
    browser, new_trip, points, supervisor
):
    switch_off(supervisor, points[0])
    address, marks = new_trip
    form = form_on(browser.get(address))
    assert form[f"mark{points[0].pk}"] == ["skipped"]
    assert "была выключена" in browser.post(address, form.having(marks)).text
    assert not Trip.objects.exists()


def test_a_switch_off_entered_late_takes_the_point_out_of_the_ride(browser, judged, points, supervisor):
    for point in (points[0], points[2]):
        switch_off(supervisor, point)
    assert shown(browser, judged)[::2] == [
        ["Выключена", "Внесена при выключенной точке", ""],
        ["Выключена", "", ""],
    ]
    assert "в норме" not in act(browser, judged)
    assert not Trip.objects.waiting().exists()


def test_a_switch_off_and_its_withdrawal_reach_the_trip_in_the_feed(judged, points, supervisor):
    noted = Change.objects.filter(type="trip", object_id=str(judged.uuid))
    run_jobs()
    noted.delete()
    switch_off(supervisor, points[2])
    run_jobs()
    assert noted.delete()[0]
    void(supervisor, points[2].entries.get(type="switch_off"))
    run_jobs()
    assert (noted.exists(), Trip.objects.waiting().count()) == (True, 1)


def test_a_ride_judged_too_late_is_not_shown_as_made(browser, trip, points, supervisor):
    judged = [(points[0], GOOD), (points[2], GOOD)]
    process_trip(by=supervisor, trip=trip, processed_on=date(2026, 3, 2), points=judged)

    def states():
        listed = body_rows(html_tables(browser.get("/trips/").text)[0])[0][-2]
        return {listed, str(browser.get(f"/trips/{trip.uuid}/").context["state"][1])}

    assert states() == {str(standing(points[0]).get_outcome_display())}
    correct(browser, trip, processed_on="2026-03-01")
    assert states() == {"Выполнена"}


@pytest.mark.parametrize(("day", "can_confirm"), [("2026-03-01", False), ("2062-03-10", True)])
def test_a_car_is_not_planned_for_a_past_day_and_one_far_ahead_is_asked_about(
    browser, api, supervisor, station, points, day, can_confirm
):
    form = form_on(browser.get("/trips/plan/"))
    refused = browser.post(form.action, form.having(day=day, direction="even", stations=station.pk))
    assert (refused.status_code, "confirmed" in form_on(refused).ticks) == (400, can_confirm)
    plan = {"card": 3, "direction": "even", "day": day, "planned": True, "points": [{"point": points[0].pk}]}
    assert [one["key"] for one in api(supervisor).post(f"{API}trips/", plan).json()["warnings"]] == ["day"]


def test_a_car_entered_beside_the_planned_one_is_asked_about(browser, supervisor, new_trip, points):
    plan = Ride(day=date(2026, 3, 25), points=[Passing(points[0])])
    create_trip(by=supervisor, id=uuid4(), card=3, direction="even", ride=plan, planned=True)
    address = new_trip[0].replace("card=2", "card=3")
    assert (
        "На 25.03.2026 здесь" in browser.post(address, form_on(browser.get(address)).having(new_trip[1])).text
    )


def test_a_program_need_not_correct_a_trip_that_it_has_not_read(api, supervisor, trip):
    client, address = api(supervisor), f"{API}trips/{trip.uuid}/"
    read = client.get(address)
    body = {
        "day": "2026-02-23",
        "points": [{"point": row["point"], "mark": "skipped"} for row in read.json()["points"]],
    }
    sent = [client.post(f"{address}marks/", body, headers={"If-Match": read["ETag"]}) for _ in range(2)]
    assert [answer.status_code for answer in sent] == [200, 412]
