"""Printed passports kept on disk. Any of them may be deleted at any time, and is then printed again."""

import hashlib
import os
import time
from contextlib import suppress
from datetime import timedelta
from functools import cache
from importlib.metadata import version
from pathlib import Path

from django.conf import settings

from maintenance.base.files import atomic_write
from maintenance.norms import words

KEPT_UNUSED_FOR = timedelta(days=90)
MOST_BYTES = 2 * 2**30


@cache
def design_version() -> str:
    """Changes with whatever turns a passport into bytes, so an upgrade serves nothing printed the old way."""
    sources = [
        (settings.ASSETS_DIR, "templates/passports/*.html"),
        (settings.ASSETS_DIR, "static/css/print.css"),
        (settings.ASSETS_DIR, "static/css/passport.css"),
        (settings.ASSETS_DIR, "static/fonts/*.ttf"),
        (settings.PACKAGE_DIR, "locale/*/LC_MESSAGES/django.mo"),
        (Path(__file__).parent, "*.py"),
        (Path(words.__file__).parent, "**/*.py"),
    ]
    found = hashlib.sha256(f"{version('weasyprint')} {version('segno')}".encode())
    for folder, pattern in sources:
        for file in sorted(folder.glob(pattern)):
            found.update(file.read_bytes())
    return found.hexdigest()


def folder() -> Path:
    return Path(settings.DATA_DIR, "passports", "cache")


def read(key: str) -> bytes | None:
    path = folder() / f"{key}.pdf"
    try:
        # The time of the last use decides what is pruned first.
        os.utime(path)
        return path.read_bytes()
    except OSError:
        return None


def keep(key: str, pdf: bytes) -> None:
    # A full disk is no reason to withhold a passport that is already printed.
    with suppress(OSError), atomic_write(folder() / f"{key}.pdf") as file:
        file.write(pdf)


def prune() -> None:
    """Deletes what has long been unused, and then the least recently used of what is over the size."""
    files = []
    for path in folder().glob("*"):
        with suppress(FileNotFoundError):
            found = path.stat()
            files.append((found.st_mtime, found.st_size, path))
    oldest, total = time.time() - KEPT_UNUSED_FOR.total_seconds(), 0
    for used_at, size, path in sorted(files, reverse=True):
        total += size
        if used_at < oldest or total > MOST_BYTES:
            path.unlink(missing_ok=True)
