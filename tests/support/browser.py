"""Real Chromium against the live server. Addresses are relative: `phone.goto("/points/")`."""

import os
import shutil

import pytest
from django.conf import settings
from django.db import connections
from django.test import Client
from playwright.sync_api import expect, sync_playwright

# Chromium without its windows opens a page for much less. The offline tests keep the whole browser.
SHELL_NAME = "chromium-headless-shell"
CHROMIUM_NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
)
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
# Only a failing test waits this long, and a slow machine must not fail one.
PATIENCE_MS = 60_000
REPORT_CSP_VIOLATIONS = """
    document.addEventListener("securitypolicyviolation",
        (event) => console.error(`CSP: ${event.violatedDirective} refused ${event.blockedURI}`));
"""


@pytest.fixture(scope="session")
def browser():
    executable = next(filter(None, map(shutil.which, (SHELL_NAME, *CHROMIUM_NAMES))), None)
    if executable is None:
        pytest.fail("Chromium is not on PATH. scripts/test installs it.")
    # Playwright keeps an event loop in this thread. Django then refuses queries unless told otherwise,
    # and opens other connections than it has outside the loop: close them at both borders.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
    connections.close_all()
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)
        connections.close_all()


@pytest.fixture
def browser_errors():
    """Script errors, CSP violations and broken files. Any left here when the test ends fail it."""
    errors = []
    yield errors
    assert not errors


@pytest.fixture
def open_page(browser, live_server, browser_errors):
    """Opens a page with its own cookies and storage. Takes the options of a Playwright context."""
    contexts = []

    def on_console(message):
        # Chromium also logs each 4xx answer and lost request, which pages meet by design.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            browser_errors.append(message.text)

    def on_response(response):
        if response.status == 500 or (response.status >= 400 and settings.STATIC_URL in response.url):
            browser_errors.append(f"{response.status} {response.url}")

    def open_page(**options):
        context = browser.new_context(**{"base_url": live_server.url, "locale": "ru-RU", **options})
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(REPORT_CSP_VIOLATIONS)
        context.on("console", on_console)
        context.on("response", on_response)
        context.on("weberror", lambda failure: browser_errors.append(str(failure.error)))
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def phone(open_page):
    return open_page(**PHONE)


@pytest.fixture
def desktop(open_page):
    return open_page(**DESKTOP)


@pytest.fixture
def sign_in(live_server):
    """`sign_in(page, user)` gives the page's browser that user's session, without the form."""

    def sign_in(page, user):
        client = Client()
        client.force_login(user)
        name = settings.SESSION_COOKIE_NAME
        page.context.add_cookies(
            [{"name": name, "value": client.cookies[name].value, "url": live_server.url}]
        )

    return sign_in
