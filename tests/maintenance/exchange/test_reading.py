"""Files as people save them, and files past the limits."""

import zipfile
from datetime import date

import pytest

from maintenance.exchange import cells, limits
from maintenance.norms.problems import Unreadable
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on

HEAD = "Станция;Точка;Система;Назначение;Длина шлейфа, м;Генератор 1;Зав. № 1;Код 1"
ROW = "Озёрная;Вх.Н;САУТ-ЦМ;входная;10,00;ГПУ-САУТ-ЦМ-Н1;00411;411"
TODAY = date(2026, 3, 1)


def the_point():
    point = Point.objects.get()
    spec = spec_on(point, TODAY)
    unit = spec.generators[0]
    return point.full_name, spec.system, spec.kind, str(spec.lengths["loop"]), unit.model, unit.serial


CLEAN = ("Озёрная, Вх.Н", "cm", "entry", "10.00", "ГПУ-САУТ-ЦМ-Н1", "00411")


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("delimiter", [";", "\t", ","])
def test_encoding_and_delimiter_make_no_difference(run, table, encoding, delimiter):
    lines = [
        delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in line.split(";"))
        for line in (HEAD, ROW)
    ]
    run(table(*lines, encoding=encoding))
    assert the_point() == CLEAN


@pytest.mark.parametrize(
    "lines",
    [
        [
            "sep=;",
            "Перечень точек, 2025 год",
            ";;;",
            HEAD,
            "1;2;3;4;5;6;7;8",
            "",
            ROW,
            "",
            "Начальник дистанции;;____;Образцов",
        ],
        [
            HEAD.upper().replace(" ", "\u00a0"),
            "Озёрная; Bx.H ;цм;ВХОДНАЯ;10\u00a0м;гпу – CAУT-ЦM-H1;'00411;411,0",
        ],
        [HEAD, "Озёрная", ROW.removeprefix("Озёрная"), HEAD, ROW],
        [
            "Код;Заводской номер;Тип генератора;ДЛИНА ШЛЕЙФА (м);Назначение;Система;Наименование "
            "точки;Станция;a–b;Путь",
            ";".join(ROW.split(";")[::-1]) + ";нет;—",
        ],
        [HEAD, ROW.replace("10,00", "1,000E+01"), "Всего точек: 1"],
    ],
    ids=[
        "title and signature",
        "case and look-alikes",
        "heading row and repeats",
        "other headings",
        "scientific",
    ],
)
def test_layout_and_spelling_make_no_difference(run, table, lines):
    assert run(table(*lines))["faults"] == []
    assert the_point() == CLEAN


@pytest.mark.parametrize(
    "cell",
    [
        "15.06.2000",
        "15.06.00",
        "15.6.2000 г.",
        "15 июня 2000 г.",
        "«15» ИЮНЯ 2000 года",
        "15-июн-00",
        "2000-06-15 00:00:00",
        "15/06/2000",
        "6/15/00",
        "Jun 15, 2000",
        36692.0,
        {"date": "2000-06-15"},
    ],
)
def test_date_is_read_however_it_is_written(cell):
    assert cells.Dates(TODAY, None)(cell) == date(2000, 6, 15)


@pytest.mark.parametrize(
    ("others", "meant"),
    [
        (["25/12/2024"], date(2025, 4, 3)),
        (["12/25/2024"], date(2025, 3, 4)),
        (["25.12.2024"], None),
        (["25/12/2024", "12/25/2024"], None),
    ],
)
def test_day_and_month_with_slashes_are_settled_by_the_files_other_dates(others, meant):
    dates = cells.Dates.of_file(["03/04/2025", *others], TODAY)
    if meant:
        assert dates("03/04/2025") == meant
    else:
        with pytest.raises(Unreadable):
            dates("03/04/2025")


@pytest.mark.parametrize(("cell", "year"), [("01.05.98", 1998), ("1 мая 27", 2027), ("1 май 61", 1961)])
def test_two_digit_year_is_at_most_next_year(cell, year):
    assert cells.Dates(TODAY, None)(cell) == date(year, 5, 1)


@pytest.mark.parametrize(
    ("old", "new", "column", "words"),
    [
        ("10,00", "10.янв", "E", "в дату"),
        ("10,00", "#ДЕЛ/0!", "E", "формул"),
        ("10,00", "", "E", "нужны длины"),
        ("00411", "1,23E+15", "G", "округлила"),
        ("10,00", "10;00", "I", "больше ячеек"),
        (";411", ";", "H", "нужен код"),
        ("Вх.Н", "", "B", "заполнить"),
    ],
)
def test_damaged_cell_is_refused_with_its_cause(run, table, old, new, column, words):
    [fault] = run(table(HEAD, ROW.replace(old, new)))["faults"]
    assert (fault["row"], fault["column"], words in fault["cause"]) == (2, column, True)


def test_workbook_keeps_zeros_of_a_number_format_and_tells_of_a_formulas_error(run, workbook):
    def padded(book):
        book.worksheets()[0].write_number("G2", 411, book.add_format({"num_format": "00000"}))

    def broken(book):
        book.worksheets()[0].write_formula("G2", "=1/0", None, "#DIV/0!")

    [fault] = run(workbook(broken, Лист=[HEAD, ROW]))["faults"]
    assert (fault["sheet"], fault["column"], "формул" in fault["cause"]) == ("Лист", "G", True)
    run(workbook(padded, Лист=[HEAD, ROW], Справка=["Заполнять разборчиво"]))
    assert the_point() == CLEAN


def test_unknown_column_is_reported_and_can_be_mapped(run, table):
    path = table(HEAD.replace("Точка", "Светофор") + ";Шкаф", ROW + ";РШ-1")
    refused = run(path)
    assert [column["heading"] for column in refused["unknown_columns"]] == ["Светофор", "Шкаф"]
    assert [fault["heading"] for fault in refused["faults"]] == ["Точка"]
    assert run(path, mapping={"Светофор": "point", "Шкаф": "-"})["unknown_columns"] == []
    assert the_point() == CLEAN


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "column", "words"),
    [(limits.ROWS, 0, "строк"), (0, limits.COLUMNS, "столбцов"), (1_000_000, 16_000, "слишком велика")],
)
def test_stray_cell_past_a_limit_is_refused(run, workbook, row, column, words):
    path = workbook(lambda book: book.worksheets()[0].write(row, column, "x"), Лист=[HEAD, ROW])
    assert words in run(path)["faults"][0]["cause"]


@pytest.mark.slow
def test_workbook_that_unpacks_past_the_limit_is_refused_unread(run, tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sheet.xml", "w") as member,
    ):
        for _ in range(limits.UNPACKED_MEGABYTES + 1):
            member.write(bytes(2**20))
    assert "распакован" in run(tmp_path / "big.xlsx")["faults"][0]["cause"]


@pytest.mark.parametrize(
    "content",
    [
        b"PK\x03\x04 cut short",
        b"\xd0\xcf\x11\xe0 cut short",
        bytes(range(256)),
        b"",
        b'a;b\n"' + b"x" * 200_000,
    ],
    ids=["zip", "xls", "binary", "empty", "open quote"],
)
def test_what_is_no_table_is_refused_with_one_cause(run, tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    assert run(tmp_path / "file")["fault_count"] == 1
