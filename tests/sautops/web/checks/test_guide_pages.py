import pytest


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
