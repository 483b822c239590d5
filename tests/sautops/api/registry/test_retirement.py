from uuid import uuid4

import pytest

from tests.support.rest import API, all_rows


@pytest.fixture
def order():
    return {"id": str(uuid4()), "retired_on": "2025-06-02", "reason": "демонтаж"}


def test_a_retirement_is_saved_once_and_a_late_copy_does_not_redo_it(api, post, engineer, point, order):
    at = f"points/{point.pk}/retire/"
    bodies = [order, order, order | {"reason": "иная"}, order | {"id": str(uuid4())}]
    assert [post(engineer, at, **body).status_code for body in bodies] == [201, 200, 409, 409]
    assert all_rows(api(engineer), "due/") == []
    assert post(engineer, f"entries/{order['id']}/void/", id=str(uuid4()), reason="не та").status_code == 201
    assert post(engineer, at, **order).json()["state"] == "voided"
    assert api(engineer).get(f"{API}points/{point.pk}/").json()["retired_on"] is None


def test_a_future_day_and_a_point_that_has_changed_retire_nothing(api, engineer, point, order):
    client, at = api(engineer), f"{API}points/{point.pk}/"
    tag = client.get(at)["ETag"]
    assert list(client.post(f"{at}retire/", order | {"retired_on": "2100-01-01"}).json()) == ["retired_on"]
    client.patch(at, {"track": "3"})
    assert client.post(f"{at}retire/", order, HTTP_IF_MATCH=tag).status_code == 412
    assert client.get(at).json()["retired_on"] is None
