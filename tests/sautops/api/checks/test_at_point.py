from uuid import uuid4

import pytest

from tests.support.examples import good_readings

BODIES = {
    "records": {"card": 5, "performed_on": "2025-03-03", "readings": good_readings("coded", 5)},
    "events": {"kind": "cable", "occurred_on": "2025-03-03"},
    "defects": {"description": "Оборвана перемычка"},
}


@pytest.mark.parametrize("route", BODIES)
def test_point_uuid_must_be_that_points(api, mechanic, point, route):
    def post(uuid):
        body = BODIES[route] | {"id": str(uuid4()), "point": point.pk, "point_uuid": uuid}
        return api(mechanic).post(f"/api/v1/{route}/", body, format="json")

    for wrong in (str(uuid4()), "17"):
        refused = post(wrong)
        assert (refused.status_code, list(refused.json())) == (400, ["point_uuid"])
    assert api(mechanic).get(f"/api/v1/{route}/").json()["results"] == []
    assert [post(uuid).status_code for uuid in (str(point.uuid), None)] == [201, 201]
