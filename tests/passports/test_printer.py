"""Printing as a server does it: in a child process, with a short queue."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from passports import printer
from tests.support.documents import pdf_pages

pytestmark = pytest.mark.slow


@pytest.fixture
def child(monkeypatch):
    child = printer.Child()
    monkeypatch.setattr(printer, "_child", child)
    yield child
    if child.process:
        child.process.kill()
        child.process.join()


@contextmanager
def queue_taken(child):
    for _ in range(printer.PLACES):
        assert child.places.acquire(blocking=False)
    yield
    child.places.release(printer.PLACES)


def test_each_request_gets_its_own_document_and_a_dead_printer_is_replaced(child):
    words = [f"sheet{number}" for number in range(printer.PLACES)]
    with ThreadPoolExecutor(len(words)) as pool:
        assert [pdf_pages(pdf) for pdf in pool.map(printer.lay_out, words)] == [[word] for word in words]
    with pytest.raises(RuntimeError, match=r"other\.css"):
        printer.lay_out('<link rel="stylesheet" href="/other.css">')
    child.process.kill()
    child.process.join()
    assert pdf_pages(printer.lay_out("again")) == ["again"]


def test_past_the_queue_a_program_gets_503_a_person_a_waiting_page_and_a_printed_passport_opens(
    child, make_point, reader, api, client
):
    printed, unprinted = make_point("coded", name="Вх.Н"), make_point("coded", name="Вх.Ч")
    client.force_login(reader)
    first = client.get(f"/points/{printed.pk}/passport.pdf")
    assert "Вх.Н" in pdf_pages(first.content)[0]
    with queue_taken(child):
        assert client.get(f"/points/{printed.pk}/passport.pdf").content == first.content
        refused = api(reader).get(f"/api/v1/points/{unprinted.pk}/passport.pdf")
        assert (refused.status_code, refused["Retry-After"], list(refused.json())) == (503, "5", ["detail"])
        for address in (f"/points/{unprinted.pk}/passport.pdf", f"/stations/{printed.station_id}/labels.pdf"):
            page = client.get(address)
            assert (page.status_code, page["Retry-After"]) == (503, "5")
            assert "<progress" in page.text
    assert api(reader).get(f"/api/v1/points/{unprinted.pk}/passport.pdf").status_code == 200
