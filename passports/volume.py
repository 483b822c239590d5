"""What one passport form is filled from, and the cells that both forms write alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from maintenance.checks.models import Record
from maintenance.norms.spec import Spec
from maintenance.norms.words import show
from maintenance.registry.nominal import Stage
from passports.signatures import COPIED as COPIED
from passports.signatures import OUT_OF_NORM as OUT_OF_NORM
from passports.signatures import signature as signature
from passports.tables import DASH, Block, Cell, Row, Table, cells, empty, spanned

CONFORMS = "соответствует"
SPARE_ROWS = 3
# Of a signature's small print, some of which wrap.
LINES_TO_A_ROW = 2

DATE_HEAD = "Дата\nпроверки"
MARK_HEAD = "Отметка о соответствии\nдокументации"
SIGNATURE_HEAD = "Подпись\nэлектромеханика"
SUPPLY_HEAD = "Напряжение на входе генератора, 220 (+5,\u00a0−10%),\u00a0В."
SOCKETS_HEAD = "Напряжение на выводах контроля тока,\n0,8\u00a0–\u00a01,2\u00a0В."
RELAYS_HEAD = "Напряжения на выводах контрольных реле,\n9\u00a0–\u00a015\u00a0В."


@dataclass(frozen=True)
class Volume:
    """A point's history on one form. A refit between uncoded and coded generators starts another."""

    # In force today, or last in force on this form.
    spec: Spec
    stages: Sequence[Stage]
    records: Sequence[Record]
    is_current: bool
    # Whether checks may still be written into it.
    is_open: bool
    # The day whose nominal data the passport shows.
    day: date = date.max

    def of_cards(self, *cards: int) -> list[Record]:
        return [record for record in self.records if record.card in cards]

    def blanks(self, block: Block, filled: int, page_of: int) -> list[Block]:
        """A new point gets `page_of` empty blocks; later there is still room to write at the cabinet."""
        spare = max(SPARE_ROWS // len(block), 1)
        return [block] * max(page_of - filled, spare) if self.is_open else []

    def checks_table(
        self,
        columns: Sequence[str],
        head: Block,
        records: Sequence[Record],
        rows_of: Callable[[Record], Block],
        blank_rows: int,
    ) -> Table:
        """A table whose rows stand between the date and the signature of their check."""
        blocks = [signed(record, rows_of(record)) for record in records]
        # With its signatures, a check is as tall as two empty rows or more.
        tall = (signature(record).text.count("\n") // LINES_TO_A_ROW + 1 for record in records)
        filled = sum(max(len(block), rows, 2) for block, rows in zip(blocks, tall, strict=True))
        blanks = self.blanks([empty(len(columns) + 2)], filled, blank_rows)
        return Table(["date", *columns, "signature"], head, blocks, blanks)


def signed(record: Record, rows: Block, shared: Row = ()) -> Block:
    return spanned([*cells(show(record.day)), *shared], rows, [signature(record)])


def flagged(record: Record, key: str, text: str) -> Cell:
    """Only a row copied from paper can hold a value that is out of norm."""
    if any(finding["key"] == key for finding in record.body["findings"]):
        return Cell(f"{text}\u00a0(!)", kind="out")
    return Cell(text)


def reading(record: Record, key: str) -> Cell:
    """Every digit that was typed. A dash where the point has no such thing; blank where it was not given."""
    if key in record.readings:
        return flagged(record, key, show(Decimal(record.readings[key])))
    return Cell("" if key in record.sheet.fields else DASH)


def conformity(record: Record, prefix: str = "") -> Cell:
    """The mark for those of the record's keys that begin with `prefix`."""
    if any(finding.key.startswith(prefix) for finding in record.findings):
        return Cell(f"не {CONFORMS}\u00a0(!)", kind="out")
    return Cell(CONFORMS)
