"""What a workbook hides or does not hold, and workbooks from other programs."""

import struct
import zipfile
from datetime import date

import pytest
import xlrd
import xlwt

from maintenance.exchange import limits
from maintenance.exchange.files import read_sheets
from maintenance.norms.problems import Unreadable
from maintenance.registry.models import Point
from tests.support.examples import SAMPLES
from tests.support.spreadsheets import UNCALCULATED, WORKBOOKS, Sheet, write, write_ods

PITFALLS = SAMPLES / "pitfalls"
HEAD = "Станция;Точка;Система;Назначение;Длина шлейфа;Генератор 1;Код 1;Дата ввода"


def new_point(name, length=10.0, day=date(2020, 1, 15)):
    return ["Озёрная", name, "ЦМ", "входная", length, "ГПУ-САУТ-ЦМ-Н1", 412, day]


def rows_in(path):
    return [list(sheet.rows) for sheet in read_sheets(path)]


def test_sample_with_merged_dates_gives_each_point_the_date(run):
    run(PITFALLS / "merged-dates.ods")
    assert [point.commissioned_on for point in Point.objects.all()] == [date(2020, 1, 15)] * 3


def test_sample_with_a_hidden_sheet_gives_one_point_and_names_the_sheet(run):
    report = run(PITFALLS / "hidden-sheet.xlsx")
    assert (report["created"], [note["sheet"] for note in report["notes"]]) == (1, ["старое"])


def test_sample_with_a_bare_formula_is_refused_at_its_cell(run, point):
    [fault] = run(PITFALLS / "bare-formula.xlsx")["faults"]
    assert (fault["column"], fault["row"], "нет результата" in fault["cause"]) == ("C", 2, True)


@pytest.mark.parametrize("form", WORKBOOKS)
def test_hidden_sheet_is_left_out_and_hidden_rows_and_columns_are_imported_and_named(run, tmp_path, form):
    rows = [HEAD, new_point("Ч1"), new_point("Ч2", day=""), new_point("Ч3", day="")]
    shown = Sheet("Точки", rows, merged=[(1, 7, 3, 7)], hidden_rows=(2, 3), hidden_columns=(6,))
    report = run(write(tmp_path, form, Sheet("старое", [HEAD, new_point("Ч9")], is_hidden=True), shown))
    assert set(Point.objects.values_list("name", "commissioned_on")) == {
        (name, date(2020, 1, 15)) for name in ("Ч1", "Ч2", "Ч3")
    }
    assert [(note["sheet"], note["row"], note["column"]) for note in report["notes"]] == [
        ("старое", None, None),
        ("Точки", 3, None),
        ("Точки", 1, "G"),
    ]
    assert ("3–4" in report["notes"][1]["cause"], report["passed_over"]) == (True, 2)


@pytest.mark.parametrize("form", WORKBOOKS)
def test_formula_with_no_result_is_refused_at_its_cell(run, tmp_path, form):
    [fault] = run(write(tmp_path, form, Sheet("Точки", [HEAD, new_point("Ч1", UNCALCULATED)])))["faults"]
    assert (fault["column"], fault["row"], "нет результата" in fault["cause"]) == ("E", 2, True)


