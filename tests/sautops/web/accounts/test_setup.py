from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from maintenance.accounts.installation import add_first_admin
from maintenance.accounts.models import User
from sautops.web.accounts.setup import setup_path

pytestmark = pytest.mark.django_db

FORM = {"login": "chief", "name": "Учебный А. А.", "password": "green semaphore", "again": "green semaphore"}


def test_link_makes_one_admin_and_signs_them_in(client):
    link = setup_path()
    client.post(link, FORM)
    client.post(link, FORM | {"login": "second"})
    admin = User.objects.get()
    assert (admin.login, admin.role, admin.district_ids) == ("chief", "admin", None)
    assert admin.check_password("green semaphore")
    assert client.session["_auth_user_id"] == str(admin.pk)


def test_used_link_stays_dead_when_its_admin_is_switched_off(client):
    link = setup_path()
    client.post(link, FORM)
    User.objects.update(is_active=False)
    assert client.get(link).status_code == 403
    assert client.get(setup_path()).status_code == 200


def test_second_of_two_who_opened_the_link_is_refused():
    add_first_admin(login="first", name="first", password="green semaphore")
    with pytest.raises(PermissionDenied):
        add_first_admin(login="second", name="second", password="green semaphore")


def test_wrong_or_day_old_link_makes_nobody(client):
    link = setup_path()
    assert client.post(link[:-2] + "/", FORM).status_code == 403
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        assert client.post(link, FORM).status_code == 403
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"again": "other"}, "again"),
        ({"password": "12345678", "again": "12345678"}, "password"),
        ({"login": "two words"}, "login"),
        ({"name": "\0"}, "name"),
    ],
)
def test_fault_is_shown_at_its_field(client, typed, field):
    assert list(client.post(setup_path(), FORM | typed).context["form"].errors) == [field]
    assert not User.objects.exists()


def test_pages_forbid_inline_and_foreign_code(client):
    policy = client.get(setup_path())["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy
