import pytest
from django.urls import reverse

from sautops.web.passports import printouts


@pytest.mark.slow
def test_printouts_and_labels_open_only_in_their_own_district(client, point, mechanic, reader, stranger):
    answers = {
        reverse("station-labels", args=[point.station_id]): 200,
        reverse("sheet-blank", args=[point.pk, 5]): 200,
        reverse("point-label", args=[point.uuid]): 302,
    }
    for user in (mechanic, reader, stranger):
        client.force_login(user)
        for address, status in answers.items():
            assert client.get(address).status_code == (404 if user == stranger else status)


def test_a_label_leads_to_its_point_after_signing_in(client, point, reader):
    address = f"/p/{point.uuid}/"
    assert client.get(address).url == f"/sign-in/?next={address}"
    client.force_login(reader)
    assert client.get(address).url == f"/points/{point.pk}/"


@pytest.mark.parametrize("card", [6, 7, 10**30])
def test_there_is_no_blank_for_a_card_that_the_point_lacks(client, point, reader, card):
    client.force_login(reader)
    assert client.get(reverse("sheet-blank", args=[point.pk, card])).status_code == 404


@pytest.mark.parametrize(
    ("public", "origin"), [("", "http://testserver/"), ("https://saut.example", "https://saut.example/")]
)
def test_labels_hold_the_public_address_if_there_is_one(
    client, station, reader, settings, monkeypatch, public, origin
):
    settings.PUBLIC_URL = public
    monkeypatch.setattr(printouts, "labels_pdf", lambda station, origin: origin.encode())
    client.force_login(reader)
    assert client.get(reverse("station-labels", args=[station.pk])).text == origin
