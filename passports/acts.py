"""A trip's acts: for card 2 the SAUT part of form ШУ-60, for card 3 the two acts that the card names."""

from dataclasses import dataclass

from django.utils import translation

from maintenance.checks.attaching import attachments_of
from maintenance.checks.models import Outcome
from maintenance.norms.cards.rides import DESIGN_KEYS, oscillogram_fields
from maintenance.planning.models import Mark, Trip
from maintenance.planning.trip_lines import Line, lines_of
from maintenance.registry.details import DIRECTIONS
from passports.owner import owner_of
from passports.pdf import FORM_LANGUAGE, render_pdf
from passports.tables import DASH
from passports.verdicts import verdict_on

RECEPTION = {Mark.RECEIVED: "принята", Mark.FAULTY: "сбой приёма", Mark.SKIPPED: "не проследована"}


@dataclass(frozen=True)
class ActRow(Line):
    @property
    def reception(self) -> str:
        if self.is_unchecked:
            return "выключена"
        return "запись аннулирована" if self.is_voided else RECEPTION[Mark(self.mark)]

    @property
    def upkeep(self) -> list[str]:
        """Reception has a column of its own."""
        departures = [f"по исправленной записи: {', '.join(self.departures)}"] if self.departures else []
        return [*self._findings(design=False), *filter(None, [self.note]), *departures]

    @property
    def design(self) -> list[str]:
        return self._findings(design=True)

    @property
    def oscillogram(self) -> str:
        record = self.record
        if record is None or self.is_unchecked:
            return "не обработана" if self.waits else DASH
        if record.outcome == Outcome.LATE:
            return "обработана с опозданием"
        verdict = verdict_on(record, (field.key for field in oscillogram_fields(record.spec)))
        return {True: "в норме", False: "не в норме", None: DASH}[verdict]

    @property
    def agreement(self) -> str:
        verdict = verdict_on(self.record, DESIGN_KEYS) if self.record and not self.is_unchecked else None
        return {True: "соответствует", False: "не соответствует", None: "не оценивалось"}[verdict]

    def _findings(self, *, design: bool) -> list[str]:
        record = self.record
        if record is None:
            return []
        own = (found for found in record.findings if (found.key in DESIGN_KEYS) == design)
        return [found.message(record.sheet) for found in own if found.key != "reception_ok"]


def act_pdf(trip: Trip) -> bytes:
    rows = [ActRow(line.row, line.record) for line in lines_of(trip)]
    with translation.override(FORM_LANGUAGE):
        context = {
            "trip": trip,
            "owner": owner_of(trip.district),
            "direction": str(DIRECTIONS[trip.direction]),
            "rows": rows,
            "section": list(dict.fromkeys(line.row.point.station.name for line in (rows[0], rows[-1]))),
            "files": attachments_of(trip),
        }
    return render_pdf("passports/acts.html", context)
