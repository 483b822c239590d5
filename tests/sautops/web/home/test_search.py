"""The search in the top bar."""

import pytest

from sautops.web.home.search import every_page
from tests.support.ledger import generators


def found(client, text):
    kinds = client.get("/search/", {"search": text}).context["kinds"]
    return {str(kind.title): [str(hit.label) for hit in kind.hits] for kind in kinds}


def test_it_finds_stations_and_points_but_none_of_another_district(client, mechanic, stranger, make_point):
    make_point(name="Вх.Н")
    client.force_login(mechanic)
    assert found(client, "озерн") == {"Станции": ["Озёрная"], "Точки САУТ": ["Озёрная, Вх.Н"]}
    assert found(client, " \0 ") == found(client, "я" * 5000) == {}
    client.force_login(stranger)
    assert found(client, "озерн") == {}


def test_a_serial_number_is_found_as_its_plate_has_it_and_before_longer_ones(client, mechanic, make_point):
    for name, model, serial in (("Н", "ГПУ-САУТ-ЦМ-Н1", "4120"), ("Ч", "ГПУ-САУТ-ЦМ-Ш1", "0412")):
        make_point(name=name, generators=generators(model=model, serial=serial))
    client.force_login(mechanic)
    for text in ("412", "0412", "№0412"):
        [units] = found(client, text).values()
        assert [unit.rpartition(" ")[2] for unit in units] == ["0412", "4120"]


def test_it_finds_the_pages_that_the_person_may_open(client, reader, root):
    client.force_login(root)
    assert found(client, "визир") == {"Страницы": ["Визирование"]}
    client.force_login(reader)
    assert found(client, "визир") == {}
    assert found(client, "замеч маш") == {"Страницы": ["Замечания машинистов"]}


@pytest.mark.slow
def test_every_page_that_it_offers_opens(client, make_user, district):
    for role in ("reader", "admin"):
        client.force_login(person := make_user(role, district))
        for page in every_page(person):
            assert client.get(page.url).status_code in (200, 302), (role, page.url)
    assert found(client, "нормы врем") == {"Страницы": ["Нормы времени"]}
