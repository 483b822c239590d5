"""Phones that lose their signal half way through a photo."""

import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

SENDERS = 100
PHOTO_BYTES = 2 * 2**20


@contextmanager
def stalled_senders(port: int, token: str) -> Iterator[None]:
    head = (
        f"POST /api/v1/attachments/ HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n"
        f"Content-Type: multipart/form-data; boundary=b\r\nContent-Length: {PHOTO_BYTES}\r\n\r\n"
        '--b\r\nContent-Disposition: form-data; name="file"; filename="photo.jpg"\r\n\r\n'
    )
    with ExitStack() as senders:
        for _ in range(SENDERS):
            sender = senders.enter_context(socket.create_connection(("127.0.0.1", port), timeout=60))
            sender.sendall(head.encode() + bytes(PHOTO_BYTES // 2))
        yield
