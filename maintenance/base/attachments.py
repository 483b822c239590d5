"""The bytes of attachments: checked by content, and kept under their own hash in the data directory."""

import hashlib
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import IO
from weakref import WeakKeyDictionary

from django.conf import settings

from maintenance.base import images
from maintenance.base.files import atomic_write
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

MOST_MEGABYTES = 20
MOST_PIXELS = 80_000_000
# Phones save a photo with extra frames as MPO, which is a JPEG to every viewer.
IMAGE_TYPES = {"JPEG": "image/jpeg", "MPO": "image/jpeg", "PNG": "image/png", "WEBP": "image/webp"}
PDF = "application/pdf"
EXTENSIONS = {"image/jpeg": "jpg", "image/png": "png", "image/webp": "webp", PDF: "pdf"}


@dataclass(frozen=True)
class Content:
    data: bytes
    media_type: str
    sha256: str


_read_ahead: WeakKeyDictionary[IO[bytes], Content | Unreadable] = WeakKeyDictionary()


def read_ahead(file: IO[bytes]) -> None:
    """Decodes the file before a transaction begins. `read_content` then only repeats what was found."""
    try:
        _read_ahead[file] = read_content(file)
    except Unreadable as refusal:
        # A new one, since the traceback would keep the file alive.
        _read_ahead[file] = Unreadable(refusal.cause)
    file.seek(0)


def kept_file(sha256: str, media_type: str) -> IO[bytes]:
    """Content that `keep` has stored, as a file that `read_content` does not decode again."""
    file = BytesIO()
    _read_ahead[file] = Content(path_of(sha256).read_bytes(), media_type, sha256)
    return file


def read_content(file: IO[bytes]) -> Content:
    """Raises `Unreadable` for anything but an image or a PDF of an allowed size, whatever its name."""
    if found := _read_ahead.pop(file, None):
        if isinstance(found, Unreadable):
            raise found
        return found
    most = MOST_MEGABYTES * 2**20
    data = file.read(most + 1)
    if len(data) > most:
        raise Unreadable(phrase("The file is larger than %(most)s MB.", most=MOST_MEGABYTES))
    is_pdf = data.startswith(b"%PDF-") and b"%%EOF" in data[-2048:]
    media_type = PDF if is_pdf else IMAGE_TYPES[images.format_of(data, MOST_PIXELS)]
    return Content(data, media_type, hashlib.sha256(data).hexdigest())


def picture_of(sha256: str, size: tuple[int, int]) -> bytes:
    """A stored image as a JPEG that fits the size. Raises `Unreadable` for one that is too large to open."""
    return images.reduced(path_of(sha256).read_bytes(), MOST_PIXELS, size)


def path_of(sha256: str) -> Path:
    return Path(settings.DATA_DIR, "attachments", sha256[:2], sha256)


def keep(content: Content) -> None:
    """On disk before its row commits, and never visible half written."""
    path = path_of(content.sha256)
    if not path.exists():
        with atomic_write(path, mode=0o666) as file:
            file.write(content.data)
