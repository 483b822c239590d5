"""A file never undoes what was entered since by page or REST."""

from uuid import uuid4

import pytest

from maintenance.checks.ledger import marking
from maintenance.checks.models import Entry, Record
from maintenance.checks.recording import CheckEntry, record_check
from maintenance.checks.register import update_point
from maintenance.exchange import points
from maintenance.registry.models import Point, Station
from maintenance.registry.stations import update_station
from tests.support.examples import SAMPLES
from tests.support.imports import (
    LENGTHS,
    NEW_POINTS,
    PITFALLS,
    cells_of,
    counts,
    length_of,
    measured,
    named,
    new_point,
    serial_of,
    standing_lengths,
)
from tests.support.ledger import replace, retire, revise, void


@pytest.fixture
def file(table):
    return table(
        f"{NEW_POINTS};Километр;Карта 5;Линия", f"{new_point('Вх.Н', '00101')};12,5;01.02.2025;Южная"
    )


def test_removed_generator_is_not_put_back(run, table, mechanic):
    run(PITFALLS / "register.csv")
    run(PITFALLS / "twice-in-a-day.csv", "history")
    replace(mechanic, named(), "2025-06-01", "00777")
    report = run(PITFALLS / "register.csv")
    assert (counts(report), cells_of(report["warnings"]), serial_of(named())) == ((0, 0, 4), ["H2"], "00777")

    newer = run(table("Станция;Точка;Зав. № 1", "Озёрная;Вх.Н;00888"))
    assert (counts(newer), cells_of(newer["warnings"]), serial_of(named())) == ((0, 1, 0), ["C2"], "00888")
    assert counts(run(PITFALLS / "register.csv")) == (0, 0, 4)


def test_file_may_name_the_unknown_generator_that_was_removed(run, table, mechanic):
    run(table(NEW_POINTS, new_point("Вх.Н")))
    replace(mechanic, named(), "2025-06-01", "00777")
    run(table(NEW_POINTS, new_point("Вх.Н", "00101")))
    assert serial_of(named()) == "00777"


def test_details_lengths_and_stations_stay_as_people_left_them(run, file, engineer):
    run(file)
    revise(engineer, named(), "2025-03-01", lengths={"loop": "11"})
    changes = {"name": "Н1", "km": "13", "commissioned_on": "2019-01-15", "last_checked": {"5": "2025-05-01"}}
    update_point(by=engineer, point=named(), data=changes)
    update_station(
        by=engineer, station=Station.objects.get(), name="Приозёрная", line="Юг", order=1, crew=None
    )
    entries = Entry.objects.count()
    report = run(file)
    assert (counts(report), sorted(cells_of(report["warnings"]))) == (
        (0, 0, 1),
        ["B2", "E2", "F2", "J2", "K2", "L2"],
    )
    assert (Entry.objects.count(), Station.objects.get().line) == (entries, "Юг")


def test_checks_find_a_renamed_point_and_a_new_point_may_take_its_old_name(run, table, file, engineer):
    run(file)
    update_point(by=engineer, point=named(), data={"name": "Н1"})
    run(table(LENGTHS, measured(10)), "history")
    assert Record.objects.get().point.name == "Н1"
    assert counts(run(table(NEW_POINTS, new_point("Вх.Н", began="01.06.2025")))) == (1, 0, 0)


def test_what_a_person_struck_out_is_not_imported_again(run, table, file, engineer):
    run(file)
    longer = table("Станция;Точка;Длина шлейфа", "Озёрная;Вх.Н;11")
    for change, type_ in ((longer, "revision"), (PITFALLS / "retire.csv", "retirement")):
        run(change)
        void(engineer, Entry.objects.filter(type=type_).latest("number"))
        assert counts(run(change)) == (0, 0, 1)
    assert length_of(named()) == "10.00"


