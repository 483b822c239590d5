"""Signing in through the railway's LDAP directory. It only checks passwords: accounts and roles stay here."""

import logging
import ssl
from contextlib import suppress
from typing import Any

import ldap3
from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest
from ldap3.core.exceptions import LDAPException
from ldap3.core.results import RESULT_BUSY, RESULT_SUCCESS, RESULT_UNAVAILABLE
from ldap3.utils.conv import escape_filter_chars

from maintenance.accounts.models import User
from sautops.environment import Directory

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 5


class DirectoryAway(Exception):
    """The directory could not say whether the password is right."""


class AccountBackend(ModelBackend):
    """An account has its password either here or in the directory, which never hears of the others."""

    def authenticate(
        self, request: HttpRequest | None, username: Any = None, password: Any = None, **others: Any
    ) -> User | None:
        person = User.objects.filter(login=username, in_directory=True, is_active=True).first()
        if person and settings.DIRECTORY:
            return person if accepts(settings.DIRECTORY, person.login, password) else None
        return super().authenticate(request, username, password, **others)

    def get_user(self, user_id: int) -> User | None:
        # With the district, whose time zone every request needs.
        with suppress(User.DoesNotExist):
            return User.objects.select_related("district").get(pk=user_id, is_active=True)
        return None


def accepts(directory: Directory, login: str, password: str) -> bool:
    # To LDAP an empty password asks for an anonymous bind, which may succeed.
    if not password:
        return False
    try:
        connection = _connection(directory)
        try:
            return _check(connection, directory, login, password)
        finally:
            with suppress(LDAPException, OSError):
                connection.unbind()
    except (LDAPException, OSError) as error:
        logger.error("The directory at %s cannot be used: %s", directory.host, error)
        raise DirectoryAway from error


def _connection(directory: Directory) -> ldap3.Connection:
    tls = ldap3.Tls(validate=ssl.CERT_REQUIRED, ca_certs_file=directory.ca_file or None, sni=directory.host)
    server = ldap3.Server(
        directory.host,
        directory.port,
        use_ssl=directory.scheme == "ldaps",
        tls=tls,
        get_info=ldap3.NONE,
        connect_timeout=TIMEOUT_SECONDS,
    )
    # Following a referral would take a password to another host.
    return ldap3.Connection(server, auto_referrals=False, read_only=True, receive_timeout=TIMEOUT_SECONDS)


def _check(connection: ldap3.Connection, directory: Directory, login: str, password: str) -> bool:
    connection.open(read_server_info=False)
    if directory.scheme == "ldap" and not connection.start_tls(read_server_info=False):
        raise LDAPException("it does not offer StartTLS")
    if directory.reader and not _bind(connection, directory.reader, directory.reader_password):
        raise LDAPException("it refuses SAUTOPS_LDAP_READER or its password")
    connection.search(directory.base, directory.filter.replace("{login}", escape_filter_chars(login)))
    if connection.result["result"] != RESULT_SUCCESS:
        raise LDAPException(f"the search failed: {connection.result['description']}")
    names = [found["dn"] for found in connection.response or () if found["type"] == "searchResEntry"]
    return len(names) == 1 and _bind(connection, names[0], password)


def _bind(connection: ldap3.Connection, name: str, password: str) -> bool:
    # As bytes: the library strips invisible characters from text, and could leave the password empty.
    secret: Any = password.encode(errors="replace")
    is_bound = connection.rebind(name, secret, ldap3.SIMPLE, read_server_info=False)
    if connection.result["result"] in (RESULT_BUSY, RESULT_UNAVAILABLE):
        raise LDAPException(connection.result["description"])
    return bool(is_bound)
