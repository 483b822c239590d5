"""A trip's acts: for card 2 the SAUT part of form ШУ-60, for card 3 the two acts that the card names."""

from dataclasses import dataclass

from django.utils import translation

from maintenance.checks.attaching import attachments_of
from maintenance.checks.models import Outcome, Record
from maintenance.norms.cards.rides import DESIGN_KEYS
from maintenance.planning.models import Mark, Trip, TripRow
from maintenance.planning.trips import results_of, rows_of
from maintenance.registry.details import DIRECTIONS
from passports.pdf import FORM_LANGUAGE, render_pdf

RECEPTION = {Mark.RECEIVED: "принята", Mark.FAULTY: "сбой приёма", Mark.SKIPPED: "не проследована"}


@dataclass(frozen=True)
class ActRow:
    row: TripRow
    record: Record | None

    @property
    def reception(self) -> str:
        # A corrected record outranks the mark of the day.
        if self.record and "reception_ok" in self.record.readings:
            return RECEPTION[Mark.RECEIVED if self.record.readings["reception_ok"] else Mark.FAULTY]
        return "запись аннулирована" if self.row.mark == Mark.FAULTY else RECEPTION[Mark(self.row.mark)]

    @property
    def upkeep(self) -> list[str]:
        """Reception has a column of its own."""
        return self._findings(design=False) + ([self.row.note] if self.row.note else [])

    @property
    def design(self) -> list[str]:
        return self._findings(design=True)

    @property
    def oscillogram(self) -> str:
        if self.record is None:
            return "не обработана" if self.row.mark == Mark.RECEIVED else "–"
        if self.record.outcome == Outcome.LATE:
            return "обработана с опозданием"
        if self._findings(design=False):
            return "не в норме"
        return "в норме" if "shape_ok" in self.record.readings else "–"

    @property
    def agreement(self) -> str:
        if self.design:
            return "не соответствует"
        return (
            "соответствует" if self.record and "stop_offset_m" in self.record.readings else "не оценивалось"
        )

    def _findings(self, *, design: bool) -> list[str]:
        record = self.record
        if record is None:
            return []
        own = (found for found in record.findings if (found.key in DESIGN_KEYS) == design)
        return [found.message(record.sheet) for found in own if found.key != "reception_ok"]


def act_pdf(trip: Trip) -> bytes:
    rows = rows_of(trip)
    results = results_of(rows)
    with translation.override(FORM_LANGUAGE):
        context = {
            "trip": trip,
            "direction": str(DIRECTIONS[trip.direction]),
            "rows": [ActRow(row, results.get(row.point_id)) for row in rows],
            "section": list(dict.fromkeys([rows[0].point.station.name, rows[-1].point.station.name])),
            "files": attachments_of(trip),
        }
    return render_pdf("passports/acts.html", context)
