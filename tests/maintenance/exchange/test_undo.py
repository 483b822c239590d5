"""A whole import is undone in one step, unless something later rests on it."""

from datetime import timedelta
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied

from maintenance.base.errors import Blocked, Conflict
from maintenance.checks.models import Defect, Due, Record
from maintenance.checks.register import update_point
from maintenance.exchange import withdrawing
from maintenance.exchange.runs import rerun_import, start_import
from maintenance.exchange.withdrawing import refusal_of, withdraw_import
from maintenance.registry.models import Point, Station, Unit
from sautops.api.registry.point_serializers import PointData
from tests.maintenance.exchange.test_past import LONGER, REFITTED, TODAY, timeline
from tests.support.background import run_jobs
from tests.support.examples import record
from tests.support.imports import LENGTHS, NEW_POINTS, PITFALLS, measured, named, new_point, standing_lengths
from tests.support.ledger import assert_verified, event, replace, revise, void


@pytest.fixture
def bring(engineer, district):
    def bring(path, kind="points"):
        with path.open("rb") as file:
            given = {"district": district, "kind": kind, "name": path.name, "file": file}
            run = start_import(by=engineer, id=uuid4(), mapping={}, dry_run=False, **given)
        assert run.state == "imported", run.report
        return run

    return bring


@pytest.fixture
def undo(engineer):
    def undo(run, by=engineer, id=None):
        run.refresh_from_db()
        done = withdraw_import(by=by, id=id or uuid4(), run=run, reason="не тот файл")
        assert_verified()
        return done

    return undo


@pytest.fixture
def register(bring):
    return bring(PITFALLS / "register.csv")


def state(user):
    points = Point.objects.visible_to(user).order_by("pk")
    return (
        [PointData(point).data for point in points],
        list(Station.objects.order_by("pk").values_list("name", "line")),
        sorted(Due.objects.values_list("point", "card", "due_on")),
        sorted(Unit.objects.filter(withdrawn=False).values_list("serial", "placements__point")),
    )


def blockers(undo, run):
    with pytest.raises(Blocked) as blocked:
        undo(run)
    return [one.uuid for one in blocked.value.entries]


def test_new_points_and_stations_go_and_the_file_imports_again(bring, undo, register, engineer):
    assert undo(register).state == "withdrawn"
    assert state(engineer) == ([], [], [], [])
    assert rerun_import(by=engineer, run=register, mapping={}, dry_run=False).state == "withdrawn"
    assert bring(PITFALLS / "register.csv").report["new_stations"] == ["Озёрная", "Инженерная"]
    assert len(state(engineer)[0]) == 4


@pytest.mark.slow
@pytest.mark.parametrize("checked", [False, True])
def test_changed_points_are_as_they_were(bring, undo, table, register, engineer, checked):
    if checked:
        bring(table(LENGTHS, measured(10)), "history")
    files = [
        table(
            "Станция;Точка;Километр;Карта 5;Длина шлейфа;Линия", "Озёрная;Вх.Н;127+350;01.02.2025;11;Южная"
        ),
        PITFALLS / "swap.csv",
        PITFALLS / "retire.csv",
        table("Станция;Точка;Дата вывода", "Озёрная;Вх.Н;02.03.2025"),
        PITFALLS / "same-name.csv",
    ]
    before = [(state(engineer), bring(file)) for file in files]
    for was, run in reversed(before):
        undo(run)
        assert state(engineer) == was
    assert bring(files[0]).report["changed"] == 1


def test_past_is_undone_as_a_whole(bring, undo, table):
    bring(table(*TODAY))
    undo(bring(table(*REFITTED)))
    assert timeline() == [(None, "cm", {"loop": "10.00"})]


def test_checks_are_voided_and_those_that_were_corrected_come_back(bring, undo, table, register):
    first = bring(table(LENGTHS, measured(10, by="Иной И. И.")), "history")
    second = bring(table(LENGTHS, measured(11, by="Другой Д. Д."), measured(12, on="01.03.2021")), "history")
    assert blockers(undo, register) == [second.uuid]
    assert blockers(undo, first) == [second.uuid]
    undo(second)
    assert (standing_lengths(), Record.objects.all().standing().get().performers) == (
        ["10.00"],
        ["Иной И. И."],
    )
    assert Defect.objects.get().state == "withdrawn"
    undo(first)
    assert standing_lengths() == []
    undo(bring(table(LENGTHS, measured(10)), "history"))
    undo(register)


