import re
from io import BytesIO

import pytest
from pypdf import PdfWriter

from passports.dossier.binding import bind
from passports.dossier.parts import Heading, Part
from tests.support.documents import pdf_pages


@pytest.mark.slow
def test_contents_of_several_pages_count_their_own_length(tmp_path):
    blank = PdfWriter()
    blank.add_blank_page(595, 842)
    blank.write(path := tmp_path / "part.pdf")
    # Each takes several lines.
    titles = [f"{'Паспорт точки ' * 40}№{number}" for number in range(10)]
    bind({}, [(Part("", bytes, [Heading(title)]), path) for title in titles], file := BytesIO())
    pages = pdf_pages(file.getvalue())
    assert len(pages) == 13
    assert re.findall(r"№\d (\d+)", " ".join(pages)) == [str(sheet) for sheet in range(4, 14)]
