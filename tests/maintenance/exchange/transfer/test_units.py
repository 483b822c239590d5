"""Generators on a transferred station's points, now and in the past."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.base.doubts import asking
from maintenance.lifecycle import workshop
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Unit
from maintenance.registry.stations import create_station
from maintenance.registry.unit_lists import units_of
from tests.support.ledger import fresh, generators, places_of, replace
from tests.support.lifecycle import NORMS
from tests.support.transfers import transfer, verify

DAY = date(2024, 1, 10)


def listed(user):
    return dict(units_of(user).values_list("serial", "state"))


@pytest.fixture
def staying(root, district, make_point):
    station = create_station(by=root, district=district, name="Лесная")
    return make_point(station=station, generators=generators(serial="2"))


def test_a_unit_goes_where_it_stands_and_the_past_of_both_sides_keeps_it(
    make_point, staying, root, mechanic, stranger
):
    going = make_point(generators=generators(serial="1"))
    replace(mechanic, staying, "2025-01-10", "3")
    replace(mechanic, going, "2025-02-10", "2", removal_reason="fault")
    unit = Unit.objects.get(serial="2")
    workshop.set_norms(by=root, unit=unit, rows=NORMS)
    workshop.move_unit(by=mechanic, id=uuid4(), unit=unit, type="checked", day=DAY)
    places = places_of(going), places_of(staying)

    transfer(root, going.station, stranger.district)
    assert (places_of(going), places_of(staying)) == places
    assert (listed(mechanic), listed(stranger)) == ({"1": "repair", "3": "installed"}, {"2": "installed"})
    assert units_of(stranger).get().checked_on == DAY
    assert len(workshop.norms_of(units_of(stranger).get())) == len(NORMS)

    # Rewriting either point's places brings back no spare that the district does not have.
    replace(stranger, fresh(going), "2025-03-10", "4")
    replace(mechanic, fresh(staying), "2025-03-10", "5")
    assert listed(stranger) == {"2": "stock", "4": "installed"}
    assert listed(mechanic) == {"1": "repair", "3": "stock", "5": "installed"}

    transfer(root, going.station, mechanic.district)
    assert listed(stranger) == {"2": "stock"}
    assert listed(mechanic) == {"1": "repair", "3": "stock", "4": "installed", "5": "installed"}
    verify()


def test_the_same_serial_in_both_districts_is_asked_about_and_parts_again(
    make_point, root, mechanic, stranger
):
    going = make_point(generators=generators(serial="1"))
    there = create_station(by=root, district=stranger.district, name="Заречная")
    make_point(station=there, generators=generators(serial="001"))
    workshop.move_unit(by=root, id=uuid4(), unit=units_of(mechanic).get(), type="checked", day=DAY)
    with asking(), pytest.raises(Invalid, match="ГПУ-САУТ-ЦМ-Н1 № 1"):
        transfer(root, going.station, stranger.district)
    transfer(root, going.station, stranger.district)
    assert units_of(stranger).get().doubled and not listed(mechanic)
    transfer(root, going.station, mechanic.district)
    assert not units_of(stranger).get().doubled and units_of(mechanic).get().checked_on == DAY
    verify()


def test_a_programmable_generator_keeps_the_hours_that_it_served_elsewhere(
    make_point, root, district, stranger
):
    station = create_station(by=root, district=district, name="Лесная")
    first = make_point("programmable", station=station, generators=generators("programmable", serial="1"))
    second = make_point("programmable", generators=generators("programmable", serial="2"))
    unit = Unit.objects.get(serial="1")
    workshop.move_unit(by=root, id=uuid4(), unit=unit, type="code_written", day=DAY)
    replace(root, first, "2024-09-01", "3")
    replace(root, second, "2024-09-01", "1")
    due_on = Unit.objects.get(pk=unit.pk).rewrite_due_on
    transfer(root, second.station, stranger.district)
    assert due_on and units_of(stranger).get(serial="1").rewrite_due_on == due_on
