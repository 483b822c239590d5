"""Records as a table for a spreadsheet: a row for each record, and a column for each sheet key."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection, transaction
from django.db.models import Case, F, QuerySet, When
from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from maintenance.checks.models import EntryType, Outcome, Record
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import Finding
from maintenance.norms.sheet import Field, Sheet
from maintenance.norms.spec import stored_spec
from maintenance.norms.words import show
from sautops.listing.exports import CHUNK_ROWS, Table, table_file, workbook_file

# Relays are named freely, so the keys have no natural limit. Those past it share the last column.
MOST_READING_COLUMNS = 1000
# Several cards have these, each in a step of its own, and their labels say enough.
NEEDS_NO_STEP = re.compile(r"length\..+|supply_v|g\d+\.code")
# The labels of these differ from point to point.
OF_A_ROUTE = re.compile(r"route\d+\.ok")
OF_A_VARIANT = re.compile(r"group\d+\.route(\d+)\.ok")


def heading_in_words(sheet: Sheet, key: str) -> str:
    """The same for every point: what follows a colon, such as a route's name, is one point's own."""
    field = sheet.fields[key]
    step, label = (str(text).partition(":")[0] for text in (sheet.step_of[key].title, field.label))
    if variant := OF_A_VARIANT.fullmatch(key):
        label = _("Variant %(number)s") % {"number": variant[1]}
    elif OF_A_ROUTE.fullmatch(key):
        label = _("In norm")
    name = label if NEEDS_NO_STEP.fullmatch(key) else f"{step} — {label}"
    return f"{name}, {field.symbol}" if field.symbol else name


class Reading(NamedTuple):
    """A column of the table."""

    field: Field
    # The first sheet that has it.
    sheet: Sheet

    def heading(self, *, in_words: bool) -> str:
        key, symbol = self.field.key, self.field.symbol
        return heading_in_words(self.sheet, key) if in_words else f"{key}, {symbol}" if symbol else key


class RecordTable:
    """Reads the records twice, to hold only their keys in memory: for the columns, and then for the rows."""

    def __init__(
        self, records: QuerySet[Record], readings: list[Reading] | None = None, *, in_words: bool = False
    ) -> None:
        """People get the readings headed `in_words`, and programs by their keys."""
        self.records, self.in_words = records, in_words
        if readings is None:
            [readings] = (found for found in _fields_filled(records) if found is not None)
        self.readings, self.fields = readings, [reading.field for reading in readings]
        self.places = {field.key: place for place, field in enumerate(self.fields)}

    def heads(self) -> list[str]:
        return [
            *(_("Date"), _("Time"), _("District"), _("Station"), _("Point"), _("Point id"), _("Card")),
            *(_("Result"), _("State"), _("What is wrong"), _("Performed by"), _("Instruments")),
            *(
                _("Entry in the inspection log"),
                _("Note"),
                _("Copied from paper"),
                _("Entered"),
                _("Typed by"),
            ),
            *(_("Record id"), _("Amends the record"), _("Reason")),
            *(reading.heading(in_words=self.in_words) for reading in self.readings),
            _("Other readings"),
        ]

    def rows(self) -> Iterator[list[object]]:
        outcomes = {value: str(label) for value, label in Outcome.choices}
        states = {None: _("In force"), EntryType.RECORD: _("Amended"), EntryType.VOID: _("Voided")}
        failed_spec = Case(When(outcome=Outcome.PASS, then=None), default=F("snapshot__text"))
        place = ("district__code", "point__station__name", "point__name", "point_id", "card")
        columns = ("text", "day", "outcome", "replaced_by__type", "entered_at", failed_spec, *place)
        found = self.records.values_list(*columns).iterator(CHUNK_ROWS)
        for text, day, outcome, successor, entered_at, spec, *where in found:
            body = json.loads(text)
            performers = [person["name"] for person in body["performed_by"]]
            yield [
                *(day, body["performed_time"], *where, outcomes[outcome], states[successor]),
                *(_findings(body, spec), performers, body["instruments"], body["journal_entry"]),
                *(body["note"], body["copied"], entered_at, body["entered_by"]["name"]),
                *(body["id"], body["amends"], body["reason"], *self._cells(body["readings"])),
            ]

    def _cells(self, readings: Mapping[str, Any]) -> list[object]:
        cells: list[object] = [None] * len(self.fields)
        others = []
        for key, value in readings.items():
            place = self.places.get(key)
            if place is None:
                others.append(f"{key}={show(value)}")
            else:
                cells[place] = _typed(self.fields[place], value)
        return [*cells, others]


def records_file(records: QuerySet[Record], kind: str, *, in_words: bool) -> StreamingHttpResponse:
    if kind == "xlsx":
        response = workbook_file("records", table_in_steps(records, in_words=in_words))
        response.streaming_content = _with_no_long_wait(response.streaming_content)
        return response
    table = RecordTable(records, in_words=in_words)
    return table_file("records", table.heads(), table.rows(), kind)


def cursors_kept_open() -> AbstractContextManager[object]:
    """Enter it in the outermost generator, which the response is sure to close.

    Outside a transaction PostgreSQL copies the whole result aside before it gives a row; in SQLite one would
    take the write lock.
    """
    return transaction.atomic() if connection.vendor == "postgresql" else nullcontext()


def _with_no_long_wait(chunks: Any) -> Iterator[bytes]:
    with cursors_kept_open():
        yield from chunks


def table_in_steps(records: QuerySet[Record], *, in_words: bool = False) -> Iterator[Table | None]:
    """For `workbook_file`: among millions of records, finding the columns alone takes minutes."""
    for fields in _fields_filled(records):
        if fields is None:
            yield None
        else:
            table = RecordTable(records, fields, in_words=in_words)
            yield "", table.heads(), table.rows()


def _fields_filled(records: QuerySet[Record]) -> Iterator[list[Reading] | None]:
    """`None` for each record read. Then the fields: by card, and within it in the order first met."""
    cards: dict[str, Reading] = {}
    for pk, text in records.order_by().values_list("pk", "text").iterator(CHUNK_ROWS):
        yield None
        readings = json.loads(text)["readings"]
        if readings.keys() <= cards.keys():
            continue
        sheet = Record.objects.select_related("snapshot").get(pk=pk).sheet
        for key, field in sheet.fields.items():
            if key in readings:
                cards.setdefault(key, Reading(field, sheet))
        if len(cards) >= MOST_READING_COLUMNS:
            break
    yield sorted(cards.values(), key=lambda reading: reading.sheet.card)[:MOST_READING_COLUMNS]


def _typed(field: Field, value: Any) -> object:
    if field.TYPE in ("number", "choice"):
        return Decimal(value)
    return date.fromisoformat(value) if field.TYPE == "date" else value


def _findings(body: Mapping[str, Any], failed_spec: str | None) -> list[str]:
    if not failed_spec:
        return []
    sheet = sheet_for(stored_spec(failed_spec), body["card"], copied=body["copied"])
    return [Finding(**found).message(sheet) for found in body["findings"]]
