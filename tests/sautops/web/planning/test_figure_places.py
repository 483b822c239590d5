"""Places side by side: rides apart, overdue by age, rates, ranks and the file."""

import csv
import re
from datetime import UTC, datetime
from html import unescape
from uuid import uuid4

import pytest

from maintenance.accounts.models import District
from maintenance.checks.defect_handling import open_defect
from maintenance.checks.register import revise_point
from maintenance.planning.models import Counted, Term
from maintenance.registry.models import Point, Station
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES, record
from tests.support.ledger import void
from tests.support.rest import all_rows

FRESH = {"1": "2026-01-01", "2": "2026-06-10", "4": "2026-01-01", "5": "2026-06-01"}


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to(datetime(2026, 6, 15, 7, tzinfo=UTC), tick=False)


@pytest.fixture
def figures(api, root):
    client = api(root)
    return lambda **query: client.get("/api/v1/figures/", query).json()


@pytest.fixture
def add_point(make_point, root, railway):
    """`add_point("ШЧ-3", {"5": DAY})`: at a station of its own, with these days in its paper passport."""

    def add(code, paper):
        district, _ = District.objects.get_or_create(code=code, defaults={"name": code, "railway": railway})
        station = create_station(by=root, district=district, name=f"={Point.objects.count()}")
        return make_point(station=station, commissioned_on=None, last_checked=paper and FRESH | paper)

    return add


@pytest.fixture
def network(add_point, root):
    """ШЧ-1 keeps one term and misses one; 2 let all lapse years ago; 3 entered nothing; 4 has no point."""
    kept, late = (add_point("ШЧ-1", {"5": "2026-02-10", "2": "2026-05-12"}) for _ in range(2))
    passed = record(root, kept, 5, "2026-05-08")
    add_point("ШЧ-2", dict.fromkeys(FRESH, "2019-01-10"))
    add_point("ШЧ-3", {})
    District.objects.create(code="ШЧ-4", name="ШЧ-4", railway=kept.district.railway)
    open_defect(by=root, id=uuid4(), point=late, opened_on=passed.day, description="Сбит шлейф")
    return passed


def test_a_district_that_does_nothing_ranks_last_with_no_term_missed(network, figures):
    rows = {row["district"]: row for row in figures()["by_district"]}
    assert [(row["terms"] - row["on_time"], row["rank"]) for row in rows.values()] == [
        (3, 1),
        (0, 2),
        (0, 3),
        (0, None),
    ]
    assert [row["owed_per_100"] for row in rows.values()] == ["50.0", "300.0", "400.0", None]
    first = rows["ШЧ-1"]
    assert (first["points"], first["failures_per_100"], first["overdue_per_100"]) == (2, "50.0", "150.0")
    assert [first[work]["on_time_pct"] for work in ("track", "rides")] == ["50.0", "0.0"]


def test_doing_nothing_is_worse_than_owing_more(add_point, root, figures):
    add_point("ШЧ-1", {"5": "2026-02-10"})
    busy = add_point("ШЧ-2", {"1": "2019-01-01", "4": "2019-01-01"})
    record(root, busy, 5, "2026-06-14")
    assert [(row["owed_per_100"], row["rank"]) for row in figures()["by_district"]] == [
        ("100.0", 2),
        ("200.0", 1),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("until", "age"),
    [
        ("01-17", "days_1_7"),
        ("01-18", "days_8_30"),
        ("02-10", "days_31_90"),
        ("04-10", "days_31_90"),
        ("04-11", "days_over_90"),
    ],
)
def test_overdue_work_is_counted_by_its_age(add_point, figures, api, root, until, age):
    add_point("ШЧ-1", {"5": "2025-10-10"})
    ages = figures(until=f"2026-{until}")["total"]["track"]["overdue_by_age"]
    assert {name: count for name, count in ages.items() if count} == {age: 1}
    assert len(all_rows(api(root), "figures/overdue/", until=f"2026-{until}", age=age)) == 1


@pytest.mark.slow
def test_the_networks_sums_are_what_each_district_counts_from_its_rows(network, figures, root):
    def assert_same():
        for since, until in [("01-01", "12-31"), ("05-09", "06-11"), ("04-15", "05-31"), ("05-08", "05-08")]:
            days = {"since": f"2026-{since}", "until": f"2026-{until}"}
            for row in figures(**days)["by_district"][:2]:
                own = figures(district=row["district"], **days)["total"]
                assert own == {key: row[key] for key in own}, days
        return [row["on_time"] for row in figures()["by_district"][:2]]

    assert assert_same() == [1, 0]
    # As a transfer leaves them.
    point, other = network.point, District.objects.get(code="ШЧ-2")
    Station.objects.filter(pk=point.station_id).update(district=other)
    for rows in (Point.objects.filter(pk=point.pk), Term.objects.filter(point=point)):
        rows.update(district=other)
    Counted.objects.all().delete()
    assert [row["on_time"] for row in figures()["by_district"][:2]] == [0, 1]
    assert figures(district="ШЧ-2")["total"]["on_time"] == 1


def test_the_sums_follow_a_voided_pass(network, figures, root):
    assert figures()["total"]["on_time"] == 1
    void(root, network)
    assert [figures()["total"][key] for key in ("terms", "on_time")] == [4, 0]


def test_a_defects_models_follow_a_correction_of_its_point(network, figures, root):
    point = Point.objects.get(defects__isnull=False)
    assert "ГПУ-САУТ-ЦМ-Х" not in figures()["failures_by_model"]
    generators = [one | {"model": "ГПУ-САУТ-ЦМ-Х"} for one in EXAMPLES["coded"]["point"]["generators"]]
    revise_point(by=root, point=point, effective_on=None, basis="Описка", changes={"generators": generators})
    assert figures()["failures_by_model"] == {"ГПУ-САУТ-ЦМ-Х": 1}


def test_figures_of_one_station(network, figures):
    found = figures(station=network.point.station_id)
    assert [found["total"][key] for key in ("points", "terms", "on_time", "failures")] == [1, 2, 1, 0]
    assert [row["district"] for row in found["by_district"]] == ["ШЧ-1"]
    assert list(figures(station=network.point.station_id, district="ШЧ-2")) == ["station"]


@pytest.mark.slow
@pytest.mark.parametrize("query", [{}, {"district": "ШЧ-1"}])
def test_each_count_in_the_tables_opens_as_many_rows(network, client, root, query):
    client.force_login(root)
    page = client.get("/figures/", query).text
    assert "тказ" not in page
    counts = set(re.findall(r'<td class="number"[^>]*><a href="([^"]+)">([1-9]\d*)</a>', page))
    assert len(counts) > 8
    for url, count in counts:
        assert client.get(unescape(url)).context["listing"]["count"] == int(count), url


def test_the_file_has_the_places_in_the_pages_order(network, client, root):
    def exported(**query):
        text = b"".join(client.get("/figures/", {"export": "csv", **query}).streaming_content)
        return list(csv.DictReader(text.decode("utf-8-sig").splitlines(), delimiter=";"))

    client.force_login(root)
    rows = exported(sort="-rank")
    assert [(row["Название"], row["Место"]) for row in rows[1:5]] == [
        ("ШЧ-3", "3"),
        ("ШЧ-2", "2"),
        ("Озёрная", "1"),
        ("ШЧ-4", ""),
    ]
    assert [row["Название"] for row in exported(district="ШЧ-1") if row["Разрез"] == "Станция"] == [
        "'=0",
        "'=1",
    ]
    assert b"".join(client.get("/figures/?export=xlsx").streaming_content).startswith(b"PK")
    assert client.get("/figures/?export=pdf").status_code == 400
