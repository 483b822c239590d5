import io
import re

import icalendar
import openpyxl
import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from maintenance.checks.events import EventEntry, record_event
from maintenance.planning.models import CalendarFeed, PlanItem
from maintenance.planning.plans import assign_work, move_work
from maintenance.registry.stations import create_station
from tests.support.documents import pdf_pages
from tests.support.examples import record
from tests.support.forms import form_on
from tests.support.plans import PAPER, items, march

TRICKY = "=1+1 <b>нет</b>; окна"


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def month(district):
    return f"/plans/{district.pk}/2026/3/"


@pytest.fixture
def visit(station):
    return f"/plans/visits/{station.pk}/2026-03-20/"


def test_the_district_reads_its_plan_and_only_a_supervisor_changes_it(
    planned, month, visit, supervisor, mechanic, stranger
):
    days = f"/plans/{planned.district_id}/days/"
    writes = {month: {}, visit: {"items": items(planned, 4)[0].pk}, days: {"day": "5.03.26", "working": "no"}}
    for user, read, write in [(supervisor, 200, 302), (mechanic, 200, 403), (stranger, 404, 404)]:
        client = client_of(user)
        paths = (month, month[:-2], visit, month + "?export=xlsx")
        assert {client.get(path).status_code for path in paths} == {read}
        assert {client.post(path, data).status_code for path, data in writes.items()} == {write}


@pytest.mark.parametrize(
    "path", ["{}/2026/13/", "{}/2026/0/", "{}/0/", "{}/99999/1/", "visits/{}/2026-02-30/"]
)
def test_a_period_that_does_not_exist_is_not_found(station, reader, path):
    pk = station.pk if "visits" in path else station.district_id
    assert client_of(reader).get("/plans/" + path.format(pk)).status_code == 404


def test_the_page_says_when_due_work_is_not_in_the_plan(planned, month, supervisor):
    client, notice = client_of(supervisor), "ещё не вошли в план: 2"
    assert notice not in client.get(month).text
    record_event(by=supervisor, entry=EventEntry(point=planned, kind="rail", occurred_on=march(2)))
    assert notice in client.get(month).text
    assert notice not in client.post(month, follow=True).text


def test_a_refused_move_keeps_what_was_typed(planned, visit, supervisor):
    item = items(planned, 5)[0]
    response = client_of(supervisor).post(visit, {"move": "", "items": item.pk, "day": "2026-03-25"})
    assert (response.status_code, list(response.context["form"].errors)) == (
        400,
        ["reason", "allowed_by", "document"],
    )
    assert 'value="2026-03-25"' in response.text and response.context["ticked"] == {item.pk}
    assert "Отметьте работы" in client_of(supervisor).post(visit, {"assign": ""}).text


def test_queries_do_not_grow_with_the_plan(planned, replan, make_point, month, visit, mechanic, engineer):
    client = client_of(mechanic)

    def counts():
        for path in (month, month[:-2], visit, "/api/v1/plan-items/"):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path).status_code == 200
            yield len(queries)

    before = list(counts())
    other = create_station(by=engineer, district=planned.district, name="Лесная")
    for number, station in enumerate([planned.station, other] * 2):
        make_point(station=station, name=f"Ч{number}", commissioned_on="2020-01-01", last_checked=PAPER)
    replan()
    assert list(counts()) == before


def test_my_work_shows_a_visit_until_it_is_done(planned, mechanic, go_to):
    def left():
        checks = client_of(mechanic).get("/api/v1/field/day/").json()["planned"]
        return {(check["day"], check["card"]) for check in checks if not check["done"]}

    go_to("2026-03-20")
    assert left() == {("2026-03-20", 4), ("2026-03-20", 5)}
    for card in (4, 5):
        record(mechanic, planned, card, "2026-03-20")
    assert left() == set()


@pytest.mark.slow
def test_the_files_show_plan_against_done_and_keep_text_as_text(planned, month, supervisor):
    record(supervisor, planned, 4, "2026-03-02")
    move_work(by=supervisor, items=items(planned, 5)[:1], day=march(25), reason=TRICKY)
    client = client_of(supervisor)
    (page,) = pdf_pages(client.get(month, {"export": "pdf"}).content)
    assert all(text in page for text in ("УТВЕРЖДАЮ", "Март 2026", "1*", "Образцов О. О.", TRICKY))

    graph, work = openpyxl.load_workbook(io.BytesIO(client.get(month, {"export": "xlsx"}).content))
    *_, planned_row, done_row = graph.values
    assert [(row[2 + 20], row[2 + 25], row[-1]) for row in (planned_row, done_row)] == [(1, 1, 3), (1, 0, 1)]
    assert (work["K3"].value, work["K3"].data_type) == (TRICKY, "s")


