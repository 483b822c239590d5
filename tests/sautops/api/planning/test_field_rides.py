"""The rides that a phone stores, and what it sends of them."""

from uuid import uuid4

import pytest

from maintenance.checks.models import Defect
from maintenance.planning.models import PlanItem, Trip
from maintenance.planning.plans import assign_work
from maintenance.planning.trips import Passing, Ride, create_trip
from tests.support.plans import march
from tests.support.rest import API


@pytest.fixture
def rides(api, go_to):
    return lambda user: api(user).get(f"{API}field/rides/").json()["rides"]


@pytest.fixture
def car(stretch, supervisor, go_to):
    ride = Ride(day=march(2), points=[Passing(point) for point in stretch])
    return create_trip(by=supervisor, id=uuid4(), card=3, direction="even", ride=ride, planned=True)


def marks(points, first="received"):
    marked = [{"point": point.pk, "point_uuid": point.uuid, "mark": "received"} for point in points]
    marked[0]["mark"] = first
    return {"day": "2026-03-02", "points": marked}


def new_trip(points):
    return marks(points) | {"id": uuid4(), "card": 2, "direction": "even"}


def test_a_route_reaches_those_of_its_district_who_enter_trips(
    rides, route, stretch, mechanic, reader, stranger
):
    [offer] = rides(mechanic)
    assert (offer["name"], offer["planned_on"], offer["is_own"]) == ("Главный ход", None, False)
    assert [point["id"] for point in offer["points"]] == [point.pk for point in stretch]
    assert rides(reader) == rides(stranger) == []


def test_a_planned_ride_is_offered_each_way_until_it_is_marked(
    api, rides, stretch, make_point, replan, go_to, supervisor, mechanic
):
    def offered(user):
        return [(ride["direction"], len(ride["points"]), ride["is_own"]) for ride in rides(user)]

    make_point(station=stretch[0].station, name="Н", direction="odd", last_checked={"2": "2026-02-20"})
    replan()
    go_to("2026-03-12")
    assert offered(supervisor) == [("odd", 1, True), ("even", 4, True)]
    assert offered(mechanic) == [("odd", 1, False), ("even", 4, False)]

    assign_work(by=supervisor, items=list(PlanItem.objects.filter(card=2)), assignee=mechanic)
    assert api(mechanic).post(f"{API}trips/", new_trip(stretch) | {"day": "2026-03-12"}).status_code == 201
    assert offered(mechanic) == [("odd", 1, True)]
    assert offered(supervisor) == [("odd", 1, False)]


def test_a_cars_marks_save_once_and_never_replace_a_colleagues(
    api, rides, car, stretch, mechanic, supervisor
):
    assert [(ride["key"], ride["card"]) for ride in rides(mechanic)] == [(str(car.uuid), 3)]
    address, once = f"{API}trips/{car.uuid}/marks/", {"only_planned": True}
    assert [api(mechanic).post(address, marks(stretch, "faulty") | once).status_code for _ in "12"] == [
        200,
        200,
    ]
    late = api(supervisor).post(address, marks(stretch) | once)
    assert late.status_code == 409
    assert str(mechanic) in late.json()["state"][0]
    assert (Defect.objects.get().state, rides(mechanic)) == ("open", [])


def test_a_car_that_a_restore_left_unmarked_is_asked_for_again(api, car, stretch, mechanic):
    def lacking():
        return api(mechanic).get(f"{API}field/clock/?sent={car.uuid}").json()["lacking"]

    assert lacking() == [str(car.uuid)]
    api(mechanic).post(f"{API}trips/{car.uuid}/marks/", marks(stretch))
    assert lacking() == []


def test_a_point_whose_id_is_now_anothers_is_refused_by_its_place(api, stretch, mechanic, go_to):
    body = new_trip(stretch)
    body["points"][2]["point_uuid"] = uuid4()
    assert list(api(mechanic).post(f"{API}trips/", body).json()) == ["points.2.point_uuid"]
    assert not Trip.objects.exists()


def test_a_second_trip_for_one_ride_is_saved_with_a_warning(api, stretch, mechanic, supervisor, go_to):
    assert "warnings" not in api(mechanic).post(f"{API}trips/", new_trip(stretch)).json()
    second = api(supervisor).post(f"{API}trips/", new_trip(stretch))
    assert (second.status_code, [one["code"] for one in second.json()["warnings"]]) == (
        201,
        ["ride_is_entered"],
    )