def repacked(path, change):
    """`change(name, content)` gives both anew."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_name("repacked"), "w") as new:
        for name in old.namelist():
            new.writestr(*change(name, old.read(name).decode()))
    return path.with_name("repacked")


def test_stored_result_of_a_formula_is_read_even_if_empty(workbook, tmp_path):
    def formulas(book):
        book.worksheets()[0].write_formula("B1", "=10+0.5", None, 10.5)
        book.worksheets()[0].write_formula("C1", '=""', None, "gone")

    path = repacked(workbook(formulas, Лист=["а;;;б"]), lambda name, xml: (name, xml.replace("gone", "")))
    assert rows_in(path) == [[(1, ["а", 10.5, "", "б"])]]
    book = xlwt.Workbook()
    for column, cell in enumerate([xlwt.Formula('IF(1>2;1;"")'), "б"]):
        (book.get_sheet(0) if column else book.add_sheet("Лист")).write(0, column, cell)
    book.save(tmp_path / "book.xls")
    assert rows_in(tmp_path / "book.xls") == [[(1, ["", "б"])]]


def strict(xml):
    for usual, own in (("spreadsheetml/2006", "spreadsheetml"), ("officeDocument/2006", "officeDocument")):
        xml = xml.replace(f"http://schemas.openxmlformats.org/{usual}/", f"http://purl.oclc.org/ooxml/{own}/")
    return xml


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda name, xml: (name.replace("xl/", "book/"), xml.replace("xl/", "book/")),
        lambda name, xml: (name.replace("xl/", ""), xml.replace("xl/", "")),
        lambda name, xml: (name.replace("sharedStrings", "SharedStrings"), xml),
        lambda name, xml: (name, strict(xml)),
        lambda name, xml: (name, xml.replace('<family val="2"/>', '<family val="99"/>')),
    ],
    ids=["other folder", "no folder", "1C", "strict", "odd font"],
)
def test_xlsx_of_another_program_is_read_with_its_dates(tmp_path, change):
    path = write(tmp_path, "xlsx", Sheet("Точки", [["Озёрная\r", date(2020, 1, 15)]]))
    assert rows_in(repacked(path, change)) == [[(1, ["Озёрная\r", {"date": "2020-01-15"}])]]


def test_xlsx_that_counts_days_from_1904_gives_the_same_date(tmp_path):
    path = write(tmp_path, "xlsx", Sheet("Точки", [[date(2020, 1, 15)]]), date_1904=True)
    assert rows_in(path) == [[(1, [{"date": "2020-01-15"}])]]


def test_xls_with_a_flaw_in_its_container_is_read(run, tmp_path):
    path = write(tmp_path, "xls", Sheet("Точки", [HEAD, new_point("Ч1")]))
    content = bytearray(path.read_bytes())
    root = content.index("Root Entry".encode("utf-16-le"))
    # The root entry claims the workbook's sectors too.
    content[root + 116 : root + 124] = content[root + 244 : root + 252]
    assert struct.unpack_from("<i", content, root + 116) == (0,)
    path.write_bytes(content)
    with pytest.raises(xlrd.compdoc.CompDocError, match="Workbook corruption"):
        xlrd.open_workbook(path)
    assert run(path)["created"] == 1


def ods_row(*cells, repeated=1):
    return f'<t:table-row t:number-rows-repeated="{repeated}">{"".join(cells)}</t:table-row>'


def test_ods_is_read_with_its_repeats_and_groups_and_without_its_comments(tmp_path):
    text = "<o:annotation><x:p>заметка</x:p></o:annotation>"
    text += '<x:p>а<x:s x:c="2"/><x:span>б</x:span></x:p><x:p>в</x:p>'
    padded = '<t:table-cell o:value-type="float" o:value="411" t:number-columns-repeated="2"><x:p>00411</x:p>'
    rows = [
        ods_row(f'<t:table-cell o:value-type="string">{text}</t:table-cell>', f"{padded}</t:table-cell>"),
        ods_row('<t:table-cell t:number-columns-repeated="16384"/>', repeated=5),
        '<t:table-row-group t:display="false">',
        ods_row('<t:table-cell o:value-type="time" o:time-value="PT09H05M00S"/>', repeated=2),
        "</t:table-row-group>",
        ods_row("<t:table-cell/>", repeated=1_000_000),
    ]
    [sheet] = read_sheets(
        write_ods(tmp_path / "book.ods", f'<t:table t:name="Лист">{"".join(rows)}</t:table>')
    )
    assert list(sheet.rows) == [
        (1, ["а  б\nв", "00411", "00411"]),
        (7, [{"time": "9:05:00"}]),
        (8, [{"time": "9:05:00"}]),
    ]
    assert sheet.hidden_rows == {7, 8}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "rows", "sheets", "words"),
    [(10**9, 1, 1, "столбцов"), (1, 10**9, 1, "строк"), (1, 1, limits.SHEETS + 1, "листов")],
)
def test_small_ods_that_unfolds_past_a_limit_is_refused(tmp_path, columns, rows, sheets, words):
    cell = f'<t:table-cell t:number-columns-repeated="{columns}"><x:p>я</x:p></t:table-cell>'
    table = f'<t:table t:name="Лист">{ods_row(cell, repeated=rows)}</t:table>'
    with pytest.raises(Unreadable, match=words):
        read_sheets(write_ods(tmp_path / "book.ods", table * sheets))
