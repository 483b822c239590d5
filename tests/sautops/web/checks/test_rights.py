from datetime import date
from uuid import uuid4

import pytest

from maintenance.checks.defect_handling import open_defect


@pytest.fixture
def defect(mechanic, point):
    return open_defect(by=mechanic, id=uuid4(), point=point, opened_on=date(2025, 3, 3), description="Обрыв")[
        0
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("url", "statuses"),
    [
        ("/stations/{station}/event/", (200, 403, 404)),
        ("/points/{point}/defect/", (200, 403, 404)),
        ("/defects/{defect}/", (200, 200, 404)),
        ("/defects/{defect}/withdraw/", (200, 403, 404)),
        ("/points/{point}/switch-off/", (403, 403, 404)),
        ("/cards/periods/new/", (403, 403, 403)),
    ],
)
def test_mechanic_reader_and_stranger(
    client, mechanic, reader, stranger, station, point, defect, url, statuses
):
    found = []
    for user in (mechanic, reader, stranger):
        client.force_login(user)
        found.append(
            client.get(url.format(station=station.pk, point=point.pk, defect=defect.uuid)).status_code
        )
    assert tuple(found) == statuses
