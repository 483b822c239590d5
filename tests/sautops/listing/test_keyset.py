import random
from datetime import UTC, datetime, timedelta

import pytest

from maintenance.accounts.models import Crew, User
from maintenance.norms.problems import Invalid
from sautops.listing.keyset import Order


@pytest.fixture
def people(make_user, district):
    """With ties and empty values in every column, and moments a microsecond apart."""
    chance, start = random.Random(1), datetime(2025, 1, 1, tzinfo=UTC)
    crews = [None, *(Crew.objects.create(district=district, name=name) for name in ("Первая", "Вторая"))]
    moments = [None, *(start + timedelta(microseconds=step) for step in range(3))]
    return [
        make_user(
            chance.choice(["reader", "admin"]),
            district,
            crew=chance.choice(crews),
            last_login=chance.choice(moments),
        )
        for _ in range(23)
    ]


def walk(order, limit):
    found, cursor = [], None
    for _ in range(30):
        page = order.page(User.objects.all(), cursor, limit)
        found, cursor = found + page.rows, page.next_cursor
        if not cursor:
            break
    return found


VALUES = {
    "pk": lambda user: user.pk,
    "role": lambda user: user.role,
    "last_login": lambda user: user.last_login,
    "crew__sort_key": lambda user: user.crew and user.crew.sort_key,
}


@pytest.mark.parametrize(
    "keys",
    [
        ["role", "pk"],
        ["last_login", "pk"],
        ["-last_login", "-pk"],
        ["crew__sort_key", "-last_login", "pk"],
        ["-role", "-crew__sort_key", "last_login", "-pk"],
    ],
)
def test_pages_give_each_row_once_in_order_with_empty_values_last(people, keys):
    expected = people
    for key in reversed(keys):
        value = VALUES[key.removeprefix("-")]
        filled = sorted(filter(value, expected), key=value, reverse=key.startswith("-"))
        expected = filled + [user for user in expected if not value(user)]

    for limit in (1, 4, 23):
        assert walk(Order(keys), limit) == expected


def test_row_added_before_the_cursor_shifts_nothing(people, make_user):
    order = Order(["-pk"])
    first = order.page(User.objects.all(), None, 5)
    make_user("reader")
    assert order.page(User.objects.all(), first.next_cursor, 5).rows == people[::-1][5:10]


def test_cursor_is_refused_when_damaged_or_made_for_another_order(people):
    cursor = Order(["role", "pk"]).page(User.objects.all(), None, 1).next_cursor
    for bad in (cursor, "nonsense", "я:\x00"):
        with pytest.raises(Invalid, match="cursor"):
            Order(["-role", "-pk"]).page(User.objects.all(), bad, 1)
