"""Writes the same sheets in each format that can be imported."""

import csv
import zipfile
from dataclasses import dataclass, field
from datetime import date
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt

WORKBOOKS = ("xlsx", "xls", "ods")
FORMATS = ("csv", *WORKBOOKS)
# A cell with a formula that was never calculated.
UNCALCULATED = object()


@dataclass
class Sheet:
    """A row is a list of cells, or text with `;` between them. Rows and columns count from 0."""

    name: str
    rows: list
    # Top, left, bottom and right.
    merged: list = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()

    def __post_init__(self):
        self.rows = [row.split(";") if isinstance(row, str) else list(row) for row in self.rows]

    def cells(self):
        for row, cells in enumerate(self.rows):
            yield from ((row, column, cell) for column, cell in enumerate(cells) if cell != "")


def write(folder, form, *sheets, **options):
    """A CSV takes the first sheet."""
    path = folder / f"table.{form}"
    {"csv": _csv, "xlsx": _xlsx, "xls": _xls, "ods": _ods}[form](path, sheets, **options)
    return path


def _csv(path, sheets, encoding="utf-8", delimiter=";"):
    def typed(cell):
        if isinstance(cell, float):
            return str(cell).replace(".", ",")
        return f"{cell:%d.%m.%Y}" if isinstance(cell, date) else cell

    width = max(map(len, sheets[0].rows))
    with path.open("w", encoding=encoding, newline="") as file:
        rows = ([*map(typed, row), *[""] * (width - len(row))] for row in sheets[0].rows)
        csv.writer(file, delimiter=delimiter).writerows(rows)


def _xlsx(path, sheets, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy", **options}) as book:
        for sheet in sheets:
            written = book.add_worksheet(sheet.name)
            for corners in sheet.merged:
                written.merge_range(*corners, "")
            for row, column, cell in sheet.cells():
                written.write(row, column, "=10+0.5" if cell is UNCALCULATED else cell)
            for row in sheet.hidden_rows:
                written.set_row(row, options={"hidden": True})
            for column in sheet.hidden_columns:
                written.set_column(column, column, options={"hidden": True})
            if sheet.is_hidden:
                written.hide()
            else:
                written.activate()


def _xls(path, sheets):
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for sheet in sheets:
        written = book.add_sheet(sheet.name, cell_overwrite_ok=True)
        written.visibility = int(sheet.is_hidden)
        for top, left, bottom, right in sheet.merged:
            written.merge(top, bottom, left, right)
        for row, column, cell in sheet.cells():
            style = [as_date] if isinstance(cell, date) else []
            written.write(row, column, xlwt.Formula("10+0.5") if cell is UNCALCULATED else cell, *style)
        for row in sheet.hidden_rows:
            written.row(row).hidden = True
        for column in sheet.hidden_columns:
            written.col(column).hidden = True
    book.save(path)


def _ods_cell(sheet, row, column, cell):
    spans = ""
    for top, left, bottom, right in sheet.merged:
        if (row, column) == (top, left):
            spans = (
                f' t:number-rows-spanned="{bottom - top + 1}" t:number-columns-spanned="{right - left + 1}"'
            )
        elif top <= row <= bottom and left <= column <= right:
            return "<t:covered-table-cell/>"
    if cell is UNCALCULATED:
        return '<t:table-cell t:formula="of:=10+0.5"/>'
    if isinstance(cell, date):
        return f'<t:table-cell o:value-type="date" o:date-value="{cell}"{spans}/>'
    if not isinstance(cell, str):
        return f'<t:table-cell o:value-type="float" o:value="{cell}"{spans}/>'
    lines = "".join(f"<x:p>{escape(line)}</x:p>" for line in cell.splitlines())
    return f'<t:table-cell o:value-type="string"{spans}>{lines}</t:table-cell>'


def _ods(path, sheets):
    def shown(is_hidden):
        return ' t:visibility="collapse"' * is_hidden

    tables = []
    for sheet in sheets:
        tables.append(f'<t:table t:name={quoteattr(sheet.name)} t:style-name="s{int(sheet.is_hidden)}">')
        for column in range(max(map(len, sheet.rows))):
            tables.append(f"<t:table-column{shown(column in sheet.hidden_columns)}/>")
        for row, cells in enumerate(sheet.rows):
            own = "".join(_ods_cell(sheet, row, column, cell) for column, cell in enumerate(cells))
            tables.append(f"<t:table-row{shown(row in sheet.hidden_rows)}>{own}</t:table-row>")
        tables.append("</t:table>")
    write_ods(path, "".join(tables))


def write_ods(path, tables):
    """`tables` is XML, with the prefixes o (office), t (table) and x (text). Style s1 hides a sheet."""
    prefixes = {"o": "office", "t": "table", "x": "text", "s": "style"}
    names = (
        f'xmlns:{own}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for own, name in prefixes.items()
    )
    style = '<s:style s:name="s1" s:family="table"><s:table-properties t:display="false"/></s:style>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<o:document-content {' '.join(names)}><o:automatic-styles>{style}</o:automatic-styles>"
            f"<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body></o:document-content>",
        )
    return path
