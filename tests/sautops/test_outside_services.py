"""A real Redis and a real mail server, with a certificate that only the railway's root vouches for."""

import ssl
import subprocess
from email.headerregistry import Address

import pytest
from aiosmtpd.controller import Controller
from celery import Celery
from django.core.exceptions import ImproperlyConfigured
from django.core.mail import send_mail
from kombu.exceptions import OperationalError

from sautops import environment
from sautops import settings as product_settings
from sautops.celery import broker_settings
from sautops.monitoring.server_status import broker_answers
from tests.support.background import MailServer, free_port, redis_server
from tests.support.ldap import make_certificate


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    return tuple(map(str, make_certificate(tmp_path_factory.mktemp("tls"), "server", "IP:127.0.0.1")))


@pytest.fixture(scope="module")
def redis_port(certificate, tmp_path_factory):
    port = free_port()
    tls = ["--tls-port", str(port), "--tls-cert-file", certificate[0], "--tls-key-file", certificate[1]]
    with redis_server(
        free_port(), tmp_path_factory.mktemp("redis"), *tls, "--tls-auth-clients", "no"
    ) as plain:
        plain.ping()
        yield port


def celery_connects():
    with Celery(set_as_current=False) as app:
        app.conf.update(broker_settings())
        try:
            with app.connection_for_write() as connection:
                return connection.ensure_connection(max_retries=0).connected
        except OperationalError:
            return False


@pytest.mark.parametrize(
    ("host", "query", "has_root", "is_trusted"),
    [
        ("127.0.0.1", "", True, True),
        ("127.0.0.1", "", False, False),
        ("localhost", "", True, False),
        ("127.0.0.1", "?ssl_cert_reqs=CERT_REQUIRED", True, True),
        ("127.0.0.1", "?ssl_ca_certs={root}", False, True),
        ("localhost", "?ssl_cert_reqs=CERT_NONE", False, True),
    ],
)
def test_celery_and_the_health_check_trust_the_same_redis(
    settings, certificate, redis_port, host, query, has_root, is_trusted
):
    settings.REDIS_URL = f"rediss://{host}:{redis_port}/0{query.format(root=certificate[0])}"
    settings.CA_FILE = certificate[0] if has_root else ""
    assert (celery_connects(), broker_answers()) == (is_trusted, is_trusted)


@pytest.mark.parametrize("option", ["tls_context", "ssl_context"])
def test_mail_goes_over_tls_only_to_a_server_that_the_root_vouches_for(settings, certificate, option):
    context, server = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), MailServer()
    context.load_cert_chain(*certificate)
    settings.EMAIL_BACKEND = product_settings.EMAIL_BACKEND
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.EMAIL_USE_TLS, settings.EMAIL_USE_SSL = option == "tls_context", option == "ssl_context"
    letter = ["Тема", "Текст", environment.default_sender("127.0.0.1", ""), ["shn@example.org"]]
    controller = Controller(server, "127.0.0.1", server.port, ready_timeout=30, **{option: context})
    controller.start()
    try:
        with pytest.raises(ssl.SSLCertVerificationError):
            send_mail(*letter)
        settings.CA_FILE = certificate[0]
        send_mail(*letter)
    finally:
        controller.stop()
    assert [letter["From"] for letter in server.letters] == ["sautops@[127.0.0.1]"]


@pytest.mark.parametrize(
    ("mail_host", "url", "domain"),
    [
        ("mail.example", "https://saut.example", "mail.example"),
        ("10.0.0.5", "https://saut.example:8443", "saut.example"),
        ("10.0.0.5", "https://10.0.0.6", "[10.0.0.5]"),
        ("fd00::5", "", "[IPv6:fd00::5]"),
        ("", "", "localhost"),
    ],
)
def test_the_default_sender_is_a_valid_address(mail_host, url, domain):
    assert Address(addr_spec=environment.default_sender(mail_host, url)).domain == domain


def test_a_root_that_is_missing_or_not_pem_is_named_at_the_start(certificate, tmp_path):
    der = tmp_path / "root.cer"
    subprocess.run(["openssl", "x509", "-in", certificate[0], "-outform", "der", "-out", der], check=True)
    for path, cause in ((der, "PEM"), (tmp_path / "none", "no readable file"), (tmp_path, "SAUTOPS_CA_FILE")):
        with pytest.raises(ImproperlyConfigured, match=cause):
            environment.certificate_file({"SAUTOPS_CA_FILE": str(path)}, "SAUTOPS_CA_FILE")
