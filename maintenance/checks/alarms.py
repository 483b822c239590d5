"""Which new entries and defects a supervisor must hear of at once. `planning.alerts` does the telling."""

from collections.abc import Sequence

from maintenance.base.jobs import queue
from maintenance.checks.models import Defect, DefectState, Entry, EntryType, Outcome


def raise_alarm(appended: Sequence[Entry]) -> None:
    """One job for the whole batch. Call it in the batch's transaction, once the points are settled."""
    if entries := alarming(appended):
        queue("maintenance.planning.alerts.alert_overseers", entry_ids=[entry.pk for entry in entries])


def raise_defect_alarm(defect: Defect) -> None:
    """For one opened by hand, in its transaction. A failed check's defect is told with its record."""
    queue("maintenance.planning.alerts.alert_of_defect", defect_id=defect.pk)


def alarming(entries: Sequence[Entry]) -> list[Entry]:
    """Switch-offs, and failures that still stand unmended. What is copied from paper is no news."""
    failures = [entry for entry in entries if entry.outcome == Outcome.FAIL and not entry.copied]
    defects = Defect.objects.filter(record__in=[entry.pk for entry in failures], state=DefectState.OPEN)
    unmended = set(defects.values_list("record", flat=True))
    return [entry for entry in entries if entry.pk in unmended or entry.type == EntryType.SWITCH_OFF]
