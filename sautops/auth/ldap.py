"""Signing in through the railway's LDAP directory. It only checks passwords: accounts and roles stay here."""

import logging
import ssl
from contextlib import suppress
from typing import Any

import ldap3
from ldap3.core.exceptions import LDAPException
from ldap3.core.results import RESULT_BUSY, RESULT_SUCCESS, RESULT_UNAVAILABLE
from ldap3.utils.conv import escape_filter_chars

from sautops.environment import LdapServer
from sautops.tls import client_context

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 5


class LdapUnavailable(Exception):
    """The directory could not say whether the password is right."""


class _Tls(ldap3.Tls):
    """Leaves the host's name to OpenSSL: from Python 3.12, ldap3's own check knows no IP addresses."""

    def wrap_socket(self, connection: Any, do_handshake: bool = False) -> None:
        own = self.ca_certs_file
        context = ssl.create_default_context(cafile=own) if own else client_context()
        connection.socket = context.wrap_socket(connection.socket, server_hostname=self.sni)


def accepts(directory: LdapServer, login: str, password: str) -> bool:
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
        raise LdapUnavailable from error


def _connection(directory: LdapServer) -> ldap3.Connection:
    tls = _Tls(validate=ssl.CERT_REQUIRED, ca_certs_file=directory.ca_file or None, sni=directory.host)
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


def _check(connection: ldap3.Connection, directory: LdapServer, login: str, password: str) -> bool:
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
