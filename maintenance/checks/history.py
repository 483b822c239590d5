"""Reads points' ledgers into the form that `norms.schedule` takes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any, NamedTuple

from maintenance.base.models import is_withdrawn
from maintenance.checks.models import CardPeriod, Entry, EntryType, Outcome
from maintenance.checks.refits import Renewals, renewals_of
from maintenance.checks.second_look import look_again
from maintenance.norms import schedule
from maintenance.norms.cards.commissioning import COMMISSIONING
from maintenance.norms.schedule import Cause, Check, Moment, PeriodChange
from maintenance.registry.models import Point, Revision, SpecSnapshot
from maintenance.registry.nominal import Stage, is_rewired, sheets_of, stage_on, stages_from

SCHEDULE_TYPES = (EntryType.RECORD, EntryType.EVENT, EntryType.PLANNED_TRIP)
COLUMNS = ("pk", "point_id", "type", "day", "moment", "place", "card", "outcome", "copied", "event_kind")
ONE_DAY = timedelta(days=1)
CARDS_OF_REVISIONS = {card for reason in schedule.REVISED for card in schedule.CARDS_DUE_AFTER[reason]}


class StandingCheck(NamedTuple):
    check: Check
    record_id: int
    copied: bool


@dataclass
class PointHistory:
    point: Point
    stages: list[Stage]
    periods: dict[int, list[PeriodChange]]
    checks: list[StandingCheck] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)
    # See `schedule.History`.
    outdated: set[Moment] = field(default_factory=set)
    # Checks of coded generators that the point did not keep: those of a cancelled renewal.
    set_aside: list[StandingCheck] = field(default_factory=list)
    renewals: Renewals = field(default_factory=Renewals)
    withdrawn_revisions: int = 0

    @property
    def cards(self) -> Sequence[int]:
        # A revision dated ahead may not change the set of cards, so the last stage has today's.
        return () if self.point.retired_on or self.point.project else self.stages[-1].spec.cards

    @property
    def sheets(self) -> Sequence[int]:
        return () if self.point.retired_on else sheets_of(self.point, self.stages[-1].spec)

    @property
    def last_of_section_2(self) -> StandingCheck | None:
        """Of the point as it was accepted or renewed, and not of a renewal that was cancelled before."""
        since = max((refit.rewired_on for refit in self.renewals.refits), default=date.min)
        own = (one for one in (*self.checks, *self.set_aside) if one.check.card == COMMISSIONING)
        return max((one for one in own if one.check.at.day >= since), default=None)

    def for_schedule(self) -> schedule.History:
        revised = schedule.revision_causes([(stage.since, stage.spec) for stage in self.stages])
        # A point in service whose §2 turns out to have failed is not sound since its commissioning.
        failed = self.last_of_section_2 if self.point.owes_section_2 else None
        unproven = [Cause(failed.check.at, "section2")] if failed else []
        return schedule.History(
            cards=self.cards,
            commissioned_on=self.point.commissioned_on,
            last_checked=self.point.last_checked_on,
            checks=[standing.check for standing in self.checks],
            causes=[*self.causes, *revised, *unproven],
            periods=self.periods,
            outdated=self.outdated,
        )


def histories_of(points: Sequence[Point]) -> list[PointHistory]:
    histories = _without_entries(points)
    entries = Entry.objects.filter(point__in=points, type__in=SCHEDULE_TYPES).standing()
    rows = entries.exclude(outcome=Outcome.LATE).values_list(
        *COLUMNS, "snapshot_id", "entered_at", named=True
    )
    judged_otherwise = []
    for row in rows:
        history = histories[row.point_id]
        at = _moment(row, history)
        if row.card:
            check = StandingCheck(Check(at, row.card, row.outcome == Outcome.PASS), row.pk, row.copied)
            if row.snapshot_id == stage_on(history.stages, row.day).spec.digest:
                history.checks.append(check)
            else:
                judged_otherwise.append((history, check, row.snapshot_id))
        elif row.type == EntryType.EVENT:
            history.causes.append(Cause(at, row.event_kind))
        else:
            history.causes.append(Cause(schedule.start_of(row.day), "trip"))
    if judged_otherwise:
        _add_judged_otherwise(judged_otherwise)
    return list(histories.values())


def _without_entries(points: Sequence[Point]) -> dict[int, PointHistory]:
    standing, withdrawn = defaultdict(list), defaultdict[int, int](int)
    for revision in Revision.with_withdrawn.filter(point__in=points).annotate(withdrawn=is_withdrawn()):
        if revision.withdrawn:
            withdrawn[revision.point_id] += 1
        else:
            standing[revision.point_id].append(revision)
    periods = period_changes({point.district.railway_id for point in points})
    # A point that was born САУТ-ЦМ has had no renewal, which spares most saves a query.
    renewals = renewals_of([point.pk for point in points if point.system != "cm" or point.revision_count > 1])
    return {
        point.pk: PointHistory(
            point,
            stages_from(standing[point.pk]),
            periods[point.district.railway_id],
            renewals=renewals[point.pk],
            withdrawn_revisions=withdrawn[point.pk],
        )
        for point in points
    }


def _moment(row: Any, history: PointHistory) -> Moment:
    """The entry's place in the history."""
    moment = row.moment
    if any(row.place == refit.event_number for refit in history.renewals.refits):
        # It is written at the completion, but the new generators' checks follow it: also those of the same
        # minute, and those of a day at whose end format 1 put it.
        return Moment(row.day, time.min if moment == time.max else moment, 0)
    if moment != time.max and row.day >= row.entered_at.date() - ONE_DAY:
        # Format 1 kept a time that had not come when it was entered.
        entered = history.point.district.local(row.entered_at)
        moment = min(moment, entered.time()) if entered.date() == row.day else moment
    return Moment(row.day, moment, row.place)


def _add_judged_otherwise(checks: Sequence[tuple[PointHistory, StandingCheck, str]]) -> None:
    """Each comes with the digest of the nominal data that judged it, which are not those of its day now."""
    snapshots = SpecSnapshot.objects.in_bulk({digest for _history, _check, digest in checks})
    to_read = {}
    for history, standing, digest in checks:
        at, card, passed = standing.check
        stage = stage_on(history.stages, at.day)
        if snapshots[digest].spec.is_coded and not (stage.spec.is_coded or is_rewired(history.point, at.day)):
            history.set_aside.append(standing)
            continue
        history.checks.append(standing)
        if passed and stage.since and card in CARDS_OF_REVISIONS:
            to_read[standing.record_id] = (history, at, stage.spec)
    for pk, record in Entry.objects.in_bulk(to_read).items():
        history, at, spec = to_read[pk]
        if not look_again(record, spec).passes:
            history.outdated.add(at)


def period_changes(railway_ids: set[int]) -> dict[int, dict[int, list[PeriodChange]]]:
    """By railway, then by card, in the order of entry."""
    changes: dict[int, dict[int, list[PeriodChange]]] = {railway_id: {} for railway_id in railway_ids}
    for period in CardPeriod.objects.standing().filter(railway__in=railway_ids).order_by("pk"):
        changes[period.railway_id].setdefault(period.card, []).append(
            PeriodChange(period.effective_on, period.months)
        )
    return changes