def new_address(user):
    return re.search(r"/calendar/[\w-]+\.ics", client_of(user).post("/profile/calendar/").text)[0]


def events_at(address):
    response = Client().get(address)
    assert response["Content-Type"] == "text/calendar; charset=utf-8"
    return {str(event["uid"]): event for event in icalendar.Calendar.from_ical(response.content).events}


def test_a_moved_visit_is_the_same_event_of_the_calendar(
    planned, replan, mechanic, supervisor, stranger, go_to
):
    address = new_address(mechanic)
    before = events_at(address)
    uid, event = next(iter(before.items()))
    assert (len(before), event.start, event["summary"]) == (4, march(20), "САУТ: Озёрная, карты 4, 5")
    go_to("2026-03-03")
    move_work(by=supervisor, items=PlanItem.objects.filter(planned_on=march(20)), day=march(19))
    replan()
    after = events_at(address)
    assert (after.keys(), after[uid].start) == (before.keys(), march(19))
    assert after[uid]["sequence"] > event["sequence"]
    assert len(events_at(new_address(supervisor))) > 4 and events_at(new_address(stranger)) == {}


def test_a_calendar_with_no_visits_still_has_a_component(mechanic):
    calendar = icalendar.Calendar.from_ical(Client().get(new_address(mechanic)).content)
    assert [part.name for part in calendar.walk()] == ["VCALENDAR", "VTIMEZONE", "STANDARD"]


def test_an_address_is_shown_once_and_stops_when_replaced_revoked_or_deactivated(mechanic, reader):
    old, address, readers = new_address(mechanic), new_address(mechanic), new_address(reader)
    secret = address.removeprefix("/calendar/").removesuffix(".ics")
    assert secret not in client_of(mechanic).get("/profile/calendar/").text + str(
        CalendarFeed.objects.values()
    )
    assert [Client().get(url).status_code for url in (old, address)] == [404, 200]
    client_of(mechanic).post("/profile/calendar/", {"revoke": ""})
    assert [Client().get(url).status_code for url in (address, readers)] == [404, 200]
    reader.is_active = False
    reader.save()
    assert Client().get(readers).status_code == 404


def test_the_visit_form_saves_the_person_and_the_day_together(planned, visit, supervisor, mechanic):
    client = client_of(supervisor)
    form, both = form_on(client.get(visit)), {"assignee": mechanic.pk, "day": "2026-03-25"}
    assert client.post(visit, form.having(both)).status_code == 400
    assert not PlanItem.objects.exclude(assignee=None).exists()
    client.post(visit, form.having(both, reason="нет окна", allowed_by="ШЧ", document="Приказ 7"))
    assert {(item.card, item.assignee) for item in PlanItem.objects.filter(planned_on=march(25))} == {
        (4, mechanic),
        (5, mechanic),
    }


def test_the_visit_form_leaves_different_people_alone_and_says_what_it_did_not_save(
    planned, visit, supervisor, mechanic
):
    client = client_of(supervisor)
    stale = form_on(client.get(visit))
    assign_work(by=supervisor, items=items(planned, 4), assignee=mechanic)
    refused = client.post(visit, stale.having(assignee=supervisor.pk))
    assert (refused.status_code, mechanic.name in refused.text) == (400, True)
    form = form_on(client.get(visit))
    assert "Ничего не изменено" in client.post(visit, form, follow=True).text
    assert client.post(visit, form.having(reason="нет окна")).status_code == 400
    client.post(visit, form.having(day="2026-03-19"))
    assert [(item.planned_on, item.assignee) for item in items(planned, 4)] == [(march(19), mechanic)]
    assert "Ничего не сохранено" in client.post(visit, form.having(day="2026-03-18"), follow=True).text


def test_a_reload_issues_no_second_address(mechanic):
    client = client_of(mechanic)
    form = form_on(client.get("/profile/calendar/"))
    address = re.search(r"/calendar/[\w-]+\.ics", client.post(form.action, form).text)[0]
    client.post(form.action, form)
    assert Client().get(address).status_code == 200


def test_a_program_need_not_change_a_plan_that_it_has_not_read(planned, api, supervisor, mechanic, district):
    client, ids = api(supervisor), [item.pk for item in items(planned, 4)]
    writes = [
        ("plan-items/", "assign/", {"items": ids, "assignee": mechanic.login}),
        ("plan-items/", "move/", {"items": ids, "day": "2026-03-18"}),
        ("plan-days/", "", {"district": district.code, "day": "2026-03-17", "working": False}),
    ]
    for listed, action, body in writes:
        read = {"If-Match": client.get(f"/api/v1/{listed}")["ETag"]}
        sent = [client.post(f"/api/v1/{listed}{action}", body, headers=read).status_code for _ in range(2)]
        assert sent == [200, 412]
