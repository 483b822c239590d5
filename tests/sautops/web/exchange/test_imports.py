"""Importing through the pages and REST, and the register's way out and back in."""

from uuid import uuid4

import pytest

from maintenance.checks.register import retire_point, update_point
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
    exported = client.get(f"/points/?export=register-{kind}").getvalue()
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


def previewed(client, user, district, *lines, kind="points"):
    client.force_login(user)
    file = upload("\n".join(lines).encode(), "файл.csv")
    return client.post(
        "/imports/new/", {"id": uuid4(), "district": district.pk, "kind": kind, "file": file}, follow=True
    )


def pressed(client, page, **fields):
    return client.post(page.request["PATH_INFO"], fields, follow=True)


def field_of(form, label):
    return next(name for name, field in form.fields.items() if field.label == label)


CHECKS = (
    "Станция;Точка;Дата проверки;Карта;Длина шлейфа",
    "Озёрная;Вх.Н;10.06.2025;4;10,12",
    "Составил;Иной",
)


def test_file_of_another_kind_is_checked_as_that_kind_by_one_button(client, engineer, district, point):
    page = previewed(client, engineer, district, *CHECKS)
    assert "Проверить как «Прошлые проверки»" in page.text
    page = pressed(client, page, other_kind="", **{"import": ""})
    run = page.context["run"]
    assert (run.kind, run.state, run.report["created"]) == ("history", "previewed", 1)
    assert "Пропущено строк: 1." in page.text


def test_other_kind_takes_its_own_role(client, api, supervisor, district):
    page = previewed(client, supervisor, district, CLEAN.decode(), kind="history")
    assert ("файл точек" in page.text, 'name="other_kind"' in page.text) == (True, False)
    assert pressed(client, page, other_kind="").context["run"].kind == "history"
    url = f"/api/v1/imports/{page.context['run'].uuid}/"
    assert api(supervisor).post(url, {"dry_run": False, "kind": "points"}, format="json").status_code == 403


def test_column_is_mapped_again_on_the_page_and_previewed_before_the_import(
    client, engineer, district, point
):
    page = previewed(client, engineer, district, "Станция;Точка;Путь", "Озёрная;Вх.Н;А – Б")
    name = field_of(page.context["remapping"], "Путь")
    for key in ("-", "span"):
        page = pressed(client, page, **{name: key, "import": ""})
        assert (page.context["run"].state, page.context["remapping"][name].initial) == ("previewed", key)
    pressed(client, page, **{name: "span", "import": ""})
    assert Point.objects.values_list("track", "span").get() == ("", "А – Б")


def test_rest_maps_a_column_again_and_withdraws_a_choice(api, engineer, district, point):
    content = "Станция;Точка;Путь\nОзёрная;Вх.Н;II".encode()
    answer = send(api(engineer), district, content, dry_run=True, mapping='{"Путь": "-"}').json()
    url = f"/api/v1/imports/{answer['id']}/"
    for mapping, key in (({"путь": "span"}, "span"), ({"ПУТЬ": ""}, "track")):
        report = (
            api(engineer).post(url, {"dry_run": True, "mapping": mapping}, format="json").json()["report"]
        )
        assert (report["columns"][-1]["key"], report["passed_over"]) == (key, 0)


def test_passports_point_is_chosen_on_the_page(client, engineer, district, point):
    page = previewed(
        client, engineer, district, "Дата проверки;Отметка", "10.06.2025;соответствует", kind="history"
    )
    assert '<option value="Озёрная, Вх.Н">' in page.text
    [name] = page.context["sheets"].fields
    states = [
        pressed(client, page, **{name: "Озёрная, Вх.Н", "import": ""}).context["run"].state for _ in range(2)
    ]
    assert states == ["previewed", "imported"]


def test_report_of_an_earlier_release_is_still_shown(client, api, engineer, district, point):
    page = previewed(client, engineer, district, *CHECKS, kind="history")
    run = page.context["run"]
    for key in ("passed_over", "columns", "sheets", "looks_like"):
        del run.report[key]
    run.save()
    text = client.get(page.request["PATH_INFO"]).text
    assert ("Составил Иной" in text, "Пропущено строк" in text) == (True, False)
    assert "passed_over" not in api(engineer).get(f"/api/v1/imports/{run.uuid}/").json()["report"]


def test_preview_comes_back_if_the_file_would_now_do_something_else(client, api, engineer, district, point):
    file = "Станция;Точка;Километр\nОзёрная;Вх.Н;20".encode()
    url = f"/imports/{send(api(engineer), district, file, dry_run=True).json()['id']}/"
    update_point(by=engineer, point=point, data={"km": "33.3"})
    client.force_login(engineer)
    page = client.post(url, {"import": ""}, follow=True)
    assert (page.context["run"].state, Point.objects.get().km) == ("previewed", "33.3")
    assert all(words in page.text for words in ("данные дистанции изменились", "33,3 → 20", "вручную"))
    client.post(url, {"import": ""})
    assert Point.objects.get().km == "20"
