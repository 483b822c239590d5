from datetime import date
from uuid import uuid4

import pytest

from maintenance.base.errors import Blocked
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.unit_identity import correct_unit
from maintenance.lifecycle.workshop import ledger_faults, move_unit, void_unit_entry
from maintenance.registry.models import Unit
from tests.support.import_runs import causes, counts, imported, undo, undo_of

HEAD = "Тип;Зав. №;Дата изготовления;Дата проверки в РТУ;Точка"
SPARE = "ГПШ-31/27;0501;15.06.2009;01.03.2022"
WRONG = "ГПШ-31/27;501;15.06.2019;01.03.2024"


@pytest.fixture
def send(supervisor, district, table):
    return lambda *rows, **options: imported(supervisor, district, "units", table(HEAD, *rows), **options)


def spare():
    return Unit.objects.get(serial="0501")


def dates(unit):
    return str(unit.made_on), str(unit.checked_on)


def test_file_adds_units_and_dates_those_of_the_register_once(send, make_point):
    point = make_point(generators=[{"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "serial": "77", "code": "412"}])
    known = point.placements.first().unit
    rows = (SPARE, f"{known.model};{known.serial};2012;02.02.2023;{point.name}", "Fluke 87;9;03.2015")
    assert counts(send(*rows, dry_run=True)) == (2, 1, 0)
    assert not UnitEntry.objects.exists()
    run = send(*rows)
    assert (counts(run), run.report["warnings"]) == ((2, 1, 0), [])
    assert (dates(spare()), spare().bench_due_on) == (("2009-06-15", "2022-03-01"), date(2027, 3, 1))
    assert dates(Unit.objects.get(pk=known.pk)) == ("2012-01-01", "2023-02-02")
    assert dates(Unit.objects.get(kind="indicator", model="Fluke 87")) == ("2015-03-01", "None")
    assert (counts(send(*rows, SPARE)), list(ledger_faults())) == ((0, 0, 4), [])


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("ГПШ-31/27;7;2009;01.01.2099", "D"),
        ("ГПШ-31/27;7;вчера", "C"),
        ("ГПШ-31/27;;2009", "B"),
        (WRONG[:24], "C"),
    ],
)
def test_fault_names_its_cell_and_saves_nothing(send, row, column):
    assert [(fault["row"], fault["column"]) for fault in send(SPARE, row).report["faults"]] == [(3, column)]
    assert not Unit.objects.exists()


def test_serial_that_a_program_wrote_as_a_fraction_is_the_same_unit(send):
    assert [send(f"ГПШ-31/27;{serial};2009").report["created"] for serial in ("15.0", "15", "15,00")] == [
        1,
        0,
        0,
    ]
    assert Unit.objects.get().serial == "15"


def test_unlikely_date_and_another_place_are_warnings(send):
    run = send("ГПШ-31/27;7;2020;01.03.2019;Вх.Н")
    assert [warning["column"] for warning in run.report["warnings"]] == ["D", "E"]
    assert counts(run) == (1, 0, 0)


def test_right_file_after_a_wrong_one_wins_and_each_is_undone_in_turn(send, supervisor):
    wrong, right = send(WRONG.replace(";501", ";0501")), send(SPARE)
    assert dates(spare()) == ("2009-06-15", "2022-03-01")
    assert [dependent.subject for dependent in undo_of(wrong).dependents()] == [right]
    undo(right, supervisor)
    assert dates(spare()) == ("2019-06-15", "2024-03-01")
    undo(wrong, supervisor)
    assert (dates(spare()), spare().withdrawn) == (("None", "None"), True)
    assert counts(send(SPARE)) == (1, 0, 0)
    assert (dates(spare()), spare().withdrawn, list(ledger_faults())) == (
        ("2009-06-15", "2022-03-01"),
        False,
        [],
    )


def test_file_never_undoes_what_was_entered_or_withdrawn_by_hand(send, supervisor):
    send(SPARE)
    move_unit(by=supervisor, id=uuid4(), unit=spare(), type="made", day=date(2008, 1, 1))
    void_unit_entry(by=supervisor, id=uuid4(), entry=UnitEntry.objects.get(type="checked"), reason="Описка")
    correct_unit(by=supervisor, unit=spare(), model="ГПШ-31/27", serial="502", reason="Описка")
    run = send(SPARE)
    assert (counts(run), len(run.report["warnings"])) == ((0, 0, 1), 3)
    assert dates(Unit.objects.get()) == ("2008-01-01", "None")


def test_check_of_the_day_of_a_repair_does_not_end_the_repair(send, supervisor):
    send("ГПШ-31/27;0501")
    move_unit(by=supervisor, id=uuid4(), unit=spare(), type="repair", day=date(2022, 3, 1))
    assert "внесена вручную" in causes(send(SPARE), "warnings")
    assert spare().condition == "repair"


def test_undo_names_what_was_done_with_a_new_unit(send, supervisor, make_point):
    run = send(SPARE, "ГПУ-САУТ-ЦМ-Н1;77")
    repair = move_unit(by=supervisor, id=uuid4(), unit=spare(), type="repair", day=date(2023, 1, 1))
    point = make_point(generators=[{"slot": 1, "model": "ГПУ-САУТ-ЦМ-Н1", "serial": "77", "code": "412"}])
    assert [dependent.subject for dependent in undo_of(run).dependents()] == [point, repair]
    with pytest.raises(Blocked):
        undo(run, supervisor)


@pytest.mark.slow
def test_districts_units_take_a_few_queries_each(send, django_assert_max_num_queries):
    with django_assert_max_num_queries(470 * 10):
        run = send(*(f"ГПШ-31/27;{serial};2009;01.03.2022" for serial in range(470)))
    assert counts(run) == (470, 0, 0)


def test_undoing_the_dates_and_then_the_register_leaves_no_unit(send, engineer, district, table):
    head = "Станция;Точка;Система;Назначение;Генератор;Зав. №;a-d"
    register = imported(engineer, district, "points", table(head, "Новая;Н;САУТ-Ц;входная;ГПШ-31/27;0501;20"))
    undo(send(SPARE), engineer)
    assert not spare().withdrawn
    undo(register, engineer)
    assert (spare().withdrawn, list(ledger_faults())) == (True, [])
