"""The pages of events, defects, switching, periods and card help."""

from datetime import date
from uuid import uuid4

import pytest

from maintenance.base.models import Attachment
from maintenance.checks.mending import open_defect, update_defect
from maintenance.checks.models import Defect, Entry
from tests.support.files import upload
from tests.support.forms import form_on

WHEN = {"occurred_on": "2025-02-03", "occurred_time": "10:00"}


@pytest.fixture
def defect(mechanic, point):
    return open_defect(by=mechanic, id=uuid4(), point=point, opened_on=date(2025, 3, 3), description="Обрыв")[
        0
    ]


def test_event_form_saves_a_serial_for_each_replaced_generator_once(client, mechanic, station, make_point):
    two, other, _untouched = make_point("coded_two"), make_point(name="Ч2"), make_point(name="Ч4")
    form = {"id": uuid4(), "kind": "generator", f"point{two.pk}": "on", f"point{other.pk}": "on", **WHEN}
    form |= {f"point{two.pk}.g2.serial": "0099", f"point{two.pk}.g2.removed": "0011"}
    client.force_login(mechanic)
    assert [client.post(f"/stations/{station.pk}/event/", form).status_code for _ in range(2)] == [302, 302]
    events = Entry.objects.filter(type="event").order_by("point")
    assert [(e.point_id, e.body["slot"], e.body["removed_serial"], e.body["serial"]) for e in events] == [
        (two.pk, 2, "0011", "0099"),
        (other.pk, 1, None, None),
    ]
    assert "0099" in client.get("/events/").text


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"whole_station": ""}, "whole_station"), ({"occurred_on": "2150-01-01"}, "occurred_on")],
)
def test_refused_event_keeps_what_was_typed(client, mechanic, station, point, changes, field):
    client.force_login(mechanic)
    form = {"id": uuid4(), "kind": "rail", "whole_station": "on", "note": "Плеть 800 м", **WHEN} | changes
    page = client.post(f"/stations/{station.pk}/event/", form)
    assert list(page.context["form"].errors) == [field]
    assert "Плеть 800 м" in page.text
    assert not Entry.objects.filter(type="event").exists()


def test_defect_with_a_bad_photo_is_not_half_saved(client, mechanic, point):
    client.force_login(mechanic)
    form = {"id": uuid4(), "description": "Оборвана перемычка", "opened_on": "2025-03-03"}
    refused = client.post(f"/points/{point.pk}/defect/", form | {"file": upload(b"text")})
    assert list(refused.context["form"].errors) == ["file"]
    assert not Defect.objects.exists()
    page = client.post(f"/points/{point.pk}/defect/", form | {"file": upload()}, follow=True)
    assert f"/attachments/{Attachment.objects.get().uuid}/" in page.text


def test_defect_form_undoes_nothing_that_a_colleague_saved_meanwhile(client, supervisor, mechanic, defect):
    update_defect(by=mechanic, defect=defect, remedy="Заменена перемычка")
    client.force_login(supervisor)
    client.post(f"/defects/{defect.uuid}/", {"responsible": mechanic.pk, "remedy": "", "initial-remedy": ""})
    defect.refresh_from_db()
    assert (defect.responsible, defect.remedy) == (mechanic, "Заменена перемычка")
    client.force_login(mechanic)
    assert f"/defects/{defect.uuid}/" in client.get("/work/").text


def test_date_on_the_defects_page_closes_it_but_not_for_a_reader(client, reader, mechanic, defect):
    form = {"remedy": "Заменена", "closed_on": "04.03.2025"}
    for user, status, state in ((reader, 403, "open"), (mechanic, 302, "closed")):
        client.force_login(user)
        assert client.post(f"/defects/{defect.uuid}/", form).status_code == status
        assert Defect.objects.get().state == state


def test_switching_on_shows_the_checks_still_owed(client, supervisor, point, defect):
    client.force_login(supervisor)
    form = {"id": uuid4(), "day": "2025-03-03", "time": "10:00", "journal_entry": "14", "reason": "Обрыв"}
    asked = client.post(address := f"/points/{point.pk}/switch-off/", form)
    assert "Дата переключения верна?" in asked.text
    assert (
        "выключена с 03.03.2025 10:00" in client.post(address, form_on(asked).confirming(), follow=True).text
    )
    assert client.get("/board/").context["tiles"][2].count == 1
    page = client.get(f"/points/{point.pk}/switch-on/")
    assert [due.card for due in page.context["owed"]] == [1, 2, 4, 5]
    assert list(page.context["defects"]) == [defect]


def test_card_help_follows_the_railways_order(client, make_user, railway, mechanic):
    client.force_login(make_user("engineer", railway=railway))
    order = {"railway": railway.pk, "card": 5, "months": 6, "effective_on": "2025-01-01", "basis": "Пр. 7"}
    assert "Пр. 7" in client.post("/cards/periods/new/", order, follow=True).text
    client.force_login(mechanic)
    assert "Раз в 6 мес." in client.get("/cards/5/").text


@pytest.mark.parametrize(
    ("card", "norm"),
    [
        (1, "от 6 до 15"),
        (2, "от −400 до 400"),
        (3, "от −50 до 30"),
        (4, "не более 0,15"),
        (5, "от 0,92 до 1,20"),
        (6, "не более 10"),
    ],
)
def test_each_cards_help_gives_its_norms(client, reader, card, norm):
    client.force_login(reader)
    assert norm in client.get(f"/cards/{card}/").text


@pytest.mark.parametrize(
    ("url", "statuses"),
    [
        ("/stations/{station}/event/", (200, 403, 404)),
        ("/points/{point}/defect/", (200, 403, 404)),
        ("/defects/{defect}/", (200, 200, 404)),
        ("/defects/{defect}/withdraw/", (200, 403, 404)),
        ("/points/{point}/switch-off/", (403, 403, 404)),
        ("/cards/periods/new/", (403, 403, 403)),
    ],
)
def test_mechanic_reader_and_stranger(
    client, mechanic, reader, stranger, station, point, defect, url, statuses
):
    found = []
    for user in (mechanic, reader, stranger):
        client.force_login(user)
        found.append(
            client.get(url.format(station=station.pk, point=point.pk, defect=defect.uuid)).status_code
        )
    assert tuple(found) == statuses
