import csv
from itertools import count

import pytest
import xlsxwriter

from maintenance.exchange.importing import import_file
from tests.support.examples import SAMPLES


@pytest.fixture
def run(engineer, district):
    """`run(path, "history")`: imports, and gives the report as REST has it."""

    def run(path, kind="points", district=district, by=engineer, **options):
        return import_file(
            by=by, district=district, kind=kind, path=path, name=path.name, **options
        ).as_json()

    return run


@pytest.fixture
def table(tmp_path):
    """`table("a;b", "1;2")`: a CSV file of these lines."""
    numbers = count()

    def write(*lines, encoding="utf-8"):
        path = tmp_path / f"{next(numbers)}.csv"
        path.write_bytes("\r\n".join(lines).encode(encoding))
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """`workbook(Точки=["a;b", "1;2"])`. `more(book)` may write what text cannot."""

    def write(more=lambda book: None, **sheets):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            for name, lines in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(csv.reader(lines, delimiter=";")):
                    sheet.write_row(number, 0, row)
            more(book)
        return tmp_path / "book.xlsx"

    return write


@pytest.fixture
def sample_points(run):
    assert run(SAMPLES / "points-clean.csv")["created"] == 8
