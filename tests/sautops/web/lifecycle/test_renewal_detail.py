"""The way from a point to its renewal case."""

from uuid import uuid4

from maintenance.lifecycle.renewal import open_renewal


def test_point_with_an_open_case_leads_to_it_and_offers_no_second(client, engineer, make_point):
    point = make_point("uncoded")
    page, opening = f"/points/{point.pk}/", f"/points/{point.pk}/renewal/"
    client.force_login(engineer)
    assert opening in client.get(page).text
    case = open_renewal(by=engineer, id=uuid4(), point=point, ground="life")
    text = client.get(page).text
    assert f"/renewals/{case.uuid}/" in text
    assert opening not in text
