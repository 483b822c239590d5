import pytest

from maintenance.accounts.models import Crew
from tests.support.examples import EXAMPLES
from tests.support.rest import API, all_rows

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_point_comes_back_as_it_was_sent(api, engineer, station, example):
    client, sent = api(engineer), EXAMPLES[example]["point"] | {"station": station.pk, "km": "1204.350"}
    created = client.post(API + "points/", sent).json()
    assert {key: created[key] for key in sent} == sent
    assert client.get(f"{API}points/{created['id']}/").json() == created
    assert all_rows(client, "points/") == [created]


def test_a_point_shows_the_nominal_data_now_in_force(api, engineer, point):
    client, at = api(engineer), f"points/{point.pk}/"
    for day, length in [("2199-01-01", "8"), ("2024-01-01", "9,5")]:
        revision = {"effective_on": day, "basis": "Пр. 1", "lengths": {"loop": length}}
        assert client.post(f"{API}{at}nominals/", revision).status_code == 201
    assert client.get(API + at).json()["lengths"] == {"loop": "9.5"}
    days = [row["effective_on"] for row in all_rows(client, at + "nominals/")]
    assert days == [None, "2024-01-01", "2199-01-01"]


def test_a_station_takes_a_crew_of_its_district_by_id_or_name(api, engineer, district, other_district):
    ours, theirs = (Crew.objects.create(district=d, name="Первая") for d in (district, other_district))
    answers = [
        api(engineer).post(API + "stations/", {"district": district.code, "name": name, "crew": crew}).json()
        for name, crew in [("А", ours.pk), ("Б", "первая"), ("В", theirs.pk)]
    ]
    assert [answer["crew"] for answer in answers[:2]] == [ours.pk, ours.pk]
    assert list(answers[2]) == ["crew"]
