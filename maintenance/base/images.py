"""Checks and reduces images in bounded memory and time. The server itself never decodes one."""

import logging
import subprocess
import sys
import threading

from maintenance.base import image_reader
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

logger = logging.getLogger(__name__)

READER_MEGABYTES, READER_SECONDS = 300, 30
NOT_AN_IMAGE = phrase("Only whole JPEG, PNG and WebP images and PDF files are accepted.")
TOO_HEAVY = phrase("The image is too large to open, or is damaged. Save a smaller copy as JPEG.")

# For each process of the server.
_readers = threading.BoundedSemaphore(2)


def format_of(data: bytes, most_pixels: int) -> str:
    """As Pillow names it. Raises `Unreadable` unless the image is whole."""
    return _read(data, most_pixels).decode()


def reduced(data: bytes, most_pixels: int, size: tuple[int, int]) -> bytes:
    """An upright JPEG that fits the size. Raises `Unreadable` as `format_of` does."""
    return _read(data, most_pixels, *size)


def _read(data: bytes, most_pixels: int, *size: int) -> bytes:
    numbers = map(str, (READER_MEGABYTES, most_pixels, *size))
    # -P, or the modules beside it would stand in for those of the standard library.
    command = [sys.executable, "-P", image_reader.__file__, *numbers]
    try:
        with _readers:
            reader = subprocess.run(command, input=data, capture_output=True, timeout=READER_SECONDS)
    except subprocess.TimeoutExpired:
        raise Unreadable(TOO_HEAVY) from None
    if reader.returncode == image_reader.TOO_MANY_PIXELS:
        raise Unreadable(phrase("The image has more than %(most)s megapixels.", most=most_pixels // 10**6))
    if reader.returncode not in (0, image_reader.NOT_WHOLE, image_reader.TOO_HEAVY):
        logger.warning("The image reader ended with %s: %r", reader.returncode, reader.stderr[-500:])
    if reader.returncode:
        raise Unreadable(NOT_AN_IMAGE if reader.returncode == image_reader.NOT_WHOLE else TOO_HEAVY)
    return reader.stdout
