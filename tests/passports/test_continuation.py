"""Signatures on paper, and the sheets that keep a cabinet's passport current."""

import json
from io import BytesIO

import pytest
from django.urls import reverse
from pypdf import PdfReader

from maintenance.base.errors import Conflict
from maintenance.checks.confirming import confirm, decline
from maintenance.norms.problems import Invalid
from maintenance.planning.review import countersign
from maintenance.registry.models import Point
from passports.cabinets import place_printouts, state_now, to_continue
from passports.comparison import differences
from passports.continuation import continuation_of
from passports.models import Cabinet, Printout
from passports.passport import passport_html
from tests.support.documents import body_rows, html_tables, pdf_pages
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, amend, fresh, revise, void
from tests.support.printouts import ORIGIN, put_in_cabinet


def sheet_for(point):
    sheet, pdf = continuation_of(fresh(point), ORIGIN)
    return sheet, " ".join(pdf_pages(pdf)), json.loads(PdfReader(BytesIO(pdf)).attachments["records.json"][0])


def place(by, printout):
    place_printouts(by=by, printouts=Printout.objects.filter(pk=printout.pk))


def signature_cell(point):
    [cell] = {
        row[-1]
        for table in html_tables(passport_html(fresh(point)))
        for row in body_rows(table)
        if "запись" in row[-1]
    }
    return cell


def test_the_cell_says_no_more_than_is_true(point, mechanic, supervisor, engineer):
    row = record(mechanic, point, 5, "2025-03-03", performed_by=["supervisor", "engineer", "Чужой Ч. Ч."])
    unsigned = "________________ {}: не подписано, внёс Примеров П. П."
    cell = signature_cell(point)
    assert all(unsigned.format(name) in cell for name in ("Образцов О. О.", "Чужой Ч. Ч."))
    assert "Выполнил" not in cell and "Внёс Примеров П. П. ЭП" in cell and row.hash[:8] in cell
    [given] = confirm(by=supervisor, records=[row])
    decline(by=engineer, records=[row], reason="не была")
    cell = signature_cell(point)
    assert f"Выполнил Образцов О. О. ЭП {point.district.local(given.at):%d.%m.%Y %H:%M}" in cell
    assert "Условнова У. У.: участие отрицает" in cell and unsigned.format("Чужой Ч. Ч.") in cell


def test_a_later_signature_leaves_the_paper_current_and_a_retraction_does_not(point, mechanic, supervisor):
    row = record(mechanic, point, 5, "2025-03-03", performed_by=["mechanic", "supervisor"])
    unsigned = put_in_cabinet(mechanic, point)
    confirm(by=supervisor, records=[row])
    countersign(by=supervisor, records=[row])
    assert state_now(point) == "current"
    assert put_in_cabinet(mechanic, point) != unsigned and state_now(point) == "current"
    decline(by=supervisor, records=[row], reason="подписал по ошибке")
    assert state_now(point) == "outdated" and not to_continue(Point.objects.all())
    put_in_cabinet(mechanic, point)
    assert state_now(point) == "current"


def test_a_refusal_outdates_the_paper_that_still_awaits_ink(point, mechanic, supervisor):
    row = record(mechanic, point, 5, "2025-03-03", performed_by=["mechanic", "supervisor"])
    printout = put_in_cabinet(mechanic, point)
    decline(by=supervisor, records=[row], reason="не был")
    assert [change.kind for change in differences(printout)] == ["signature"]


