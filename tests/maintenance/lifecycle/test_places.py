"""The ways in which drivers write a place."""

from decimal import Decimal
from itertools import count

import pytest

from maintenance.lifecycle.places import points_meant
from maintenance.norms import ordinates
from maintenance.registry.models import Point, Station

LAYOUT = [
    ("Пр.2", "pre_entry", "even", "II", "-3.0"),
    ("Вх.Ч", "entry", "even", "II", "-1.3"),
    ("Вых.Н1", "exit", "odd", "I", "-0.5"),
    ("НМ3", "route", "", "3", "0.2"),
    ("Вых.Ч2", "exit", "even", "II", "0.5"),
    ("Ч10", "exit", "", "10", "0.6"),
    ("Н", "entry", "odd", "I", "1.4"),
]
STATIONS = {"Новая": "504.5", "Новая 2": "520", "Красный Яр": "540", "Новосёлово": "560", "Входная": "580"}


@pytest.fixture(scope="module")
def points():
    ids, found = count(1), []
    for name, km in STATIONS.items():
        station = Station(pk=next(ids), name=name)
        for own, kind, direction, track, offset in LAYOUT:
            place = {"track": track, "km": str(Decimal(km) + Decimal(offset)), "direction": direction}
            span = "Новая 2 – Красный Яр" if (name, kind) == ("Красный Яр", "pre_entry") else ""
            found.append(Point(pk=next(ids), station=station, name=own, kind=kind, span=span, **place))
    return found


def meant(text, points, km=None):
    return [point.full_name for point in points_meant(text, km and Decimal(km), points)]


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("ст. Новая, входной Ч", "Новая, Вх.Ч"),
        ("НОВАЯ вх.ч", "Новая, Вх.Ч"),
        ("у входного светофора «Ч» станции Новой", "Новая, Вх.Ч"),
        ("Новая, чётный входной", "Новая, Вх.Ч"),
        ("Новая Ч", "Новая, Вх.Ч"),
        ("Hoвая, Bx.H", "Новая, Н"),
        ("на входе в Новую, нечетное направление", "Новая, Н"),
        ("Ч2 по Новой", "Новая, Вых.Ч2"),
        ("Новая, ЧII", "Новая, Вых.Ч2"),
        ("ст.Новая вых. Ч-10", "Новая, Ч10"),
        ("Новая, выходной с 10-го пути", "Новая, Ч10"),
        ("Новая, 2 путь, выходной", "Новая, Вых.Ч2"),
        ("Новая-2, вх. Ч", "Новая 2, Вх.Ч"),
        ("маршрутный в Красном Яру", "Красный Яр, НМ3"),
        ("Новоселово, предвходной", "Новосёлово, Пр.2"),
        ("Новосел., проходной 2", "Новосёлово, Пр.2"),
        ("Навосёлово Н1", "Новосёлово, Вых.Н1"),
        ("ст. Входная, выходной Н1", "Входная, Вых.Н1"),
        ("перегон Новая 2 — Красный Яр", "Красный Яр, Пр.2"),
    ],
)
def test_a_station_and_a_signal_name_one_point(points, text, point):
    assert meant(text, points) == [point]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "503 км 2 пк",
            "503км2пк",
            "км 503 пк 2",
            "503+200",
            "2 пк 503 км",
            "503-й км, 2-й пикет",
            "503/2 км",
        ),
        *("503,2 км", "км 503,2", "ПК 5032", "503 километр 200 метров"),
    ],
)
def test_an_ordinate_is_read_in_its_field_and_among_other_words(points, text):
    assert ordinates.kilometres(ordinates.read_ordinate(text)) == Decimal("503.2")
    assert meant(text, points)[0] == "Новая, Вх.Ч"
    if not text.startswith("ПК"):
        assert ordinates.find_in(f"поезд 2204, 60 км/ч, {text}, 2 путь")[0] == Decimal("503.2")


def test_words_choose_among_the_points_near_a_kilometre(points):
    assert meant("на 505-м километре", points)[:2] == ["Новая, Вых.Ч2", "Новая, Ч10"]
    assert meant("505 км, маршрутный", points)[0] == "Новая, НМ3"
    assert meant("Новая, входной Ч", points, km="505")[:2] == ["Новая, Вх.Ч", "Новая, Вых.Ч2"]


@pytest.mark.parametrize("text", ["ст. Чужая, входной Ч", "700 км, входной Ч", "у переезда", ""])
def test_a_place_that_is_not_the_districts_means_no_point(points, text):
    assert meant(text, points) == []


def test_a_signal_with_no_station_may_be_at_any(points):
    assert meant("выходной Ч2", points) == [f"{station}, Вых.Ч2" for station in STATIONS]
