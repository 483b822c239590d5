"""The real server, with clients that stop half way."""

import json
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
import requests

from tests.support.installation import Installation

pytestmark = pytest.mark.slow

PHOTO = (
    f"POST /sign-in/ HTTP/1.1\r\nHost: a\r\nCookie: csrftoken={'a' * 32}\r\n"
    "Content-Type: multipart/form-data; boundary=b\r\n"
)
STALLS = [
    b"",
    b"POST /api/v1/records/ HTTP/1.1\r\nHo",
    f"{PHOTO}Content-Length: 3000000\r\n\r\n--b\r\n".encode() + b"a" * 70_000,
    f"{PHOTO}Transfer-Encoding: chunked\r\n\r\nfffff\r\n--b".encode(),
]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("data")).serving() as (address, _):
        yield address


def place_of(address):
    parts = urlsplit(address)
    return parts.hostname, parts.port


def test_a_hundred_stalled_senders_hold_up_nobody(address):
    with ExitStack() as stalled:
        for start in STALLS * 25:
            stalled.enter_context(socket.create_connection(place_of(address))).sendall(start)
        assert requests.get(f"{address}/sign-in/", timeout=60).status_code == 200


def test_too_large_a_body_is_refused_before_it_is_sent(address):
    with closing(HTTPConnection(*place_of(address), timeout=60)) as client:
        client.request("POST", "/api/v1/points/", headers={"Content-Length": str(2**40)})
        answer = client.getresponse()
        assert (answer.status, list(json.load(answer))) == (413, ["detail"])


@pytest.mark.parametrize("in_chunks", [False, True])
def test_client_that_sends_too_much_hears_why_and_can_go_on(address, in_chunks):
    body = b"a" * 20 * 2**20
    with closing(HTTPConnection(*place_of(address), timeout=60)) as client:
        client.request("POST", "/api/v1/points/", iter([body]) if in_chunks else body)
        answer = client.getresponse()
        assert (answer.status, list(json.load(answer))) == (413, ["detail"])
        client.request("GET", "/healthz")
        assert client.getresponse().status == 200


def test_too_long_an_address_is_refused(address):
    assert requests.get(f"{address}/api/v1/points/?q={'a' * 5000}", timeout=60).status_code == 414


def test_proxy_on_the_same_machine_is_believed_that_it_ended_tls(address):
    form = {"Origin": address.replace("http:", "https:"), "X-Forwarded-Proto": "https"}
    secret = "a" * 32
    sent = {"data": {"csrfmiddlewaretoken": secret}, "cookies": {"csrftoken": secret}, "timeout": 60}
    assert requests.post(f"{address}/sign-in/", headers=form, **sent).status_code == 200
