"""Imports, units and switchings at the same moment: real threads, each with its own connection."""

import re
from contextlib import contextmanager, suppress
from functools import partial
from io import BytesIO
from threading import Barrier, BrokenBarrierError, Event
from uuid import uuid4

import pytest
from django.db import connection

from maintenance.base.models import Job
from maintenance.checks.models import Entry, Record
from maintenance.checks.switching import switch_point
from maintenance.exchange import history
from maintenance.exchange.importing import import_file
from maintenance.exchange.models import ImportRun
from maintenance.exchange.points import RegisterImport
from maintenance.exchange.runs import start_import
from maintenance.lifecycle import renewal, workshop
from maintenance.norms.problems import Invalid
from maintenance.registry.models import Placement, Point, Unit
from tests.maintenance.checks.test_races import at_once, meeting_of
from tests.support.ledger import assert_verified, generators, replace
from tests.support.lifecycle import DAY, approved_case, switch

pytestmark = pytest.mark.django_db(transaction=True)
POINTS = "Станция;Точка;Система;Назначение;Длина шлейфа;Генератор 1;Зав. № 1;Код 1"
DISTRICT_LOCK = r'FROM "accounts_district".* FOR NO KEY UPDATE$'
NEW_POINT = "Новая;Ч9;ЦМ;входная;10;ГПУ-САУТ-ЦМ-Н1;900;9"


@pytest.fixture
def importing(root, district, tmp_path):
    def prepare(kind, *lines):
        path = tmp_path / f"{uuid4()}.csv"
        path.write_text("\n".join(lines))
        return lambda: import_file(by=root, district=district, kind=kind, path=path, name="a").as_json()

    return prepare


def meet_before_applying(monkeypatch, importer):
    meet, apply, met = meeting_of(2), importer.apply, set()

    def delayed(self, *arguments):
        # An import that plans anew has nobody to wait for.
        if id(self.report) not in met:
            met.add(id(self.report))
            meet()
        return apply(self, *arguments)

    monkeypatch.setattr(importer, "apply", delayed)


def meeting_at(pattern, *jobs):
    """Each job waits for the others before such a statement, unless a lock is holding them back."""
    barrier = Barrier(len(jobs), timeout=0.5)

    def wait(execute, sql, *rest):
        if re.search(pattern, sql):
            with suppress(BrokenBarrierError):
                barrier.wait()
        return execute(sql, *rest)

    def run(job):
        with connection.execute_wrapper(wait):
            return job()

    return at_once(*(partial(run, job) for job in jobs))


@pytest.mark.parametrize("few_rows", [0, 500])
@pytest.mark.parametrize(
    ("second", "action"), [("Иванов;10", "skipped"), ("Петров;10", "changed"), ("Иванов;10,01", "changed")]
)
def test_two_history_imports_end_as_if_one_followed_the_other(
    point, importing, monkeypatch, few_rows, second, action
):
    monkeypatch.setattr(history, "FEW_ROWS", few_rows)
    meet_before_applying(monkeypatch, history.HistoryImport)
    head = "Станция;Точка;Дата проверки;Карта;Исполнитель;Длина шлейфа"
    files = [
        [f"Озёрная;Вх.Н;{day}.03.2021;4;{end}" for day in range(10, 15)] for end in ("Иванов;10", second)
    ]
    reports = at_once(*(importing("history", head, *lines) for lines in files))
    assert sorted((report["created"], report[action]) for report in reports) == [(0, 5), (5, 0)]
    assert Record.objects.all().standing().count() == 5
    assert_verified()


def test_two_imports_of_the_same_points_make_them_once(importing, monkeypatch):
    meet_before_applying(monkeypatch, RegisterImport)
    reports = at_once(*[importing("points", POINTS, NEW_POINT)] * 2)
    assert sorted((report["created"], report["skipped"]) for report in reports) == [(0, 1), (1, 0)]
    assert Point.objects.count() == 1


