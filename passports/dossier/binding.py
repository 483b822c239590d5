"""One PDF from a dossier's parts: the title page, the contents, bookmarks and a number on every sheet."""

from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from passports.dossier.parts import Heading, Part
from passports.pdf import render_pdf

if TYPE_CHECKING:
    from pypdf import PdfReader, PdfWriter


class Place(NamedTuple):
    heading: Heading
    # From 0, and not counting the title page and the contents.
    page: int


def bind(title_page: Mapping[str, object], parts: Sequence[tuple[Part, Path]], file: IO[bytes]) -> None:
    from pypdf import PdfReader, PdfWriter

    whole = PdfWriter()
    places: list[Place] = []
    for part, path in parts:
        reader = PdfReader(path)
        places += _places(part, reader, len(whole.pages))
        whole.append(reader, import_outline=False)
        # The writer would keep every part that it has read.
        whole.reset_translation(reader)
    front = _front(title_page, places)
    whole.merge(0, front, import_outline=False)
    whole.add_metadata(front.metadata or {})
    whole.add_outline_item(title="Титульный лист и итоги", page_number=0)
    section = whole.add_outline_item(title="Содержание", page_number=_bookmarked_pages(front)[0])
    for heading, page in places:
        parent = None if heading.is_section else section
        bookmark = whole.add_outline_item(
            title=heading.title, page_number=len(front.pages) + page, parent=parent
        )
        section = bookmark if heading.is_section else section
    whole.page_mode = "/UseOutlines"
    _number_sheets(whole)
    whole.write(file)


def _bookmarked_pages(reader: "PdfReader") -> list[int]:
    marks = [mark for mark in reader.outline if not isinstance(mark, list)]
    return [reader.get_destination_page_number(mark) or 0 for mark in marks]


def _places(part: Part, reader: "PdfReader", first_page: int) -> Iterator[Place]:
    has_sections = any(heading.is_section for heading in part.headings)
    pages = _bookmarked_pages(reader) if has_sections else [0] * len(part.headings)
    for heading, page in zip(part.headings, pages, strict=True):
        yield Place(heading, first_page + page)


def _front(title_page: Mapping[str, object], places: Sequence[Place]) -> "PdfReader":
    """The contents' own length moves every page that they name, and does not depend on those numbers."""
    from pypdf import PdfReader

    def after(length: int) -> PdfReader:
        lines = [(heading, str(length + page + 1)) for heading, page in places]
        return PdfReader(BytesIO(render_pdf("passports/dossier/front.html", {**title_page, "lines": lines})))

    usual = 2
    front = after(usual)
    return front if len(front.pages) == usual else after(len(front.pages))


def _number_sheets(whole: "PdfWriter") -> None:
    """Above the page number that a passport or an act has of its own."""
    from pypdf import PdfReader

    is_wide = [page.mediabox.width > page.mediabox.height for page in whole.pages]
    numbers = PdfReader(BytesIO(render_pdf("passports/dossier/sheet_numbers.html", {"sheets": is_wide})))
    for page, number in zip(whole.pages, numbers.pages, strict=True):
        page.merge_page(number)
        page.compress_content_streams()
