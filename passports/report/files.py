"""A report as a PDF to sign, and as a workbook with every row."""

import io
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

import xlsxwriter
from dateutil.relativedelta import relativedelta
from django.utils import translation
from django.utils.dates import MONTHS

from passports.pdf import FORM_LANGUAGE, render_pdf
from passports.report.content import Report, Section, shown
from passports.worksheets import new_sheet

# On paper. Layout takes about a millisecond for each cell, and nobody reads more.
MOST_PRINTED_ROWS = 200
MOST_PRINTED_LETTERS = 400
PRINTED = ("summary", "cards", "parts", "undone", "overdue", "failures", "downtimes", "trips")
NUMBER_FORMATS = {"date": "dd.mm.yyyy", "moment": "dd.mm.yyyy hh:mm"}


@dataclass(frozen=True)
class Issue:
    number: int
    # The issuer's name and position on that day, and the time by their clock.
    name: str
    position: str
    at: datetime


@dataclass(frozen=True)
class Document:
    report: Report
    # None for a draft.
    issue: Issue | None = None
    # Since the issue of this number.
    changes: Section | None = None
    follows: int = 0
    # Points whose due dates are not counted to the end.
    behind: int = 0

    @property
    def period(self) -> str:
        since, until = self.report.since, self.report.until
        if since.day == 1 and until == since + relativedelta(day=31):
            with translation.override(FORM_LANGUAGE):
                return f"за {MONTHS[since.month].lower()} {since.year} г."
        return f"за период с {shown(since)} по {shown(until)}"

    @property
    def file_name(self) -> str:
        ending = f"выпуск {self.issue.number}" if self.issue else "черновик"
        return f"отчёт {self.report.place[:40]} {self.report.since} {self.report.until} {ending}"

    @property
    def notes(self) -> list[str]:
        """What a reader must know before the numbers."""
        issue, unfinished_on = self.issue, self.report.unfinished_on
        notes = [f"Выпуск № {issue.number} от {shown(issue.at)}." if issue else "Черновик: отчёт не выпущен."]
        if self.follows:
            relation = "Заменяет выпуск" if issue else "Отличается от выпуска"
            notes.append(f"{relation} № {self.follows}; изменения перечислены отдельно.")
        if unfinished_on:
            notes.append(f"Период не закончен: данные на {shown(unfinished_on)}.")
        if self.behind:
            notes.append(f"Сроки и выключения подсчитаны не полностью: осталось точек – {self.behind}.")
        return notes

    @property
    def approver(self) -> str:
        if self.report.crew:
            return "Начальник участка"
        return "Начальник дистанции" if self.report.district else "Начальник службы"


def report_pdf(document: Document) -> bytes:
    report = document.report
    sections = [report.sections[key] for key in PRINTED] + ([document.changes] if document.changes else [])
    context = {"document": document, "report": report, "owner": report.owner}
    return render_pdf("passports/report.html", context | {"tables": map(_printed, sections)})


def _printed(section: Section) -> dict[str, object]:
    def cut(text: str) -> str:
        return text if len(text) <= MOST_PRINTED_LETTERS else f"{text[:MOST_PRINTED_LETTERS]}…"

    rows = [
        [
            (cut(shown(value)), column.kind == "text")
            for column, value in zip(section.columns, row, strict=True)
        ]
        for row in islice(section.rows.values(), MOST_PRINTED_ROWS)
    ]
    return {"section": section, "rows": rows, "total": len(section.rows)}


def report_xlsx(document: Document) -> bytes:
    file = io.BytesIO()
    summary, *lists = document.report.sections.values()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        _add_summary(book, document, summary)
        for section in [*([document.changes] if document.changes else []), *lists]:
            sheet = new_sheet(book, section.short_title)
            _write_table(book, sheet, section, top=0)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.autofilter(0, 0, len(section.rows), len(section.columns) - 1)
    return file.getvalue()


def _add_summary(book: Any, document: Document, summary: Section) -> None:
    sheet, report, issue = new_sheet(book, summary.short_title), document.report, document.issue
    sheet.write(
        0,
        0,
        f"Отчёт о техническом обслуживании путевых устройств САУТ {document.period}",
        book.add_format({"bold": True}),
    )
    lines = [*filter(None, [report.heading, report.railway, report.district, report.crew]), *document.notes]
    lines += [" ".join(filter(None, ["Выпустил:", issue.position, issue.name]))] if issue else []
    sheet.write_column(1, 0, lines)
    _write_table(book, sheet, summary, top=len(lines) + 2)


def _write_table(book: Any, sheet: Any, section: Section, top: int) -> None:
    head = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    for place, column in enumerate(section.columns):
        # A letter is some 2 mm wide.
        sheet.set_column(place, place, max(column.width // 2 + 2, 12) if column.width else 45)
        sheet.write(top, place, column.head, head)
        style = book.add_format({"num_format": NUMBER_FORMATS.get(column.kind, "General")})
        values = (row[place] for row in section.rows.values())
        sheet.write_column(top + 1, place, [None if value == "" else value for value in values], style)
