import json
import re
import zipfile
from datetime import date, timedelta
from io import BytesIO

import pytest
from django.utils import timezone
from pypdf import PdfReader

from maintenance.base import jobs
from maintenance.base.models import Job, JobState
from maintenance.registry.models import Station
from maintenance.registry.stations import create_station
from passports.dossier import orders
from passports.housekeeping import keep_house
from passports.models import Dossier
from sautops.celery import tick_file
from tests.support.background import run_jobs
from tests.support.documents import pdf_pages
from tests.support.dossiers import IN_SPRING, MARKUP, attached, defect_at, eventful_spring, ridden
from tests.support.examples import record
from tests.support.files import PDF
from tests.support.rest import API

JOBS = Job.objects.filter(function="passports:print_dossier")


@pytest.fixture(autouse=True)
def _a_worker_lives(settings, tmp_path):
    settings.DATA_DIR = tmp_path
    tick_file().touch()


@pytest.fixture
def ask(api, reader, station):
    client = api(reader)
    return lambda query=IN_SPRING, kind="pdf": client.get(f"{API}stations/{station.pk}/dossier.{kind}{query}")


def bookmarks(reader, outline):
    for mark in outline:
        if isinstance(mark, list):
            yield from bookmarks(reader, mark)
        else:
            yield mark.title, reader.get_destination_page_number(mark) + 1


@pytest.mark.slow
def test_a_dossier_is_printed_once_and_its_contents_and_bookmarks_are_true(ask, root, make_point, district):
    spring = eventful_spring(root, make_point, create_station(by=root, district=district, name="Иная"))
    # The longest note, all in one word and in many lines.
    defect_at(root, spring.point, date(2025, 5, 31), "Ш" * 1000 + "\nш" * 495 + " КОНЕЦ")
    first, second = ask(), ask(kind="zip")
    assert (first.status_code, first["Retry-After"], first.json()["done"]) == (202, "2", 0)
    assert (second.status_code, JOBS.count()) == (202, 1)
    run_jobs()
    printed_with = JOBS.count()

    response = ask()
    assert (response.status_code, response["Content-Type"]) == (200, "application/pdf")
    pdf = response.getvalue()
    pages, reader = pdf_pages(pdf), PdfReader(BytesIO(pdf))
    assert all(f"Лист {number} из {len(pages)}" in page for number, page in enumerate(pages, start=1))
    _title, contents, *marks = bookmarks(reader, reader.outline)
    assert (contents, len(marks)) == (("Содержание", 2), 11)
    shown_as = {
        "Паспорт": "ТЕХНИЧЕСКИЙ ПАСПОРТ",
        "Акт": "форма ШУ-60",
        "Осциллограммы.": "Осциллограмма. Поездка",
    }
    for title, sheet in marks:
        assert re.search(rf"{re.escape(title)} {sheet}\b", pages[1])
        assert shown_as.get(title.split()[0], title) in pages[sheet - 1]
    assert "Сроков нарушено 1 " in pages[0]
    assert MARKUP in " ".join(pages) and "КОНЕЦ" in " ".join(pages)
    assert [number for number, page in enumerate(reader.pages, 1) if page.images] == [marks[-3][1]]

    archive = zipfile.ZipFile(BytesIO(ask(kind="zip").getvalue()))
    assert (archive.testzip(), len(archive.namelist()), archive.read("Досье.pdf")) == (None, 6, pdf)
    assert archive.read("Вложения/Поездки/2025-03-12 лента.pdf") == PDF
    [enclosed] = PdfReader(BytesIO(archive.read("Паспорта/Н1.pdf"))).attachments["records.json"]
    assert str(spring.late.uuid) in [one["id"] for one in json.loads(enclosed)["records"]]
    assert JOBS.count() == printed_with


