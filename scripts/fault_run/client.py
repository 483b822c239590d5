"""A client that behaves as the field app does: it makes the id, and resends until it has an answer."""

import json
import time
from collections import Counter
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any
from uuid import uuid4

NO_ANSWER = 0
CONFIRMED = (200, 201)
PATIENCE_SECONDS = 90
# Sooner than Retry-After asks, so that more requests meet the fault.
RESEND_AFTER_SECONDS = 0.2

Record = dict[str, Any]


def new_check(point: int, **more: str) -> Record:
    id_ = str(uuid4())
    readings = {"layout_ok": True, "length.a-d": "18.46"}
    # The note would betray a copy stored under another id.
    sheet = {"point": point, "card": 4, "performed_on": "2025-03-03", "readings": readings, "note": id_}
    return {"id": id_, **sheet, **more}


class Client:
    def __init__(self, port: int, token: str) -> None:
        self.port, self.token = port, token
        self.confirmed: list[Record] = []
        self.answers: Counter[int] = Counter()
        self.unconfirmed = 0
        # Records that were saved although the first answer never came.
        self.repeats = 0

    def call(self, path: str, body: Record | None = None) -> tuple[int, bytes]:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        method, content = ("POST", json.dumps(body)) if body else ("GET", None)
        try:
            with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)) as connection:
                connection.request(method, f"/api/v1/{path}", content, headers)
                response = connection.getresponse()
                return response.status, response.read()
        except (OSError, HTTPException):
            return NO_ANSWER, b""

    def insist(self, path: str, body: Record | None = None) -> tuple[int, bytes]:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            status, content = self.call(path, body)
            self.answers[status] += 1
            is_final = status not in (NO_ANSWER, 429) and status < 500
            if is_final or time.monotonic() > deadline:
                return status, content
            time.sleep(RESEND_AFTER_SECONDS)

    def must(self, path: str, body: Record | None = None) -> bytes:
        status, content = self.insist(path, body)
        if status not in CONFIRMED:
            raise RuntimeError(f"{path} answered {status}: {content.decode()}")
        return content

    def save(self, record: Record) -> int:
        status, _ = self.insist("records/", record)
        if status in CONFIRMED:
            self.confirmed.append(record)
            self.repeats += status == 200
        elif not (status == 409 and "amends" in record):
            self.unconfirmed += 1
        return status

    def stored(self) -> list[Record]:
        return [json.loads(line) for line in self.must("export/records.ndjson").splitlines()]
