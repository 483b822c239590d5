import pytest

from tests.support.ledger import due_of

PAPER = {"1": "2024-01-10", "2": "2025-01-10", "4": "2025-01-10", "5": "2025-01-10"}


@pytest.fixture
def point(make_point):
    return make_point(last_checked=PAPER)


@pytest.mark.parametrize(
    ("months", "effective_on", "due_on"),
    [
        (6, "2025-04-10", "2025-07-10"),
        (6, "2025-04-11", "2025-04-10"),
        (1, "2025-01-01", "2025-02-10"),
        (1, "2025-03-01", "2025-03-01"),
    ],
)
def test_railways_order_moves_due_dates_at_once(
    post, make_user, railway, point, months, effective_on, due_on
):
    order = {
        "railway": railway.name,
        "card": 5,
        "months": months,
        "effective_on": effective_on,
        "basis": "Пр. 7",
    }
    assert post(make_user("engineer", railway=railway), "periods/", **order).status_code == 201
    assert due_of(point, 5) == (due_on, False)


def test_districts_engineer_cannot_change_a_period_and_card_6_has_none(post, engineer, root, railway):
    order = {"railway": railway.name, "card": 5, "months": 6, "effective_on": "2025-01-01", "basis": "Пр. 7"}
    assert post(engineer, "periods/", **order).status_code == 403
    assert list(post(root, "periods/", **order | {"card": 6}).json()) == ["card"]
