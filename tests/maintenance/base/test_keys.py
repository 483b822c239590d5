import pytest

from maintenance.base.keys import search_key
from maintenance.base.named import matching
from maintenance.registry.models import Station


@pytest.mark.parametrize("name", ["Вх.Н", "вх н", "Bx.H", " ВХ — Н "])
def test_case_punctuation_and_latin_look_alikes_give_one_key(name):
    assert search_key(name) == "вх н"


def test_the_database_orders_numbers_by_value_and_yo_after_ye(district):
    names = ["2 км", "10 км", "Ель", "Еюга", "ёлка", "Жук", "Ч", "Ч2", "ч 3", "Ч10", "ЧД"]
    for name in reversed(names):
        Station.objects.create(district=district, name=name)
    assert [station.name for station in Station.objects.order_by("sort_key")] == names


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("ОЗЕРН", True),
        ("2 озёр", True),
        ("Oзep", True),
        ("зерная", False),
        ("озерная 3", False),
        ("о%я", False),
    ],
)
def test_each_word_of_a_search_begins_a_word_of_the_name(district, text, found):
    Station.objects.create(district=district, name="Озёрная-2")
    assert Station.objects.filter(matching(text, "search_key")).exists() is found
