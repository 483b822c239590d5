"""Stored readings, judged by other nominal data than those which gave their verdict."""

from dataclasses import dataclass
from datetime import date

from maintenance.checks.models import Entry
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import Finding, Judgement, judge
from maintenance.norms.problems import Invalid
from maintenance.norms.spec import Spec


@dataclass(frozen=True)
class SecondLook:
    record: Entry
    spec: Spec
    # None if nothing fails, but the other sheet asks for more than the record holds.
    judgement: Judgement | None
    # Whether the other sheet has a place for every reading.
    keeps_all: bool

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.judgement.findings if self.judgement else ()

    @property
    def passes(self) -> bool:
        return self.judgement is not None and not self.findings

    @property
    def differs(self) -> bool:
        return {found.key for found in self.findings} != {found.key for found in self.record.findings}

    @property
    def can_be_saved(self) -> bool:
        return self.judgement is not None and self.keeps_all

    @property
    def finding_messages(self) -> list[str]:
        sheet = sheet_for(self.spec, self.record.card_info.number, copied=self.record.copied)
        return [finding.message(sheet) for finding in self.findings]


def look_again(record: Entry, spec: Spec) -> SecondLook:
    sheet = sheet_for(spec, record.card_info.number, copied=record.copied)
    known = {key: value for key, value in record.readings.items() if key in sheet.fields}
    try:
        judgement = judge(sheet, known, record.day, date.max, copied=record.copied)
    except Invalid:
        judgement = None
    return SecondLook(record, spec, judgement, keeps_all=len(known) == len(record.readings))
