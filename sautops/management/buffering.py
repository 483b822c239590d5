"""Speaks HTTP with waitress, which gives a request a thread only once all of it has arrived.

A sender that stalls therefore holds a socket and a temporary file, and nothing that others wait for.
"""

import logging
import socket
import time
from collections.abc import Callable
from typing import Any

from waitress import create_server, wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import ThreadedTaskDispatcher
from waitress.utilities import BadRequest

from sautops.middleware.limits import MOST_MEGABYTES, most_bytes

# Each may hold a temporary file too, and a process is usually allowed 1,024 descriptors.
MOST_CONNECTIONS = 400
SILENT_SECONDS = 120
FINISH_SECONDS = 10
MOST_KEPT_BYTES = 4 * 2**20
LOOPBACK = ("127.0.0.1", "::1")
LONGEST_ADDRESS = 4094
# What a phone asks in order to deliver an entry. These have threads of their own.
SAVES = {
    ("GET", "/api/v1/field/clock/"),
    *(
        ("POST", f"/api/v1/{kind}/")
        for kind in ("records", "records/batch", "events", "defects", "switch-off-requests", "trips")
    ),
}
SAVING_THREADS = 4


class AddressTooLong(BadRequest):
    code, reason = 414, "URI Too Long"

    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        return f"{self.code} {self.reason}", [("Content-Type", "text/html")], self.body.encode()


class Parser(HTTPRequestParser):
    """Hands over at once a request that declares too large a body: the application words the refusal."""

    unread = 0

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if len(self.request_uri) > LONGEST_ADDRESS:
            self.error = AddressTooLong(f"The address is longer than {LONGEST_ADDRESS} bytes.")
        media_type = self.headers.get("CONTENT_TYPE", "").partition(";")[0].strip().lower()
        if self.content_length > most_bytes(media_type):  # type: ignore[has-type]
            # Closing on a client that still sends would reset the connection before it reads the answer.
            self.headers["CONNECTION"] = "close" if self.expect_continue else "keep-alive"  # type: ignore[has-type]
            self.unread = self.content_length  # type: ignore[has-type]
            self.content_length, self.body_rcv, self.expect_continue = 0, None, False

    def received(self, data: bytes) -> int:
        consumed: int = super().received(data)
        if not self.unread:
            return consumed
        dropped = min(self.unread, len(data) - consumed)
        self.unread -= dropped
        return consumed + dropped


class Channel(HTTPChannel):
    """Throws away the rest of a body that was refused, and what has been sent of an answer."""

    latest: Parser | None = None
    current_outbuf_count: int

    def parser_class(self, adjustments: Any) -> Parser:
        self.latest = Parser(adjustments)
        return self.latest

    def received(self, data: bytes) -> bool:
        if self.latest and (dropped := min(self.latest.unread, len(data))):
            self.latest.unread -= dropped
            data = data[dropped:]
        return bool(super().received(data))

    def write_soon(self, data: Any) -> int:
        # A buffer in memory keeps what it has sent, and waitress starts another only at its high watermark.
        with self.outbuf_lock:
            if self.current_outbuf_count > MOST_KEPT_BYTES and not self.outbufs[-1].overflowed:
                self.current_outbuf_count = self.adj.outbuf_high_watermark
        return int(super().write_soon(data))


class Lanes:
    """Stands in for waitress's one queue, in which a save would wait behind exports and slow pages."""

    def __init__(self, common: ThreadedTaskDispatcher) -> None:
        self.common, self.saves = common, ThreadedTaskDispatcher()
        self.saves.set_thread_count(SAVING_THREADS)

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]
        is_save = not request.error and (request.command, request.path) in SAVES
        (self.saves if is_save else self.common).add_task(channel)


def _believing_a_local_proxy(application: Any) -> Any:
    def answer(environ: dict[str, Any], start_response: Any) -> Any:
        if environ["REMOTE_ADDR"] in LOOPBACK and environ.get("HTTP_X_FORWARDED_PROTO") == "https":
            environ["wsgi.url_scheme"] = "https"
        return application(environ, start_response)

    return answer


def serve(application: Any, listener: socket.socket, threads: int, goes_on: Callable[[], bool]) -> None:
    """Asks `goes_on` at least once a second. Requests in hand are then given a while to finish."""
    # It warns whenever a request waits for a thread.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    sockets: dict[int, Any] = {}
    server = create_server(
        _believing_a_local_proxy(application),
        map=sockets,
        sockets=[listener],
        threads=threads,
        connection_limit=MOST_CONNECTIONS,
        channel_timeout=SILENT_SECONDS,
        recv_bytes=2**16,
        max_request_header_size=2**16,
        # Only a body in chunks gets this far. Its framing counts too.
        max_request_body_size=2 * MOST_MEGABYTES * 2**20,
        # An answer that nobody reads waits in a temporary file, not in a thread.
        outbuf_high_watermark=2**30,
        # The settings decide which forwarded headers are believed.
        clear_untrusted_proxy_headers=False,
    )
    server.channel_class, server.task_dispatcher = Channel, Lanes(server.task_dispatcher)
    while goes_on():
        wasyncore.loop(timeout=1, use_poll=True, map=sockets, count=1)
        # The clock may have been set back.
        server.next_channel_cleanup = min(server.next_channel_cleanup, time.time() + SILENT_SECONDS)
    server.accepting = False
    ends_at = time.monotonic() + FINISH_SECONDS
    channels = server.active_channels.values()
    while time.monotonic() < ends_at and any(each.requests or each.total_outbufs_len for each in channels):
        wasyncore.loop(timeout=0.1, use_poll=True, map=sockets, count=1)
