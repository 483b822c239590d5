"""The bytes of attachments: checked by content, and kept under their own hash in the data directory."""

import hashlib
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import IO

from django.conf import settings
from PIL import Image

from maintenance.base.files import atomic_write
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

MOST_MEGABYTES = 20
MOST_PIXELS = 80_000_000
# Phones save a photo with extra frames as MPO, which is a JPEG to every viewer.
IMAGE_TYPES = {"JPEG": "image/jpeg", "MPO": "image/jpeg", "PNG": "image/png", "WEBP": "image/webp"}
PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
PDF = "application/pdf"
EXTENSIONS = {"image/jpeg": "jpg", "image/png": "png", "image/webp": "webp", PDF: "pdf"}


@dataclass(frozen=True)
class Content:
    data: bytes
    media_type: str
    sha256: str


def read_content(file: IO[bytes]) -> Content:
    """Raises `Unreadable` for anything but an image or a PDF of an allowed size, whatever its name."""
    most = MOST_MEGABYTES * 2**20
    data = file.read(most + 1)
    if len(data) > most:
        raise Unreadable(phrase("The file is larger than %(most)s MB.", most=MOST_MEGABYTES))
    is_pdf = data.startswith(b"%PDF-") and b"%%EOF" in data[-2048:]
    return Content(data, PDF if is_pdf else _image_type(data), hashlib.sha256(data).hexdigest())


class _WholeFile(BytesIO):
    """Refuses a read past its end. Pillow forgives one, once WeasyPrint has been imported."""

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        if size and not data:
            raise OSError("The file was cut short.")
        return data


def _image_type(data: bytes) -> str:
    if data.startswith(b"\x89PNG"):
        # One that lacks only its closing chunk has every pixel.
        present = max(size for size in range(len(PNG_END) + 1) if data.endswith(PNG_END[:size]))
        data += PNG_END[present:]
    try:
        with Image.open(_WholeFile(data), formats=["JPEG", "PNG", "WEBP"]) as image:
            media_type = IMAGE_TYPES[str(image.format)]
            if image.width * image.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            if image.format == "PNG":
                Image.open(_WholeFile(data), formats=["PNG"]).verify()
            # Decoding finds a file that was cut short; a JPEG can be decoded small.
            image.draft("L", (256, 256))
            image.load()
    except Image.DecompressionBombError:
        most = MOST_PIXELS // 1_000_000
        raise Unreadable(phrase("The image has more than %(most)s megapixels.", most=most)) from None
    except (OSError, ValueError, SyntaxError):
        raise Unreadable(phrase("Only whole JPEG, PNG and WebP images and PDF files are accepted.")) from None
    return media_type


def path_of(sha256: str) -> Path:
    return Path(settings.DATA_DIR, "attachments", sha256[:2], sha256)


def keep(content: Content) -> None:
    """On disk before its row commits, and never visible half written."""
    path = path_of(content.sha256)
    if not path.exists():
        with atomic_write(path, mode=0o666) as file:
            file.write(content.data)