def test_work_on_a_new_point_is_named_until_it_is_voided(undo, register, mechanic, engineer):
    rail = event(mechanic, named(), "rail", "2025-06-01")
    update_point(by=engineer, point=named("Вх.Ч"), data={"km": "5"})
    edit = named("Вх.Ч").entries.latest("number")
    assert blockers(undo, register) == [edit.uuid, rail.uuid]
    void(engineer, rail)
    void(engineer, edit)
    assert undo(register).state == "withdrawn"


def test_only_work_that_rests_on_a_change_is_named(bring, undo, table, point, mechanic, engineer, district):
    today = str(district.today())
    record(mechanic, point, 5, "2025-01-10")
    run = bring(table("Станция;Точка;Длина шлейфа;Зав. № 1;Путь", "Озёрная;Вх.Н;11;00555;II"))
    record(mechanic, point, 5, today)
    update_point(by=engineer, point=point, data={"km": "5"})
    resting = [record(mechanic, point, 4, today), replace(mechanic, point, today, "00777")]
    resting.append(revise(engineer, point, str(district.today() + timedelta(1)), lengths={"loop": "12"}))
    assert blockers(undo, run) == [one.uuid for one in reversed(resting)]
    for one in reversed(resting):
        void(engineer, point.entries.get(uuid=one.uuid))
    undo(run)
    assert (named().track, named().km) == ("", "5")


def test_defect_that_someone_has_taken_up_is_named(bring, undo, table, register, mechanic):
    run = bring(table(LENGTHS, measured(12)), "history")
    Defect.objects.update(responsible=mechanic)
    assert blockers(undo, run) == [Defect.objects.get().uuid]


def test_station_with_a_point_from_elsewhere_stays(bring, undo, table, register):
    bring(table(NEW_POINTS, new_point("Ч1")))
    undo(register)
    assert [station.name for station in Station.objects.all()] == ["Озёрная"]


def test_it_is_undone_once_and_by_whoever_may_import_it(bring, undo, register, supervisor, stranger):
    for user in (supervisor, stranger):
        with pytest.raises(PermissionDenied):
            undo(register, by=user)
    with pytest.raises(Conflict, match="ничего не внёс"):
        undo(bring(PITFALLS / "register.csv"))
    id_ = uuid4()
    assert [undo(register, id=id_).state for _ in range(2)] == ["withdrawn"] * 2
    with pytest.raises(Conflict, match="уже отменён"):
        undo(register)


def test_large_import_is_undone_by_a_job_which_looks_again(undo, register, mechanic, engineer, monkeypatch):
    monkeypatch.setattr(withdrawing, "AT_ONCE_ROWS", 1)
    assert undo(register).state == "imported"
    rail = event(mechanic, named(), "rail", "2025-06-01")
    run_jobs()
    register.refresh_from_db()
    assert (register.state, rail.caption in refusal_of(register)) == ("imported", True)
    void(engineer, rail)
    undo(register)
    run_jobs()
    register.refresh_from_db()
    assert (register.state, refusal_of(register)) == ("withdrawn", "")


def test_later_import_of_the_same_cell_is_named_though_it_gave_the_same_value(bring, undo, table, register):
    first, *later = (bring(table("Станция;Точка;Километр", f"Озёрная;Вх.Н;{km}")) for km in "565")
    assert blockers(undo, first) == [run.uuid for run in reversed(later)]


def test_import_that_took_the_freed_generator_is_named(bring, undo, table, register):
    freeing, taking = (
        bring(table("Станция;Точка;Зав. № 1", f"Озёрная;{row}")) for row in ("Вх.Н;9", "Вх.Ч;00101")
    )
    assert blockers(undo, freeing) == [taking.uuid]


def test_corrected_basis_replaces_the_old_one_until_it_is_undone(bring, undo, table):
    def bases():
        return [revision.basis for revision in named().revisions.exclude(effective_on=None)]

    bring(table(*TODAY))
    first = bring(table(*LONGER))
    second = bring(table(*(line.replace("Приказ 12", "Приказ 21") for line in LONGER)))
    assert bases() == ["Приказ 21"]
    undo(second)
    assert bases() == ["Приказ 12"]
    undo(first)
    assert timeline() == [(None, "cm", {"loop": "10.00"})]


def test_crew_of_a_withdrawn_station_can_be_undone_too(bring, undo, table, register, engineer):
    engineer.role = "admin"
    engineer.save()
    crews = bring(table("Бригада;Станции", "Северная;Инженерная"), "people")
    undo(register)
    assert undo(crews).state == "withdrawn"
