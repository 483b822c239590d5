import csv
import io
from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import uuid4

import openpyxl
import pytest
from django.utils import timezone, translation

from sautops.listing import workbook_stream
from sautops.listing.exports import csv_chunks, workbook_file, write_xlsx

MOMENT = datetime(2026, 3, 15, 20, 30, tzinfo=UTC)


def as_csv(rows, language="ru"):
    return "".join(csv_chunks(["a", "b"], rows, language, "Asia/Yekaterinburg"))


def as_workbook(rows, **options):
    file = io.BytesIO()
    write_xlsx(file, ["head"], rows, **options)
    return openpyxl.load_workbook(file)


def test_csv_is_written_as_russian_excel_reads_it():
    rows = [[Decimal("-1.050"), date(2026, 3, 15)], [MOMENT, None]]
    assert as_csv(rows) == "\ufeffa;b\r\n-1,050;15.03.2026\r\n16.03.2026 01:30;\r\n"
    assert as_csv(rows[:1], "en") == "\ufeffa,b\r\n-1.050,2026-03-15\r\n"


def test_csv_holds_every_row_of_a_long_list():
    assert as_csv([number] for number in range(2500)).split()[1:] == [str(number) for number in range(2500)]


@pytest.mark.slow
@pytest.mark.parametrize("text", ["=1+1", "+1/3, -15", "-1/3", "@SUM(A1)", " =A1"])
def test_typed_text_is_never_a_formula(text):
    assert list(csv.reader(io.StringIO(as_csv([[text]])), delimiter=";"))[1] == [f"'{text}"]
    cell = as_workbook([[text]]).active["A2"]
    assert (cell.data_type, cell.value) == ("s", text)


def test_text_that_looks_like_the_workbooks_markup_stays_text():
    assert as_workbook([["<r>a & <b</r>"]]).active["A2"].value.strip() == "<r>a & <b</r>"


def test_xlsx_keeps_numbers_and_dates_as_such():
    with timezone.override("Asia/Yekaterinburg"):
        sheet = as_workbook([[Decimal("1.05"), 7, date(2026, 3, 15), MOMENT, "0412"]]).active
    number, whole, day, moment, code = (cell.value for cell in sheet[2])
    assert (number, whole, code) == (1.05, 7, "0412")
    assert (day.isoformat(), moment.isoformat()) == ("2026-03-15T00:00:00", "2026-03-16T01:30:00")


def test_xlsx_goes_on_to_a_next_sheet_past_the_row_limit():
    book = as_workbook([[number] for number in range(5)], sheet_rows=3)
    columns = [[cell.value for cell in sheet["A"]] for sheet in book]
    assert columns == [["head", 0, 1], ["head", 2, 3], ["head", 4]]


def csv_cell(value):
    return list(csv.reader(io.StringIO(as_csv([[value, 1]]), newline=""), delimiter=";"))[1][0]


@pytest.mark.parametrize("text", ["00411", "123456789012345678", "12E3", "1/3", "1-2", "12.5"])
def test_text_that_a_spreadsheet_would_take_for_a_value_stays_text(text):
    assert csv_cell(text) == f"'{text}"
    assert as_workbook([[text]]).active["A2"].value == text


@pytest.mark.parametrize("text", ["411", "0", "Ч2", "00411-А", 'две\nстроки; и "кавычки"'])
def test_harmless_text_is_left_as_it_is(text):
    assert csv_cell(text) == text


def test_a_float_is_a_number_and_a_flag_is_a_word():
    assert [csv_cell(value) for value in (-1.5, True)] == ["-1,5", "Да"]
    assert [cell.value for cell in as_workbook([[-1.5, True]]).active[2]] == [-1.5, "Да"]


def test_control_characters_are_replaced():
    text = "a\0\x1b\ud800\uffffb"
    assert csv_cell(text) == as_workbook([[text]]).active["A2"].value == "a" + "\ufffd" * 4 + "b"


@pytest.mark.parametrize("letter", ["я", "🙂", "="])
def test_an_over_long_cell_is_cut_to_excels_limit_and_says_so(letter):
    for text in (csv_cell(letter * 40_000), as_workbook([[letter * 40_000]]).active["A2"].value):
        assert 32_760 < len(text.encode("utf-16-le")) // 2 <= 32_767 and text.endswith(f"{letter}…")


def test_a_workbook_is_sent_while_its_rows_are_still_being_read():
    rows = ([str(uuid4())] for _number in range(20_000))
    chunks = iter(workbook_file("list", [("", ["head"], rows)]))
    assert next(chunks).startswith(b"PK") and len(list(rows)) > 10_000


def test_a_workbook_is_not_silent_while_it_is_prepared(monkeypatch):
    monkeypatch.setattr(workbook_stream, "MOST_SILENT_SECONDS", -1)
    tables = iter([*[None] * 100, ("", ["head"], [[1]])])
    chunks = iter(workbook_file("list", tables))
    early = [next(chunks) for _step in range(100)]
    assert all(early) and tables.__length_hint__() == 1
    assert openpyxl.load_workbook(io.BytesIO(b"".join([*early, *chunks]))).active["A2"].value == 1


def test_a_streamed_workbook_keeps_the_language_and_zone_of_its_request():
    with translation.override("en"), timezone.override("Asia/Yekaterinburg"):
        response = workbook_file("list", [("", ["a", "b"], [[True, MOMENT]])])
    sheet = openpyxl.load_workbook(io.BytesIO(response.getvalue())).active
    assert (sheet.title, sheet["A2"].value, sheet["B2"].value.hour) == ("Sheet 1", "Yes", 1)
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet["A1"].font.b) == ("A2", "A1:B2", True)


def test_a_sheet_ends_before_it_is_too_large_to_open(monkeypatch):
    monkeypatch.setattr(workbook_stream, "SHEET_BYTES", 1)
    assert [sheet["A2"].value for sheet in as_workbook([[1], [2]])] == [1, 2]
