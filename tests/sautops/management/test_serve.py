import re
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

from tests.support.installation import Installation

pytestmark = pytest.mark.slow

ON_WINDOWS = """
import django, os
os.environ["DJANGO_SETTINGS_MODULE"] = "sautops.settings"
django.setup()
from sautops.management import servers
servers.run_gunicorn = servers.run_waitress
from sautops.cli import main
main()
"""


def test_newcomer_becomes_the_first_admin_by_the_printed_link(tmp_path, phone):
    sautops = Installation(tmp_path)
    with sautops.serving() as (_, printed):
        phone.goto(re.search(r"http\S+/setup/\S+", printed)[0])
        phone.locator("[name=name]").fill("Учебный А. А.")
        phone.locator("[name=password]").fill("зелёный семафор")
        phone.locator("[name=again]").fill("зелёный семафор")
        phone.get_by_role("button", name="Создать и войти").click()
        expect(phone.locator("body")).to_contain_text("Учебный А. А.")
        phone.context.close()
    with sautops.serving() as (_, printed):
        assert "/setup/" not in printed


def test_server_for_windows_serves_pages_and_files(tmp_path):
    with Installation(tmp_path, program=ON_WINDOWS).serving() as (address, _):
        for path in ("/healthz", "/static/css/app.css"):
            with urlopen(Request(address + path)) as response:
                assert (response.status, response.headers["Server"]) == (200, "waitress")


def test_behind_a_tls_proxy_the_public_address_is_printed_and_trusted(tmp_path):
    sautops = Installation(tmp_path, environment={"SAUTOPS_URL": "https://saut.example"})
    with sautops.serving() as (_, printed):
        assert "https://saut.example/setup/" in printed
    changed = sautops.run("diffsettings").stdout
    assert "CSRF_TRUSTED_ORIGINS = ['https://saut.example']" in changed
    assert "SESSION_COOKIE_SECURE = True" in changed
