"""The checks of a card that belongs in the passport, though the regulation's forms have no table for it."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from maintenance.checks.models import Record
from maintenance.norms.cards import CARDS, PASSPORT_CARDS, Card
from maintenance.norms.cards.card import ON_THE_FORMS
from maintenance.norms.sheet import Choice, Confirmation, Field, FollowUpDate, Measurement
from maintenance.norms.words import show
from passports.tables import Block, Cell, Table, cells
from passports.volume import DATE_HEAD, SIGNATURE_HEAD, Volume, flagged


class Annex(NamedTuple):
    card: Card
    table: Table


def annexes(volume: Volume) -> list[Annex]:
    """None for a card with no check, so that a new card does not outdate the printouts in the cabinets."""
    head = [cells(DATE_HEAD, "Что проверено", "Норма", "Результат", SIGNATURE_HEAD)]
    return [
        Annex(CARDS[card], volume.checks_table([""] * 3, head, records, _rows, 0))
        for card in PASSPORT_CARDS
        if card not in ON_THE_FORMS and (records := volume.of_cards(card))
    ]


def _rows(record: Record) -> Block:
    rows = [
        [
            *cells(f"{record.sheet.step_of[key].title} — {field.caption}", field.norm_given(record.readings)),
            _result(record, field),
        ]
        for key, field in record.sheet.fields.items()
        if key in record.readings
    ]
    return rows or [cells("", "", "")]


def _result(record: Record, field: Field) -> Cell:
    value = record.readings[field.key]
    if isinstance(field, Measurement | Choice):
        text = f"{show(Decimal(value))}\u00a0{field.symbol}"
    elif isinstance(field, Confirmation):
        text = field.answer(value).lower()
    else:
        text = show(date.fromisoformat(value) if isinstance(field, FollowUpDate) else value)
    return flagged(record, field.key, text)
