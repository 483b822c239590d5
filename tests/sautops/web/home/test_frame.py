"""What every page shares: language, time zone, the menu and the error pages."""

import re
from datetime import UTC, datetime

import pytest
import time_machine
from django.db import connection, connections
from django.template.loader import render_to_string
from django.test import Client
from django.urls import reverse

from maintenance.accounts.models import Crew, District, Role
from maintenance.accounts.rights import may
from maintenance.accounts.tokens import issue_token
from sautops.web.home.menu import MENU, menu_for
from tests.support.ledger import switching


def test_visitor_reads_russian_until_he_switches(client, db):
    assert "Войти" in client.get("/sign-in/", headers={"Accept-Language": "en"}).text
    client.post("/language/", {"language": "en", "next": "/sign-in/"})
    assert "Sign in" in client.get("/sign-in/").text


def test_person_reads_his_own_language_and_his_districts_time(client, mechanic):
    with time_machine.travel(datetime(2026, 3, 15, 20, 30, tzinfo=UTC), tick=False):
        issue_token(by=mechanic, owner=mechanic, name="sync")
    client.force_login(mechanic)
    assert "16.03.2026 01:30" in client.get("/profile/tokens/").text
    client.post("/profile/", {"language": "en"})
    assert "2026-03-16 01:30" in client.get("/profile/tokens/").text


def test_each_role_opens_on_its_own_page_and_sees_its_own_menu(client, mechanic, reader, root):
    for user, start, administers in [
        (mechanic, "my-work", False),
        (reader, "board", False),
        (root, "board", True),
    ]:
        client.force_login(user)
        assert client.get("/").url == reverse(start)
        assert ('href="/administration/"' in client.get("/profile/").text) is administers


def test_refusals_are_pages_in_the_readers_language(client, reader):
    client.force_login(reader)
    assert "Такой страницы нет" in client.get("/nowhere/").text
    assert "«Администратор»" in client.get("/administration/").text
    assert "Форма устарела" in Client(enforce_csrf_checks=True).post("/sign-in/").text
    assert "Ошибка на сервере" in render_to_string("500.html")


def test_scripts_get_the_catalogue_without_signing_in(client, db):
    catalogue = client.get(reverse("js-words", args=["ru"]))
    assert catalogue.status_code == 200
    assert "django.gettext = " in catalogue.text


@pytest.mark.django_db(transaction=True)
def test_write_that_waits_too_long_for_a_lock_answers_try_again(client, root, district):
    client.force_login(root)
    crew = Crew.objects.create(district=district, name="Первая")
    url, sqlite = reverse("crew", args=[crew.pk]), connection.vendor == "sqlite"
    connection.cursor().execute("PRAGMA busy_timeout = 20" if sqlite else "SET lock_timeout = 20")
    other = connections.create_connection("default")
    try:
        other.cursor().execute("BEGIN")
        other.cursor().execute("UPDATE accounts_crew SET name = name")
        refused = client.post(url, {"name": "Вторая"})
    finally:
        other.close()
        connection.close()
    assert (refused.status_code, refused["Retry-After"]) == (503, "5")
    assert client.post(url, {"name": "Вторая"}).status_code == 302


@pytest.mark.slow
@pytest.mark.parametrize("role", Role.values)
def test_the_menu_has_at_most_eight_entries_and_leads_to_every_page(client, make_user, district, role):
    person = make_user(role, district)
    client.force_login(person)
    assert client.get("/profile/").text.partition('id="menu"')[2].partition("</nav>")[0].count("<li>") <= 8
    entries = [link.url for group in menu_for(person, "/").groups for link in group]
    reached = set(entries)
    for entry in entries:
        tabs = client.get(entry, follow=True).text.partition("section-tabs")[2].partition("</nav>")[0]
        reached.update(re.findall('href="(.*?)"', tabs))
    pages = [page for group in MENU for entry in group for page in (entry, *entry.pages)]
    assert reached == {page.url for page in pages if may(person, page.least_role)}


def test_times_name_their_zone_only_for_someone_who_sees_several(client, root, supervisor, point, district):
    switching(supervisor, point, "2026-03-16 01:30", off=True)

    def times(person):
        client.force_login(person)
        return set(re.findall(r"\d\d:30(?: МСК[+−\d]*)?", client.get(f"/points/{point.pk}/").text))

    assert times(supervisor) == {"01:30"}
    assert times(root) == {"23:30 МСК", "01:30 МСК+2"}
    assert "По часам дистанции" in client.get(f"/points/{point.pk}/switch-on/").text
    District.objects.update(timezone="Europe/Moscow")
    assert not any("МСК" in time for time in times(root))
