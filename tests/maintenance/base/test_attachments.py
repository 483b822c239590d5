from io import BytesIO
from random import Random

import pytest
from PIL import Image, ImageFile

from maintenance.base.attachments import read_content
from maintenance.norms.problems import Unreadable

KINDS = [("JPEG", {}), ("JPEG", {"progressive": True}), ("PNG", {}), ("WEBP", {})]


def picture(kind, options):
    file = BytesIO()
    Image.frombytes("RGB", (200, 200), Random(1).randbytes(120_000)).save(file, kind, **options)
    return file.getvalue()


@pytest.fixture(autouse=True)
def forgiving(monkeypatch):
    """WeasyPrint turns this on when it is imported. The check neither depends on it nor changes it."""
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    yield
    assert ImageFile.LOAD_TRUNCATED_IMAGES is True


@pytest.mark.parametrize(("kind", "options"), KINDS)
@pytest.mark.parametrize("tail", [b"", b"what a camera adds"])
def test_whole_image_is_accepted(kind, options, tail):
    assert read_content(BytesIO(picture(kind, options) + tail)).media_type == f"image/{kind.lower()}"


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "options"), KINDS)
@pytest.mark.parametrize("share", [0.001, 0.5, 0.99])
def test_image_that_was_cut_short_is_refused(kind, options, share):
    data = picture(kind, options)
    with pytest.raises(Unreadable):
        read_content(BytesIO(data[: int(len(data) * share)]))


def test_png_with_a_damaged_middle_is_refused():
    data = picture("PNG", {})
    with pytest.raises(Unreadable):
        read_content(BytesIO(data[:5000] + bytes(100) + data[5100:]))


@pytest.mark.parametrize("lost", [1, 5, 12])
def test_png_that_lacks_only_its_closing_chunk_is_kept_as_it_came(lost):
    data = picture("PNG", {})[:-lost]
    assert read_content(BytesIO(data)).data == data
