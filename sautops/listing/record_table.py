"""Records as a table for a spreadsheet: a row for each record, and a column for each sheet key."""

import json
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Case, F, QuerySet, When
from django.utils.translation import gettext as _

from maintenance.checks.models import EntryType, Outcome, Record
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import Finding
from maintenance.norms.sheet import Field
from maintenance.norms.spec import stored_spec
from maintenance.norms.words import show
from sautops.listing.exports import CHUNK_ROWS, Table

# Relays are named freely, so the keys have no natural limit. Those past it share the last column.
MOST_READING_COLUMNS = 1000


class RecordTable:
    """Reads the records twice, to hold only their keys in memory: for the columns, and then for the rows."""

    def __init__(self, records: QuerySet[Record], fields: list[Field] | None = None) -> None:
        self.records = records
        if fields is None:
            [fields] = (found for found in _fields_filled(records) if found is not None)
        self.fields = fields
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
            *(f"{field.key}, {field.symbol}" if field.symbol else field.key for field in self.fields),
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


def table_in_steps(records: QuerySet[Record]) -> Iterator[Table | None]:
    """For `workbook_file`: among millions of records, finding the columns alone takes minutes."""
    for fields in _fields_filled(records):
        if fields is None:
            yield None
        else:
            table = RecordTable(records, fields)
            yield "", table.heads(), table.rows()


def _fields_filled(records: QuerySet[Record]) -> Iterator[list[Field] | None]:
    """`None` for each record read. Then the fields: by card, and within it in the order first met."""
    cards: dict[str, tuple[int, Field]] = {}
    for pk, text in records.order_by().values_list("pk", "text").iterator(CHUNK_ROWS):
        yield None
        readings = json.loads(text)["readings"]
        if readings.keys() <= cards.keys():
            continue
        record = Record.objects.select_related("snapshot").get(pk=pk)
        for key, field in record.sheet.fields.items():
            if key in readings:
                cards.setdefault(key, (record.card_info.number, field))
        if len(cards) >= MOST_READING_COLUMNS:
            break
    yield [field for _card, field in sorted(cards.values(), key=lambda pair: pair[0])][:MOST_READING_COLUMNS]


def _typed(field: Field, value: Any) -> object:
    if field.TYPE in ("number", "choice"):
        return Decimal(value)
    return date.fromisoformat(value) if field.TYPE == "date" else value


def _findings(body: Mapping[str, Any], failed_spec: str | None) -> list[str]:
    if not failed_spec:
        return []
    sheet = sheet_for(stored_spec(failed_spec), body["card"], copied=body["copied"])
    return [Finding(**found).message(sheet) for found in body["findings"]]
