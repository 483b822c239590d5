"""Withdrawing and correcting through pages and REST, and the questions that pages ask."""

from datetime import UTC, datetime
from uuid import uuid4

import pytest
import time_machine

from maintenance.checks import defect_handling
from maintenance.checks.models import Entry
from maintenance.lifecycle import reports, workshop
from maintenance.lifecycle.models import CrewReport, UnitEntry
from maintenance.lifecycle.speed_orders import apply_speed_order
from maintenance.registry.models import Revision
from tests.support.examples import record
from tests.support.forms import form_on
from tests.support.ledger import due_of, fresh, hours_off, retire, revise, switching
from tests.support.lifecycle import DAY, NORMS, REPORT

API = "/api/v1/"
WHY = {"reason": "по ошибке"}


@pytest.fixture
def page(client, engineer):
    client.force_login(engineer)
    return client


def send(client, address, changes=(), **more):
    return client.post(address, form_on(client.get(address)).having(changes, **more), follow=True)


@pytest.mark.slow
def test_the_page_says_what_will_change_and_the_history_keeps_both(page, point, engineer):
    record(engineer, point, 4, "2025-01-10")
    address = f"/entries/{revise(engineer, point, '2025-03-01', lengths={'loop': '7.50'}).uuid}/void/"
    assert address in page.get(f"/points/{point.pk}/changes/").text
    assert all(words in page.get(address).text for words in ("Срок по карте 4", "01.03.2025", "10.01.2026"))
    send(page, address, WHY)
    for tab in ("history", "changes"):
        assert all(words in page.get(f"/points/{point.pk}/{tab}/").text for words in ("Пр. 1", "по ошибке"))
    again = page.get(address).text
    assert "уже исправлена или аннулирована" in again
    assert 'name="reason"' not in again


def test_an_outage_goes_whole_and_an_earlier_switching_on_names_what_is_in_its_way(
    page, point, engineer, api
):
    off = switching(engineer, point, "2025-11-24 10:00", off=True)
    on = switching(engineer, point, "2025-12-24 12:00", off=False)
    later = switching(engineer, point, "2025-12-24 15:00", off=True)
    assert f"/entries/{later.uuid}/void/" in page.get(f"/entries/{on.uuid}/void/").text
    refused = api(engineer).post(f"{API}entries/{off.uuid}/void/", WHY | {"id": uuid4()})
    assert (refused.status_code, refused.json()["entries"]) == (409, [str(on.uuid)])
    with time_machine.travel(datetime(2025, 12, 25, tzinfo=UTC)):
        send(page, f"/entries/{off.uuid}/correct/", day="24.12.2025", correction="не тот месяц")
    assert hours_off(point) == [2, None]
    send(page, f"/entries/{Entry.objects.get(replaces=off).uuid}/void/", WHY)
    assert hours_off(point) == [None]


@pytest.mark.slow
@pytest.mark.parametrize(("tick", "left"), [(None, 3), ("on", 2)])
def test_the_other_points_of_an_order_go_only_if_asked(page, make_point, engineer, tick, left):
    points = [make_point("uncoded", name=name) for name in ("Н", "Ч")]
    apply_speed_order(
        by=engineer, effective_on=DAY, basis="Пр. 2", points=[(one, {"b-c": 15}) for one in points]
    )
    send(page, f"/entries/{Revision.objects.latest('pk').uuid}/void/", WHY, whole_order=tick)
    assert Revision.objects.count() == left


def test_the_route_withdraws_an_entry_of_either_ledger_once(
    point, engineer, mechanic, stranger, api, district
):
    unit = workshop.add_unit(by=mechanic, district=district, kind="indicator", model="ИТШ", serial="7")
    checked = workshop.move_unit(by=mechanic, id=uuid4(), unit=unit, type="checked", day=DAY)
    retire(engineer, point, "2025-06-02")
    [retirement] = (
        api(engineer).get(f"{API}entries/", {"point": point.pk, "type": "retirement"}).json()["results"]
    )
    for id_ in (checked.uuid, retirement["id"]):
        address, body = f"{API}entries/{id_}/void/", WHY | {"id": uuid4()}
        asked = [(stranger, body), (engineer, body), (engineer, body), (engineer, WHY | {"id": uuid4()})]
        assert [api(who).post(address, sent).status_code for who, sent in asked] == [404, 201, 200, 409]
        assert (
            api(engineer).post(f"{API}entries/{body['id']}/void/", WHY | {"id": uuid4()}).status_code == 400
        )
    assert [entry["state"] for entry in api(engineer).get(f"{API}units/{unit.pk}/").json()["entries"]] == [
        "voided"
    ]
    assert fresh(point).retired_on is None


