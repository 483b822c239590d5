"""Importing checks from paper passports. They are judged, and marked as copied."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any
from uuid import UUID, uuid5

from django.db import transaction

from maintenance.accounts.models import District, User
from maintenance.base.doubts import Doubt, noting
from maintenance.checks.evaluate import evaluate
from maintenance.checks.locks import lock_points
from maintenance.checks.models import Record
from maintenance.checks.recording import (
    MOST_PERFORMERS,
    CheckEntry,
    JudgedBatch,
    drafted,
    judge_checks,
    save_judged,
)
from maintenance.exchange.points import POINTS_IN_A_BATCH, Identity, Progress, identity_of, points_of
from maintenance.exchange.report import Place, Report
from maintenance.exchange.tables import Row
from maintenance.norms import text_limits, typed
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import Judgement
from maintenance.norms.problems import Invalid, Unreadable
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Point
from maintenance.registry.nominal import stage_on, stages_of

# Columns that say which check or which row of it this is. Every other one is a reading.
FRAME = frozenset(
    {"station", "point", "performed_on", "card", "performed_time", "performed_by", "note", "slot", "group"}
)
OF_A_GENERATOR = frozenset(
    {
        "code",
        "outer_uf",
        "inner_uf",
        "working.current_v",
        "working.control2_v",
        "standby.current_v",
        "standby.control1_v",
    }
)
NOT_ON_THE_SHEET = phrase("This card of this point has no such reading.")
# An import whose points others keep changing plans them anew this often, and then does so under the lock.
ROUNDS = 3
FEW_ROWS = 500


class PaperCheck:
    """The rows of one check, and the cell that each of its readings came from."""

    def __init__(self, rows: Sequence[Row], spec: Spec) -> None:
        self.rows, self.spec = rows, spec
        self.readings: dict[str, Any] = {}
        self.cells: dict[str, tuple[Row, str]] = {}
        self.faults: list[tuple[Place, object]] = []
        self.units = rows if len(rows) <= max(len(spec.generators), len(spec.groups)) else _distinct(rows)
        for index, row in enumerate(self.units):
            for column in row.values.keys() - FRAME:
                self._take(row, column, self.key_of(row, index, column))

    def key_of(self, row: Row, index: int, column: str) -> str:
        def unit(named_in: str, numbers: Sequence[int]) -> int:
            return int(row.values.get(named_in, numbers[index] if index < len(numbers) else index + 1))

        if column in OF_A_GENERATOR:
            return f"g{unit('slot', [generator.slot for generator in self.spec.generators])}.{column}"
        if column.startswith("loop") or ".sho" in column:
            return f"group{unit('group', [loops.no for loops in self.spec.group_loops])}.{column}"
        return column

    def _take(self, row: Row, column: str, key: str) -> None:
        value = row.values[column]
        if key in self.readings and not _is_same(self.readings[key], value):
            cause = phrase(
                "Row %(row)s of the same check has another value here.", row=self.cells[key][0].number
            )
            self.faults.append((row.place(column), cause))
        else:
            self.readings[key], self.cells[key] = value, (row, column)

    def first(self, column: str) -> Any:
        return next((row.values[column] for row in self.rows if column in row.values), None)

    def performers(self) -> list[str]:
        names = (name.strip() for row in self.rows for name in row.values.get("performed_by", "").split(";"))
        found = list(dict.fromkeys(filter(None, names)))
        try:
            return [
                typed.read_text(name, text_limits.NAME) for name in typed.read_list(found, MOST_PERFORMERS)
            ]
        except Unreadable as error:
            self.faults.append((self.rows[0].place("performed_by"), error.cause))
            return []

    def blame(self, error: Invalid, card: int) -> None:
        for key, cause in error.problems.items():
            if key in self.cells:
                row, column = self.cells[key]
                is_known = key in sheet_for(self.spec, card, copied=True).fields
                self.faults.append((row.place(column), cause if is_known else NOT_ON_THE_SHEET))
            elif key in FRAME:
                self.faults.append((self.rows[0].place(key), cause))
            elif self.readings:
                self.faults.append(self._missing(key, cause, card))
        if not self.readings and not self.faults:
            self.faults.append(
                (
                    self.rows[0].place("paper_mark" if card == 1 else None),
                    phrase("The check has no readings."),
                )
            )

    def _missing(self, key: str, cause: object, card: int) -> tuple[Place, object]:
        for index, row in enumerate(self.units):
            for column in row.table.kind.by_key.keys() - FRAME:
                if self.key_of(row, index, column) == key:
                    return row.place(column), cause
        name = sheet_for(self.spec, card, copied=True).name_of(key)
        return self.rows[-1].place(), phrase("The check lacks a row with: %(reading)s.", reading=name)


def _distinct(rows: Sequence[Row]) -> list[Row]:
    """A row pasted twice is one row."""
    first: dict[object, Row] = {}
    for row in rows:
        first.setdefault(frozenset(row.values.items()), row)
    return list(first.values())


def _is_same(one: object, other: object) -> bool:
    try:
        return one == other or Decimal(str(one).replace(",", ".")) == Decimal(str(other).replace(",", "."))
    except InvalidOperation:
        return False


def _id_of(point: Point, card: int, day: date, readings: Mapping[str, Any]) -> UUID:
    """Made from the content, so that the same check is known again in any file, also after it was voided."""
    values = sorted(
        (key, value if isinstance(value, bool) else f"{Decimal(value).normalize():f}")
        for key, value in readings.items()
    )
    return uuid5(point.uuid, f"{card}/{day}/{values}")


@dataclass
class PointPlan:
    """What a point's rows would do, as of the entries that `point` counts."""

    point: Point
    rows: Sequence[Row]
    entries: list[CheckEntry] = field(default_factory=list)
    faults: list[tuple[Place, object]] = field(default_factory=list)
    doubts: list[tuple[Place, Doubt]] = field(default_factory=list)
    # As `Report.will` takes them.
    lines: list[tuple[str, Place, object, object]] = field(default_factory=list)
    out_of_norm: int = 0

    def __post_init__(self) -> None:
        checks: dict[tuple[date, int], list[Row]] = defaultdict(list)
        for row in self.rows:
            checks[row.values["performed_on"], row.values["card"]].append(row)
        stored: dict[tuple[date, int | None], list[Record]] = defaultdict(list)
        for record in Record.objects.filter(point=self.point).select_related("replaced_by"):
            stored[record.day, record.card].append(record)
        stages = stages_of(self.point)
        # In the order of the work, which on a day with no times is all that orders them: card 5 follows
        # card 6.
        for day, card in sorted(checks, key=lambda check: (check[0], check[1] == 5, check[1])):
            if not any(row.faulty for row in checks[day, card]):
                paper = PaperCheck(checks[day, card], stage_on(stages, day).spec)
                self._plan_check(card, day, paper, stored[day, card])

    def _plan_check(self, card: int, day: date, paper: PaperCheck, stored: Sequence[Record]) -> None:
        point, performers, judgement = self.point, paper.performers(), None
        earlier = next((record for record in stored if record.copied and record.state == "standing"), None)
        try:
            # An empty cell erases nothing that an earlier import gave.
            readings = {**(earlier.readings if earlier and paper.readings else {}), **paper.readings}
            with noting() as doubts:
                judgement = evaluate(point, paper.spec, card, day, readings, copied=True)
        except Invalid as error:
            paper.blame(error, card)
        self.faults += paper.faults
        if judgement is None or paper.faults:
            return

        place = Place(row=paper.rows[0].number)
        what = phrase("%(point)s, card %(card)s, %(day)s", point=point.full_name, card=card, day=day)
        id_ = _id_of(point, card, day, judgement.readings)
        if any(record.uuid == id_ or _holds(record, judgement, paper) for record in stored):
            self.lines.append(("skipped", place, what, phrase("Already in the history.")))
            return
        entry = CheckEntry(
            id=id_,
            point=point,
            card=card,
            performed_on=day,
            performed_time=paper.first("performed_time"),
            readings=judgement.readings,
            performed_by=performers or (earlier.performers if earlier else ()),
            note=paper.first("note") or (earlier.body["note"] if earlier else ""),
            copied=True,
            amends=earlier.uuid if earlier else None,
        )
        self.entries.append(entry)
        self.doubts += [(paper.rows[0].place("performed_on"), doubt) for doubt in doubts]
        self.out_of_norm += bool(judgement.findings)
        findings = show(list(_findings(judgement, paper, card)))
        self.lines.append(("changed" if earlier else "created", place, what, findings))

    def tell(self, report: Report) -> None:
        for place, cause in self.faults:
            report.refuse(place, cause)
        for place, doubt in self.doubts:
            report.warn(place, doubt)
        for line in self.lines:
            report.will(*line)
        report.out_of_norm += self.out_of_norm


