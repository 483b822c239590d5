from datetime import date

from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from passports.route_list import route_list_pdf
from tests.support.documents import pdf_pages
from tests.support.lifecycle import PROJECT


def test_every_route_of_every_standing_point_is_listed(station, make_point):
    routes = [
        {"no": no, "name": f"<b>На {no} путь</b>", "aspect": "Ж", "generator": 1, "message": no % 8 + 1}
        for no in range(1, 41)
    ]
    make_point("continuous", name="Ч1", **PROJECT)
    make_point("coded", name="Вх.Н", routes=routes)
    uncoded = make_point("uncoded", name="Вх.Ч")
    Point.objects.filter(pk=make_point(name="Снятая").pk).update(retired_on=date(2025, 1, 1))
    pages = pdf_pages(route_list_pdf(station))
    text = " ".join(pages)
    for route in routes:
        [page] = [page for page in pages if f"{route['no']} {route['name']} Ж {route['message']}" in page]
        assert "Вх.Н" in page
    variants = [route for group in spec_on(uncoded, date.max).groups for route in group.routes]
    assert variants
    assert all(variant in text for variant in variants)
    assert "Ч1 проект" in text
    assert "Снятая" not in text


def test_a_station_without_points_says_so(station):
    assert "нет точек" in pdf_pages(route_list_pdf(station))[0]
