import re
import subprocess
import sys
from urllib.request import Request, urlopen
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.support.installation import ROOT, Installation

ON_WINDOWS = """
from sautops.management import servers
servers.run_gunicorn = servers.run_waitress
from sautops.cli import main
main()
"""


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    """Built through the source archive, so that it has only what a clean copy has."""
    directory = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "-o", directory, ROOT], check=True)
    with ZipFile(next(directory.glob("*.whl"))) as wheel:
        wheel.extractall(directory / "site")
    return directory / "site"


def test_wheel_carries_its_assets_under_the_package(unpacked_wheel):
    top = {path.name for path in unpacked_wheel.iterdir() if path.suffix != ".dist-info"}
    assert top == {"sautops", "passports", "maintenance"}
    for asset in ("static/fonts/LiberationSerif-Regular.ttf", "locale/ru/LC_MESSAGES/djangojs.mo"):
        assert (unpacked_wheel / "sautops" / asset).is_file()


def test_newcomer_becomes_the_first_admin_by_the_printed_link(unpacked_wheel, tmp_path, phone):
    sautops = Installation(tmp_path, unpacked_wheel)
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
