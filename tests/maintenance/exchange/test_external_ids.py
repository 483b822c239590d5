"""ЕСР codes and the railway's ids in imported files."""

import pytest
from django.urls import reverse

from maintenance.accounts.models import User
from maintenance.base.doubts import asking
from maintenance.base.errors import Blocked, Conflict
from maintenance.checks.register import update_point
from maintenance.exchange import cells
from maintenance.norms.problems import Unreadable
from maintenance.registry.models import Point, Station, Unit
from tests.support.import_runs import causes, counts, imported, undo
from tests.support.imports import NEW_POINTS, cells_of, named, new_point

IDS = "Станция;Точка;Внешний ID"


@pytest.fixture
def load(root, district, table):
    return lambda *lines, kind="points", **options: imported(root, district, kind, table(*lines), **options)


@pytest.fixture
def first(load):
    heads = f"{NEW_POINTS};Внешний ID;Код ЕСР;Внешний ID станции"
    return load(heads, f"{new_point('А', '1')};007;060073;12345.0", f"{new_point('Б', '2')};8;;")


def ids():
    return dict(Point.objects.filter(withdrawn=False).values_list("name", "external_id"))


def station_codes():
    return Station.objects.values_list("esr_code", "external_id").get()


@pytest.mark.parametrize(
    ("cell", "read"), [(12345.0, "12345"), ("12345,0", "12345"), ("007", "007"), ("1.10", "1.10")]
)
def test_an_id_is_read_as_it_was_meant(cell, read):
    assert cells.external_id(cell) == read


@pytest.mark.parametrize("cell", [1.2345678901234568e17, "1,23457E+17"])
def test_an_id_that_a_spreadsheet_rounded_is_refused(cell):
    with pytest.raises(Unreadable):
        cells.external_id(cell)


@pytest.mark.parametrize(
    ("cell", "stored", "warned"),
    [("6007", "06007", 0), ("60073", "60073", 1), ("060074", "060074", 1), ("б/к", "", 1)],
)
def test_a_doubtful_esr_code_is_a_warning_at_its_cell(load, cell, stored, warned):
    run = load(f"{NEW_POINTS};Код ЕСР", f"{new_point('А')};{cell}")
    assert (station_codes()[0], cells_of(run.report["warnings"])) == (stored, ["J2"] * warned)


def test_undoing_asks_nothing_about_the_doubtful_code_that_it_gives_back(first, load, root):
    Station.objects.update(esr_code="060074")
    run = load("Станция;Точка;ЕСР", "Озёрная;А;194013")
    with asking():
        undo(run, root)
    assert station_codes()[0] == "060074"


def test_zeros_that_a_spreadsheet_dropped_change_nothing(first, load):
    assert counts(load(f"{IDS};ЕСР", "Озёрная;А;7;60073")) == (0, 0, 1)
    assert (ids(), station_codes()) == ({"А": "007", "Б": "8"}, ("060073", "12345"))


def test_ids_that_change_places_are_previewed_saved_and_undone(first, load, root):
    lines = (f"{IDS};ЕСР;Внешний ID станции", "Озёрная;А;8;194013;S", "Озёрная;Б;007;;")
    preview = load(*lines, dry_run=True)
    details = [
        "Внешний ID: 007 → 8",
        "Внешний ID: 8 → 007",
        "ЕСР: 060073 → 194013; Внешний ID станции: 12345 → S",
    ]
    assert [line["detail"] for line in preview.report["lines"]] == details
    second = load(*lines)
    assert (ids(), station_codes()) == ({"А": "8", "Б": "007"}, ("194013", "S"))
    with pytest.raises(Blocked):
        undo(first, root)
    undo(second, root)
    assert (ids(), station_codes()) == ({"А": "007", "Б": "8"}, ("060073", "12345"))
    assert counts(load(*lines)) == (0, 3, 0)


def test_a_shared_id_is_refused_at_its_cell_unless_the_holder_is_retired(first, load):
    for rows in (["Озёрная;А;8"], ["Озёрная;Б;9", "Озёрная;А;9"]):
        run = load(IDS, *rows)
        assert (cells_of(run.report["faults"]), "Озёрная, Б" in causes(run)) == ([f"C{len(rows) + 1}"], True)
    run = load(f"{IDS};Дата вывода", "Озёрная;А;8;", "Озёрная;Б;;01.02.2024")
    assert (ids(), cells_of(run.report["warnings"])) == ({"А": "8", "Б": "8"}, ["C2"])


def test_what_was_changed_by_hand_survives_an_old_file_and_an_undoing(first, load, root):
    second = load(IDS, "Озёрная;А;9")
    update_point(by=root, point=named("Б"), data={"external_id": "007"})
    assert cells_of(load(IDS, "Озёрная;Б;8").report["warnings"]) == ["C2"]
    with pytest.raises(Conflict, match="Озёрная, Б"):
        undo(second, root)
    assert ids() == {"А": "9", "Б": "007"}


def test_units_take_ids_and_give_them_back(first, load, root):
    heads, own = "Тип;Зав. №;Внешний ID", "ГПУ-САУТ-ЦМ-Н1;1;G"
    assert cells_of(load(heads, own, "В7-63;5;G", kind="units").report["faults"]) == ["C3"]
    run = load(heads, own, "В7-63;5;M", kind="units")
    assert dict(Unit.objects.values_list("serial", "external_id")) == {"1": "G", "2": "", "5": "M"}
    undo(run, root)
    assert not Unit.objects.exclude(external_id="").exists()


def test_people_take_ids_and_give_them_back(load, root, mechanic):
    heads, own = "Логин;ФИО;Роль;Внешний ID", "mechanic;;;042"
    assert cells_of(load(heads, own, "new;Н.;ШН;042", kind="people").report["faults"]) == ["D3"]
    run = load(heads, own, "new;Н.;ШН;43.0", kind="people")
    given = User.objects.exclude(external_id="")
    assert dict(given.values_list("login", "external_id")) == {"mechanic": "042", "new": "43"}
    undo(run, root)
    assert not given.exists()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_exports_carry_the_ids_into_another_district(
    first, load, client, root, other_district, tmp_path, kind
):
    load("Тип;Зав. №;Внешний ID", "ГПУ-САУТ-ЦМ-Н1;1;0099", kind="units")
    client.force_login(root)
    for page, export in (("points", f"register-{kind}"), ("units", kind)):
        (tmp_path / f"{page}.{kind}").write_bytes(client.get(reverse(page), {"export": export}).getvalue())
    for page in ("points", "units"):
        run = imported(root, other_district, page, tmp_path / f"{page}.{kind}")
        assert all("другом подразделении" in one["cause"] for one in run.report["warnings"])
    columns = ("external_id", "station__esr_code", "station__external_id")
    assert other_district.points.values_list(*columns).get(name="А") == ("007", "060073", "12345")
    assert other_district.units.get(serial="1").external_id == "0099"
