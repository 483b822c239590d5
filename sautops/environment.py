"""What the settings take from the machine: the data directory, the secret key and the database."""

import ipaddress
import os
import re
import secrets
import ssl
import sys
import tempfile
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

SQLITE_OPTIONS = {
    # A deferred transaction that starts to write fails at once if another has written; this one waits.
    "transaction_mode": "IMMEDIATE",
    # Long enough to wait out the one transaction of a large import.
    "timeout": 60,
    "init_command": "PRAGMA journal_mode=WAL;",
}
CONNECTION_SECONDS = 300
DATABASE_URL_FORM = "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:PORT/NAME"
LDAP_PORTS = {"ldap": 389, "ldaps": 636}
SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


class MailServer(NamedTuple):
    scheme: str
    host: str
    port: int
    user: str
    password: str


class LdapServer(NamedTuple):
    scheme: str
    host: str
    port: int
    base: str
    filter: str
    reader: str
    reader_password: str
    ca_file: str


def user_data_dir() -> Path:
    """Not the current directory: the database must be found again from wherever a command is run."""
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "sautops"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "sautops"


def prepared_data_dir(path: Path) -> Path:
    path = path.expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot create the data directory {path}: {error.strerror}. Set SAUTOPS_DATA_DIR to another."
        ) from error
    return path


def stored_secret_key(data_dir: Path) -> str:
    path = data_dir / "secret.key"
    if not path.exists():
        # Written whole (mode 0600), then linked. A link never overwrites, so of several processes
        # that start at once one wins, and all read its key.
        with tempfile.NamedTemporaryFile("w", dir=data_dir) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)
    if key := path.read_text().strip():
        return key
    raise ImproperlyConfigured(f"{path} is empty. Delete it to get a new key; everyone is then signed out.")


def database(url: str, data_dir: Path) -> dict[str, Any]:
    if not url:
        name = data_dir / "sautops.sqlite3"
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": name, "OPTIONS": dict(SQLITE_OPTIONS)}
    try:
        is_postgresql = urlsplit(url).scheme in ("postgres", "postgresql")
        config = environ.Env.db_url_config(url) if is_postgresql else {}
    except ValueError:
        config = {}
    if not config.get("NAME"):
        # The address itself is not repeated: it holds a password.
        raise ImproperlyConfigured(f"{DATABASE_URL_FORM}. Leave it unset for the embedded database.")
    # A new connection costs more than most pages do. A kept one is tested, in case the server has restarted.
    kept = {"CONN_MAX_AGE": CONNECTION_SECONDS, "CONN_HEALTH_CHECKS": True}
    return {**kept, **config, "OPTIONS": {"connect_timeout": 10, **config.get("OPTIONS", {})}}


def public_origin(url: str) -> str:
    """SAUTOPS_URL as a browser sends it in `Origin`; blank if it is not set."""
    if not url:
        return ""
    try:
        parts = urlsplit(url.lower())
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound or parts.path.strip("/"):
        raise ImproperlyConfigured("SAUTOPS_URL must look like https://saut.example.org, with no path.")
    return f"{parts.scheme}://{parts.netloc}".removesuffix(":443" if parts.scheme == "https" else ":80")


def redis_url(url: str) -> str:
    if url and not _is_address(url, ("redis", "rediss")):
        raise ImproperlyConfigured("REDIS_URL must look like redis://:PASSWORD@HOST:6379/0, or be unset.")
    return url


def mail_server(url: str) -> MailServer:
    """SAUTOPS_SMTP_URL in parts. The host is blank if it is not set."""
    if url and not _is_address(url, SMTP_PORTS):
        raise ImproperlyConfigured(
            "SAUTOPS_SMTP_URL must look like smtp://HOST:25, smtp+tls://USER:PASSWORD@HOST:587 "
            "or smtp+ssl://USER:PASSWORD@HOST:465."
        )
    parts = urlsplit(url or "smtp:")
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    return MailServer(
        parts.scheme, parts.hostname or "", parts.port or SMTP_PORTS[parts.scheme], user, password
    )


def default_sender(mail_host: str, public_url: str) -> str:
    """At the first of the two hosts that has a name. An IP address is a domain only in brackets."""
    literals = []
    for host in filter(None, [mail_host or "localhost", urlsplit(public_url).hostname]):
        try:
            address = ipaddress.ip_address(host.partition("%")[0])
        except ValueError:
            return f"sautops@{host.rstrip('.')}"
        literals.append(f"IPv6:{address}" if address.version == 6 else str(address))
    return f"sautops@[{literals[0]}]"


def certificate_file(variables: Mapping[str, str], name: str) -> str:
    """Tried at the start, so that a wrong file is not found by the first person to sign in."""
    if not (path := variables.get(name, "")):
        return ""
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except ssl.SSLError:
        raise ImproperlyConfigured(
            f"{name} must name a certificate in PEM. Convert it: openssl x509 -inform der -in {path}"
        ) from None
    except OSError as error:
        raise ImproperlyConfigured(f"{name} names no readable file: {path}: {error.strerror}.") from None
    return path


def distinguished_name(text: str) -> str:
    """Without the spaces around its separators, which directories accept and ldap3 refuses."""
    return re.sub(r"(\\.)| *([,=+]) *|^ +| +$", lambda found: found[1] or found[2] or "", text)


def ldap_server(variables: Mapping[str, str]) -> LdapServer | None:
    url, wanted, reader, password, ca_file = (
        variables.get(f"SAUTOPS_LDAP_{name}", "")
        for name in ("URL", "FILTER", "READER", "PASSWORD", "CA_FILE")
    )
    if not url:
        return None
    if not _is_address(url, LDAP_PORTS) or not (parts := urlsplit(url)).path.strip("/"):
        raise ImproperlyConfigured(
            "SAUTOPS_LDAP_URL must look like ldaps://HOST/ou=people,dc=example,dc=org."
        )
    wanted = wanted or "(uid={login})"
    if "{login}" not in wanted or not wanted.startswith("("):
        raise ImproperlyConfigured("SAUTOPS_LDAP_FILTER must look like (sAMAccountName={login}).")
    if bool(reader) != bool(password):
        raise ImproperlyConfigured("Set both SAUTOPS_LDAP_READER and SAUTOPS_LDAP_PASSWORD, or neither.")
    if ca_file and not Path(ca_file).is_file():
        raise ImproperlyConfigured(f"SAUTOPS_LDAP_CA_FILE names no file: {ca_file}")
    port, base = parts.port or LDAP_PORTS[parts.scheme], distinguished_name(unquote(parts.path.strip("/")))
    return LdapServer(parts.scheme, parts.hostname or "", port, base, wanted, reader, password, ca_file)


def whole_number(name: str, *, default: int, most: int) -> int:
    text = os.environ.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and int(text[:10]) <= most):
        raise ImproperlyConfigured(f"{name} must be a whole number from 0 to {most}.")
    return int(text)


def _is_address(url: str, schemes: Collection[str]) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in schemes and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
