"""Whom the server trusts when it calls the directory, the mail server and Redis."""

import ssl
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.conf import settings


def client_context() -> ssl.SSLContext:
    """Checks the host's name or address, against the system's roots and the railway's."""
    context = ssl.create_default_context()
    if settings.CA_FILE:
        context.load_verify_locations(settings.CA_FILE)
    return context


def redis_address() -> tuple[str, dict[str, Any]]:
    """REDIS_URL and its TLS options apart: left in it, kombu and redis-py would read them differently."""
    parts = urlsplit(settings.REDIS_URL)
    if parts.scheme != "rediss":
        return settings.REDIS_URL, {}
    query = dict(parse_qsl(parts.query))
    stated = {key: query.pop(key) for key in list(query) if key.startswith("ssl_")}
    verifies = stated.get("ssl_cert_reqs", "").lower() not in ("none", "cert_none")
    checks_name = stated.get("ssl_check_hostname", "").lower() not in ("false", "no", "0")
    options = {
        "ssl_ca_certs": settings.CA_FILE or None,
        **stated,
        "ssl_cert_reqs": ssl.CERT_REQUIRED if verifies else ssl.CERT_NONE,
        "ssl_check_hostname": verifies and checks_name,
    }
    return parts._replace(query=urlencode(query)).geturl(), options
