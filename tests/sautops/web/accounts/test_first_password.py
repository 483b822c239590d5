import pytest
from django.test import Client
from django.urls import reverse

from maintenance.accounts.models import User
from maintenance.accounts.people import set_password
from tests.support.forms import form_on

GIVEN, OWN = "выданный пароль", "шлейф и генератор"


def signed_in(login, password=GIVEN):
    client = Client()
    client.landed = client.post("/sign-in/?next=/field/", {"username": login, "password": password})[
        "Location"
    ]
    return client


def change(client, password, address=None):
    return client.post(
        address or client.landed, {"current": GIVEN, "password": password, "repeated": password}
    )


@pytest.fixture
def given(client, root, mechanic):
    client.force_login(root)
    client.post(reverse("person-password", args=[mechanic.pk]), {"password": GIVEN, "repeated": GIVEN})
    mechanic.refresh_from_db()
    return mechanic


def test_nothing_opens_until_the_given_password_is_changed(given, api):
    phone, other = signed_in("mechanic"), signed_in("mechanic")
    assert phone.landed.startswith("/profile/password/")
    assert phone.post("/profile/tokens/", {"name": "обход"})["Location"].startswith("/profile/password/")
    # Not 403, which the outbox takes for a refusal of the entry.
    assert phone.post("/api/v1/records/").status_code == 401
    assert phone.get("/session/").json()["person"] is None
    assert api(given).get("/api/v1/points/").status_code == 200

    assert list(change(phone, GIVEN).context["form"].errors) == ["password"]
    assert change(phone, OWN)["Location"] == "/field/"
    assert [one.get("/api/v1/points/").status_code for one in (phone, other)] == [200, 401]
    assert signed_in("mechanic", OWN).landed == "/field/"


@pytest.mark.parametrize("address", ["https://elsewhere.example/", "//elsewhere.example/", "nonsense"])
def test_change_leads_only_to_our_own_pages(given, address):
    assert change(signed_in("mechanic"), OWN, f"/profile/password/?next={address}")["Location"] == "/"


def test_new_persons_password_must_be_changed(client, root):
    client.force_login(root)
    person = {"name": "Новиков", "login": "new", "role": "reader", "scope": "all", "password": GIVEN}
    client.post(reverse("person-new"), person)
    assert signed_in("new").landed.startswith("/profile/password/")


def test_password_that_was_not_set_on_a_page_is_kept(given, root, supervisor):
    set_password(by=root, person=supervisor, password=GIVEN)
    # As `changepassword` does it.
    given.set_password(GIVEN)
    given.save()
    assert [signed_in(login).landed for login in ("supervisor", "mechanic")] == ["/field/"] * 2


def test_directory_account_is_not_asked(given, client):
    User.objects.filter(pk=given.pk).update(in_directory=True)
    client.force_login(given)
    assert client.get("/profile/").status_code == 200


def test_new_persons_password_survives_a_refusal_of_another_field(client, root, mechanic):
    client.force_login(root)
    form = form_on(client.get(reverse("person-new")))
    refused = client.post(form.action, form.having(name="Котов К. К.", login="mechanic", password=GIVEN))
    client.post(form.action, form_on(refused).having(login="kotov"))
    assert User.objects.get(login="kotov").check_password(GIVEN)


def test_administrator_is_told_of_a_weak_password_and_of_a_closed_account(client, root, mechanic):
    User.objects.filter(pk=mechanic.pk).update(is_active=False)
    client.force_login(root)
    page = reverse("person-password", args=[mechanic.pk])
    for password, told in (("mechanic1", "похож на фамилию, логин"), (GIVEN, "пока не сможет")):
        assert told in client.post(page, {"password": password, "repeated": password}, follow=True).text
