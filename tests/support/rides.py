"""Two stations with points for a ride in the even direction, and a route over them."""

from uuid import uuid4

import pytest

from maintenance.planning.routes import save_route
from maintenance.registry.stations import create_station
from tests.support.plans import PAPER


@pytest.fixture
def stretch(engineer, district, make_point):
    """Луговая Ч1, Ч2 and Ельник Ч1, Ч2, in line order."""
    stations = [
        create_station(by=engineer, district=district, name=name, order=order)
        for order, name in enumerate(("Луговая", "Ельник"))
    ]
    known = {"direction": "even", "commissioned_on": "2020-01-01", "last_checked": PAPER}
    return [
        make_point(station=station, name=f"Ч{number}", km=station.order * 10 + number, **known)
        for station in stations
        for number in (1, 2)
    ]


@pytest.fixture
def route(stretch, supervisor):
    return save_route(by=supervisor, id=uuid4(), name="Главный ход", direction="even", points=stretch)
