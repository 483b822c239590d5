import pytest
from django.core.exceptions import PermissionDenied

from maintenance.accounts.models import AuditLine, Crew
from maintenance.norms.problems import Invalid
from maintenance.registry.details import parity_of
from maintenance.registry.models import Station
from maintenance.registry.stations import create_station, update_station


def test_only_an_engineer_of_the_district_keeps_its_stations(station, supervisor, stranger):
    for person in (supervisor, stranger):
        with pytest.raises(PermissionDenied):
            create_station(by=person, district=station.district, name="Лесная")
        with pytest.raises(PermissionDenied):
            update_station(by=person, station=station, name="Лесная", line="", order=None, crew=None)
    assert [str(row) for row in Station.objects.all()] == ["Озёрная"]


def test_a_name_is_unique_in_its_district_however_it_is_typed(station, root, other_district):
    with pytest.raises(Invalid, match="name"):
        create_station(by=root, district=station.district, name="ОЗЕРНАЯ")
    assert create_station(by=root, district=other_district, name="Озёрная").pk


def test_every_fault_of_a_station_is_named(engineer, district, other_district):
    crew = Crew.objects.create(district=other_district, name="Чужая")
    with pytest.raises(Invalid) as caught:
        create_station(by=engineer, district=district, name="...", line="\x00", order=10**7, crew=crew)
    assert list(caught.value.problems) == ["name", "line", "order", "crew"]


def test_a_change_is_recorded_with_who_made_it_and_no_change_is_not(station, root):
    for _ in range(2):
        update_station(by=root, station=station, name="Лесная", line="", order=None, crew=None)
    line = AuditLine.objects.get(action="changed")
    assert (line.by, line.changes) == (root, {"name": ["Озёрная", "Лесная"]})
    assert Station.objects.get().search_key == "лесная"


@pytest.mark.parametrize(
    ("direction", "parity"),
    [("odd", "odd"), ("Нечётное", "odd"), ("Н", "odd"), ("EVEN", "even"), ("чёт.", "even"), ("север", None)],
)
def test_a_direction_is_understood_in_either_language(direction, parity):
    assert parity_of(direction) == parity
