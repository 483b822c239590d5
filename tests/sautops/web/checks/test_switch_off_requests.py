from datetime import timedelta
from uuid import uuid4

import pytest
from django.utils import timezone

from maintenance.checks.models import SwitchOffRequest
from maintenance.checks.switch_off_requests import ask_to_switch_off, decline_request
from maintenance.checks.switching import switch_point
from maintenance.planning.alerts import alert_of_request, tell_of_refusal
from maintenance.planning.models import Message
from tests.support.examples import record
from tests.support.ledger import LOW_SUPPLY, retire, switching, void

ROUTE = "/api/v1/switch-off-requests/"
REASON = "Нет <b>кода</b>"


def ask(by, point, **fields):
    return ask_to_switch_off(by=by, id=uuid4(), point=point, reason=REASON, **fields)[0]


def states():
    return list(SwitchOffRequest.objects.order_by("pk").values_list("state", flat=True))


def switch_off(by, point):
    return switch_point(by=by, id=uuid4(), point=point, off=True, at=None, reason="Ремонт", journal_entry="1")


def test_rest_saves_a_request_once_and_the_clock_knows_it(client, mechanic, point):
    client.force_login(mechanic)
    body, lost = {"id": str(uuid4()), "point": point.pk, "reason": REASON, "asked_time": None}, str(uuid4())
    answers = [
        client.post(ROUTE, sent, "application/json") for sent in (body, body, body | {"reason": "Иное"})
    ]
    assert [answer.status_code for answer in answers] == [201, 200, 409]
    assert [(row["id"], row["state"]) for row in client.get(ROUTE).json()["results"]] == [
        (body["id"], "waiting")
    ]
    assert client.get(f"/api/v1/field/clock/?sent={body['id']},{lost}").json()["lacking"] == [lost]
    ahead = client.post(ROUTE, body | {"id": lost, "asked_on": "2099-01-01"}, "application/json")
    assert list(ahead.json()) == ["asked_on"]


def test_the_supervisor_sees_it_and_switches_the_point_off_from_it(client, mechanic, supervisor, point):
    client.force_login(mechanic)
    asking = f"/points/{point.pk}/switch-off-request/"
    assert asking in client.get(f"/points/{point.pk}/").text
    own_page = client.post(asking, {"id": uuid4(), "reason": REASON}).url
    assert client.post(own_page, {"reason": "Нет"}).status_code == 403

    client.force_login(supervisor)
    for page in ("/board/", f"/points/{point.pk}/", "/switch-off-requests/"):
        text = client.get(page).text
        assert own_page in text
        assert "Нет &lt;b&gt;кода" in text
    switching_page = client.get(own_page).context["actions"][0].url
    form = client.get(switching_page).context["form"]
    assert form["reason"].value() == REASON
    typed = {"day": form["day"].value(), "time": f"{form['time'].value():%H:%M}", "journal_entry": "7"}
    assert client.post(switching_page, {"id": uuid4(), "reason": REASON, **typed}).status_code == 302
    assert states() == ["done"]
    assert own_page not in client.get("/board/").text


def test_two_requests_are_one_alert_and_one_switch_off_meets_both(mechanic, supervisor, point):
    for _ in range(2):
        alert_of_request(ask(mechanic, point).pk)
    [message] = Message.objects.filter(recipient=supervisor)
    assert point.full_name in message.subject
    off = switch_off(supervisor, point)
    assert states() == ["done", "done"]
    void(supervisor, off)
    assert states() == ["waiting", "waiting"]


def test_a_request_for_a_point_that_is_off_troubles_nobody(mechanic, supervisor, point):
    switch_off(supervisor, point)
    asked = ask(mechanic, point)
    alert_of_request(asked.pk)
    assert asked.state == "done"
    assert not Message.objects.filter(about=str(asked.uuid)).exists()


@pytest.mark.parametrize(("days_ago", "state"), [(5, "done"), (1, "waiting")])
def test_a_late_request_is_met_by_an_outage_since(mechanic, supervisor, point, days_ago, state):
    day = point.district.today() - timedelta(3)
    switching(supervisor, point, f"{day}T10:00", off=True, until=f"{day}T12:00")
    assert ask(mechanic, point, asked_on=point.district.today() - timedelta(days_ago)).state == state


def test_declining_needs_a_reason_and_tells_the_one_who_asked(client, mechanic, supervisor, point):
    asked = ask(mechanic, point)
    page = f"/switch-off-requests/{asked.uuid}/"
    client.force_login(supervisor)
    assert list(client.post(page, {"reason": " "}).context["form"].errors) == ["reason"]
    assert "Генератор уже заменён" in client.post(page, {"reason": "Генератор уже заменён"}, follow=True).text
    tell_of_refusal(asked.pk)
    assert "Генератор уже заменён" in str(Message.objects.get(recipient=mechanic).sections)
    assert "уже не ждёт решения" in client.post(page, {"reason": "Другая причина"}).text
    switch_off(supervisor, point)
    assert states() == ["declined"]


def test_a_request_made_in_error_is_withdrawn_like_any_entry(client, mechanic, point):
    asked = ask(mechanic, point)
    client.force_login(mechanic)
    address = f"/entries/{asked.uuid}/void/"
    assert "Ждёт решения" in client.get(address).text
    assert "Не та точка" in client.post(address, {"id": uuid4(), "reason": "Не та точка"}, follow=True).text
    assert states() == ["withdrawn"]


def test_a_request_ends_with_its_point(mechanic, engineer, point):
    ask(mechanic, point)
    retire(engineer, point, str(point.district.local(timezone.now()).date()))
    assert states() == ["retired"]


def test_the_phones_pack_says_whether_a_request_waits(client, mechanic, supervisor, point):
    client.force_login(mechanic)

    def pack():
        return client.get(f"/api/v1/field/points/{point.pk}/").json()

    before, asked, waiting = pack(), ask(mechanic, point), pack()
    decline_request(by=supervisor, request=asked, reason="Уже исправлено")
    assert [one["asked_off"] for one in (before, waiting, pack())] == [False, True, False]
    assert before["version"] != waiting["version"] != pack()["version"]


def test_the_supervisor_hears_of_a_mended_fault_only_if_a_defect_was_closed(client, mechanic, point):
    client.force_login(mechanic)
    page, today = f"/switch-off-requests/{ask(mechanic, point).uuid}/", point.district.today()
    assert "уже устранена" not in client.get(page).text
    record(mechanic, point, 5, str(today - timedelta(1)), LOW_SUPPLY)
    record(mechanic, point, 5, str(today))
    assert "уже устранена" in client.get(page).text
