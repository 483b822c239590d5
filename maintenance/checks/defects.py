"""Defects that follow the ledger.

A failed check opens one, a failed re-check joins it, and a later pass of its card closes it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import F

from maintenance.base.feed import note_each
from maintenance.checks.history import PointHistory, StandingCheck
from maintenance.checks.models import Defect, DefectState, Entry, Recheck
from maintenance.norms.cards import CARDS
from maintenance.norms.schedule import Check, end_of
from maintenance.registry.models import Point
from maintenance.registry.nominal import CARDS_OF_THE_WORK

FOLLOWING = ("record_id", "state", "opened_on", "closed_on", "closing_record_id", "merged_into_id")
ON_PAPER = 0


@dataclass
class Run:
    """Failures of one card with no pass between them: one defect."""

    failures: list[StandingCheck]
    state: DefectState = DefectState.OPEN
    closed_on: date | None = None
    closing_record_id: int | None = None

    def close(self, by: StandingCheck) -> None:
        self.state, self.closed_on = DefectState.CLOSED, by.check.at.day
        self.closing_record_id = by.record_id or None

    def retire(self, day: date | None) -> None:
        self.state, self.closed_on = DefectState.RETIRED, max(day or date.min, self.failures[-1].check.at.day)


def runs_of(history: PointHistory) -> Iterator[Run]:
    on_paper = [
        StandingCheck(Check(end_of(day), card, passed=True), ON_PAPER, copied=True)
        for card, day in history.point.last_checked_on.items()
    ]
    for run in _runs([*history.checks, *on_paper]):
        if run.state == DefectState.OPEN and run.failures[0].check.card not in history.sheets:
            _end_without_its_card(run, history)
        yield run
    for run in _runs(history.set_aside):
        if run.state == DefectState.OPEN:
            day = run.failures[-1].check.at.day
            run.retire(min((end for end in history.renewals.cancelled_on if end >= day), default=None))
        yield run


def _runs(checks: Sequence[StandingCheck]) -> list[Run]:
    failed_cards = {standing.check.card for standing in checks if not standing.check.passed}
    runs: list[Run] = []
    unmended: dict[int, Run] = {}
    for standing in sorted(standing for standing in checks if standing.check.card in failed_cards):
        _at, card, passed = standing.check
        if passed and card in unmended:
            unmended.pop(card).close(standing)
        elif card in unmended:
            unmended[card].failures.append(standing)
        elif not passed:
            unmended[card] = Run([standing])
            runs.append(unmended[card])
    return runs


def _end_without_its_card(run: Run, history: PointHistory) -> None:
    """No pass of the card can follow."""
    at, card, _passed = run.failures[-1].check
    if card not in CARDS and not history.point.retired_on:
        # A sheet of §2 that can no longer be entered was corrected into a failure. These cards cover it.
        later = sorted(
            (one for one in history.checks if one.check.passed and one.check.at > at), reverse=True
        )
        first_passes = {one.check.card: one for one in later if one.check.card in CARDS_OF_THE_WORK}
        if len(first_passes) == len(CARDS_OF_THE_WORK):
            run.close(max(first_passes.values()))
        return
    lost_on = [stage.since for stage in history.stages if stage.since and card not in stage.spec.cards]
    ends = [day for day in lost_on if day >= at.day and card in CARDS]
    run.retire(min(filter(None, [*ends, history.point.retired_on]), default=None))


def follow_ledger(histories: Sequence[PointHistory]) -> None:
    # Found by the record's place, so a failure amended into another keeps its defect.
    stored: dict[int, dict[int, Defect]] = defaultdict(dict)
    of_checks = Defect.objects.filter(point__in=[history.point for history in histories]).exclude(record=None)
    for found in of_checks.annotate(place=F("record__place")):
        stored[found.point_id][found.place] = found
    joined = (
        dict(Recheck.objects.filter(defect__in=of_checks).values_list("record", "defect")) if stored else {}
    )

    changed, runs = [], []
    for history in histories:
        left = stored[history.point.pk]
        own_runs = [(run, _take(left, run)) for run in runs_of(history)]
        for run, own in own_runs:
            if not own and run.state == DefectState.CLOSED and all(one.copied for one in run.failures):
                # Paper that shows a failure long mended.
                continue
            defect = own[0][1] if own else _heir(left, run, joined)
            defect = defect or Defect(point=history.point, district_id=history.point.district_id)
            first = run.failures[0]
            ending = (run.closed_on, run.closing_record_id)
            if _set(defect, first.record_id, run.state, first.check.at.day, *ending, None):
                changed.append(defect)
            changed += [other for failure, other in own[1:] if _merge(other, failure, into=defect)]
            runs.append((run, defect))
        for defect in left.values():
            if _set(defect, defect.record_id, DefectState.WITHDRAWN, defect.opened_on, None, None, None):
                changed.append(defect)

    Defect.objects.bulk_update([defect for defect in changed if defect.pk], FOLLOWING)
    Defect.objects.bulk_create([defect for defect in changed if not defect.pk])
    wanted = {failure.record_id: defect for run, defect in runs for failure in run.failures[1:]}
    stale = {pk: old for pk, old in joined.items() if pk not in wanted or wanted[pk].pk != old}
    new = [
        Recheck(record_id=pk, defect=defect) for pk, defect in wanted.items() if joined.get(pk) != defect.pk
    ]
    if stale:
        Recheck.objects.filter(pk__in=stale).delete()
    Recheck.objects.bulk_create(new)
    changed += [recheck.defect for recheck in new]
    changed += [defect for _run, defect in runs if defect.pk in stale.values()]
    note_each("defect", *changed)


def _take(stored: dict[int, Defect], run: Run) -> list[tuple[StandingCheck, Defect]]:
    """Takes the defects that the run's failures have out of `stored`."""
    found = ((failure, stored.pop(failure.check.at.order, None)) for failure in run.failures)
    return [(failure, defect) for failure, defect in found if defect]