def test_the_point_leads_to_its_misjudged_records_and_only_the_ticked_are_judged(page, point, engineer):
    first, _second = (record(engineer, point, 4, on) for on in ("2024-03-10", "2025-03-10"))
    revise(engineer, point, None, lengths={"loop": "7.50"})
    address = f"/points/{point.pk}/rejudge/"
    assert address in page.get(f"/points/{point.pk}/").text
    assert "Оценено заново записей: 1." in send(page, address, {str(first.uuid): None}, **WHY).text
    assert due_of(point, 4) == ("2025-03-10", True)
    assert address not in send(page, address, WHY).text


def test_a_defects_page_reopens_it_and_a_stale_closing_is_not_called_saved(page, point, engineer):
    defect, _ = defect_handling.open_defect(
        by=engineer, id=uuid4(), point=point, opened_on=DAY, description="Обрыв"
    )
    address = f"/defects/{defect.uuid}/"
    stale = form_on(page.get(address)).having(closed_on="03.06.2025", remedy="Заменено")
    closed = defect_handling.close_defect(by=engineer, defect=defect, closed_on=DAY, remedy="Спаяно")
    assert page.post(address, stale).status_code == 400
    assert f"/entries/{closed.closing_uuid}/void/" in page.get(address).text
    reopened = send(page, f"/entries/{closed.closing_uuid}/void/", WHY)
    assert (reopened.context["defect"].state, "по ошибке" in reopened.text) == ("open", True)


def test_a_reports_page_shows_its_correction_and_its_withdrawal(page, engineer, district):
    report, _ = reports.enter_report(by=engineer, id=uuid4(), district=district, day=DAY, **REPORT)
    assert "2204 → 2240" in send(page, f"/reports/{report.uuid}/correct/", WHY, train="2240", km="12 км").text
    assert "Аннулирована" in send(page, f"/entries/{report.uuid}/void/", WHY).text
    assert (CrewReport.objects.count(), "ВЛ10" in page.get("/reports/").text) == (0, False)


def test_bench_values_do_not_land_under_norms_that_changed_meanwhile(page, engineer, district):
    unit = workshop.add_unit(by=engineer, district=district, kind="indicator", model="ИТШ", serial="7")
    workshop.set_norms(by=engineer, unit=unit, rows=NORMS)
    address = f"/units/{unit.pk}/bench/"
    typed = form_on(page.get(address)).having(p1="19600 Гц", p2="yes")
    workshop.set_norms(by=engineer, unit=unit, rows=[{"parameter": "Ток", "unit": "В", "least": "1"}, *NORMS])
    refused = page.post(address, typed)
    assert (refused.status_code, UnitEntry.objects.count()) == (400, 0)
    page.post(address, form_on(refused).having(p1="12 В"))
    assert UnitEntry.objects.get().body["readings"] == {"p1": "12", "p2": "19600", "p3": True}


@time_machine.travel(datetime(2025, 3, 10, 15, tzinfo=UTC))
@pytest.mark.parametrize(
    ("day", "time", "code", "can_be_confirmed"),
    [("2025-03-10", "23:55", "future_time", False), ("2019-03-10", "10:00", "before_commissioning", True)],
)
def test_a_page_refuses_or_asks_where_rest_warns(
    page, api, point, engineer, day, time, code, can_be_confirmed
):
    address, when = f"/stations/{point.station_id}/event/", {"occurred_on": day, "occurred_time": time}
    asked = page.post(address, form_on(page.get(address)).having(when, kind="rail", whole_station="on"))
    assert (asked.status_code, "confirmed" in form_on(asked).ticks) == (400, can_be_confirmed)
    if can_be_confirmed:
        assert page.post(address, form_on(asked).confirming()).status_code == 302
    answer = api(engineer).post(f"{API}events/", when | {"point": point.pk, "kind": "cable"})
    assert (answer.status_code, [warning["code"] for warning in answer.json()["warnings"]]) == (201, [code])


def test_a_serial_typed_for_a_point_that_is_not_ticked_is_not_dropped(page, make_point):
    first, second = make_point(), make_point(name="Вх.Ч")
    typed = {f"point{first.pk}": "on", f"point{second.pk}.g1.serial": "5"}
    assert send(page, f"/stations/{first.station_id}/event/", typed, kind="generator").status_code == 400