@pytest.mark.slow
def test_with_no_worker_the_requests_print_it_and_a_change_prints_it_anew(
    ask, station, monkeypatch, time_machine
):
    def polled():
        answers = []
        while (response := ask("")).status_code == 202:
            answers.append(response.json()["done"])
            assert len(answers) < 10
            time_machine.shift(timedelta(seconds=6))
        return answers, pdf_pages(response.getvalue())

    time_machine.move_to(timezone.now().replace(hour=6))
    tick_file().unlink()
    monkeypatch.setattr(orders, "SLICE_SECONDS", 0)
    progress, pages = polled()
    assert progress == [0, 0, 1, 2, 3, 4]
    assert "В этом периоде точек на станции нет." in pages[3]

    monkeypatch.setattr(orders, "SLICE_SECONDS", 60)
    Station.objects.filter(pk=station.pk).update(name="<i>Новая</i>")
    assert "ДОСЬЕ СТАНЦИИ <i>Новая</i>" in polled()[1][0]
    orders.pdf_path(Dossier.objects.get()).unlink()
    assert ask("").status_code == 202


@pytest.fixture
def unbound(monkeypatch):
    """For the tests of ordering: notes each part that is laid out, and binds nothing."""
    printed = []
    monkeypatch.setattr("weasyprint.HTML.write_pdf", lambda *args, **options: printed.append(1) or b"%PDF-")
    monkeypatch.setattr(orders, "bind", lambda title_page, parts, file: file.write(b"%PDF-"))
    return printed


@pytest.mark.slow
def test_a_change_while_it_prints_is_taken_in_and_only_its_part_is_printed_again(
    ask, point, root, unbound, monkeypatch
):
    monkeypatch.setattr(orders, "SLICE_SECONDS", 0)
    total = ask().json()["total"]
    for _part in range(total - 1):
        jobs.run(Dossier.objects.get().job_id)
    assert (ask().json()["done"], len(unbound)) == (total - 1, total - 1)
    defect_at(root, point, date(2025, 4, 1))
    run_jobs()
    assert (ask().status_code, len(unbound)) == (200, total)


def test_a_failure_is_told_once_and_the_next_request_prints_it(ask, unbound, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(orders, "bind", lambda *arguments: 1 / 0)
        ask()
        for _attempt in range(orders.MOST_ATTEMPTS):
            assert ask().status_code == 202
            JOBS.update(free_at=timezone.now())
            run_jobs()
    failure = ask()
    assert (failure.status_code, "досье" in failure.json()["detail"]) == (503, True)
    assert ask().status_code == 202
    run_jobs()
    assert ask().status_code == 200


def test_it_is_not_printed_or_given_once_the_station_is_out_of_sight(ask, station, other_district):
    ask()
    Station.objects.filter(pk=station.pk).update(district=other_district)
    run_jobs()
    assert (JOBS.get().state, ask().status_code) == (JobState.FAILED, 404)


def test_it_is_printed_anew_on_the_next_day_and_deleted_after_two(ask, unbound, time_machine, tmp_path):
    ask()
    run_jobs()
    keep_house()
    assert ask().status_code == 200
    time_machine.move_to(timezone.now() + timedelta(days=1))
    assert ask().status_code == 202
    time_machine.shift(orders.KEPT_FOR + timedelta(minutes=1))
    folder = tmp_path / "passports" / "dossiers"
    assert list(folder.iterdir())
    keep_house()
    assert (Dossier.objects.count(), list(folder.iterdir())) == (0, [])


def test_bad_dates_name_their_field_and_queue_nothing(ask):
    for query, field in {
        "?since=2025-05-02&until=2025-05-01": "until",
        "?since=2025-02-30": "since",
        "?until=вчера": "until",
        "?since=0001-01-01": "since",
        "?since=2099-01-01": "since",
    }.items():
        response = ask(query)
        assert (response.status_code, list(response.json())) == (400, [field]), query
    assert not JOBS.exists()


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["MOST_RECORDS", "MOST_TRIPS", "MOST_PICTURES"])
def test_too_much_is_refused_and_a_shorter_period_is_not(ask, point, root, monkeypatch, limit):
    record(root, point, 5, "2025-03-12")
    attached(root, ridden(root, date(2025, 3, 12), point), "лента.jpg")
    monkeypatch.setattr(orders, limit, 0)
    assert "Выберите период короче" in ask().json()["since"][0]
    assert ask("?since=2025-03-13").status_code == 202


def test_a_person_may_have_five_printing_at_once(ask):
    assert [ask(f"?until=2025-01-0{day}").status_code for day in range(1, 7)] == [202] * 5 + [409]
