"""Decodes one image, in a process of its own with capped memory. `images.py` runs it; it needs no Django.

A file of a few bytes can ask for gigabytes, in more ways than a look at its header would catch.
The image comes on stdin. The answer goes to stdout, and the exit status tells why there is none.
"""

import sys
import warnings
from io import BytesIO

from PIL import Image, ImageOps, UnidentifiedImageError

FORMATS = ["JPEG", "PNG", "WEBP"]
PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
NOT_WHOLE, TOO_MANY_PIXELS, TOO_HEAVY = 3, 4, 5
# Pillow holds a WebP four times over.
WEBP_BYTES_FOR_A_PIXEL = 16
# A failure with fewer pixels than this is not for want of memory.
LIGHT_PIXELS = 10_000_000


def with_its_end(data: bytes) -> bytes:
    """A PNG that lacks only its closing chunk has every pixel."""
    if not data.startswith(b"\x89PNG"):
        return data
    present = max(size for size in range(len(PNG_END) + 1) if data.endswith(PNG_END[:size]))
    return data + PNG_END[present:]


def checked(image: Image.Image, data: bytes) -> bytes:
    """The name of its format. Of an animation, only the first frame is decoded."""
    if image.format == "PNG":
        Image.open(BytesIO(data), formats=["PNG"]).verify()
    # Decoding finds a file that was cut short; a JPEG can be decoded small.
    image.draft("L", (256, 256))
    image.load()
    return str(image.format).encode()


def reduced(image: Image.Image, size: tuple[int, int]) -> bytes:
    image.draft("RGB", size)
    image.thumbnail(size)
    ImageOps.exif_transpose(image).convert("RGB").save(file := BytesIO(), "JPEG", quality=85)
    return file.getvalue()


def main(megabytes: int, most_pixels: int, width: int = 0, height: int = 0) -> int:
    cap = megabytes * 2**20
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("ignore")
    data, pixels = with_its_end(sys.stdin.buffer.read()), 0
    try:
        with Image.open(BytesIO(data), formats=FORMATS) as image:
            if (pixels := image.width * image.height) > most_pixels:
                return TOO_MANY_PIXELS
            # For the systems that have no cap.
            if image.format == "WEBP" and pixels * WEBP_BYTES_FOR_A_PIXEL > cap:
                return TOO_HEAVY
            sys.stdout.buffer.write(reduced(image, (width, height)) if width else checked(image, data))
    except Image.DecompressionBombError:
        return TOO_MANY_PIXELS
    except MemoryError:
        return TOO_HEAVY
    except (OSError, ValueError, SyntaxError) as error:
        # The decoders of JPEG and WebP report a lack of memory as a broken file.
        is_whole_webp = data[8:12] == b"WEBP" and int.from_bytes(data[4:8], "little") + 8 <= len(data)
        is_large = pixels > LIGHT_PIXELS if pixels else is_whole_webp
        is_cut = isinstance(error, UnidentifiedImageError) or "truncated" in str(error).lower()
        return TOO_HEAVY if is_large and not is_cut else NOT_WHOLE
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
