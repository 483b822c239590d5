"""Forms sent at the same moment, each in its own thread and connection."""

import time
from functools import partial

import pytest
from django.test import Client

from maintenance.checks.models import Defect
from sautops.api.registry import points
from sautops.web.registry import stations
from tests.maintenance.checks.test_races import at_once
from tests.support.forms import form_on
from tests.support.rest import API

pytestmark = pytest.mark.django_db(transaction=True)


def signed_in(person):
    client = Client()
    client.force_login(person)
    return client


def slow_down(monkeypatch, module, name):
    """Leaves the other request time to compare its version, were it not waiting for the lock."""
    write = getattr(module, name)
    monkeypatch.setattr(module, name, lambda **arguments: time.sleep(0.3) or write(**arguments))


def test_of_two_editors_one_saves_and_the_other_is_told(engineer, root, station, monkeypatch):
    slow_down(monkeypatch, stations, "update_station")
    address, clients = f"/stations/{station.pk}/edit/", [signed_in(engineer), signed_in(root)]
    typed = [
        form_on(client.get(address)).having(line=line) for client, line in zip(clients, "АБ", strict=True)
    ]
    answers = at_once(
        *(partial(client.post, address, data) for client, data in zip(clients, typed, strict=True))
    )
    assert sorted(answer.status_code for answer in answers) == [302, 400]


def test_of_two_programs_with_one_tag_one_saves(api, engineer, point, monkeypatch):
    slow_down(monkeypatch, points, "update_point")
    address = f"{API}points/{point.pk}/"
    tag = api(engineer).get(address)["ETag"]
    sendings = [partial(api(engineer).patch, address, {"track": track}, HTTP_IF_MATCH=tag) for track in "12"]
    assert sorted(answer.status_code for answer in at_once(*sendings)) == [200, 412]


def test_double_tap_saves_once_and_both_answers_lead_to_it(mechanic, point):
    address, clients = f"/points/{point.pk}/defect/", [signed_in(mechanic) for _tap in range(2)]
    data = form_on(clients[0].get(address)).having(description="Оборвана перемычка")
    answers = at_once(*(partial(client.post, address, data) for client in clients))
    assert {answer.url for answer in answers} == {f"/defects/{Defect.objects.get().uuid}/"}
