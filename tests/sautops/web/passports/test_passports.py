import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.support.documents import pdf_pages
from tests.support.examples import record


@pytest.mark.slow
@pytest.mark.parametrize("name", ["passport", "passport-pdf"])
def test_district_reads_the_passport_and_a_stranger_does_not(client, point, mechanic, reader, stranger, name):
    url = reverse(name, args=[point.pk])
    assert client.get(url).status_code == 302
    for user, status in ((mechanic, 200), (reader, 200), (stranger, 404)):
        client.force_login(user)
        assert client.get(url).status_code == status


def test_pdf_is_named_after_the_point(client, make_point, reader):
    client.force_login(reader)
    response = client.get(reverse("passport-pdf", args=[make_point(name='Ч"2/a').pk]))
    assert response["Content-Disposition"].endswith("%D1%872a.pdf")
    assert 'Ч"2/a' in pdf_pages(response.content)[0]


def test_passport_page_fits_a_phone(phone, sign_in, make_point, mechanic):
    point = make_point("uncoded")
    record(mechanic, point, 5, "2025-03-04", {"group4.loop2_v": "1.09"})
    sign_in(phone, mechanic)
    phone.goto(reverse("passport", args=[point.pk]))
    expect(phone.get_by_role("table", name="Таблица 3.1")).to_contain_text("1,09")
    assert phone.evaluate("() => document.documentElement.scrollWidth") == 360
