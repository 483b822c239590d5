"""Which new entries and defects a supervisor must hear of at once. `planning.alerts` does the telling."""

from collections.abc import Sequence

from maintenance.base.jobs import queue
from maintenance.checks.models import Defect, DefectState, Entry, EntryType, Outcome, Recheck


def raise_alarm(appended: Sequence[Entry]) -> None:
    """One job for the whole batch. Call it in the batch's transaction, once the points are settled."""
    # An outage that is entered with its end is over.
    is_over = any(entry.type == EntryType.SWITCH_ON for entry in appended)
    if not is_over and (entries := alarming(appended)):
        queue("alerts:entries", entry_ids=[entry.pk for entry in entries])


def raise_defect_alarm(defect: Defect) -> None:
    """For one opened by hand, in its transaction. A failed check's defect is told with its record."""
    queue("alerts:defect", defect_id=defect.pk)


def alarming(entries: Sequence[Entry]) -> list[Entry]:
    """Switch-offs, and failures that still stand unmended.

    What is copied from paper is no news, and neither is the corrected time of a switch-off.
    """
    failures = [entry.pk for entry in entries if entry.outcome == Outcome.FAIL and not entry.copied]
    unmended = set()
    if failures:
        defects = Defect.objects.filter(record__in=failures, state=DefectState.OPEN)
        rechecks = Recheck.objects.filter(record__in=failures, defect__state=DefectState.OPEN)
        unmended = {*defects.values_list("record", flat=True), *rechecks.values_list("pk", flat=True)}
    return [entry for entry in entries if entry.pk in unmended or _is_new_switch_off(entry)]


def _is_new_switch_off(entry: Entry) -> bool:
    return entry.type == EntryType.SWITCH_OFF and entry.replaces_id is None and entry.successor is None
