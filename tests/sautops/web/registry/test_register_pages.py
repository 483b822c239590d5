from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from maintenance.accounts.models import Crew
from maintenance.checks.register import revise_point
from maintenance.norms.spec_input import MOST_ROUTES
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import spec_on
from maintenance.registry.stations import create_station
from tests.support.examples import EXAMPLES


@pytest.fixture
def as_engineer(client, engineer):
    client.force_login(engineer)
    return client


def form_of(client, url):
    """What a browser would send from the page as it opens."""
    context = client.get(url).context
    values = {
        field.name: field.value()
        for name in ("form", "nominal")
        if name in context
        for field in context[name]
    }
    return {name: value for name, value in values.items() if value is not None and value is not False}


def spec_of(point, day=date.max):
    return spec_on(Point.objects.get(pk=point.pk), day)


def names_in(page):
    return [str(row[0].value) for row in page.context["listing"]["rows"]]


@pytest.mark.slow
def test_register_is_changed_by_its_engineer_read_by_a_colleague_and_hidden_from_a_stranger(
    client, point, engineer, supervisor, stranger
):
    editing = [reverse(f"point-{name}", args=[point.pk]) for name in ("copy", "edit", "revise", "retire")]
    editing += [reverse("station-edit", args=[point.station_id]), f"/points/new/?station={point.station_id}"]
    reading = [reverse("point-changes", args=[point.pk]), reverse("station", args=[point.station_id])]
    create_station(by=stranger, district=stranger.district, name="Своя")
    for user, opens, sends, reads in [
        (engineer, 200, 400, 200),
        (supervisor, 403, 403, 200),
        (stranger, 404, 404, 404),
    ]:
        client.force_login(user)
        assert {client.get(url).status_code for url in editing} == {opens}
        assert {client.post(url).status_code for url in editing} == {sends}
        assert {client.get(url).status_code for url in reading} == {reads}


def test_point_cannot_be_put_at_another_districts_station(as_engineer, point, stranger):
    foreign = create_station(by=stranger, district=stranger.district, name="Чужая")
    for name in ("point-copy", "point-edit"):
        url = reverse(name, args=[point.pk])
        page = as_engineer.post(url, form_of(as_engineer, url) | {"name": "Ч", "station": foreign.pk})
        assert list(page.context["form"].errors) == ["station"]
        assert "Чужая" not in page.text


@pytest.mark.parametrize("typed", ["вх н", "Bx.H", "озерная вх"])
def test_search_finds_a_point_however_its_name_is_typed(as_engineer, make_point, typed):
    make_point(name="Вх.Н")
    make_point(name="Вых.Ч")
    assert names_in(as_engineer.get("/points/", {"search": typed})) == ["Вх.Н"]


def test_points_sort_as_people_count(as_engineer, make_point, station):
    for name, km in [("Ч10", "9.5"), ("Ч2", "10"), ("Ч1", None)]:
        make_point(name=name, km=km)
    assert names_in(as_engineer.get(f"/stations/{station.pk}/")) == ["Ч1", "Ч2", "Ч10"]
    assert names_in(as_engineer.get("/points/", {"sort": "km"})) == ["Ч10", "Ч2", "Ч1"]


def test_station_is_added_and_edited_and_its_name_stays_unique(as_engineer, district, station):
    crew = Crew.objects.create(district=district, name="Первая")
    data = form_of(as_engineer, "/stations/new/") | {"name": "Лесная", "order": "20", "crew": crew.pk}
    url = as_engineer.post("/stations/new/", data).url + "edit/"
    assert list(as_engineer.post(url, data | {"name": "озерная"}).context["form"].errors) == ["name"]
    as_engineer.post(url, form_of(as_engineer, url) | {"line": "Главный ход"})
    added = Station.objects.get(name="Лесная")
    assert (added.order, added.crew, added.line) == (20, crew, "Главный ход")


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES)
def test_copy_has_the_same_nominal_data(as_engineer, make_point, example):
    original = make_point(example)
    url = reverse("point-copy", args=[original.pk])
    assert f'data-family="{spec_of(original).family}"' in as_engineer.get(url).text
    assert as_engineer.post(url, form_of(as_engineer, url) | {"name": "Копия"}).status_code == 302
    assert spec_of(Point.objects.get(name="Копия")) == spec_of(original)


