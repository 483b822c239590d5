"""Keeps what a release promises in tests/releases/ and tests/released_names/, to test later versions on."""

import hashlib
import json
import os
import re
import sys
import tempfile
import tomllib
from io import BytesIO
from pathlib import Path
from uuid import uuid4

from scripts.released_names import PACKAGES, write_names

ROOT = Path(__file__).resolve().parents[1]


def migration_digests() -> dict[str, str]:
    files = sorted(file for package in PACKAGES for file in ROOT.glob(f"{package}/**/migrations/0*.py"))
    return {
        file.relative_to(ROOT).as_posix(): hashlib.sha256(file.read_text("utf-8").encode()).hexdigest()
        for file in files
    }


def command_options() -> dict[str, list[str]]:
    from django.core.management import BaseCommand, get_commands, load_command_class

    def options(command: BaseCommand, name: str) -> set[str]:
        actions = command.create_parser("sautops", name)._actions
        return {option for action in actions for option in action.option_strings or [action.dest]}

    common = options(BaseCommand(), "any")
    own = sorted(name for name, app in get_commands().items() if app == "sautops")
    return {name: sorted(options(load_command_class("sautops", name), name) - common) for name in own}


def write_small_backup(path: Path) -> None:
    """A demo district with an attachment. Nobody can sign in to it."""
    from django.core.management import call_command
    from PIL import Image

    from maintenance.accounts.models import User
    from maintenance.checks.attaching import attach
    from maintenance.checks.models import Record
    from sautops.demo.districts import Demo

    call_command("migrate", verbosity=0)
    list(Demo(points=16, years=1, seed=1, password_hash="!", taken_logins=set()).build())
    photo = BytesIO()
    Image.new("RGB", (8, 8), "gray").save(photo, "PNG")
    photo.seek(0)
    attach(
        by=User.objects.get(login="mechanic"),
        subject=Record.objects.latest("pk"),
        files=[(uuid4(), "фото", photo)],
    )
    call_command("backup", path)


def main() -> None:
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    directory = ROOT / "tests/releases" / version
    if directory.exists():
        sys.exit(
            f"{directory} exists, and a release is never written again. Raise the version in pyproject.toml."
        )
    with tempfile.TemporaryDirectory() as data_dir:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(SAUTOPS_DATA_DIR=data_dir, DJANGO_SETTINGS_MODULE="sautops.settings")
        import django

        django.setup()
        from drf_spectacular.generators import SchemaGenerator

        directory.mkdir(parents=True)
        write_small_backup(directory / "backup.zip")
        schema = SchemaGenerator().get_schema(public=True)
        # A line for each route and each shape: small, and still readable in a diff.
        text = json.dumps(schema, ensure_ascii=False, default=str)
        text = re.sub(r', ("(?:/api/[^"]*|[A-Z]\w+)": \{)', r",\n\1", text)
        (directory / "openapi.json").write_text(text + "\n", "utf-8")
        promised = {"migrations": migration_digests(), "commands": command_options()}
        (directory / "release.json").write_text(json.dumps(promised, indent=1) + "\n", "utf-8")
        write_names(ROOT, version)


if __name__ == "__main__":
    main()
