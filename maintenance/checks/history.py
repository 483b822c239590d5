"""Reads points' ledgers into the form that `norms.schedule` takes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from maintenance.checks.models import CardPeriod, Entry, EntryType, Outcome
from maintenance.norms import schedule
from maintenance.norms.schedule import Cause, Check, Moment, PeriodChange
from maintenance.registry.models import Point, Revision
from maintenance.registry.nominal import Stage, sheets_of, stages_from

SCHEDULE_TYPES = (EntryType.RECORD, EntryType.EVENT, EntryType.PLANNED_TRIP)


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

    @property
    def cards(self) -> Sequence[int]:
        # A revision dated ahead may not change the set of cards, so the last stage has today's.
        return () if self.point.retired_on or self.point.project else self.stages[-1].spec.cards

    @property
    def sheets(self) -> Sequence[int]:
        return () if self.point.retired_on else sheets_of(self.point, self.stages[-1].spec)

    def for_schedule(self) -> schedule.History:
        revised = schedule.revision_causes([(stage.since, stage.spec) for stage in self.stages])
        return schedule.History(
            cards=self.cards,
            commissioned_on=self.point.commissioned_on,
            last_checked=self.point.last_checked_on,
            checks=[standing.check for standing in self.checks],
            causes=[*self.causes, *revised],
            periods=self.periods,
        )


def histories_of(points: Sequence[Point]) -> list[PointHistory]:
    revisions = defaultdict(list)
    for revision in Revision.objects.filter(point__in=points):
        revisions[revision.point_id].append(revision)
    periods = period_changes({point.district.railway_id for point in points})
    histories = {
        point.pk: PointHistory(point, stages_from(revisions[point.pk]), periods[point.district.railway_id])
        for point in points
    }
    entries = Entry.objects.filter(point__in=points, type__in=SCHEDULE_TYPES).standing()
    columns = ("pk", "point_id", "type", "day", "moment", "place", "card", "outcome", "copied", "event_kind")
    for row in entries.exclude(outcome=Outcome.LATE).values_list(*columns, named=True):
        history, at = histories[row.point_id], Moment(row.day, row.moment, row.place)
        if row.card:
            check = Check(at, row.card, row.outcome == Outcome.PASS)
            history.checks.append(StandingCheck(check, row.pk, row.copied))
        elif row.type == EntryType.EVENT:
            history.causes.append(Cause(at, row.event_kind))
        else:
            history.causes.append(Cause(schedule.start_of(row.day), "trip"))
    return list(histories.values())


def period_changes(railway_ids: set[int]) -> dict[int, dict[int, list[PeriodChange]]]:
    """By railway, then by card, in the order of entry."""
    changes: dict[int, dict[int, list[PeriodChange]]] = {railway_id: {} for railway_id in railway_ids}
    for period in CardPeriod.objects.filter(railway__in=railway_ids).order_by("pk"):
        changes[period.railway_id].setdefault(period.card, []).append(
            PeriodChange(period.effective_on, period.months)
        )
    return changes