def test_an_import_and_a_replacement_both_finish(point, mechanic, importing):
    has_point, has_district = Event(), Event()

    def holding_the_point(execute, sql, *rest):
        if sql.startswith('INSERT INTO "checks_entry"'):
            has_point.set()
            # In vain, if the import waits for the point before it takes the district.
            has_district.wait(1)
        return execute(sql, *rest)

    def taking_the_district(execute, sql, *rest):
        result = execute(sql, *rest)
        if re.search(DISTRICT_LOCK, sql):
            has_district.set()
        return result

    def replacing():
        with connection.execute_wrapper(holding_the_point):
            return replace(mechanic, point, "2025-03-03", "77")

    def import_():
        has_point.wait(60)
        with connection.execute_wrapper(taking_the_district):
            return importing("points", POINTS, NEW_POINT, "Озёрная;Вх.Н;;;9,5;;;")()

    report, event = at_once(import_, replacing)
    assert (report["created"], report["changed"], report["fault_count"], event.is_new) == (1, 1, 0, True)
    assert_verified()


@contextmanager
def locks_taken():
    tables = []

    def note(execute, sql, params, *rest):
        if re.search(r"FOR (NO KEY )?UPDATE", sql):
            tables.append((re.search(r'FROM "(\w+)"', sql)[1], set(params)))
        return execute(sql, params, *rest)

    with connection.execute_wrapper(note):
        yield tables


def test_an_import_locks_every_stored_point_before_the_district(make_point, importing):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has one lock.")
    stored = {make_point(name=name).pk for name in "АБ"}
    with locks_taken() as locks:
        importing("points", POINTS, NEW_POINT, "Озёрная;Б;;;;;71;", "Озёрная;А;;;;;72;")()
    assert locks[0] == ("registry_point", stored)
    assert locks[1][0] == "accounts_district"


def test_of_two_renewals_one_gets_the_generator(make_point, root):
    cases = [approved_case(root, make_point("programmable", name=name)) for name in "АБ"]
    for case in cases:
        switch(root, case.point, off=True, hour=3)
    rewire = partial(renewal.take_step, by=root, step="installed", day=DAY, serials=["501"])
    answers = meeting_at(DISTRICT_LOCK, *(partial(rewire, case=case) for case in cases))
    assert [list(answer.problems) for answer in answers if isinstance(answer, Invalid)] == [["serials"]]
    assert Placement.objects.filter(unit__serial="501").count() == 1


def test_a_replacement_and_the_adding_of_its_unit_make_one_unit(point, mechanic, district):
    model = generators()[0]["model"]
    add = partial(
        workshop.add_unit, by=mechanic, district=district, kind="generator", model=model, serial="77"
    )
    event, _unit_or_refusal = meeting_at(
        r'INSERT INTO "registry_unit"', partial(replace, mechanic, point, "2025-03-03", "77"), add
    )
    assert event.is_new
    assert Unit.objects.get(serial="77").placements.get().point == point


def test_one_upload_sent_twice_at_once_is_one_import(root, district, settings, tmp_path):
    settings.DATA_DIR, id_, content = tmp_path, uuid4(), f"{POINTS}\n{NEW_POINT}".encode()
    meet = meeting_of(2)

    class Upload(BytesIO):
        def read(self, size):
            meet()
            return super().read(size)

    def send():
        told = {
            "district": district,
            "kind": "points",
            "name": "a\u202e.csv",
            "mapping": {},
            "dry_run": False,
        }
        return start_import(by=root, id=id_, file=Upload(content), **told)

    assert at_once(send, send) == [run := ImportRun.objects.get()] * 2
    assert (run.name, run.report["created"], Job.objects.filter(function="imports:run").count()) == (
        "a.csv",
        1,
        1,
    )
    assert [path.read_bytes() for path in run.path.parent.iterdir()] == [content]


def test_a_switch_off_with_no_time_sent_twice_at_once_is_saved_once(point, supervisor):
    said = {"id": uuid4(), "off": True, "at": None, "reason": "Ремонт", "journal_entry": "1"}
    send = partial(switch_point, by=supervisor, point=point, **said)
    assert at_once(send, send) == [Entry.objects.get(type="switch_off")] * 2
