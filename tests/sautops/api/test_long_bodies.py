"""A refusal costs little and says little, however much was sent."""

import pytest

from maintenance.norms.problems import MOST_UNKNOWN_KEYS
from sautops.api.protocol import MOST_FAULTS
from tests.support.examples import EXAMPLES
from tests.support.rest import API, record_body

MANY = 20_000
STRANGE = {f"k{number}": "1" for number in range(MANY)}


@pytest.mark.parametrize(
    ("path", "key", "most"),
    [
        ("events/batch/", "points", 500),
        ("trips/", "points", 150),
        ("trips/route/", "stations", 150),
        ("plan-items/assign/", "items", 500),
        ("plan-items/move/", "items", 500),
        ("speed-orders/", "points", 500),
        ("records/", "performed_by", 6),
        ("points/{}/rejudge/", "records", 10_000),
    ],
)
def test_a_list_is_counted_before_its_items_are_read(
    api, root, point, django_assert_max_num_queries, path, key, most
):
    client = api(root)
    with django_assert_max_num_queries(6):
        answer = client.post(API + path.format(point.pk), {key: [point.pk] * MANY})
    assert (answer.status_code, answer.json()) == (400, {key: [f"Список слишком длинный; предел: {most}."]})


def test_a_list_of_the_greatest_length_is_accepted(api, root, point):
    body = {"kind": "rail", "occurred_on": "2025-06-02", "points": [point.pk] * 500}
    assert api(root).post(f"{API}events/batch/", body).status_code == 201


@pytest.mark.slow
def test_only_the_first_few_unknown_keys_are_named(api, root, point):
    client, new_point = api(root), EXAMPLES["coded"]["point"] | {"station": point.station_id, "name": "Ч"}
    record, generator = record_body(point), new_point["generators"][0]
    for path, body, prefix in [
        ("records/", record | STRANGE, ""),
        ("records/", record | {"readings": record["readings"] | STRANGE}, ""),
        ("points/", new_point | STRANGE, ""),
        ("points/", new_point | {"lengths": STRANGE}, "lengths."),
        ("points/", new_point | {"last_checked": STRANGE}, "last_checked."),
        ("points/", new_point | {"generators": [generator | STRANGE]}, "generators.0."),
    ]:
        named = [key for key in client.post(API + path, body).json() if key.startswith(f"{prefix}k")]
        assert len(named) == MOST_UNKNOWN_KEYS and f"{prefix}k0" in named


def test_faults_of_any_other_kind_are_bounded_too(api, root, point):
    answer = api(root).post(f"{API}points/{point.pk}/rejudge/", {"reason": "а", "records": [0] * 5000})
    assert (answer.status_code, len(answer.json())) == (400, MOST_FAULTS)
