"""The rules of a table that is split between pages."""

from io import BytesIO

from PIL import Image

from passports.printer import lay_out
from tests.support.documents import poppler

ROW_MM, ROWS, TOP_MARGIN_MM = 25, 10, 17


def test_the_left_rule_ends_with_the_rows_when_the_last_one_moves_on_with_a_note():
    rows = f'<tbody><tr style="height: {ROW_MM}mm"><td>1</td></tr></tbody>' * ROWS
    pdf = lay_out(
        f'<link rel="stylesheet" href="/static/css/print.css"><body class="paper">'
        f'<table class="ruled">{rows}</table><p style="line-height: 30mm; break-before: avoid">Note</p>'
    )
    # At this resolution a dot is a quarter of a millimetre. The footer is cut off.
    picture = Image.open(BytesIO(poppler("pdftoppm", "-r", "101.6", "-gray", "-l", "1", "-", pdf=pdf)))
    ink = picture.crop((0, 0, picture.width, 277 * 4)).point(lambda shade: 255 * (shade < 250))
    assert round(ink.getbbox()[3] / 4) == TOP_MARGIN_MM + (ROWS - 1) * ROW_MM
