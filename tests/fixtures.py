"""Fixtures of the domain: districts, people, points. Every name is invented."""

from itertools import count

import pytest
from rest_framework.test import APIClient

from maintenance.accounts.models import District, Railway, User
from maintenance.accounts.tokens import issue_token
from maintenance.checks.register import create_point
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES


@pytest.fixture
def railway(db):
    return Railway.objects.create(name="Условная")


@pytest.fixture
def district(railway):
    return District.objects.create(
        railway=railway, code="ШЧ-1", name="Озёрная", timezone="Asia/Yekaterinburg"
    )


@pytest.fixture
def other_district(railway):
    return District.objects.create(railway=railway, code="ШЧ-2", name="Заречная", timezone="Asia/Vladivostok")


@pytest.fixture
def make_user(db):
    numbers = count(1)

    def make(role, district=None, **fields):
        login = fields.pop("login", f"{role}{next(numbers)}")
        return User.objects.create(
            login=login, role=role, district=district, **{"name": login.title()} | fields
        )

    return make


@pytest.fixture
def mechanic(make_user, district):
    return make_user("mechanic", district, login="mechanic", name="Примеров П. П.", position="ШН")


@pytest.fixture
def supervisor(make_user, district):
    return make_user("supervisor", district, login="supervisor", name="Образцов О. О.", position="ШНС")


@pytest.fixture
def engineer(make_user, district):
    return make_user("engineer", district, login="engineer", name="Условнова У. У.", position="инженер")


@pytest.fixture
def reader(make_user, district):
    return make_user("reader", district, login="reader")


@pytest.fixture
def root(make_user):
    """An admin whose role holds everywhere."""
    return make_user("admin", login="root")


@pytest.fixture
def stranger(make_user, other_district):
    """Has every right, but in another district."""
    return make_user("admin", other_district, login="stranger")


@pytest.fixture
def station(engineer, district):
    return create_station(by=engineer, district=district, name="Озёрная")


@pytest.fixture
def make_point(root, station):
    """`make_point("uncoded", name="Ч2")`: one of `tests/cases/points.json`, with some fields changed."""

    def make(example="coded", station=station, **changes):
        point = create_point(by=root, station=station, data=EXAMPLES[example]["point"] | changes)
        point.example = example
        return point

    return make


@pytest.fixture
def point(make_point):
    return make_point("coded")


@pytest.fixture
def api():
    """`api(user)`: a REST client with that user's token."""

    def client_of(user):
        client = APIClient()
        client.default_format = "json"
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {issue_token(by=user, owner=user, name='test')}")
        return client

    return client_of
