"""Undoing an import of checks: each is voided, and one that it corrected is made again."""

from datetime import date
from uuid import uuid4

from django.db.models import Q

from maintenance.accounts.models import User
from maintenance.base.models import Attachment
from maintenance.checks.ledger import Ledgers, open_ledgers
from maintenance.checks.models import CauseSource, Defect, Entry, EntryType
from maintenance.checks.recording import append_restated
from maintenance.checks.voiding import append_void
from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import (
    IMPORT,
    UNDOES,
    Dependent,
    as_dependents,
    entries_of,
    marked_by,
    undoing,
)
from maintenance.exchange.register.steps import POINTS_IN_A_BATCH
from maintenance.norms.judge import judge
from maintenance.norms.words import phrase

HAS_CHOSEN_CAUSE = ~Q(cause="") & ~Q(cause_from=CauseSource.REPLACEMENT)
WORKED_ON = Q(responsible__isnull=False) | HAS_CHOSEN_CAUSE | ~Q(remedy="") | ~Q(incident_no="")


class HistoryUndo:
    def __init__(self, run: ImportRun) -> None:
        self.run = run
        self.records = entries_of(run).filter(type=EntryType.RECORD)

    def dependents(self) -> list[Dependent]:
        amended = self.records.filter(replaced_by__type=EntryType.RECORD).select_related("replaced_by")
        ends = (_end_of(record) for record in amended)
        later = [end for end in ends if end.card and end.body.get(IMPORT) != str(self.run.uuid)]
        found, standing = as_dependents(later), self.records.standing().select_related("point__station")
        files = Attachment.objects.standing().filter(district_id=self.run.district_id, subject_type="record")
        with_files = standing.in_bulk(set(files.values_list("subject_id", flat=True)), field_name="uuid")
        for record in with_files.values():
            found.append(_on(record, phrase("%(record)s has files attached", record=record.caption)))
        for record in standing.filter(countersignature__isnull=False):
            found.append(_on(record, phrase("%(record)s is countersigned", record=record.caption)))
        defects = Defect.objects.filter(WORKED_ON, marked_by(self.run, "record__"), record__replaced_by=None)
        for defect in defects.filter(district=self.run.district_id).select_related("point__station"):
            found.append(Dependent(defect.uuid, defect.caption, defect))
        return found

    def apply(self, by: User, reason: str) -> None:
        ids = sorted(set(self.records.values_list("point", flat=True)))
        for start in range(0, len(ids), POINTS_IN_A_BATCH):
            batch = ids[start : start + POINTS_IN_A_BATCH]
            with open_ledgers(by, batch) as ledgers:
                records = self.records.filter(point__in=batch).select_related("replaced_by")
                # One that undoing a later import made again is the end of another's chain.
                for record in (one for one in records.order_by("pk") if UNDOES not in one.body):
                    if (end := _end_of(record)).card:
                        self._take_back(ledgers, end, record.replaces, reason)

    def _take_back(self, ledgers: Ledgers, record: Entry, before: Entry | None, reason: str) -> None:
        with undoing(self.run, before):
            if before is None:
                append_void(ledgers, record, reason)
                return
            judgement = judge(before.sheet, before.readings, before.day, date.max, copied=True)
            append_restated(
                ledgers,
                before,
                id=uuid4(),
                card=before.card_info.number,
                spec=before.spec,
                judgement=judgement,
                original=record,
                reason=reason,
            )


def _end_of(entry: Entry) -> Entry:
    """The amendment that stands, or the void."""
    while entry.successor:
        entry = entry.successor
    return entry


def _on(record: Entry, caption: object) -> Dependent:
    return Dependent(record.uuid, str(caption), record)
