import pytest

from tests.support.documents import pdf_pages


def url_of(point):
    return f"/api/v1/points/{point.pk}/passport.pdf"


@pytest.mark.slow
@pytest.mark.parametrize("accept", ["application/pdf", "application/json"])
def test_passport_is_a_pdf_whatever_is_accepted(api, point, reader, accept):
    response = api(reader).get(url_of(point), headers={"Accept": accept})
    assert response["Content-Type"] == "application/pdf"
    assert "путевой точки САУТ-ЦМ" in pdf_pages(response.content)[0]


def test_passport_needs_a_token_of_the_district(api, client, point, mechanic, stranger):
    pdf = {"Accept": "application/pdf"}
    assert api(mechanic).get(url_of(point), headers=pdf).status_code == 200
    assert api(stranger).get(url_of(point), headers=pdf).status_code == 404
    assert client.get(url_of(point), headers=pdf).status_code == 401
