import re

import pytest
from django.template.loader import render_to_string
from django.utils import translation
from weasyprint.urls import FatalURLFetchingError

from maintenance.checks.ledger import latest_entry
from maintenance.checks.recording import record_checks
from passports import printer
from passports.bundled import BundledFiles
from passports.pdf import render_pdf
from passports.tables import Cell, Table
from tests.support.documents import pdf_pages, poppler
from tests.support.examples import check_entry, good_readings, record
from tests.support.printouts import passport_pdf

pytestmark = pytest.mark.slow

RIGHT_MARGIN_PT = 28


def test_long_passport_repeats_heads_splits_no_check_and_names_each_page(make_point, mechanic):
    point = make_point("uncoded")
    entries = [check_entry(point, 5, f"2025-03-{day:02}", {"group5.loop2_v": "1.09"}) for day in range(1, 19)]
    record_checks(by=mechanic, entries=entries)
    pages = pdf_pages(passport_pdf(point))
    for number, page in enumerate(pages, start=1):
        assert "Станция Озёрная, точка САУТ Вх.Н" in page
        assert f"Страница {number} из {len(pages)}" in page
        assert latest_entry(point).hash in page
    with_checks = [page for page in pages if ".03.2025" in page]
    assert len(with_checks) > 1
    for page in with_checks:
        assert "ШО1 ШО2 ШО1 ШО2" in page
        # The date opens a check, and this value is in its last row.
        assert page.count(".03.2025") == page.count("1,09") == page.count("Примеров")
    assert sum(page.count("1,09") for page in pages) == len(entries)


@pytest.mark.parametrize("rows", [1, 6])
def test_first_block_that_does_not_fit_goes_to_the_next_page_with_its_head(rows):
    lines = [f"строка{number}" for number in range(6)]
    block = [[Cell("\n".join(lines[start::rows]))] for start in range(rows)]
    table = render_to_string("passports/table.html", {"table": Table([""], [[Cell("Шапка")]], [block], [])})
    above = '<link rel="stylesheet" href="/static/css/print.css">'
    above += '<body class="paper"><p style="height: 240mm">Выше</p>'
    pages = pdf_pages(printer.lay_out(above + table))
    assert [("Шапка" in page, page.count("строка")) for page in pages] == [(False, 0), (True, 6)]


@pytest.mark.parametrize("generators", [3, 8])
def test_widest_table_fits_the_page(make_point, mechanic, generators):
    slots = range(1, generators + 1)
    point = make_point("pre_entry", generators=[{"slot": slot, "model": "ГПН-19,6/27"} for slot in slots])
    relays = {f"group{n}.g{slot}.sho{k}_v": "12.34" for n in (1, 2) for slot in slots for k in (1, 2)}
    record(mechanic, point, 5, "2025-03-04", readings=good_readings("pre_entry", 5, relays))
    pdf = passport_pdf(point)
    assert " ".join(pdf_pages(pdf)).count("12,34") == len(relays)
    for page in poppler("pdftotext", "-bbox", "-", "-", pdf=pdf).decode().split("<page ")[1:]:
        width = float(re.match(r'width="([\d.]+)"', page)[1])
        assert max(map(float, re.findall(r'xMax="([\d.]+)"', page))) <= width - RIGHT_MARGIN_PT


def test_pdf_is_russian_for_any_reader_and_uses_only_the_bundled_font(make_point):
    with translation.override("en"):
        pdf = passport_pdf(make_point("uncoded"))
    text = " ".join(pdf_pages(pdf))
    assert "Длины в м" in text
    assert "21,17" in text
    assert "21.17" not in text
    fonts = re.findall(r"\+(\S+)", poppler("pdffonts", "-", pdf=pdf).decode())
    assert sorted(fonts) == ["Form-Serif", "Form-Serif-Bold"]


def test_users_text_stays_text(make_point):
    name = '<img src="x.png">{{ 1 }}'
    assert name in pdf_pages(passport_pdf(make_point("uncoded", name=name)))[0]


@pytest.mark.parametrize("url", ["file://{file}", "file:///static/{file}", "file:///static/%2e%2e/manage.py"])
def test_only_bundled_files_are_read(url, tmp_path):
    file = tmp_path / "other.css"
    file.write_text("p {}")
    with pytest.raises(ValueError, match="not a bundled file"):
        BundledFiles().fetch(url.format(file=file))


def test_document_that_asks_a_server_for_a_file_does_not_print(settings, tmp_path, live_server):
    (tmp_path / "act.html").write_text(
        f'<link rel="stylesheet" href="{live_server.url}/static/css/print.css">'
    )
    settings.TEMPLATES = [settings.TEMPLATES[0] | {"DIRS": [tmp_path]}]
    with pytest.raises(FatalURLFetchingError):
        render_pdf("act.html", {})
