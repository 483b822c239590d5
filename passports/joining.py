"""One PDF from parts that were laid out separately."""

from collections.abc import Sequence
from io import BytesIO

from passports.pdf import render_pdf


def joined(parts: Sequence[bytes], *, landscape: bool = False) -> bytes:
    """The parts come without page numbers, and are numbered through."""
    from pypdf import PdfReader, PdfWriter

    whole = PdfWriter()
    for part in parts:
        whole.append(BytesIO(part))
    whole.add_metadata(PdfReader(BytesIO(parts[0])).metadata or {})
    context = {"pages": range(len(whole.pages)), "landscape": landscape}
    numbers = PdfReader(BytesIO(render_pdf("passports/page_numbers.html", context)))
    for page, number in zip(whole.pages, numbers.pages, strict=True):
        page.merge_page(number)
        page.compress_content_streams()
    file = BytesIO()
    whole.write(file)
    return file.getvalue()
