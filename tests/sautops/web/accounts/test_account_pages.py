import re

import pytest
from django.test import Client
from django.urls import reverse

from maintenance.accounts.models import AuditLine, Crew, District, User
from maintenance.accounts.tokens import issue_token, owner_of

OLD, NEW = "шлейф-и-рельс-19", "перемычка-27-кгц"


@pytest.fixture
def mechanic(mechanic):
    mechanic.set_password(OLD)
    mechanic.save()
    return mechanic


@pytest.mark.parametrize(("wanted", "lands"), [("/stations/", "/stations/"), ("https://example.org/", "/")])
def test_sign_in_returns_to_the_wanted_page_of_this_site(client, mechanic, wanted, lands):
    assert client.get("/stations/").url == "/sign-in/?next=/stations/"
    assert client.post("/sign-in/", {"username": "mechanic", "password": OLD, "next": wanted}).url == lands
    assert client.get("/stations/").status_code == 200
    client.post("/sign-out/")
    assert client.get("/stations/").status_code == 302


def test_wrong_password_and_deactivated_person_are_refused_alike(client, mechanic):
    wrong = client.post("/sign-in/", {"username": "mechanic", "password": NEW})
    User.objects.update(is_active=False)
    gone = client.post("/sign-in/", {"username": "mechanic", "password": OLD})
    assert "Неверный логин или пароль" in wrong.text
    assert "Неверный логин или пароль" in gone.text


def test_password_change_needs_the_current_one_and_signs_out_other_devices(client, mechanic):
    other = Client()
    for device in (client, other):
        device.force_login(mechanic)
    good = {"current": OLD, "password": NEW, "repeated": NEW}
    for field, data in [
        ("current", {"current": NEW}),
        ("repeated", {"repeated": OLD}),
        ("password", {"password": "1", "repeated": "1"}),
    ]:
        assert list(client.post("/profile/password/", good | data).context["form"].errors) == [field]
    client.post("/profile/password/", good)
    assert (client.get("/profile/").status_code, other.get("/profile/").status_code) == (200, 302)
    assert other.login(username="mechanic", password=NEW)


def test_token_is_shown_once_and_works_until_its_owner_revokes_it(client, mechanic):
    client.force_login(mechanic)
    page = client.post("/profile/tokens/", {"name": "sync"})
    secret = re.search(r"saut_[\w-]{43}", page.text)[0]
    assert "no-store" in page["Cache-Control"]
    assert secret not in client.get("/profile/tokens/").text
    assert owner_of(secret) == mechanic
    client.post(reverse("token-revoke", args=[mechanic.tokens.get().pk]))
    assert owner_of(secret) is None


def test_anothers_token_is_revoked_only_by_their_own_admin(client, mechanic, engineer, stranger, make_user):
    secret = issue_token(by=mechanic, owner=mechanic, name="sync")
    url = reverse("token-revoke", args=[mechanic.tokens.get().pk])
    for user, status in [(engineer, 403), (stranger, 404), (make_user("admin", mechanic.district), 302)]:
        assert owner_of(secret)
        client.force_login(user)
        assert client.post(url).status_code == status
    assert owner_of(secret) is None


def test_administration_is_for_the_districts_admin_not_a_colleague_or_stranger(
    client, make_user, district, engineer, stranger
):
    admin, crew = make_user("admin", district), Crew.objects.create(district=district, name="Первая")
    own = {"person": engineer, "person-password": engineer, "crew": crew, "district": district}
    expected = {reverse(name, args=[row.pk]): [200, 403, 404] for name, row in own.items()}
    expected |= {
        reverse(name): [200, 403, 200] for name in ("people", "crews", "districts", "audit", "crew-new")
    }
    expected |= {reverse(name): [403] * 3 for name in ("district-new", "railway-new")}
    expected[reverse("railway", args=[district.railway_id])] = [403] * 3
    for place, user in enumerate([admin, engineer, stranger]):
        client.force_login(user)
        assert {url: client.get(url).status_code for url in expected} == {
            url: statuses[place] for url, statuses in expected.items()
        }


def test_stranger_sees_nothing_of_the_district_in_lists_or_choices(client, stranger, mechanic, point):
    Crew.objects.create(district=mechanic.district, name="Озёрная бригада")
    client.force_login(stranger)
    for name in ("people", "person-new", "crews", "crew-new", "districts", "audit", "points", "stations"):
        page = client.get(reverse(name)).text
        assert "Озёрная" not in page
        assert mechanic.name not in page


def test_admin_sets_up_a_district_with_a_crew_and_a_person_who_can_sign_in(client, root):
    client.force_login(root)
    data = {"name": "Пятая", "code": "ШЧ-5", "timezone": "Asia/Omsk", "railway": "Новая"}
    client.post(reverse("district-new"), data)
    district = District.objects.get()
    client.post(reverse("district", args=[district.pk]), data | {"name": "Шестая"})
    client.post(reverse("railway", args=[district.railway_id]), {"name": "Старая"})
    client.post(reverse("crew-new"), {"name": "Первая", "district": district.pk})
    crew = Crew.objects.get()
    client.post(reverse("crew", args=[crew.pk]), {"name": "Вторая"})
    person = {"name": "Новиков", "login": "new", "role": "mechanic", "scope": f"district-{district.pk}"}
    client.post(reverse("person-new"), person | {"crew": crew.pk, "password": OLD})
    client.post(reverse("person-password", args=[crew.members.get().pk]), {"password": NEW, "repeated": NEW})

    assert Client().login(username="new", password=NEW)
    log = client.get(reverse("audit")).text
    for words in (
        "Пятая → Шестая",
        "Новая → Старая",
        "Первая → Вторая",
        "Роль: Электромеханик",
        "Задан пароль",
    ):
        assert words in log
    assert NEW not in str(list(AuditLine.objects.values()))


def test_form_refuses_a_wider_scope_and_keeps_what_was_typed(client, stranger):
    client.force_login(stranger)
    page = client.post(
        reverse("person-new"), {"name": "Новиков", "login": "new", "role": "admin", "scope": "all"}
    )
    assert (page.status_code, list(page.context["form"].errors)) == (400, ["scope"])
    assert 'value="Новиков"' in page.text
