import hashlib
import json
import os
import re
import time
import zlib
from datetime import date, timedelta
from io import BytesIO

import pytest
import zxingcpp
from PIL import Image

from maintenance.checks.recording import record_checks
from passports import pdf_cache, printing
from passports.bulk import ask_for_bundle
from passports.span import Span
from tests.support.background import run_jobs
from tests.support.documents import pdf_pages, poppler
from tests.support.examples import check_entry, record
from tests.support.ledger import LOW_SUPPLY
from tests.support.printouts import ORIGIN, passport_pdf, printout_now
from tests.support.rest import API, record_body, visit_body

pytestmark = pytest.mark.slow


def with_streams_unpacked(pdf):
    streams = re.findall(rb"FlateDecode[^>]*>>\nstream\n(.*?)\nendstream", pdf, re.DOTALL)
    return pdf + b"".join(map(zlib.decompress, streams))


def test_pdf_is_archival_with_its_range_its_code_and_exactly_the_printed_records(point, mechanic, tmp_path):
    days = ("2024-12-31", "2025-01-01", "2025-03-31", "2025-04-01")
    _, first, last, _ = (record(mechanic, point, 5, day) for day in days)
    record(mechanic, point, 5, "2025-02-02", LOW_SUPPLY)
    span, file = Span(date(2025, 1, 1), date(2025, 3, 31)), tmp_path / "passport.pdf"
    file.write_bytes(pdf := passport_pdf(point, span))

    cover, *rest = pdf_pages(pdf)
    assert "Записи за период с 01.01.2025 по 31.03.2025" in cover
    assert re.findall(r"(\d\d\.\d\d\.\d{4}) 412", " ".join(rest)) == ["01.01.2025", "31.03.2025"]

    image = Image.open(BytesIO(poppler("pdftoppm", "-r", "150", "-l", "1", file)))
    address = f"{ORIGIN}printouts/{printout_now(point, span).uuid}/"
    assert [code.text for code in zxingcpp.read_barcodes(image)] == [address]

    poppler("pdfdetach", "-savefile", "records.json", "-o", tmp_path / "records.json", file)
    attached = json.loads((tmp_path / "records.json").read_bytes())["records"]
    assert [(row["text"], row["hash"]) for row in attached] == [(row.text, row.hash) for row in (first, last)]
    for row in attached:
        assert hashlib.sha256((row["previous_hash"] + row["text"]).encode()).hexdigest() == row["hash"]

    assert b'pdfaid:part="3"' in poppler("pdfinfo", "-meta", file)
    for mark in (b"/AFRelationship /Data", b"/AF [", b"/application#2fjson", b"/GTS_PDFA1"):
        assert mark in with_streams_unpacked(pdf)


def test_passport_is_laid_out_again_only_when_its_bytes_would_differ(point, mechanic, laid_out, monkeypatch):
    assert passport_pdf(point) == passport_pdf(point)
    assert len(laid_out) == 1
    passport_pdf(point, origin="http://other.example/")
    assert len(laid_out) == 2
    monkeypatch.setattr(pdf_cache, "design_version", lambda: "upgraded")
    passport_pdf(point)
    assert len(laid_out) == 3
    failed = record(mechanic, point, 5, "2025-03-04", LOW_SUPPLY)
    assert failed.hash in pdf_pages(passport_pdf(point))[0]


def test_cache_drops_the_long_unused_and_then_the_least_recently_used(settings, tmp_path, monkeypatch):
    settings.DATA_DIR = tmp_path
    for key, days in {"ancient": 91, "read": 30, "old": 20, "new": 10}.items():
        pdf_cache.keep(key, b"1234")
        os.utime(pdf_cache.folder() / f"{key}.pdf", (time.time() - days * 86400,) * 2)
    pdf_cache.read("read")
    for most, left in ((100, {"read", "old", "new"}), (8, {"read", "new"})):
        monkeypatch.setattr(pdf_cache, "MOST_BYTES", most)
        pdf_cache.prune()
        assert {path.stem for path in pdf_cache.folder().iterdir()} == left


def test_rows_for_the_pen_never_stand_alone_on_a_page(make_point, mechanic):
    point = make_point("uncoded")
    # So many checks that table 2.2 ends just short of its page's foot.
    checks = [(4, day) for day in range(1, 5)] + [(1, day) for day in range(1, 9)]
    record_checks(by=mechanic, entries=[check_entry(point, card, f"2025-03-0{day}") for card, day in checks])
    [last] = [page for page in pdf_pages(passport_pdf(point)) if "Вид проверки – указать" in page]
    assert "Результаты измерений длин" not in last
    assert "08.03.2025" in last


def test_worker_prints_ahead_once_after_checks_unless_it_is_behind(
    point, mechanic, laid_out, settings, monkeypatch
):
    settings.PRINT_AHEAD = True
    record(mechanic, point, 5, "2025-01-01")
    run_jobs()
    assert laid_out == []

    settings.PUBLIC_URL = ORIGIN.rstrip("/")
    record(mechanic, point, 4, "2025-02-01")
    record(mechanic, point, 5, "2025-02-01")
    run_jobs()
    assert len(laid_out) == 1
    assert "01.02.2025" in " ".join(pdf_pages(passport_pdf(point)))
    assert len(laid_out) == 1

    monkeypatch.setattr(printing, "WORTH_PRINTING_FOR", timedelta(0))
    record(mechanic, point, 5, "2025-03-01")
    run_jobs()
    assert len(laid_out) == 1


def test_printing_ahead_gives_way_to_what_someone_has_ordered(point, mechanic, laid_out):
    ask_for_bundle(by=mechanic, district=point.district, origin=ORIGIN)
    printing.print_ahead(record(mechanic, point, 5, "2025-01-01").pk, ORIGIN)
    assert laid_out == []


def test_default_installation_prints_ahead_after_a_visit_and_after_a_signature(
    point, mechanic, supervisor, api, laid_out, settings
):
    settings.PRINT_AHEAD = True
    visit = visit_body(record_body(point, 4), record_body(point, 5))
    signed = {"records": [check["id"] for check in visit["checks"]]}
    steps = [(mechanic, "records/batch/", visit), (supervisor, "review/countersign/", signed)]
    for prints, (person, route, body) in enumerate(steps, start=1):
        assert api(person).post(API + route, body, format="json").status_code < 300
        run_jobs()
        assert len(laid_out) == prints
        assert api(person).get(f"{API}points/{point.pk}/passport.pdf").content.startswith(b"%PDF")
        assert len(laid_out) == prints
