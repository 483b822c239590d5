"""A file is judged as a whole, and between imports the latest wins."""

from datetime import date, datetime, timedelta

import pytest

from maintenance.checks.models import Defect, Record
from maintenance.checks.register import create_point
from maintenance.checks.settle import BATCH
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Point
from tests.support.examples import EXAMPLES, record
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
from tests.support.ledger import assert_verified, due_of, places_of, void

SERIALS = "Станция;Точка;Зав. № 1"


@pytest.fixture
def register(run):
    assert counts(run(PITFALLS / "register.csv")) == (4, 0, 0)


@pytest.mark.parametrize("checked", [(), ("Вх.Н",), ("Вх.Ч",), ("Вх.Н", "Вх.Ч")])
def test_two_points_swap_generators(run, table, register, checked):
    for name in checked:
        counts(run(table(LENGTHS, measured(10).replace("Вх.Н", name)), "history"))
    assert counts(run(PITFALLS / "swap.csv")) == (0, 2, 0)
    assert [serial_of(named(name)) for name in ("Вх.Н", "Вх.Ч")] == ["00102", "00101"]
    assert len(places_of(named())) == (2 if checked else 1)
    assert_verified()


@pytest.mark.slow
def test_serials_that_slipped_by_a_row_are_put_right_across_batches(run, table):
    count = BATCH + 2
    run(table(NEW_POINTS, *(new_point(f"Ч{row}", 1 + row) for row in range(count))))
    shifted = (f"Озёрная;Ч{row};{1 + (row + 1) % count}" for row in range(count))
    assert counts(run(table(SERIALS, *shifted))) == (0, count, 0)
    assert serial_of(named(f"Ч{count - 1}")) == "1"


@pytest.mark.parametrize(
    ("lines", "cell"),
    [
        (["Озёрная;Вх.Н;00102"], "C2"),
        (["Озёрная;Вх.Н;00555", "Озёрная;Вх.Ч;00555"], "C3"),
    ],
)
def test_generator_left_in_two_places_is_refused(run, table, register, lines, cell):
    assert cells_of(run(table(SERIALS, *lines))["faults"]) == [cell]


def test_new_point_cannot_have_had_a_generator_that_stood_elsewhere(run, table, register):
    run(table(LENGTHS, measured(10)), "history")
    report = run(table(NEW_POINTS, new_point("Вх.Н", "00555"), new_point("Ч1", "00101")), dry_run=True)
    assert cells_of(report["faults"]) == ["H3"]


def test_new_point_takes_a_retired_ones_name(run, table, register, engineer):
    run(PITFALLS / "retire.csv")
    old = named(retired_on=date(2025, 3, 1))
    assert counts(run(PITFALLS / "same-name.csv")) == (1, 0, 0)
    assert (length_of(named()), due_of(named(), 5)[0]) == ("12.00", "2025-09-01")
    for again in ("register", "retire", "same-name"):
        assert counts(run(PITFALLS / f"{again}.csv"))[:2] == (0, 0)
    assert (named(retired_on=old.retired_on).entry_count, named().retired_on) == (old.entry_count, None)

    run(table(LENGTHS, measured(10, on="01.02.2025"), measured(12, on="01.07.2025")), "history")
    assert [(one.point.retired_on, one.outcome) for one in Record.objects.order_by("day")] == [
        (old.retired_on, "pass"),
        (None, "pass"),
    ]
    with pytest.raises(Invalid, match="другая точка"):
        void(engineer, old.entries.get(type="retirement"))
    assert_verified()


def test_only_a_name_in_service_is_taken(run, register, engineer):
    data = EXAMPLES["coded"]["point"] | {"name": "Вх.Н"}
    station = named().station
    with pytest.raises(Invalid):
        create_point(by=engineer, station=station, data=data)
    run(PITFALLS / "retire.csv")
    assert create_point(by=engineer, station=station, data=data) == named()


def test_row_with_no_dates_never_rewrites_a_retired_point(run, table, register):
    run(PITFALLS / "retire.csv")
    assert cells_of(run(table(NEW_POINTS, new_point("Вх.Н", "00900", began="")))["faults"]) == ["E2"]
    narrow = run(table("Станция;Точка;Длина шлейфа", "Озёрная;Вх.Н;12"))
    assert (counts(narrow), cells_of(narrow["warnings"])) == ((0, 0, 1), ["B2"])
    assert counts(run(table("Станция;Точка;Длина шлейфа;Дата вывода", "Озёрная;Вх.Н;11;02.03.2025"))) == (
        0,
        1,
        0,
    )
    assert length_of(named(retired_on=date(2025, 3, 2))) == "11.00"
    assert_verified()


