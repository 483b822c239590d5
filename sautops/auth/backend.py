from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest

from maintenance.accounts.models import User
from sautops.auth import ldap


class AccountBackend(ModelBackend):
    """An account has its password either here or in the LDAP directory, which never hears of the others."""

    def authenticate(
        self, request: HttpRequest | None, username: Any = None, password: Any = None, **others: Any
    ) -> User | None:
        person = User.objects.filter(login=username, in_directory=True, is_active=True).first()
        if person and settings.DIRECTORY:
            return person if ldap.accepts(settings.DIRECTORY, person.login, password) else None
        return super().authenticate(request, username, password, **others)

    def user_can_authenticate(self, user: Any) -> bool:
        return super().user_can_authenticate(user) and not user.is_service

    def get_user(self, user_id: int) -> User | None:
        # With the district, whose time zone every request needs.
        with suppress(User.DoesNotExist):
            return User.objects.people().select_related("district").get(pk=user_id)
        return None
