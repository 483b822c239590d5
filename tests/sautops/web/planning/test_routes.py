"""Saved routes: making, changing and deleting them."""

from uuid import uuid4

import pytest

from maintenance.norms.problems import Invalid
from maintenance.planning.models import SavedRoute
from maintenance.planning.routes import points_on, save_route
from maintenance.registry.stations import create_station
from tests.support.forms import form_on
from tests.support.ledger import retire


@pytest.fixture
def browser(client, supervisor):
    client.force_login(supervisor)
    return client


def stored():
    return points_on(SavedRoute.objects.get())


def test_a_new_route_offers_the_stations_points_in_line_order(browser, stretch):
    query = {"direction": "even", "stations": [stretch[2].station_id, stretch[0].station_id]}
    form = form_on(browser.get("/trips/routes/new/", query))
    assert form["name"] == ["Луговая – Ельник"]
    answer = browser.post(form.action, form.having(points=[point.pk for point in stretch[1:]]), follow=True)
    assert "Маршрут сохранён" in answer.text
    assert stored() == stretch[1:]


def test_stations_with_no_point_of_the_direction_make_no_route(browser, stretch):
    answer = browser.get("/trips/routes/new/", {"direction": "odd", "stations": stretch[0].station_id})
    assert "stations" in answer.context["form"].errors


def test_a_number_moves_a_point_and_an_added_one_takes_its_place_on_the_line(
    browser, route, stretch, make_point
):
    added = make_point(station=stretch[0].station, name="Ч3", direction="even", km=3)
    form = form_on(browser.get(f"/trips/routes/{route.uuid}/"))
    browser.post(
        form.action, form.having({f"place{stretch[3].pk}": "25"}, points=[*form["points"], added.pk])
    )
    assert stored() == [stretch[0], stretch[1], added, stretch[3], stretch[2]]


@pytest.mark.parametrize("field", ["name", "points", "place"])
def test_a_bad_field_is_named_and_nothing_is_saved(browser, route, stretch, supervisor, field):
    save_route(by=supervisor, id=uuid4(), name="Боковой", direction="even", points=stretch[:1])
    place = f"place{stretch[0].pk}"
    name, value = {"name": ("name", "боковой"), "points": ("points", None), "place": (place, "abc")}[field]
    form = form_on(browser.get(f"/trips/routes/{route.uuid}/"))
    answer = browser.post(form.action, form.having({name: value}))
    assert list(answer.context["form"].errors) == [name]
    route = SavedRoute.objects.get(pk=route.pk)
    assert (route.name, points_on(route)) == ("Главный ход", stretch)


def test_a_route_holds_the_points_of_one_district(root, stretch, other_district, make_point):
    far = make_point(station=create_station(by=root, district=other_district, name="Дальняя"))
    with pytest.raises(Invalid) as refusal:
        save_route(by=root, id=uuid4(), name="Сквозной", direction="even", points=[*stretch, far])
    assert list(refusal.value.problems) == ["points"]


def test_a_retired_point_drops_out_of_its_route(route, stretch, engineer):
    retire(engineer, stretch[0], "2026-01-10")
    assert stored() == stretch[1:]


def test_only_the_districts_supervisor_deletes_a_route(client, route, mechanic, stranger, supervisor):
    for user, status, left in [(mechanic, 403, 1), (stranger, 404, 1), (supervisor, 302, 0)]:
        client.force_login(user)
        assert client.post(f"/trips/routes/{route.uuid}/delete/").status_code == status
        assert SavedRoute.objects.count() == left
