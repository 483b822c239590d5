"""Packed cells must print as the plain ones do."""

import re
from datetime import date, timedelta
from io import BytesIO

import pytest
from PIL import Image, ImageChops, ImageFilter

from maintenance.checks.recording import record_checks
from passports import printing
from passports.packing import packed
from passports.tables import Cell, Table
from tests.support.documents import poppler
from tests.support.examples import check_entry
from tests.support.printouts import passport_pdf

WORD = re.compile(r'<word xMin="([\d.]+)" yMin="([\d.]+)"[^>]*>([^<]+)</word>')
CLOSE_POINTS = 0.75


def words_of(pdf):
    pages = poppler("pdftotext", "-bbox", "-", "-", pdf=pdf).decode().split("<page ")[1:]
    return [[(word, float(x), float(y)) for x, y, word in WORD.findall(page)] for page in pages]


def ink_of(pdf, page):
    picture = poppler("pdftoppm", "-r", "100", "-gray", "-f", str(page), "-l", str(page), "-", pdf=pdf)
    return Image.open(BytesIO(picture)).point(lambda shade: 255 * (shade < 250))


def ink_only_in(one, other):
    return ImageChops.subtract(one, other.filter(ImageFilter.MaxFilter(5))).getbbox()


@pytest.mark.slow
@pytest.mark.parametrize("example", ["uncoded", "coded_two"])
def test_every_word_and_rule_stands_where_a_plain_table_has_it(example, make_point, mechanic, monkeypatch):
    point = make_point(example)
    days = [date(2024, 1, 1) + timedelta(30 * number) for number in range(9)]
    entries = [check_entry(point, card, str(day)) for day in days for card in (4, 5)]
    record_checks(by=mechanic, entries=entries)
    monkeypatch.setattr(printing.pdf_cache, "read", lambda key: None)
    kinds = set()

    def noting(table):
        result = packed(table)
        kinds.update(cell.kind for block in result.blocks for cell in block[0])
        kinds.update(f"blank {cell.kind}" for block in result.blanks for cell in block[0])
        assert result.blanks_follow_last_block == table.blanks_follow_last_block
        return result

    monkeypatch.setattr(printing, "packed", noting)
    quick = passport_pdf(point)
    monkeypatch.setattr(printing, "packed", lambda table: table)
    plain = passport_pdf(point)

    assert {"lines several", "blank lines"} <= kinds
    for number, (ours, theirs) in enumerate(zip(words_of(quick), words_of(plain), strict=True), start=1):
        assert sorted(word for word, *_ in ours) == sorted(word for word, *_ in theirs)
        for word, x, y in theirs:
            offsets = [max(abs(x - x2), abs(y - y2)) for same, x2, y2 in ours if same == word]
            assert min(offsets) < CLOSE_POINTS, (number, word)
        one, other = ink_of(quick, number), ink_of(plain, number)
        assert (ink_only_in(one, other), ink_only_in(other, one)) == (None, None), number


@pytest.mark.parametrize(
    "odd",
    [Cell("1,25 (!)", kind="out"), Cell("1" * 200), Cell("два\nряда"), Cell("字"), Cell("1", remark="x")],
)
def test_a_cell_that_might_look_otherwise_is_left_as_it_is(odd):
    block = [[Cell("1,05"), Cell("220"), odd]]
    [[row]] = packed(Table(columns=["", "", ""], head=[], blocks=[block])).blocks
    assert (row[0].kind, row[0].columns, row[0].text.split(), row[1]) == ("lines", 2, ["1,05", "220"], odd)
