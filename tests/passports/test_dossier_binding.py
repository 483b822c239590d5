import re
from io import BytesIO

import pytest
from pypdf import PdfWriter

from passports.dossier.binding import bind
from passports.dossier.blocks import Block, row
from passports.dossier.parts import Heading, Part
from passports.pdf import render_pdf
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


@pytest.mark.slow
def test_a_long_table_starts_under_its_title_and_has_its_head_on_every_page():
    rows = [row("Вх.Н", ["срок"] * 13) for _ in range(7)]
    block = Block("Сроки", {"Точка": "point", "Карта": "terms"}, rows, "", "Пояснение")
    pages = pdf_pages(render_pdf("passports/dossier/tables.html", {"blocks": [block], "landscape": True}))
    assert len(pages) > 1
    assert all("Точка" in page and "Вх.Н" in page for page in pages)
