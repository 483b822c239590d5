"""A large plan-graph: laid out in parts, and in the background for a person."""

import pytest

from maintenance.accounts.models import Crew
from maintenance.base.models import Job
from maintenance.planning.graph import graph_of
from maintenance.planning.plans import assign_work, move_work
from maintenance.registry.stations import create_station
from passports import pdf_cache, plan, plan_orders
from tests.support.background import run_jobs
from tests.support.documents import pdf_pages
from tests.support.plans import PAPER, go_to, items, march, planned, replan  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("planned")]

AS_A_PAGE = {"Accept": "text/html,*/*"}


def test_parts_make_one_document_with_every_row_once_and_pages_numbered_through(
    monkeypatch, supervisor, district
):
    graph = graph_of(supervisor, district, 2026, 3)
    monkeypatch.setattr(plan, "MOST_CELLS", 35)
    pages = pdf_pages(plan.plan_pdf(graph))
    [crew] = graph.crews
    assert len(pages) == len(crew.rows) > 1
    for number, (page, row) in enumerate(zip(pages, crew.rows, strict=True), start=1):
        assert f"Озёрная {row.card.number}. " in page
        assert f"Страница {number} из {len(pages)}" in page
        assert page.count("Страница") == 1
        assert ("УТВЕРЖДАЮ" in page, "Составил" in page) == (number == 1, number == len(pages))


@pytest.mark.parametrize("most_moves", [300, 1])
def test_each_crews_sheet_names_who_is_assigned_and_holds_its_own_notes(
    monkeypatch, request, make_point, root, supervisor, mechanic, district, most_moves
):
    monkeypatch.setattr(plan, "MOST_MOVES", most_moves)
    crew = Crew.objects.create(district=district, name="Северная")
    station = create_station(by=root, district=district, name="Дальняя", crew=crew)
    theirs = make_point(station=station, commissioned_on="2020-01-01", last_checked=PAPER)
    request.getfixturevalue("replan")()
    ours = request.getfixturevalue("planned")
    for point, card, reason in ((theirs, 4, "Нет окна"), (theirs, 5, "Нет прибора"), (ours, 5, "Паводок")):
        move_work(by=supervisor, items=items(point, card)[:1], day=march(24), reason=reason)
    assign_work(by=supervisor, items=items(theirs, 5)[:1], assignee=mechanic)
    text = " ".join(pdf_pages(plan.plan_pdf(graph_of(supervisor, district, 2026, 3))))
    words = ["Исп.: Примеров П. П. (24)", "Нет окна", "Нет прибора", "Паводок", "Составил"]
    _, north, no_crew = ([word for word in words if word in sheet] for sheet in text.split("УТВЕРЖДАЮ"))
    assert (north, no_crew) == ([*words[:3], "Составил"], words[3:])


def test_person_watches_a_large_plan_print_and_a_program_gets_it_at_once(
    monkeypatch, client, supervisor, reader, district
):
    monkeypatch.setattr(plan_orders, "MOST_ITEMS_AT_ONCE", 1)
    address = f"/plans/{district.pk}/2026/3/?export=pdf"
    client.force_login(supervisor)
    at_once = pdf_pages(client.get(address).content)
    order = client.get(address, headers=AS_A_PAGE).url
    assert client.get(address, headers=AS_A_PAGE).url == order
    assert "<progress" in client.get(order).text
    run_jobs()
    assert pdf_pages(client.get(order).content) == at_once

    (pdf_cache.folder() / f"{Job.objects.get(function=plan_orders.JOB).key}.pdf").unlink()
    assert address in client.get(order).text
    client.force_login(reader)
    assert client.get(order).status_code == 404
