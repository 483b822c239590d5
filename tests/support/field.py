"""A server that really stops, and a phone whose browser really closes."""

import shutil
import socket
import threading
import time
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

import pytest
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.test import Client
from playwright.sync_api import expect

from tests.support.browser import CHROMIUM_NAMES, PATIENCE_MS, PHONE


class Threaded(ThreadingMixIn, WSGIServer):
    daemon_threads = True
    request_queue_size = 64

    def handle_error(self, request, client_address):
        """A browser that closes mid-answer is no fault here."""


class Handler(WSGIRequestHandler):
    def get_environ(self):
        return super().get_environ() | {"test.socket": self.connection}

    def log_message(self, *arguments):
        pass


class StoppableServer:
    """Speaks HTTP/1.0, so no connection outlives `stop`. It comes back on the same port."""

    def __init__(self):
        self.port, self.server, self.product = 0, None, get_wsgi_application()
        # POSTs to these paths are carried out, but the line is cut before the answer.
        self.drops_answers_to = set()
        self.requests = []
        self.start()

    @property
    def url(self):
        return f"http://localhost:{self.port}"

    def start(self):
        self.server = make_server("127.0.0.1", self.port, self.application, Threaded, Handler)
        self.port = self.server.server_port
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()

    def stop(self):
        if self.server:
            self.server.shutdown()
            self.server.server_close()
            self.server = None

    def application(self, environ, start_response):
        self.requests.append((environ["REQUEST_METHOD"], environ["PATH_INFO"]))
        try:
            response = self.product(environ, start_response)
            content = b"".join(response)
            response.close()
        finally:
            connections.close_all()
        if environ["REQUEST_METHOD"] == "POST" and environ["PATH_INFO"] in self.drops_answers_to:
            environ["test.socket"].shutdown(socket.SHUT_RDWR)
        return [content]


class Phone:
    """Chromium with a profile on disk."""

    def __init__(self, chromium, profile_dir, server, errors, arguments=()):
        self.chromium, self.profile_dir, self.server, self.errors = chromium, profile_dir, server, errors
        self.arguments, self.context = list(arguments), None

    def open(self):
        executable = next(filter(None, map(shutil.which, CHROMIUM_NAMES)))
        self.context = self.chromium.launch_persistent_context(
            self.profile_dir,
            executable_path=executable,
            base_url=self.server.url,
            locale="ru-RU",
            args=self.arguments,
            **PHONE,
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("weberror", lambda failure: self.errors.append(str(failure.error)))
        self.context.on("dialog", lambda dialog: dialog.accept())
        return self.context.pages[0]

    def close(self):
        if self.context:
            self.context.close()
            self.context = None

    def restart(self):
        self.close()
        return self.open()

    def sign_in(self, user):
        # An open app reloads when the person changes, which would abort the test's next navigation.
        for page in self.context.pages:
            page.goto("about:blank")
        client = Client()
        client.force_login(user)
        cookie = {"name": settings.SESSION_COOKIE_NAME, "url": self.server.url, "expires": time.time() + 3600}
        self.context.add_cookies([cookie | {"value": client.cookies[cookie["name"]].value}])


@pytest.fixture
def server(transactional_db):
    server = StoppableServer()
    yield server
    server.stop()


@pytest.fixture
def device(browser, tmp_path, server, browser_errors):
    phone = Phone(browser.browser_type, tmp_path / "profile", server, browser_errors)
    yield phone
    phone.close()


def take_along(page, points):
    """Waits until the app and so many points are stored on the phone."""
    page.goto("/work/")
    expect(page.locator("#ready")).to_contain_text(f"Точек: {points}")