@pytest.mark.slow
def test_sheets_hold_only_the_new_rows_and_follow_one_another(make_point, mechanic, client):
    point = make_point("uncoded")
    record(mechanic, point, 5, "2025-01-10")
    whole = put_in_cabinet(mechanic, point)
    rows = [record(mechanic, point, card, "2025-04-10") for card in (4, 5, 6)]
    rows[1] = amend(mechanic, rows[1], point, {"supply_v": "221"})
    record(mechanic, point, 5, "2025-04-09", LOW_SUPPLY)
    first, text, attached = sheet_for(point)
    assert {row["id"] for row in attached["records"]} == {str(row.uuid) for row in rows}
    assert "ЛИСТ ПРОДОЛЖЕНИЯ № 1" in text and whole.head.hash[:16] in text and "Таблица 3.2" in text
    assert "10.04.2025" in text and "10.01.2025" not in text and "09.04.2025" not in text
    assert sheet_for(point)[0] == first and state_now(point) == "outdated"
    place(mechanic, first)
    assert state_now(point) == "current"

    # Entered late, and dated before what is printed.
    record(mechanic, point, 5, "2024-10-10")
    second, text, attached = sheet_for(point)
    assert "ЛИСТ ПРОДОЛЖЕНИЯ № 2" in text and "за листом № 1" in text and "10.04.2025" not in text
    assert (len(attached["records"]), attached["continues"]) == (1, str(first.uuid))
    for printout in (second, second, whole, first):
        place(mechanic, printout)
    assert Cabinet.objects.get().printout == second and state_now(point) == "current"
    client.force_login(mechanic)
    assert "вместе с листами продолжения актуален" in client.get(reverse("printout", args=[whole.uuid])).text


@pytest.mark.parametrize(
    "change",
    [
        lambda by, point, row: amend(by, row, point, {"supply_v": "221"}),
        lambda by, point, row: void(by, row),
        lambda by, point, row: revise(by, point, "2025-05-01", lengths={"loop": "9"}),
    ],
)
def test_a_change_to_what_is_printed_takes_the_whole_passport(point, engineer, change):
    row = record(engineer, point, 5, "2025-01-10")
    put_in_cabinet(engineer, point)
    record(engineer, point, 5, "2025-04-10")
    assert state_now(point) == "outdated" and to_continue(Point.objects.all())
    change(engineer, point, row)
    with pytest.raises(Conflict, match="уже напечатано"):
        sheet_for(point)
    assert state_now(point) == "outdated" and not to_continue(Point.objects.all())


def test_a_sheet_needs_the_passport_that_it_continues(point, mechanic):
    with pytest.raises(Conflict, match="нет подтверждённой"):
        sheet_for(point)
    put_in_cabinet(mechanic, point)
    with pytest.raises(Conflict, match="Добавлять нечего"):
        sheet_for(point)
    record(mechanic, point, 5, "2025-04-10")
    sheet = sheet_for(point)[0]
    put_in_cabinet(mechanic, point)
    with pytest.raises(Invalid, match="в шкафу уже нет"):
        place(mechanic, sheet)


@pytest.mark.slow
def test_a_station_prints_and_confirms_its_sheets_at_once(make_point, station, mechanic, supervisor, client):
    points = [make_point("coded", name=name) for name in ("Ч1", "Ч2", "Ч3")]
    client.force_login(mechanic)
    # He once took a passport that a colleague has since replaced.
    client.get(reverse("passport-pdf", args=[points[2].pk]))
    record(mechanic, points[2], 5, "2025-01-10")
    for point in points:
        put_in_cabinet(supervisor, point)
    for point in points[:2]:
        record(mechanic, point, 5, "2025-04-10")
    address = reverse("station-continuations", args=[station.pk])
    assert address in client.get(reverse("cabinets"), {"station": station.pk}).text
    pdf = client.get(address).content
    assert [("точка Ч1" in page, "Страница 1 из 1" in page) for page in pdf_pages(pdf)] == [
        (True, True),
        (False, True),
    ]
    verdicts = client.post(reverse("passport-verify"), {"file": BytesIO(pdf)}).context["verdicts"]
    assert [(verdict.records, verdict.faults) for verdict in verdicts] == [(1, [])] * 2
    client.post(reverse("station-place", args=[station.pk]))
    assert [state_now(point) for point in points] == ["current"] * 3
    assert "нет шкафов" in client.get(address, follow=True).text
