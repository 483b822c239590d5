"""Importing checks from paper passports. They are judged, and marked as copied."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from django.db import transaction

from maintenance.accounts.models import District, User
from maintenance.checks.locks import lock_points
from maintenance.checks.recording import (
    JudgedBatch,
    drafted,
    judge_checks,
    save_judged,
)
from maintenance.exchange.history_plan import PointPlan
from maintenance.exchange.history_undo import HistoryUndo
from maintenance.exchange.paper_check import with_signatures_repeated
from maintenance.exchange.points import Progress
from maintenance.exchange.register.lookup import Register
from maintenance.exchange.register.stated import identity_of
from maintenance.exchange.register.steps import POINTS_IN_A_BATCH
from maintenance.exchange.report import Report
from maintenance.exchange.tables import Row
from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

# An import whose points others keep changing plans them anew this often, and then does so under the lock.
ROUNDS = 3
FEW_ROWS = 500


class HistoryImport:
    undo = HistoryUndo

    def __init__(
        self, district: District, rows: Mapping[str, list[Row]], report: Report, progress: Progress
    ) -> None:
        self.district, self.report = district, report
        self.plans: dict[int, PointPlan] = {}
        register = Register(district)
        by_point: dict[Point, list[Row]] = defaultdict(list)
        for row in (row for row in with_signatures_repeated(rows["history"]) if row.is_identified):
            if point := register.on_day(identity_of(row), row.values["performed_on"]):
                by_point[point].append(row)
            else:
                cause = phrase("The district has no such point. Import the points first.")
                report.refuse(row.place("point"), cause, "{station}, {point}".format_map(row.values))
        done = 0
        for point, own in by_point.items():
            self.plans[point.pk] = PointPlan(point, own)
            progress(done := done + len(own), len(rows["history"]))
        self._before_plans = Report().become(report)
        self._tell()

    def _tell(self) -> None:
        self.report.become(self._before_plans)
        for plan in self.plans.values():
            plan.tell(self.report)

    def apply(self, by: User, basis: str, progress: Progress) -> None:
        """A point that has had an entry since it was planned, as from another import, is planned anew."""
        ids = sorted(pk for pk, plan in self.plans.items() if plan.entries)
        batches, left = list[JudgedBatch](), set(ids)
        for round_ in range(1, ROUNDS + 1):
            batches += self._prepare(left, by, basis, progress if round_ == 1 else lambda done, of: None)
            with transaction.atomic():
                changed = self._changed(lock_points(ids))
                batches = [batch.without(changed) for batch in batches] if changed else batches
                left = set(ids).difference(*(batch.points for batch in batches))
                left = {pk for pk in left if pk in changed or self.plans[pk].entries}
                if round_ < ROUNDS and sum(len(self.plans[pk].rows) for pk in left) > FEW_ROWS:
                    continue
                batches += self._prepare(left, by, basis, lambda done, of: None)
                for batch in () if self.report.faults else batches:
                    save_judged(batch)
                return

    def _changed(self, entry_counts: Mapping[int, int]) -> set[int]:
        return {pk for pk, count in entry_counts.items() if count != self.plans[pk].point.entry_count}

    def _prepare(self, ids: Collection[int], by: User, basis: str, progress: Progress) -> list[JudgedBatch]:
        """All the work that needs no lock."""
        ordered, batches, is_replanned = sorted(ids), [], False
        for start in range(0, len(ordered), POINTS_IN_A_BATCH):
            progress(start, len(ordered))
            own = ordered[start : start + POINTS_IN_A_BATCH]
            points = self.district.points.filter(pk__in=own)
            counts = points.values_list("pk", "entry_count")
            changed = points.filter(pk__in=self._changed(dict(counts)))
            for point in changed.select_related("station").prefetch_related("revisions"):
                self.plans[point.pk], is_replanned = PointPlan(point, self.plans[point.pk].rows), True
            entries = [entry for pk in own for entry in self.plans[pk].entries]
            entries = [replace(entry, reason=basis) if entry.amends else entry for entry in entries]
            try:
                batches.append(drafted(judge_checks(by=by, entries=entries)))
            except Invalid:
                # If that is of a change this very moment, the next round meets it.
                if not self._changed(dict(counts.all())):
                    raise
        if is_replanned:
            self._tell()
        return batches
