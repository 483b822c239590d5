import struct
import sys
import zlib
from io import BytesIO

import pytest
from PIL import Image

from maintenance.base import images
from maintenance.base.attachments import MOST_PIXELS, read_content
from maintenance.norms.problems import Unreadable
from tests.support.files import image_bytes

WIDTH, HEIGHT = 10_000, 8000


def huge_webp():
    """Of one colour, so that any size takes the same few bytes."""
    Image.new("RGB", (8, 8), "gray").save(file := BytesIO(), "WEBP", lossless=True)
    data = file.getvalue()
    return data[:21] + struct.pack("<I", WIDTH - 1 | HEIGHT - 1 << 14) + data[25:]


def huge_png(*, animated):
    def chunk(name, content):
        return (
            struct.pack(">I", len(content)) + name + content + struct.pack(">I", zlib.crc32(name + content))
        )

    head = chunk(b"IHDR", struct.pack(">IIBBBBB", WIDTH, HEIGHT, 8, 6, 0, 0, 0))
    if animated:
        frame = struct.pack(">IIIIIHHBB", 0, WIDTH, HEIGHT, 0, 0, 1, 1, 1, 0)
        head += chunk(b"acTL", struct.pack(">II", 1, 0)) + chunk(b"fcTL", frame)
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(bytes(100))) + chunk(b"IEND", b"")


def huge_progressive_jpeg():
    Image.new("RGB", (8, 8)).save(file := BytesIO(), "JPEG", progressive=True, subsampling=0)
    return file.getvalue().replace(struct.pack(">BHH", 8, 8, 8), struct.pack(">BHH", 8, HEIGHT, WIDTH))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux caps the reader's memory")
@pytest.mark.parametrize(
    "data",
    [huge_webp(), huge_png(animated=False), huge_png(animated=True), huge_progressive_jpeg()],
    ids=["webp", "png", "animated png", "progressive jpeg"],
)
def test_a_small_file_that_needs_hundreds_of_megabytes_is_refused_and_not_reduced(data):
    for read in (lambda: read_content(BytesIO(data)), lambda: images.reduced(data, MOST_PIXELS, (100, 100))):
        with pytest.raises(Unreadable) as refusal:
            read()
        assert refusal.value.cause is images.TOO_HEAVY


def test_a_phones_photo_is_accepted_and_reduced():
    data = image_bytes(size=(8000, 6000))
    assert read_content(BytesIO(data)).media_type == "image/jpeg"
    assert Image.open(BytesIO(images.reduced(data, MOST_PIXELS, (400, 400)))).size == (400, 300)


@pytest.mark.parametrize("kind", ["PNG", "WEBP"])
def test_an_animation_is_accepted(kind):
    first, *others = (Image.new("RGB", (64, 48), colour) for colour in ("red", "blue"))
    first.save(file := BytesIO(), kind, save_all=True, append_images=others)
    assert read_content(BytesIO(file.getvalue())).media_type == f"image/{kind.lower()}"


def test_an_image_that_takes_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(images, "READER_SECONDS", 0)
    with pytest.raises(Unreadable):
        read_content(BytesIO(image_bytes()))
