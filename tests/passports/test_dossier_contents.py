"""What a dossier says, before it is laid out."""

from datetime import date, timedelta
from uuid import uuid4

import pytest
from django.utils import timezone, translation

from maintenance.base.attachments import path_of
from maintenance.checks.defect_handling import update_defect
from maintenance.checks.omissions import Omission
from maintenance.lifecycle.withdrawing import withdraw
from maintenance.lifecycle.workshop import move_unit
from maintenance.planning.models import TripRow
from maintenance.registry.models import Point, Station
from maintenance.registry.stations import create_station
from passports.dossier import parts, term_tables
from passports.dossier.equipment_tables import point_blocks, unit_blocks
from passports.dossier.files import file_blocks
from passports.dossier.record_tables import defect_blocks, downtime_blocks, record_blocks
from passports.dossier.ride_tables import ride_blocks
from passports.dossier.term_tables import term_blocks
from passports.span import Span
from tests.support.dossiers import MARKUP, attached, contents_of, eventful_spring
from tests.support.examples import record
from tests.support.files import image_bytes
from tests.support.ledger import retire, switching


@pytest.fixture
def spring(settings, tmp_path, supervisor, root, make_point, district):
    settings.DATA_DIR = tmp_path
    translation.activate("ru")
    return eventful_spring(root, make_point, create_station(by=root, district=district, name="Иная"))


def said(block):
    return [[" | ".join(text.words for text in cell) for cell in row] for row in block.rows]


def test_the_matrix_has_due_and_done_dates_and_every_lateness_is_named(spring, reader, station):
    evidence = contents_of(reader, station).evidence
    matrix, missed, inherited, _other = map(said, term_blocks(evidence))
    assert matrix == [
        [
            "Н1",
            "далее: 20.01.2027",
            "15.02.2020 / не вып. (!)",
            "–",
            "10.05.2025 / 05.05.2025* | далее: 05.05.2026",
            "10.04.2025 / 22.04.2025 (!) | 22.07.2025 / 20.05.2025 | далее: 20.08.2025",
            "–",
        ]
    ]
    assert [row[1:2] + row[3:] for row in missed] == [["Н1", "10.04.2025", "22.04.2025", "12"]]
    [[*_, due_on, done_on, days]] = inherited
    assert (due_on, int(days)) == ("15.02.2020", (evidence.today - date(2020, 2, 15)).days)
    assert done_on.startswith("не выполнено")


def test_lateness_that_the_figures_leave_out_is_named_too(make_point, root, station):
    names = ("Н1", "Н2", "Н3")
    gone, back, idle = (
        make_point(name=name, commissioned_on=None, last_checked={"5": "2025-01-10"}) for name in names
    )
    retire(root, gone, "2025-04-15")
    switching(root, back, "2025-04-01T10:00", off=True, until="2025-04-20T10:00")
    record(root, back, 5, "2025-04-22")
    switching(root, idle, "2025-04-01T10:00", off=True)
    with translation.override("ru"):
        matrix, missed, _inherited, other = map(said, term_blocks(contents_of(root, station).evidence))
    assert (missed, [row[1:2] + row[4:] for row in other]) == (
        [],
        [["Н1 (до 15.04.2025)", "не выполнено на 15.04.2025", "5"], ["Н2", "22.04.2025", "12"]],
    )
    assert ["(!)" in row[5] for row in matrix] == [True, True, False]


def test_a_card_with_no_due_date_shows_so_and_its_first_check_shows_too(make_point, root, station):
    record(root, make_point(commissioned_on=None), 5, "2025-04-01", journal_entry="3")
    with translation.override("ru"):
        [row] = said(term_blocks(contents_of(root, station).evidence)[0])
    assert row[4:6] == ["срок не известен", "без срока / 01.04.2025 | далее: 01.07.2025"]


@pytest.mark.slow
def test_a_tall_matrix_row_is_cut_by_year_and_loses_no_line(spring, reader, station, monkeypatch):
    for day in ("2026-01-10", "2026-02-10"):
        record(spring.by, spring.point, 5, day)
    evidence = contents_of(reader, station, Span(date(2025, 1, 1), date(2026, 3, 1))).evidence
    [whole] = said(term_blocks(evidence)[0])
    monkeypatch.setattr(term_tables, "MOST_LINES_IN_A_ROW", 2)
    rows = said(term_blocks(evidence)[0])
    assert [row[0] for row in rows] == ["Н1 | 2025 г.", "Н1 | 2025 г.", "Н1 | 2026 г."]
    assert " | ".join(row[5] for row in rows) == whole[5]


@pytest.mark.slow
def test_it_lists_the_periods_own_records_defects_switch_offs_rides_and_bench_checks(spring, reader, station):
    evidence = contents_of(reader, station).evidence
    failed, incomplete, withdrawn, _events = map(said, record_blocks(evidence))
    assert [(row[1], "190" in row[4]) for row in failed] == [("09.04.2025", True)]
    assert [row[:5] for row in incomplete] == [["05.05.2025", "Карта № 4", "Н1", "1", Omission.JOURNAL.label]]
    assert [(row[1], row[4].split(" | ")[0], row[5].split(" | ")[0]) for row in withdrawn] == [
        ("20.05.2025", "описка", "Исправлена"),
        ("25.05.2025", "не та точка", "Аннулирована"),
    ]

    found, earlier = map(said, defect_blocks(evidence))
    assert [(row[1], row[5]) for row in found] == [
        ("09.04.2025", "Устранено | 22.04.2025"),
        ("30.05.2025", "Не устранено"),
    ]
    assert (found[1][3], [row[3] for row in earlier]) == (MARKUP, ["Треснул ящик"])
    [[_, _, off, on, hours, _]] = said(*downtime_blocks(evidence))
    assert (off, on[:16], hours) == ("28.02.2025 20:00 | Журнал осмотра: 1", "01.03.2025 06:30", "6,5")

    [trip], without_a_trip = map(said, ride_blocks(evidence))
    assert (trip[1], without_a_trip) == ("12.03.2025", [])
    assert trip[4].startswith("Н1: принята, осциллограмма не обработана")
    [place], [check] = map(said, unit_blocks(evidence))
    assert ("7001" in place[3], place[5], check[1]) == (True, "10.12.2019", "10.12.2019")
    assert "Частота: 19601" in check[3]


