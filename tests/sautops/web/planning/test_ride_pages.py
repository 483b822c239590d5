"""A ride in the plan is one line, and one that was made shows what it lacks."""

import re
from datetime import date
from uuid import uuid4

import pytest

from maintenance.checks.attaching import attach
from maintenance.checks.events import EventEntry, record_event
from maintenance.lifecycle.withdrawing import withdraw
from maintenance.planning.models import PlanItem, Trip
from maintenance.planning.trips import Passing, Ride, create_trip, process_trip
from tests.support.files import upload
from tests.support.forms import form_on
from tests.support.pages import needs_on
from tests.support.plans import march

GOOD = {"shape_ok": True, "signal_matches": True}


@pytest.fixture
def browser(client, supervisor, go_to):
    client.force_login(supervisor)
    return client


@pytest.fixture
def month(stretch, replan, district):
    replan()
    return f"/plans/{district.pk}/2026/3/"


def rides_in_march():
    return PlanItem.objects.filter(card=2, planned_on__month=3)


def ride_addresses(page):
    return set(re.findall(r'href="(/plans/rides/\d+/[\d-]+/2/)"', page.text))


def ride_over(points, by, day=date(2026, 3, 1), **head):
    ride = Ride(day=day, points=[Passing(point, "received") for point in points], **head)
    return create_trip(by=by, id=uuid4(), card=2, direction="even", ride=ride)


def test_a_ride_over_two_stations_is_shown_assigned_and_moved_as_one(browser, month, mechanic):
    page = browser.get(month)
    [crew] = page.context["graph"].crews
    assert [row.place for row in crew.rows if row.card.number == 2] == ["Луговая – Ельник"]
    assert [visit.place for visit in page.context["visits"] if 2 in visit.cards] == ["Луговая – Ельник"]

    [address] = ride_addresses(page)
    form = form_on(browser.get(address))
    answer = browser.post(address, form.having(assignee=mechanic.pk, day="2026-03-10"), follow=True)
    assert answer.context["title"] == "Луговая – Ельник, 10.03.2026"
    assert list(rides_in_march().values_list("planned_on", "assignee")) == [(march(10), mechanic.pk)] * 4

    assert "Ничего не сохранено" in browser.post(address, form.having(day="2026-03-11"), follow=True).text
    assert not rides_in_march().filter(planned_on=march(11)).exists()


def test_a_stations_old_address_leads_to_the_whole_ride(browser, month, stretch):
    day = rides_in_march()[0].planned_on
    PlanItem.objects.filter(planned_on=day).exclude(card=2).delete()
    answer = browser.get(f"/plans/visits/{stretch[3].station_id}/{day}/", follow=True)
    assert len(answer.context["visit"].work) == 4


def test_cards_come_in_the_order_that_does_each_once(browser, make_point, replan, mechanic, district):
    point = make_point("uncoded")
    entry = EventEntry(id=uuid4(), point=point, kind="cable", occurred_on=march(1))
    record_event(by=mechanic, entry=entry)
    replan()
    page = browser.get(f"/plans/{district.pk}/2026/3/")
    visit = next(visit for visit in page.context["visits"] if 6 in visit.cards)
    assert visit.cards[-2:] == [6, 5]
    assert [work.item.card for work in visit.work if work.item.point == point][-2:] == [6, 5]


def test_a_visit_is_overdue_only_once_its_day_has_gone(browser, stretch, go_to, replan, district, supervisor):
    def labels():
        page = browser.get(f"/plans/{district.pk}/2026/4/")
        return {str(visit.worst.label) for visit in page.context["visits"] if visit.day < date(2026, 4, 9)}

    go_to("2026-04-01")
    replan()
    browser.force_login(supervisor)
    assert labels()
    assert "Просрочено" not in labels()
    go_to("2026-04-09")
    assert "Просрочено" in labels()


def trips_on_the_board(browser):
    return [need for need in needs_on(browser) if need.url.startswith("/trips/")]


def test_the_board_shows_a_ride_until_it_has_its_oscillograms_locomotive_and_driver(
    browser, stretch, supervisor, mechanic
):
    def shown():
        listed = browser.get("/trips/?incomplete=true").text.count(f"/trips/{trip.uuid}/")
        on_board = [
            need.facts[-1].removeprefix("Не хватает: ").split(", ") for need in trips_on_the_board(browser)
        ]
        assert listed == len(on_board)
        return on_board

    trip = ride_over(stretch[:1], mechanic)
    process_trip(by=mechanic, trip=trip, processed_on=march(2), points=[(stretch[0], GOOD)])
    assert shown() == [["приложенных осциллограмм", "номера локомотива", "фамилии машиниста"]]
    assert "Дополнить поездку" in browser.get(f"/trips/{trip.uuid}/").text

    form = form_on(browser.get(f"/trips/{trip.uuid}/marks/"))
    browser.post(form.action, form.having(vehicle="ВЛ10-0412", companion="Машинистов"))
    assert shown() == [["приложенных осциллограмм"]]
    [file] = attach(by=mechanic, subject=trip, files=[(uuid4(), "осциллограммы.jpg", upload())])
    assert shown() == []
    withdraw(by=supervisor, id=uuid4(), subject=file, reason="Не та поездка")
    assert shown() == [["приложенных осциллограмм"]]


def test_the_board_forgets_an_old_judged_ride_and_the_list_does_not(browser, stretch, mechanic):
    day = date(2026, 1, 10)
    trip = ride_over(stretch[:1], mechanic, day)
    process_trip(by=mechanic, trip=trip, processed_on=day, points=[(stretch[0], GOOD)])
    assert trips_on_the_board(browser) == []
    assert str(trip.uuid) in browser.get("/trips/?incomplete=true").text


def test_a_ride_that_a_colleague_has_entered_is_a_question(browser, stretch, mechanic):
    ride_over(stretch, mechanic, march(2))
    query = {"card": 2, "direction": "even", "stations": stretch[0].station_id}
    form = form_on(browser.get("/trips/new/", query))
    answer = browser.post(form.action, form.having({f"mark{point.pk}": "received" for point in stretch[:2]}))
    assert f"уже внесена ({mechanic})" in answer.text
    assert Trip.objects.count() == 1
    browser.post(form.action, form_on(answer).confirming())
    assert Trip.objects.count() == 2