@pytest.mark.slow
def test_copy_takes_no_serial_number_and_may_have_the_most_routes(as_engineer, make_point):
    routes = [{"no": no + 1, "name": "путь", "generator": 1, "message": 0} for no in range(MOST_ROUTES)]
    unit = {"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "code": "412", "serial": "77"}
    url = reverse("point-copy", args=[make_point(generators=[unit], routes=routes).pk])
    as_engineer.post(url, form_of(as_engineer, url) | {"name": "Копия"})
    copied = spec_of(Point.objects.get(name="Копия"))
    assert (copied.generators[0].serial, len(copied.routes)) == (None, MOST_ROUTES)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "field", "typed"),
    [
        ("coded", "name", "вх н"),
        ("coded", "km", "далеко"),
        ("coded", "last_checked.5", "2199-01-01"),
        ("coded", "lengths.loop", ""),
        ("coded", "lengths.loop", "-10"),
        ("coded", "generators.0.code", ""),
        ("coded", "generators.0.model", "ГПШ-31/27"),
        ("coded", "routes.1.message", "16"),
        ("coded", "routes.1.name", "a\x00"),
        ("coded", "routes.1.no", "1"),
        ("coded", "delay_relays", ""),
        ("uncoded", "lengths.b-c", "2,1,8"),
        ("uncoded", "groups.4.routes", ""),
        ("uncoded", "groups.2.frequencies", []),
        ("uncoded", "groups.2.frequencies", ["x-y 5"]),
    ],
)
def test_fault_is_shown_at_its_field_with_everything_kept(as_engineer, make_point, example, field, typed):
    url = reverse("point-copy", args=[make_point(example).pk])
    data = form_of(as_engineer, url) | {"name": "Копия", "span": "Озёрная — Лесная", field: typed}
    page = as_engineer.post(url, data)
    assert (page.status_code, Point.objects.count()) == (400, 1)
    assert f'id="id_{field}_error"' in page.text
    kept = {each.name: each.value() for name in ("form", "nominal") for each in page.context[name]}
    assert all(str(kept[name]) == str(value) for name, value in data.items() if value)


def test_rows_are_added_and_removed_without_judging_or_saving(as_engineer, point):
    url = reverse("point-copy", args=[point.pk])
    data = form_of(as_engineer, url) | {"name": "Копия"}
    for command, numbers in [
        ("add routes", ["1", "2", "3"]),
        ("remove routes 0", ["2"]),
        ("add x", ["1", "2"]),
    ]:
        page = as_engineer.post(url, data | {"redraw": command})
        assert [str(row["no"].value()) for row in page.context["nominal"].tables()["routes"]] == numbers
        assert 'value="Копия"' in page.text
        assert (page.status_code, Point.objects.count()) == (200, 1)


def test_revision_holds_only_what_the_engineer_changed_and_is_saved_once(as_engineer, make_point, root):
    point = make_point("uncoded")
    url = reverse("point-revise", args=[point.pk])
    data = form_of(as_engineer, url) | {
        "effective_on": "15.06.2000",
        "basis": "Приказ 7",
        "lengths.a-b": "5,80",
    }
    meanwhile = {"lengths": {"a-d": "21.50"}}
    revise_point(by=root, point=point, effective_on=date(1999, 1, 1), basis="Приказ 6", changes=meanwhile)

    assert [as_engineer.post(url, data).status_code for _ in range(2)] == [302, 400]
    assert point.revisions.latest("pk").changes == {"lengths": {"a-b": "5.80"}}
    assert spec_of(point, date(2000, 6, 14)).lengths["a-b"] == Decimal("5.72")
    changes = as_engineer.get(reverse("point-changes", args=[point.pk])).context["changes"]
    assert (changes[0].author, changes[0].basis) == ("Условнова У. У.", "Приказ 7")
    assert [(each.before, each.after) for each in changes[0].differences] == [("5,72", "5,80")]


def test_correction_of_the_first_data_holds_for_all_earlier_dates(as_engineer, point):
    url = reverse("point-revise", args=[point.pk]) + "?first"
    as_engineer.post(url, form_of(as_engineer, url) | {"basis": "Опечатка", "lengths.loop": "11"})
    assert spec_of(point, date(1990, 1, 1)).lengths == {"loop": 11}


def test_edit_keeps_what_it_does_not_change_and_is_told_in_words(as_engineer, make_point):
    point = make_point(direction="нечётное", km="12.50", last_checked={"6": "2024-02-01"})
    url = reverse("point-edit", args=[point.pk])
    as_engineer.post(url, form_of(as_engineer, url) | {"name": "Вх.НД", "last_checked.5": "2025-03-15"})
    newest = as_engineer.get(reverse("point-changes", args=[point.pk])).context["changes"][0]
    assert [(each.before, each.after) for each in newest.differences] == [
        ("Карта 6 — 01.02.2024", "Карта 5 — 15.03.2025, Карта 6 — 01.02.2024"),
        ("Вх.Н", "Вх.НД"),
    ]


def test_retired_point_has_no_due_dates_until_it_is_returned_to_service(as_engineer, point):
    url = reverse("point-retire", args=[point.pk])
    retiring = {"retired_on": "2025-01-10", "reason": "Путь разобран"}
    assert [as_engineer.post(url, retiring).status_code for _ in range(2)] == [302, 400]
    assert not point.dues.exists()
    assert names_in(as_engineer.get("/points/", {"service": "retired"})) == ["Вх.Н"]
    as_engineer.post(url, {"reason": "Не та точка"})
    assert point.dues.exists()
    assert "Не та точка" in as_engineer.get(reverse("point-changes", args=[point.pk])).text