@pytest.mark.slow
def test_a_project_has_no_passport_and_a_retired_point_has_one_for_its_own_time(spring, reader, station):
    def passports(span):
        return [part.path for part in contents_of(reader, station, span).parts if part.path]

    assert passports(Span(date(2024, 12, 2), date(2025, 1, 1))) == ["Паспорта/Н1.pdf"]
    assert passports(Span(date(2024, 12, 1), date(2025, 1, 1)))[1] == "Паспорта/Н2 (до 01.12.2024).pdf"
    assert passports(Span(None, date(2019, 1, 1))) == []
    points = said(*point_blocks(contents_of(reader, station).evidence))
    assert (points[-1][1], points[-1][-1]) == ("Н3", "Проектируемая: паспорта нет")


@pytest.mark.slow
def test_files_follow_amendments_keep_apart_and_leave_when_withdrawn(spring, reader, station):
    withdraw(by=spring.by, id=uuid4(), subject=attached(spring.by, spring.trip, "чужая.jpg"), reason="не та")
    attached(spring.by, spring.neighbour, "сосед.jpg")
    lost = attached(spring.by, spring.defect, "утеряно.jpg", image_bytes(colour="red"))
    path_of(lost.sha256).unlink()
    files = contents_of(reader, station).files
    assert {file.path: file.is_oscillogram for file in files if file.is_on_disk} == {
        "Вложения/Н1/2025-05-05 Карта № 4 шлейф.jpg": False,
        "Вложения/Поездки/2025-03-12 лента.png": True,
        "Вложения/Поездки/2025-03-12 лента.pdf": False,
        "Вложения/Поездки/2025-03-12 ЛЕНТА (2).pdf": False,
    }
    assert said(*file_blocks(files))[1][2].startswith("утеряно.jpg: файла нет на сервере")


@pytest.mark.slow
def test_whatever_it_prints_outdates_it_and_nothing_else_does(spring, reader, station):
    by, as_of = spring.by, timezone.now()
    changes = {
        "a check": lambda: record(by, spring.point, 1, "2025-05-06"),
        "a defect's remedy": lambda: update_defect(by=by, defect=spring.defect, remedy="Заказан шлейф"),
        "a file": lambda: attached(by, spring.defect, "обрыв.jpg"),
        "a repair": lambda: move_unit(
            by=by, id=uuid4(), unit=spring.unit, type="checked", day=date(2020, 1, 1)
        ),
        "the station's name": lambda: Station.objects.filter(pk=station.pk).update(name="Новая"),
        # An act names the other stations' points too.
        "a neighbour's name": lambda: Point.objects.filter(pk=spring.neighbour.pk).update(name="Ч8"),
        "a neighbour's note": lambda: TripRow.objects.filter(point=spring.neighbour).update(note="сбой"),
        "a neighbour's outage": lambda: switching(by, spring.neighbour, "2025-03-12T01:00", off=True),
    }
    before = contents_of(reader, station, as_of=as_of).sources
    record(by, spring.neighbour, 4, "2025-03-06")
    with translation.override("en"):
        assert contents_of(reader, station, as_of=as_of).sources == before
    for name, change in changes.items():
        change()
        assert before != (before := contents_of(reader, station, as_of=as_of).sources), name


def test_a_point_that_stays_off_does_not_outdate_it_by_the_minute(point, root, station, time_machine):
    time_machine.move_to("2026-03-15T05:00Z")
    switching(root, point, "2026-03-15T08:00", off=True)
    as_of, span = timezone.now(), Span(None, date(2026, 3, 15))
    before = contents_of(root, station, span, as_of).sources
    time_machine.shift(timedelta(hours=1))
    later = contents_of(root, station, span, as_of)
    assert said(term_blocks(later.evidence)[0])[0][5].endswith("точка выключена")
    assert (later.sources, dict(later.title_page["numbers"])["Простой точек, ч"]) == (before, "2,0")


@pytest.mark.slow
def test_long_tables_go_on_in_further_parts_with_every_row_once(spring, reader, station, monkeypatch):
    def rows_and_sections():
        printed = []
        monkeypatch.setattr(parts, "render_pdf", lambda template, context: printed.append(context["blocks"]))
        for part in contents_of(reader, station).parts:
            if not part.headings or part.headings[0].is_section:
                part.print()
        blocks = [block for batch in printed for block in batch]
        rows = [row for block in blocks for row in block.rows]
        return len(printed), rows, [block.section for block in blocks if block.section]

    few, *whole = rows_and_sections()
    monkeypatch.setattr(parts, "MOST_TEXTS_IN_A_PART", 1)
    many, *cut = rows_and_sections()
    assert (few, many, cut) == (4, len(whole[0]), whole)