class HistoryImport:
    def __init__(
        self, district: District, rows: Mapping[str, list[Row]], report: Report, progress: Progress
    ) -> None:
        self.district, self.report = district, report
        self.plans: dict[int, PointPlan] = {}
        points = points_of(district)
        by_point: dict[Identity, list[Row]] = defaultdict(list)
        for row in (row for row in rows["history"] if row.is_identified):
            by_point[identity_of(row)].append(row)
        done = 0
        for identity, own in by_point.items():
            if point := points.get(identity):
                self.plans[point.pk] = PointPlan(point, own)
            else:
                cause = phrase("The district has no such point. Import the points first.")
                for row in own:
                    report.refuse(
                        row.place("point"), cause, f"{row.values['station']}, {row.values['point']}"
                    )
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


def _holds(record: Record, judgement: Judgement, paper: PaperCheck) -> bool:
    """Whether a record of the same day and card has every value that the file gives."""
    given = (key for key in paper.readings if key != "paper_mark")
    agrees = all(_is_same(record.readings.get(key), judgement.readings[key]) for key in given)
    return agrees and record.body["verdict"] == judgement.verdict


def _findings(judgement: Judgement, paper: PaperCheck, card: int) -> Iterator[str]:
    for finding in judgement.findings:
        yield finding.message(sheet_for(paper.spec, card, copied=True))
