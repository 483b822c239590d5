"""A sheet of a workbook that is printed and sent on."""

from typing import Any


def new_sheet(book: Any, name: str) -> Any:
    def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> Any:
        # Never a formula or a link. Text that starts with <r> would be taken for XlsxWriter's own markup.
        return sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, *style)

    sheet = book.add_worksheet(name)
    sheet.add_write_handler(str, write_text)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    return sheet
