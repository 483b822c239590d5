"""`sautops verify --passport`, and the page that does the same."""

import json
from io import BytesIO, StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from pypdf import PdfReader, PdfWriter

from maintenance.checks.ledger import chained
from maintenance.lifecycle.renewal import take_step
from maintenance.planning.review import countersign
from maintenance.registry.models import Point
from passports.verifying import verify_passport
from tests.support.examples import record
from tests.support.ledger import amend, void
from tests.support.lifecycle import DAY, approved_case, check, switch
from tests.support.printouts import passport_pdf


@pytest.fixture
def rows(point, mechanic, supervisor):
    saved = [record(mechanic, point, 5, f"2025-0{month}-03") for month in (1, 2, 3)]
    countersign(by=supervisor, records=saved[:1])
    return saved


def with_attached(content):
    writer, file = PdfWriter(), BytesIO()
    writer.add_blank_page(100, 100)
    if content is not None:
        writer.add_attachment("records.json", content)
    writer.write(file)
    return file.getvalue()


def test_the_command_names_what_was_replaced_and_fails_on_a_forgery(rows, point, mechanic, tmp_path):
    path, printed = tmp_path / "паспорт.pdf", StringIO()
    path.write_bytes(passport_pdf(point))
    amend(mechanic, rows[0], point, {"supply_v": "221"})
    void(mechanic, rows[1])
    call_command("verify", "--passport", path, stdout=printed)
    head, amended, voided = printed.getvalue().splitlines()
    assert head.endswith("matches the ledger. Records: 3; amended or voided since: 2.")
    assert "amended on" in amended and str(rows[0].uuid) in amended and "(не та точка)" in voided

    path.write_bytes(with_attached(PdfReader(path).attachments["records.json"][0].replace(b"220", b"225")))
    with pytest.raises(CommandError, match="Faults found"):
        call_command("verify", "--passport", path, stdout=printed)
    with pytest.raises(CommandError, match="No such file"):
        call_command("verify", "--passport", tmp_path / "нет.pdf")


def rehashed(data):
    row = data["records"][-1]
    row["text"] = row["text"].replace('"220"', '"225"')
    row["hash"] = chained(row["previous_hash"], row["text"])


def test_each_kind_of_forgery_is_named(rows, point):
    sound = PdfReader(BytesIO(passport_pdf(point))).attachments["records.json"][0]
    forgeries = {
        "файл расходится": rehashed,
        "в файле её нет": lambda data: data["records"].pop(),
        "нет в истории": lambda data: data["records"][0].update(id="0" * 32),
        "Подписи": lambda data: data["signatures"][0].update(text="{}"),
        "последней записи": lambda data: data["head"].update(hash="0"),
        # As format 1 printed it.
        "": lambda data: data.pop("signatures"),
    }
    for words, forge in forgeries.items():
        forge(data := json.loads(sound))
        [verdict] = verify_passport(BytesIO(with_attached(json.dumps(data).encode())), Point.objects.all())
        assert words in verdict.faults[0].message if words else not verdict.faults


def test_the_page_shows_the_verdict_and_nothing_of_another_district(
    rows, point, mechanic, reader, stranger, client
):
    pdf = passport_pdf(point)
    amend(mechanic, rows[0], point, {"supply_v": "221"})
    pages = []
    for person in (reader, stranger):
        client.force_login(person)
        pages.append(client.post(reverse("passport-verify"), {"file": BytesIO(pdf)}).text)
    assert "соответствуют истории точки. Записей: 3" in pages[0] and "описка" in pages[0]
    assert "не к вашей дистанции" in pages[1] and "описка" not in pages[1]


def test_a_file_of_another_kind_is_refused_with_the_cause(reader, client):
    client.force_login(reader)
    damaged = [b"{", b"[]", b"[" * 100_000, b'{"format": 1, "records": [7]}', b"\xff"]
    causes = {b"\x89PNG": "не читается как PDF", with_attached(None): "не вложены записи"}
    causes |= {with_attached(content): "повреждены" for content in damaged}
    causes[with_attached(b'{"format": 2}')] = "более поздней версией"
    for content, cause in causes.items():
        response = client.post(reverse("passport-verify"), {"file": BytesIO(content)})
        assert (response.status_code, cause in response.text) == (400, True), cause


@pytest.mark.slow
def test_a_passport_printed_during_a_renewal_still_matches_after_it(make_point, engineer):
    point = make_point("uncoded")
    step = {"by": engineer, "case": approved_case(engineer, point), "day": DAY}
    switch(engineer, point, off=True, hour=3)
    take_step(step="installed", serials=["1"], **step)
    for card in (7, 5):
        check(engineer, point, card)
    pdf = passport_pdf(point)
    take_step(step="completed", **step)
    [verdict] = verify_passport(BytesIO(pdf), Point.objects.all())
    assert (verdict.records, verdict.faults) == (0, [])
