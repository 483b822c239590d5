"""Importing checks from paper passports. They are judged, and marked as copied."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any
from uuid import UUID, uuid5

from django.db import transaction

from maintenance.accounts.models import District, User
from maintenance.base.doubts import noting
from maintenance.checks.evaluate import evaluate
from maintenance.checks.models import Record
from maintenance.checks.recording import (
    MOST_PERFORMERS,
    CheckEntry,
    JudgedBatch,
    judge_checks,
    keep_snapshots,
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


class PaperCheck:
    """The rows of one check, and the cell that each of its readings came from."""

    def __init__(self, rows: Sequence[Row], spec: Spec) -> None:
        self.rows, self.spec = rows, spec
        self.readings: dict[str, Any] = {}
        self.cells: dict[str, tuple[Row, str]] = {}
        self.faults: list[tuple[Place, object]] = []
        # A row pasted twice is one row.
        distinct = [
            row for index, row in enumerate(rows) if all(row.values != other.values for other in rows[:index])
        ]
        self.units = rows if len(rows) <= max(len(spec.generators), len(spec.groups)) else distinct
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


class HistoryImport:
    def __init__(
        self, district: District, rows: Mapping[str, list[Row]], report: Report, progress: Progress
    ) -> None:
        self.report = report
        self.entries: dict[int, list[CheckEntry]] = defaultdict(list)
        points = points_of(district)
        by_point: dict[Identity, list[Row]] = defaultdict(list)
        for row in (row for row in rows["history"] if row.is_identified):
            by_point[identity_of(row)].append(row)
        done = 0
        for identity, own in by_point.items():
            if point := points.get(identity):
                self._plan(point, own)
            else:
                cause = phrase("The district has no such point. Import the points first.")
                for row in own:
                    report.refuse(
                        row.place("point"), cause, f"{row.values['station']}, {row.values['point']}"
                    )
            progress(done := done + len(own), len(rows["history"]))

    def _plan(self, point: Point, rows: Sequence[Row]) -> None:
        checks: dict[tuple[date, int], list[Row]] = defaultdict(list)
        for row in rows:
            checks[row.values["performed_on"], row.values["card"]].append(row)
        stored: dict[tuple[date, int | None], list[Record]] = defaultdict(list)
        for record in Record.objects.filter(point=point).select_related("replaced_by"):
            stored[record.day, record.card].append(record)
        stages = stages_of(point)
        # In the order of the work, which on a day with no times is all that orders them: card 5 follows
        # card 6.
        for day, card in sorted(checks, key=lambda check: (check[0], check[1] == 5, check[1])):
            if not any(row.faulty for row in checks[day, card]):
                self._plan_check(
                    point,
                    card,
                    day,
                    PaperCheck(checks[day, card], stage_on(stages, day).spec),
                    stored[day, card],
                )

    def _plan_check(
        self, point: Point, card: int, day: date, paper: PaperCheck, stored: Sequence[Record]
    ) -> None:
        performers, judgement = paper.performers(), None
        earlier = next((record for record in stored if record.copied and record.state == "standing"), None)
        try:
            # An empty cell erases nothing that an earlier import gave.
            readings = {**(earlier.readings if earlier and paper.readings else {}), **paper.readings}
            with noting() as doubts:
                judgement = evaluate(point, paper.spec, card, day, readings, copied=True)
        except Invalid as error:
            paper.blame(error, card)
        for place, cause in paper.faults:
            self.report.refuse(place, cause)
        if judgement is None or paper.faults:
            return

        place = Place(row=paper.rows[0].number)
        what = phrase("%(point)s, card %(card)s, %(day)s", point=point.full_name, card=card, day=day)
        id_ = _id_of(point, card, day, judgement.readings)
        if any(record.uuid == id_ or _holds(record, judgement, paper) for record in stored):
            self.report.will("skipped", place, what, phrase("Already in the history."))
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
        self.entries[point.pk].append(entry)
        for doubt in doubts:
            self.report.warn(paper.rows[0].place("performed_on"), doubt)
        self.report.out_of_norm += bool(judgement.findings)
        self.report.will(
            "changed" if earlier else "created", place, what, show(list(_findings(judgement, paper, card)))
        )

    def apply(self, by: User, basis: str, progress: Progress) -> None:
        ids = sorted(self.entries)
        batches: list[JudgedBatch] = []
        starts = range(0, len(ids), POINTS_IN_A_BATCH)
        for start in starts:
            progress(len(batches), 2 * len(starts))
            entries = [entry for pk in ids[start : start + POINTS_IN_A_BATCH] for entry in self.entries[pk]]
            entries = [replace(entry, reason=basis) if entry.amends else entry for entry in entries]
            batches.append(judge_checks(by=by, entries=entries))
            # Committed now: on PostgreSQL, a check on a like point would wait for an uncommitted one.
            keep_snapshots(batches[-1].drafts)
        # Points are locked in id order, as every writer locks them.
        with transaction.atomic():
            for done, batch in enumerate(batches, start=len(batches)):
                progress(done, 2 * len(batches))
                save_judged(batch)


def _holds(record: Record, judgement: Judgement, paper: PaperCheck) -> bool:
    """Whether a record of the same day and card has every value that the file gives."""
    given = (key for key in paper.readings if key != "paper_mark")
    agrees = all(_is_same(record.readings.get(key), judgement.readings[key]) for key in given)
    return agrees and record.body["verdict"] == judgement.verdict


def _findings(judgement: Judgement, paper: PaperCheck, card: int) -> Iterator[str]:
    for finding in judgement.findings:
        yield finding.message(sheet_for(paper.spec, card, copied=True))
