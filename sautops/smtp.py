import ssl
from functools import cached_property

from django.core.mail.backends import smtp

from sautops.tls import client_context


class EmailBackend(smtp.EmailBackend):
    """Django's own trusts only the system's roots."""

    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        return client_context()