def test_old_register_does_not_undo_a_refit(run, sample_points, engineer):
    point = named(station="Сосновый Лог")
    lengths = dict.fromkeys(point.revisions.get().changes["lengths"]) | {"loop": "10"}
    coded = [{"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "code": "500"}]
    revise(engineer, point, "2025-06-01", system="cm", lengths=lengths, generators=coded, groups=[])
    assert counts(run(SAMPLES / "points-clean.csv")) == (0, 0, 8)


def test_check_corrected_by_hand_stays(run, table, file, engineer):
    run(file)
    run(table(LENGTHS, measured("10,5")), "history")
    copied = Record.objects.get()
    said = {"point": named(), "card": 4, "performed_on": copied.day, "readings": {"length.loop": "10.05"}}
    record_check(
        by=engineer, entry=CheckEntry(id=uuid4(), copied=True, amends=copied.uuid, reason="описка", **said)
    )
    for length in ("10,5", "10,1"):
        report = run(table(LENGTHS, measured(length)), "history")
        assert (counts(report), len(report["warnings"]), standing_lengths()) == ((0, 0, 1), 1, ["10.05"])


def test_replacement_made_while_the_file_is_checked_stays(run, table, file, mechanic, monkeypatch):
    run(file)
    apply = points.RegisterImport.apply

    def after_a_replacement(self, *given):
        monkeypatch.setattr(points.RegisterImport, "apply", apply)
        with marking({}):
            replace(mechanic, named(), "2025-06-01", "00777")
        apply(self, *given)

    monkeypatch.setattr(points.RegisterImport, "apply", after_a_replacement)
    run(table("Станция;Точка;Зав. № 1;Код 1", "Озёрная;Вх.Н;00101;413"))
    assert serial_of(named()) == "00777"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_own_export_changes_nothing(run, client, tmp_path, engineer, mechanic, make_point, kind):
    odd = [{"slot": 1, "model": "гпу – саут-цм-н1", "serial": "'007", "code": "0412"}]
    routes = [{"no": 1, "name": "1/3", "aspect": "-", "generator": 1, "message": 0}]
    more = {"km": "12.50", "section_length_m": "95.0", "track": "нет", "span": "10.01", "routes": routes}
    relays = {"control": "local", "delay_relays": ["A, B"], "lengths": {"loop": "10.125"}}
    retired = make_point(generators=odd, **more, **relays)
    retire(engineer, retired, "2025-01-01")
    replace(mechanic, make_point(commissioned_on="2025-02-01", km="127+350"), "2025-06-01", "00777")
    revise(engineer, make_point("uncoded", name="Ч1"), "2025-06-01", lengths={"a-b": "9"})
    client.force_login(engineer)
    path = tmp_path / f"export.{kind}"
    path.write_bytes(client.get(f"/points/?export=register-{kind}").getvalue())
    report = run(path)
    assert (counts(report), report["warnings"]) == ((0, 0, Point.objects.count()), [])


def test_removed_generator_is_known_without_its_zeros_which_a_file_may_only_add(run, table, mechanic):
    for serial in ("101", "00101", "101"):
        run(table(NEW_POINTS, new_point("Вх.Н", serial)))
    assert serial_of(named()) == "00101"
    replace(mechanic, named(), "2025-06-01", "00777")
    assert counts(run(table(NEW_POINTS, new_point("Вх.Н", "101")))) == (0, 0, 1)


@pytest.mark.parametrize("row", ["ГППН-19,6;9034", ";9034"])
def test_serial_of_a_generator_of_the_old_model_stays_off_the_new_one(run, table, make_point, engineer, row):
    point = make_point("programmable")
    coded = [{"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "code": "500", "serial": "55"}]
    revise(engineer, point, "2025-06-01", lengths={"a-d": None, "loop": "10"}, generators=coded)
    assert counts(run(table("Станция;Точка;Генератор 1;Зав. № 1", f"Озёрная;{point.name};{row}"))) == (
        0,
        0,
        1,
    )


@pytest.mark.parametrize(
    ("how", "began"), [("renamed", "15.01.2020"), ("retired", ""), ("retired", "16.01.2020")]
)
def test_old_row_never_rewrites_the_later_point_of_its_name(run, table, engineer, make_point, how, began):
    run(table(NEW_POINTS, new_point("Вх.Н", "1")))
    old = named()
    if how == "renamed":
        update_point(by=engineer, point=old, data={"name": "Н1"})
    else:
        retire(engineer, old, "2025-03-01")
    make_point(commissioned_on="2025-06-01", lengths={"loop": "12"})
    assert counts(run(table(NEW_POINTS, new_point("Вх.Н", "1", began=began)))) == (0, 0, 1)
    run(table(LENGTHS, measured(10)), "history")
    assert (Record.objects.get().point, named().entry_count) == (old, 2)


def test_points_that_swapped_names_keep_their_generators(run, table, engineer):
    file = table(NEW_POINTS, new_point("Ч1", "1"), new_point("Ч2", "2"))
    run(file)
    one, other = named("Ч1"), named("Ч2")
    for point, name in ((one, "Ч0"), (other, "Ч1"), (one, "Ч2")):
        update_point(by=engineer, point=point, data={"name": name})
    assert counts(run(file)) == (0, 0, 2)