@pytest.mark.parametrize("stored", [False, True])
def test_one_file_retires_a_point_and_gives_its_name_and_generator_to_another(run, table, stored):
    if stored:
        run(table(NEW_POINTS, new_point("Вх.Н", "7")))
    file = table(
        f"{NEW_POINTS};Дата вывода",
        new_point("Вх.Н", "7", began="01.06.2025"),
        new_point("Вх.Н", "7") + ";01.03.2025",
    )
    assert counts(run(file)) == ((1, 1, 0) if stored else (2, 0, 0))
    assert counts(run(file)) == (0, 0, 2)
    assert (Point.objects.count(), places_of(named())) == (2, [("7", "2025-06-01", None)])
    assert_verified()


@pytest.mark.parametrize(("paper", "words"), [(True, "проверка по карте 4"), (False, "не назначается")])
def test_changed_length_makes_a_paper_check_due_and_the_preview_says_which(
    run, table, district, paper, words
):
    checked_on = district.today() - timedelta(1) if paper else ""
    run(table(f"{NEW_POINTS};Карта 4", f"{new_point('Вх.Н')};{checked_on}"))
    [line] = run(table("Станция;Точка;Длина шлейфа", "Озёрная;Вх.Н;11"))["lines"]
    assert words in line["detail"]
    assert (due_of(named(), 4)[0] == str(district.today())) is paper


def test_failure_in_the_morning_and_pass_in_the_afternoon_are_two_checks(run, register):
    assert counts(run(PITFALLS / "twice-in-a-day.csv", "history")) == (2, 0, 0)
    assert counts(run(PITFALLS / "twice-in-a-day.csv", "history")) == (0, 0, 2)
    records = Record.objects.all().standing().in_history_order()
    assert [(f"{one.moment:%H:%M}", one.outcome) for one in records] == [("09:00", "fail"), ("15:00", "pass")]
    assert not Defect.objects.filter(state="open").exists()


def test_checks_of_one_day_may_come_in_two_files(run, table, register):
    run(table(LENGTHS, measured(11, "09:00")), "history")
    assert counts(run(table(LENGTHS, measured(10, "15:00")), "history")) == (1, 0, 0)
    assert cells_of(run(table(LENGTHS, measured("10,1")), "history")["faults"]) == ["E2"]
    assert counts(run(table(LENGTHS, measured("10,1", "15:00")), "history")) == (0, 1, 0)
    assert standing_lengths() == ["11.00", "10.10"]


def test_right_file_after_a_wrong_one_wins_however_often(run, table, register):
    for length in ("10.05", "10.50", "10.05", "10.50", "10.05"):
        run(table(LENGTHS, measured(length)), "history")
        assert standing_lengths() == [length]
    assert_verified()


def test_corrected_performer_and_time_amend_the_check(run, table, register):
    run(table(LENGTHS, measured(10, "09:00", "Иной И. И.")), "history")
    [line] = run(table(LENGTHS, measured(10, "09:00", "Другой Д. Д.")), "history")["lines"]
    assert (line["action"], line["detail"]) == ("changed", "Иной И. И. → Другой Д. Д.")
    assert counts(run(table(LENGTHS, measured(10, "10:00")), "history")) == (0, 1, 0)
    assert counts(run(table(LENGTHS, measured(10)), "history")) == (0, 0, 1)
    standing = Record.objects.all().standing().get()
    assert (standing.performers, standing.moment.hour) == (["Другой Д. Д."], 10)


def test_check_made_at_the_track_is_not_copied_again(run, table, point, mechanic):
    made = record(mechanic, point, 4, "2021-02-01")
    file = table(LENGTHS, measured(made.readings["length.loop"], by="Иной И. И."))
    assert counts(run(file, "history")) == (0, 0, 1)


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_times_may_stand_in_the_cells_of_dates(run, table, workbook, register, form):
    def as_moments(book):
        for cell, hour in (("C2", 9), ("C3", 15)):
            style = book.add_format({"num_format": "dd.mm.yyyy hh:mm"})
            book.worksheets()[0].write_datetime(cell, datetime.fromisoformat(f"2021-02-01T{hour:02}"), style)

    lines = [LENGTHS, measured(11, on="01.02.2021 9:00"), measured(10, on="01.02.2021 3:00:00 PM")]
    run(table(*lines) if form == "csv" else workbook(as_moments, Лист=lines), "history")
    assert [(one.moment.hour, one.outcome) for one in Record.objects.order_by("moment")] == [
        (9, "fail"),
        (15, "pass"),
    ]


def test_generators_of_one_check_may_have_their_own_times(run, table, sample_points):
    head = (PITFALLS / "twice-in-a-day.csv").read_text().splitlines()[0]
    rows = (f"Озёрная;Вх.Ч;15.01.2025;5;{at};220;1,02;1,01;12,1;12,4" for at in ("0900", "09:20"))
    assert counts(run(table(head, *rows), "history")) == (1, 0, 0)


@pytest.mark.parametrize("mark", ["-//-", '""""', "то же"])
def test_ditto_mark_is_the_signature_above(run, table, register, mark):
    run(table(LENGTHS, measured(10, by="Иной И. И."), measured(10, by=mark, on="01.02.2022")), "history")
    assert [record.performers for record in Record.objects.all()] == [["Иной И. И."]] * 2
