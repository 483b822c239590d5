"""Importing through the pages and REST, and the register's way out and back in."""

from uuid import uuid4

import pytest

from maintenance.checks.register import retire_point
from maintenance.exchange import runs
from maintenance.registry.models import Point
from sautops.api.registry.point_serializers import PointData
from tests.support.background import run_jobs
from tests.support.examples import EXAMPLES, SAMPLES
from tests.support.files import upload

CLEAN = (SAMPLES / "points-clean.csv").read_bytes()


def send(client, district, content=CLEAN, **fields):
    body = {"kind": "points", "district": district.code, "file": upload(content, "точки.csv")} | fields
    return client.post("/api/v1/imports/", body, format="multipart")


def test_page_previews_lets_a_column_be_mapped_and_then_imports(client, engineer, district):
    client.force_login(engineer)
    file = upload(CLEAN.replace("Точка".encode(), "Светофор".encode()), "точки.csv")
    form = {"id": uuid4(), "district": district.pk, "kind": "points", "file": file}
    page = client.post("/imports/new/", form, follow=True)
    assert "нет этого столбца" in page.text
    [name], url = page.context["form"].fields, page.request["PATH_INFO"]
    page = client.post(url, {name: "point", "import": ""}, follow=True)
    assert (page.context["run"].state, page.context["report"]["created"], Point.objects.count()) == (
        "previewed",
        8,
        0,
    )
    for _ in range(2):
        page = client.post(url, {"import": ""}, follow=True)
    assert (page.context["run"].state, page.context["report"]["created"], Point.objects.count()) == (
        "imported",
        8,
        8,
    )


def test_large_file_goes_to_the_background_and_is_polled(
    api, engineer, stranger, reader, district, monkeypatch
):
    monkeypatch.setattr(runs, "AT_ONCE_BYTES", 10)
    answer = send(api(engineer), district)
    url = f"/api/v1/imports/{answer.json()['id']}/"
    assert (answer.status_code, answer.json()["state"]) == (202, "working")
    run_jobs()
    assert api(engineer).get(url).json()["report"]["created"] == 8
    assert [api(user).get(url).status_code for user in (stranger, reader)] == [404, 403]


def test_refused_file_gets_400_with_every_fault(api, engineer, district):
    answer = send(api(engineer), district, (SAMPLES / "bad-points.csv").read_bytes())
    assert answer.status_code == 400
    assert [fault.split(",")[0] for fault in answer.json()["file"]] == [
        f"строка {row}" for row in (3, 4, 5, 7)
    ]


@pytest.mark.parametrize("mapping", ["{", "[1]", '{"Светофор": "nonsense"}', '{"a": {}}'])
def test_bad_mapping_is_named(api, engineer, district, mapping):
    assert list(send(api(engineer), district, mapping=mapping).json()) == ["mapping"]


def register_of(district):
    own = ("id", "uuid", "district", "station")
    found = [
        PointData(point).data | {"line": point.station.line} for point in district.points.order_by("sort_key")
    ]
    return [{key: value for key, value in point.items() if key not in own} for point in found]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_exported_register_imports_into_an_empty_district_unchanged(
    client, api, engineer, stranger, district, other_district, make_point, kind
):
    details = {
        "km": "12.5",
        "direction": "even",
        "track": "II",
        "span": "=А – Б",
        "last_checked": {"5": "2025-01-10"},
    }
    for example in EXAMPLES:
        made = EXAMPLES[example]["point"]
        generators = [unit | {"serial": f"00{unit['slot']}-{example}"} for unit in made["generators"]]
        # The importer reads frequencies in the order of table 1.2.
        groups = [
            group
            | {
                "frequencies": {
                    name: sorted(found, key=float) for name, found in group["frequencies"].items()
                }
            }
            for group in made.get("groups", ())
        ]
        last = make_point(
            example, name=f"{made['name']} {len(example)}", generators=generators, groups=groups, **details
        )
    make_point(
        name="-1",
        section_length_m="95",
        loop_type="III",
        jointless=True,
        routes=[{"no": 7, "name": '+1|3, "б"', "generator": 1, "message": 2}],
    )
    retire_point(by=engineer, point=last, retired_on=district.today(), reason="Демонтаж")
    client.force_login(engineer)
    exported = client.get(f"/points/?export={kind}").getvalue()
    assert send(api(stranger), other_district, exported).json()["report"]["unknown_columns"] == []
    assert register_of(other_district) == register_of(district)
    assert send(api(engineer), district, exported).json()["report"]["skipped"] == len(EXAMPLES) + 1


@pytest.mark.parametrize("kind", ["points", "history"])
def test_templates_own_columns_are_all_recognised(client, api, engineer, district, kind):
    client.force_login(engineer)
    answer = send(
        api(engineer), district, client.get(f"/imports/templates/{kind}.xlsx").getvalue(), kind=kind
    )
    assert answer.json() == {"file": ["В файле нет строк с данными."]}
