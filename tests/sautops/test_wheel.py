"""The package in a virtual environment that has nothing else, run from an empty directory."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from scripts.fault_run.processes import Service, plain_environment
from tests.support.background import wait_until
from tests.support.installation import ROOT
from tests.support.main_job import Visitor, take_a_reading_to_a_passport

pytestmark = pytest.mark.slow


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def locked_wheels(scratch):
    """What one would carry into a closed network. It is fetched once for each state of the locks."""
    start, dev = ROOT / "requirements/start.txt", ROOT / "requirements/dev.txt"
    digest = hashlib.sha256(start.read_bytes() + dev.read_bytes()).hexdigest()[:16]
    kept = Path(sys.prefix, "locked-wheels", digest)
    if not (kept / "complete").exists():
        run(sys.executable, "-m", "pip", "wheel", "-w", scratch, "-c", dev, "-r", start, "hatchling")
        shutil.copytree(scratch, kept, dirs_exist_ok=True)
        (kept / "complete").touch()
    return kept


class Environment:
    def __init__(self, directory):
        self.directory, self.wheels = directory, locked_wheels(directory / "wheels")
        # Through the source archive, so that it has only what a clean copy has.
        run(sys.executable, "-m", "build", "--no-isolation", "-o", directory, ROOT)
        run(sys.executable, "-m", "venv", "--without-pip", directory / "venv")

    def wheel(self):
        return next(self.directory.glob("*.whl"))

    def git_url(self):
        shutil.unpack_archive(next(self.directory.glob("*.tar.gz")), self.directory / "source")
        (source,) = (self.directory / "source").iterdir()
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
        for words in (["init"], ["add", "."], [*author, "commit", "-m", "Release"]):
            run("git", *words, cwd=source)
        return f"git+{source.as_uri()}"

    def install(self, source):
        only_here = ["--no-index", "--find-links", self.wheels, "--cache-dir", self.directory / "cache"]
        target = ["--python", self.directory / "venv", "--reinstall-package", "sautops"]
        run(sys.executable, "-m", "uv", "pip", "install", *only_here, *target, source)
        (origin,) = self.directory.glob("venv/lib/*/site-packages/sautops-*/direct_url.json")
        return json.loads(origin.read_text())


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("package"))


def does_the_main_job(clean, home):
    sautops, log = clean.directory / "venv/bin/sautops", home / "log"
    (home / "empty").mkdir()
    options = {"cwd": home / "empty", "env": plain_environment() | {"XDG_DATA_HOME": str(home)}}
    run(sautops, "adduser", "admin", "--role", "admin", stdin=subprocess.DEVNULL, **options)
    server = Service([sautops, "serve", "--port", "0", "--workers", "1"], log, **options)
    server.start()
    try:
        token = run(sautops, "token", "admin", **options).split()[-1]
        wait_until(lambda: "serving at" in log.read_text() or not server.is_running())
        assert server.is_running(), log.read_text()
        address = re.search(r"serving at (\S+)/", log.read_text())[1]
        admin, nobody = Visitor(address, token), Visitor(address)
        take_a_reading_to_a_passport(admin)

        # A workbook is read by a child process, which must find the package too.
        workbook = {"file": ("points.xlsx", (ROOT / "tests/samples/points-merged.xlsx").read_bytes())}
        imported = admin.create("imports", data={"kind": "points", "district": "D1"}, files=workbook)
        assert imported["report"]["created"] > 0

        page = nobody.get("/").text
        assert "Пароль" in page
        assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', page)
        assert assets
        for asset in assets:
            assert nobody.get(asset).status_code == 200, asset
    finally:
        server.stop()
    assert (home / "sautops/sautops.sqlite3").is_file()
    assert not list((home / "empty").iterdir())


def test_wheel_in_a_clean_environment_takes_a_reading_to_a_pdf(clean, tmp_path):
    with ZipFile(clean.wheel()) as wheel:
        names = wheel.namelist()
    top = {name.split("/")[0] for name in names if ".dist-info/" not in name}
    assert top == {"sautops", "passports", "maintenance"}
    for asset in ("static/fonts/LiberationSerif-Regular.ttf", "locale/ru/LC_MESSAGES/djangojs.mo"):
        assert f"sautops/{asset}" in names
    assert clean.install(clean.wheel())["url"].endswith(".whl")
    does_the_main_job(clean, tmp_path)


def test_install_from_a_local_git_url_takes_a_reading_to_a_pdf(clean, tmp_path):
    assert clean.install(clean.git_url())["vcs_info"]["vcs"] == "git"
    does_the_main_job(clean, tmp_path)
