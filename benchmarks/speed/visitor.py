"""A person or a program on a connection that it keeps open, as a browser does."""

import gzip
import json
from collections.abc import Mapping
from http.client import HTTPConnection, HTTPResponse, RemoteDisconnected
from itertools import cycle
from typing import Any
from uuid import uuid4

PATIENCE_SECONDS = 120


class Refused(Exception):
    def __init__(self, path: str, status: int) -> None:
        super().__init__(f"{path} answered {status}")
        self.status = status


class Visitor:
    """`person` comes from `inside.people`. Pages get its session, and REST its token."""

    def __init__(self, port: int, person: Mapping[str, Any]) -> None:
        self.person, self.checks = person, cycle(person["checks"])
        self.connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)

    def open(self, path: str, body: object = None, encoding: str = "gzip") -> HTTPResponse:
        headers = {"Accept-Encoding": encoding, "Content-Type": "application/json"}
        if path.startswith("/api/"):
            headers["Authorization"] = f"Bearer {self.person['token']}"
        else:
            headers["Cookie"] = self.person["cookie"]
        try:
            response = self._ask(path, body, headers)
        except (RemoteDisconnected, BrokenPipeError, ConnectionResetError):
            # The server closes an idle connection, and a browser then opens another.
            self.connection.close()
            response = self._ask(path, body, headers)
        if response.status not in (200, 201):
            response.read()
            raise Refused(path, response.status)
        return response

    def _ask(self, path: str, body: object, headers: dict[str, str]) -> HTTPResponse:
        self.connection.request("POST" if body else "GET", path, json.dumps(body) if body else None, headers)
        return self.connection.getresponse()

    def read(self, path: str, body: object = None) -> bytes:
        response = self.open(path, body)
        content = response.read()
        return gzip.decompress(content) if response.getheader("Content-Encoding") else content

    def json(self, path: str, body: object = None) -> Any:
        return json.loads(self.read(path, body))

    def save_check(self) -> None:
        self.read("/api/v1/records/", {"id": str(uuid4()), **next(self.checks)})
