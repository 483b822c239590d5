"""A ride is marked in the cab, on a phone, with the server stopped."""

from datetime import timedelta
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from maintenance.checks.models import Defect
from maintenance.planning.models import Trip
from maintenance.planning.routes import delete_route
from maintenance.planning.trips import Passing, Ride, create_trip
from tests.support.field import take_along
from tests.support.ledger import retire

GLOVE_PX = 56


@pytest.fixture
def in_the_cab(device, server, supervisor):
    def go():
        page = device.open()
        device.sign_in(supervisor)
        take_along(page, 4)
        server.stop()
        page.goto("/work/")
        return page

    return go


def mark(page, point, word):
    page.get_by_role("group", name=point.full_name).get_by_label(word).check()


def open_route(page):
    page.get_by_role("link", name="Отметить поездку в кабине").click()
    page.get_by_role("link", name="Главный ход, чётное").click()


def reconnect(page, server, state="sent"):
    server.start()
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator(f"[data-delivery='{state}']")).to_be_visible()


def stored_marks():
    return list(Trip.objects.get().rows.order_by("pk").values_list("mark", flat=True))


def test_a_saved_route_is_marked_corrected_and_arrives_once(in_the_cab, device, server, route, stretch):
    page = in_the_cab()
    open_route(page)
    expect(page.locator(".ride-point legend")).to_contain_text([point.full_name for point in stretch])
    expect(page.locator(".ride-point :checked")).to_have_count(0)
    assert (
        min(radio.bounding_box()["height"] for radio in page.locator("main").get_by_role("radio").all())
        >= GLOVE_PX
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator("#save").click()
    expect(page.locator("#trouble")).to_contain_text("хотя бы одну")

    page.get_by_label("Локомотив").fill("ВЛ10-0412")
    mark(page, stretch[0], "Принята")
    mark(page, stretch[1], "Сбой")
    page.get_by_role("group", name=stretch[1].full_name).get_by_label("Примечание").fill("Свисток ЭПК")
    mark(page, stretch[2], "Принята")
    page.get_by_role("link", name="Моя работа").first.click()
    expect(page.locator(".draft")).to_contain_text("Главный ход")

    page = device.restart()
    page.goto("/work/")
    page.locator(".draft a").click()
    expect(page.locator("#progress")).to_have_text("Отмечено 3 из 4")
    page.locator("#save").click()
    page.get_by_role("button", name="Они не проследованы").click()
    expect(page.locator(".facts")).to_contain_text("Луговая, Ч2 (Свисток ЭПК)")
    expect(page.get_by_text("Не указано: машинист.")).to_be_visible()

    page.get_by_role("link", name="Исправить").click()
    page.get_by_label("Машинист").fill("Машинистов М. М.")
    mark(page, stretch[2], "Не проследована")
    page.locator("#save").click()
    expect(page.locator(".facts")).to_contain_text("Машинистов М. М.")
    expect(page.get_by_text("Не указано")).to_have_count(0)
    assert not Trip.objects.exists()

    server.drops_answers_to.add("/api/v1/trips/")
    reconnect(page, server, "waiting")
    expect(page.get_by_role("link", name="Исправить")).to_have_count(0)
    expect(page.locator("[data-delivery='waiting']")).to_be_visible()
    server.drops_answers_to.clear()
    page.evaluate("dispatchEvent(new Event('online'))")
    page.get_by_role("link", name="Открыть на сайте").click()
    expect(page.get_by_role("link", name="Оценить осциллограммы")).to_be_visible()
    assert stored_marks() == ["received", "faulty", "skipped", "skipped"]
    assert Trip.objects.values_list("vehicle", "companion").get() == ("ВЛ10-0412", "Машинистов М. М.")
    assert Defect.objects.get().point == stretch[1]

    page.goto(f"/field/rides/{route.uuid}/")
    expect(page.get_by_text("Вы уже отметили эту поездку")).to_be_visible()


def test_a_ride_outlives_its_route_and_a_point_that_was_retired(
    in_the_cab, server, route, stretch, engineer, district
):
    page = in_the_cab()
    open_route(page)
    for point in stretch:
        mark(page, point, "Принята")
    page.locator("#save").click()
    expect(page.locator("[data-delivery='waiting']")).to_be_visible()
    retire(engineer, stretch[1], str(district.today() - timedelta(2)))
    delete_route(by=engineer, route=route)

    reconnect(page, server, "refused")
    page.get_by_role("link", name="Исправить").click()
    expect(page.locator(".field-error:visible")).to_have_count(1)
    mark(page, stretch[1], "Исключить из поездки")
    page.locator("#save").click()
    expect(page.locator("[data-delivery='sent']")).to_be_visible()
    assert stored_marks() == ["received"] * 3


def test_a_planned_car_is_marked_in_its_own_trip(in_the_cab, server, stretch, supervisor, district):
    ride = Ride(day=district.today(), points=[Passing(point) for point in stretch])
    create_trip(by=supervisor, id=uuid4(), card=3, direction="even", ride=ride, planned=True)
    page = in_the_cab()
    page.get_by_role("link", name="Луговая – Ельник, чётное").click()
    for point in stretch:
        mark(page, point, "Принята")
    page.locator("#save").click()
    expect(page.locator("[data-delivery='waiting']")).to_be_visible()
    reconnect(page, server)
    assert (Trip.objects.get().state, stored_marks()) == ("ridden", ["received"] * 4)


def test_a_waiting_ride_can_be_deleted(in_the_cab, server, route, stretch):
    page = in_the_cab()
    open_route(page)
    for point in stretch:
        mark(page, point, "Сбой")
    page.locator("#save").click()
    page.get_by_role("button", name="Удалить").click()
    expect(page.locator("main .empty")).to_be_visible()
    server.start()
    take_along(page, 4)
    assert not Trip.objects.exists()
