from datetime import date
from decimal import Decimal

import pytest

from maintenance.norms import calculators
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on
from tests.support.ledger import due_of

LEVEL = [{"grade": 0, "length_m": 1200}]


@pytest.mark.parametrize(
    ("profile", "key"),
    [
        ({"elements": [{"grade": 1, "length_m": 1199}]}, "elements"),
        ({"elements": LEVEL, "curves": [{"length_m": 100, "radius_m": 0}]}, "curves.0.radius_m"),
        ({"elements": LEVEL, "curves": [{"length_m": 1300, "radius_m": 600}]}, "curves"),
    ],
)
def test_an_impossible_profile_is_refused_at_its_place(profile, key):
    with pytest.raises(Invalid) as refusal:
        calculators.reduced_grade(profile)
    assert list(refusal.value.problems) == [key]


@pytest.mark.parametrize(("grade", "rounded"), [("0.125", "0.13"), ("-0.125", "-0.13"), ("-0.004", "0.00")])
def test_a_grade_rounds_half_away_from_zero(grade, rounded):
    assert calculators.reduced_grade({"elements": [{"grade": grade, "length_m": 1200}]}).values == {
        "grade": rounded
    }


def test_the_pre_entry_page_shows_both_workings_and_draws_the_profile(client, reader):
    client.force_login(reader)
    query = {"block_length_m": "1500", "elements": "2,4 250\n1,8 100\n0 650\n−1,4 200", "curves": "150 602"}
    page = client.get("/tools/pre-entry/", query).text
    assert "(1500 − 75) / 65 = 21,92" in page
    assert "− 1,4 × 200) / 1200 + 0,583 × (150 / 602) = 0,56" in page
    assert page.count('class="rail"') == 4
    refused = client.get("/tools/pre-entry/", query | {"curves": "150 602\n20 0"})
    assert refused.context["form"].errors == {"curves": ["Строка 2: Значение должно быть больше нуля."]}


def test_a_speed_order_changes_all_its_points_from_its_day_or_none(client, engineer, make_point, station):
    first, second = make_point("uncoded"), make_point("unswitched")
    client.force_login(engineer)
    address = f"/speed-order/?stations={station.pk}"
    order = {"effective_on": "02.06.2025", "basis": "Пр. 95/Н", f"speed-{first.pk}-2": "85"}

    def lengths(day):
        one, other = (spec_on(Point.objects.get(pk=point.pk), day).lengths for point in (first, second))
        return one["b-c''"], other["b-c"]

    refused = client.post(address, order | {f"speed-{second.pk}-0": "10"})
    assert list(refused.context["form"].errors) == [f"speed-{second.pk}-0"]
    assert lengths(date(2025, 6, 2)) == (Decimal("5.46"), Decimal("3.28"))
    client.post(address, order | {f"speed-{second.pk}-0": "25"})
    assert lengths(date(2025, 6, 1)) == (Decimal("5.46"), Decimal("3.28"))
    assert lengths(date(2025, 6, 2)) == (Decimal("6.19"), Decimal("2.18"))
    assert due_of(second, 4)[0] <= "2025-06-02"