def _heir(left: dict[int, Defect], run: Run, joined: dict[int, int]) -> Defect | None:
    """When the failure that opened a defect is withdrawn, its re-check keeps the defect and its notes."""
    ids = {joined.get(failure.record_id) for failure in run.failures}
    return next((left.pop(place) for place, defect in list(left.items()) if defect.pk in ids), None)


def _merge(defect: Defect, failure: StandingCheck, *, into: Defect) -> bool:
    is_new = defect.merged_into_id != into.pk
    if is_new and defect.responsible_id and not into.responsible_id:
        # Or the work would drop out of that person's list.
        into.responsible_id, into.deadline = defect.responsible_id, into.deadline or defect.deadline
        into.save(update_fields=["responsible", "deadline"])
    return _set(defect, failure.record_id, DefectState.MERGED, failure.check.at.day, None, None, into.pk)


def _set(defect: Defect, *values: object) -> bool:
    """Sets the `FOLLOWING` fields, and tells whether any changed."""
    before = tuple(getattr(defect, field) for field in FOLLOWING)
    for field, value in zip(FOLLOWING, values, strict=True):
        setattr(defect, field, value)
    return before != values


def follow_retirement(points: Sequence[Point]) -> None:
    """A defect that was opened by hand ends with its point, and comes back with it."""
    retired_on = {point.pk: point.retired_on for point in points}
    unmended = Defect.objects.filter(
        point__in=points, record=None, state__in=(DefectState.OPEN, DefectState.RETIRED)
    )
    changed = [
        defect
        for defect in unmended.select_for_update()
        if leave_unmended(defect, retired_on[defect.point_id])
    ]
    Defect.objects.bulk_update(changed, ["state", "closed_on"])
    note_each("defect", *changed)


def leave_unmended(defect: Defect, retired_on: date | None) -> bool:
    """Sets the state of a defect that nobody has closed, and tells whether that changed."""
    before = defect.state, defect.closed_on
    defect.state = DefectState.RETIRED if retired_on else DefectState.OPEN
    defect.closed_on = retired_on and max(retired_on, defect.opened_on)
    return before != (defect.state, defect.closed_on)


def defect_of(record: Entry) -> Defect | None:
    """The defect that a failed check opened or joined."""
    joined = Defect.objects.filter(rechecks__record=record.pk).first()
    return joined or Defect.objects.filter(record=record.pk).first()
