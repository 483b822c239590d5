"""Defects that follow the ledger: a failed check opens one, and a later pass of its card closes it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import F

from maintenance.base.feed import note_changes
from maintenance.checks.history import PointHistory, StandingCheck
from maintenance.checks.models import Defect, DefectState
from maintenance.norms.schedule import end_of

FOLLOWING = ("record_id", "state", "opened_on", "closed_on", "closing_record_id")


def follow_ledger(histories: Sequence[PointHistory]) -> None:
    # Found by the record's place, so a failure amended into another keeps its defect.
    stored: dict[int, dict[int, Defect]] = defaultdict(dict)
    of_checks = Defect.objects.filter(point__in=[history.point for history in histories]).exclude(record=None)
    for found in of_checks.annotate(place=F("record__place")):
        stored[found.point_id][found.place] = found

    changed = []
    for history in histories:
        left = stored[history.point.pk]
        for failure in (standing for standing in history.checks if not standing.check.passed):
            defect = left.pop(failure.check.at.order, None)
            if defect is None and failure.copied and not _is_latest(failure, history):
                continue
            defect = defect or Defect(point=history.point, district_id=history.point.district_id)
            closed_on, closing_record_id = _closing(failure, history)
            state = DefectState.CLOSED if closed_on else DefectState.OPEN
            if _set(defect, failure.record_id, state, failure.check.at.day, closed_on, closing_record_id):
                changed.append(defect)
        for defect in left.values():
            if _set(defect, defect.record_id, DefectState.WITHDRAWN, defect.opened_on, None, None):
                changed.append(defect)

    Defect.objects.bulk_update([defect for defect in changed if defect.pk], FOLLOWING)
    Defect.objects.bulk_create([defect for defect in changed if not defect.pk])
    note_changes(("defect", defect.uuid, defect.district_id) for defect in changed)


def _set(defect: Defect, *values: object) -> bool:
    """Sets the `FOLLOWING` fields, and tells whether any changed."""
    before = tuple(getattr(defect, field) for field in FOLLOWING)
    for field, value in zip(FOLLOWING, values, strict=True):
        setattr(defect, field, value)
    return before != values


def _later(failure: StandingCheck, history: PointHistory) -> list[StandingCheck]:
    at, card, _ = failure.check
    return sorted(other for other in history.checks if other.check.card == card and other.check.at > at)


def _paper_pass_after(failure: StandingCheck, history: PointHistory) -> date | None:
    day = history.point.last_checked_on.get(failure.check.card)
    return day if day and end_of(day) > failure.check.at else None


def _is_latest(failure: StandingCheck, history: PointHistory) -> bool:
    return not _later(failure, history) and not _paper_pass_after(failure, history)


def _closing(failure: StandingCheck, history: PointHistory) -> tuple[date | None, int | None]:
    """The day on which the failure was put right, and the record that shows it."""
    for later in _later(failure, history):
        if later.check.passed:
            return later.check.at.day, later.record_id
    if failure.check.card not in history.sheets:
        # No pass can follow: the point is retired, or has lost this card.
        ended_on = history.point.retired_on or history.stages[-1].since or date.min
        return max(ended_on, failure.check.at.day), None
    return _paper_pass_after(failure, history), None
