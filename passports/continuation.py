"""Continuation sheets: only the rows that a cabinet's passport lacks, numbered and tied to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils import translation

from maintenance.base.errors import Conflict
from maintenance.checks.models import Record
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from passports import printer
from passports.cabinets import catch_up, to_continue
from passports.comparison import can_be_continued, differences, records_on
from passports.models import Cabinet, Printout
from passports.passport import Passport, digest
from passports.pdf import FORM_LANGUAGE
from passports.printing import RECORDS_FILE, as_pdf, new_printout, ready_to_print
from passports.tables import Table

# Each takes a few tenths of a second, and a request waits for them all.
MOST_AT_ONCE = 40
# A form's tables of checks, each under the heading that the passport gives it.
HEADINGS = {
    "messages_table": "I. Результаты проверки правильности включения кодовых посылок",
    "track_table": "II. Результаты проверки путевых параметров",
    "lengths_table": "Таблица 2.1. Результаты измерений длин шлейфов, м",
    "conformity_table": "Таблица 2.2. Результаты проверки чередования частот и подключения шлейфов",
    "voltages_table": "III. Результаты проверки электрических характеристик",
    "tuning_table": "Таблица 3.2. Результаты настройки резонанса шлейфов",
}
FORMER_FORM = " (прежний паспорт)"


class Part(NamedTuple):
    heading: str
    table: Table


def continuation_of(point: Point, origin: str) -> tuple[Printout, bytes]:
    """The sheet that brings the point's cabinet up to date. Raises `Conflict` if no sheet would."""
    cabinet = Cabinet.objects.filter(point=point).select_related("printout__head").first()
    if cabinet is None:
        raise _refusal(phrase("No printout is confirmed in this cabinet. Print the whole passport."))
    last = cabinet.printout
    last.point, passport = point, Passport(point, last.span)
    with printer.turn():
        changes = differences(last, passport)
        if not changes:
            raise _refusal(phrase("The cabinet's passport is current. There is nothing to add."))
        if not can_be_continued(changes):
            raise _refusal(phrase("Something that was printed has changed. Print the whole passport."))
        printed = records_on(last)
        rows = [record for record in passport.records if record.pk not in printed]
        sources = digest({"passport": passport.sources, "continues": last.uuid})
        sheet = new_printout(passport, sources, continues=last, sheet=last.sheet + 1)
        pdf = as_pdf(
            sheet,
            passport,
            rows,
            "passports/continuation.html",
            lambda: _context(passport, sheet, rows),
            origin,
        )
    return sheet, pdf


def continuations_of(points: QuerySet[Point], origin: str) -> tuple[list[Printout], bytes]:
    """One file. Each sheet keeps its own pages and records, since they go to different cabinets."""
    from pypdf import PdfReader, PdfWriter

    catch_up(points, most=None)
    wanting = ready_to_print(to_continue(points)).order_by("sort_key")[:MOST_AT_ONCE]
    with printer.place_in_queue():
        sheets = [continuation_of(point, origin) for point in wanting]
    if not sheets:
        raise _refusal(phrase("No cabinet here can be brought up to date by a continuation sheet."))
    whole, file = PdfWriter(), BytesIO()
    for sheet, pdf in sheets:
        part = PdfReader(BytesIO(pdf))
        whole.append(part, outline_item=sheet.point.name, import_outline=False)
        whole.add_attachment(f"{sheet.point_id}-{RECORDS_FILE}", part.attachments[RECORDS_FILE][0])
    whole.write(file)
    return [sheet for sheet, _pdf in sheets], file.getvalue()


def _refusal(cause: object) -> Conflict:
    return Conflict({"printout": cause})


def _context(passport: Passport, sheet: Printout, rows: Sequence[Record]) -> dict[str, Any]:
    with translation.override(FORM_LANGUAGE):
        parts = list(_parts(passport, rows))
    return {
        "point": passport.point,
        "head": passport.head,
        "sheet": sheet,
        "whole": sheet.chain()[0],
        "parts": parts,
        "landscape": any(part.table.landscape for part in parts),
    }


def _parts(passport: Passport, rows: Sequence[Record]) -> Iterator[Part]:
    for form in passport.forms_with(rows):
        named = [(heading, form.get(key)) for key, heading in HEADINGS.items()]
        named += [(str(annex.card), annex.table) for annex in form["annexes"]]
        for heading, table in named:
            if table and table.blocks:
                yield Part(heading + ("" if form["is_current"] else FORMER_FORM), replace(table, blanks=()))
