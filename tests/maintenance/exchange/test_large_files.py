"""Memory and steps grow no faster than the file."""

import sys
import tracemalloc
from contextlib import contextmanager

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from maintenance.checks.ledger import Ledgers
from maintenance.exchange import report

pytestmark = pytest.mark.slow

WIDE = ";".join("я" * 200)
CHECKS = "Станция;Точка;Дата проверки;Карта;Длина шлейфа"


@contextmanager
def at_most(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()


def calls_of(work):
    count = 0

    def note(*_event):
        nonlocal count
        count += 1

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    return count


def test_a_huge_csv_is_refused_at_its_headings(run, table):
    path = table(WIDE.replace("я", "ю"), *[WIDE] * 120_000, encoding="cp1251")
    with at_most(15):
        refused = run(path)
    assert {fault["heading"] for fault in refused["faults"]} == {"Станция", "Точка"}
    assert refused["unknown_columns"][0] == {"table": "points", "heading": "ю", "sample": "я"}


@pytest.mark.parametrize("line", ["я;", '"я\n";'])
def test_a_csv_of_one_endless_row_is_refused_before_the_row_is_built(run, table, line):
    path = table(line * 3_000_000, encoding="cp1251")
    with at_most(60):
        assert run(path)["fault_count"] == 1


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_cells_that_are_left_out_take_little_memory(run, table, workbook, form):
    lines = ["Станция;Точка;Дата проверки;Карта", *[f"О;Н;01.02.2021;4;{WIDE[8:]}"] * 500]
    lines[0] += ";ю" * 196
    path = table(*lines) if form == "csv" else workbook(Лист=lines)
    # As strings in lists they would take 8.
    with at_most(5):
        assert run(path, "history")["fault_count"] == 500


def test_faults_past_those_listed_are_only_counted(monkeypatch):
    monkeypatch.setattr(report, "MOST_FAULTS", 3)
    found = report.Report()
    for row in range(20, 0, -1):
        found.refuse(report.Place(row=row), "?")
    told = found.as_json()
    assert len(found.faults) < 6
    assert (told["fault_count"], [fault["row"] for fault in told["faults"]]) == (20, [1, 2, 3])


def test_rows_of_one_check_take_linear_work(run, table, point):
    def calls(count):
        path = table(CHECKS, *(f"Озёрная;Вх.Н;01.02.2021;4;10,{row:04}" for row in range(count)))
        return calls_of(lambda: run(path, "history"))

    assert calls(1500) < 11 * calls(150)


@pytest.mark.django_db(transaction=True)
def test_a_history_is_worded_and_hashed_before_the_transaction(run, table, point, monkeypatch):
    append, in_transaction = Ledgers.append, []

    def noting(*arguments, **options):
        in_transaction.append(not transaction.get_autocommit())
        return append(*arguments, **options)

    monkeypatch.setattr(Ledgers, "append", noting)
    assert run(table(CHECKS, "Озёрная;Вх.Н;01.02.2021;4;10"), "history")["created"] == 1
    assert in_transaction == [False]


def test_changed_points_are_settled_together(run, table, make_point):
    names = [make_point(name=f"Ч{number}").name for number in range(12)]
    with CaptureQueriesContext(connection) as queries:
        assert (
            run(table("Станция;Точка;Длина шлейфа", *(f"Озёрная;{name};9" for name in names)))["changed"]
            == 12
        )
    assert sum('FROM "checks_due"' in query["sql"] for query in queries) == 1
