"""What was typed into a grid, written as a table of past checks and imported as any file is."""

import csv
import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from io import BytesIO, StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import UUID, uuid5

from django.utils import translation

from maintenance.accounts.models import User
from maintenance.base import jobs
from maintenance.base.doubts import Doubt
from maintenance.exchange import cells
from maintenance.exchange.columns import HISTORY
from maintenance.exchange.grid.layout import DATE, TIME, Layout
from maintenance.exchange.importing import import_file
from maintenance.exchange.models import ImportRun
from maintenance.exchange.register.lookup import Register
from maintenance.exchange.report import Place, Report
from maintenance.exchange.runs import start_import
from maintenance.norms.cards import sheet_for
from maintenance.norms.problems import Problems, Unreadable
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Point

# As many as a report lists, so that each check's fate is known before it is saved.
MOST_CHECKS = 200
FIRST_ROW = 2
# A typed check: its cells' texts by `Layout.key_of`.
Check = Mapping[str, str]


@dataclass
class Review:
    # (the check's index, the cell's key, the cause). With no index it is of the whole grid.
    faults: list[tuple[int | None, str, object]] = field(default_factory=list)
    # What the person confirms before anything is saved.
    questions: list[Doubt] = field(default_factory=list)
    saves_anything: bool = False


class TypedTable:
    def __init__(self, point: Point, layout: Layout, checks: Sequence[Check]) -> None:
        self.point, self.layout = point, layout
        self.checks = {index: check for index, check in enumerate(checks) if any(check.values())}
        # The import finds the point by its name, which a retired point may share with a later one.
        self.identity = point.station.search_key, point.search_key
        is_shared = point.station.points.filter(search_key=point.search_key).count() > 1
        self.register = Register(point.district) if is_shared else None
        self.days: dict[int, date] = {}
        self.faults = list(self._frame_faults())
        # The check and the line that each row of the table holds.
        self.origins = [
            (index, line)
            for index in self.days
            for line in self._lines_of(self.checks[index], self.days[index])
        ]
        self.columns = [column for column in layout.columns if column != layout.line_column]

    def _frame_faults(self) -> Iterator[tuple[int | None, str, object]]:
        """A file takes an empty date for the one above, and rows of a date for one check. A grid must not."""
        read_date, times = cells.Dates(self.point.district.today(), None), dict[date, set[time | None]]()
        for index, check in self.checks.items():
            problems, at = Problems(), None
            with problems.at(TIME):
                at = None if cells.is_none(check.get(TIME, "")) else cells.time_of_day(check[TIME])
            with problems.at(DATE):
                if cells.is_none(check.get(DATE, "")):
                    raise Unreadable(phrase("This must be filled in."))
                # A file's reader would take a mistyped 25039 for a spreadsheet's count of days.
                if re.fullmatch(r"\d+(?:[.,]\d+)?", check[DATE]):
                    raise Unreadable(phrase("Type a date, such as 15.03.2026."))
                self.days[index] = day = read_date(check[DATE])
                self._check_day(day, at, times.setdefault(day, set()))
                # Beside a plus, a dash may mean that the frequency was absent.
                on_sheet = sheet_for(self.layout.spec_on(day), self.layout.card, copied=True).fields
                dashes = (key for key, text in check.items() if text.strip() in cells.NONE_MARKS - {""})
                problems |= {
                    key: cells.NOT_PRESENCE for key in dashes if key.endswith("_present") and key in on_sheet
                }
            yield from ((index, key, cause) for key, cause in problems.items())
            if problems:
                self.days.pop(index, None)

    def _check_day(self, day: date, at: time | None, taken: set[time | None]) -> None:
        spec = self.layout.spec_on(day)
        if spec.is_coded != self.layout.is_coded:
            raise Unreadable(phrase("On this date the point kept the other form of passport."))
        if self.register and self.register.on_day(self.identity, day) != self.point:
            raise Unreadable(phrase("On this date another point had this name."))
        if taken and (at is None or None in taken or at in taken):
            raise Unreadable(phrase("A row above has this date. Two checks of one day each need their time."))
        taken.add(at)

    def _lines_of(self, check: Check, day: date) -> list[int]:
        """Those that the point had on the day, and any other that holds something."""
        layout, spec = self.layout, self.layout.spec_on(day)
        by_group = layout.line_column.key == "group"
        had = (
            {loops.no for loops in spec.group_loops} if by_group else {unit.slot for unit in spec.generators}
        )
        own = [column for column in layout.columns if column.per_line]
        lines = [
            line
            for line in layout.lines
            if line in had or any(check.get(layout.key_of(column, line) or "") for column in own)
        ]
        return lines or layout.lines[:1]

    def as_csv(self) -> bytes:
        keys = [
            *(column.key for column in self.columns),
            self.layout.line_column.key,
            "station",
            "point",
            "card",
        ]
        writer = csv.writer(text := StringIO(), delimiter=";")
        writer.writerow(HISTORY.by_key[key].heading for key in keys)
        for index, line in self.origins:
            check = {**self.checks[index], DATE: self.days[index].isoformat()}
            typed = (check.get(self.layout.key_of(column, line) or "", "") for column in self.columns)
            writer.writerow([*typed, line, self.point.station.name, self.point.name, self.layout.card])
        return text.getvalue().encode("utf-8-sig")

    def _cell_at(self, place: Place) -> tuple[int | None, str]:
        if place.row is None or not 0 <= place.row - FIRST_ROW < len(self.origins):
            return None, ""
        index, line = self.origins[place.row - FIRST_ROW]
        if place.column is None or place.column >= len(self.columns):
            return index, ""
        return index, self.layout.key_of(self.columns[place.column], line) or ""

    @property
    def name(self) -> str:
        # It goes into the passport, which is in Russian.
        with translation.override("ru"):
            name = phrase("Typed in: card %(card)s, %(point)s")
            return str(name.given(card=self.layout.card, point=self.point.full_name))

    def review(self, by: User) -> Review:
        """A dry run of the import, told by cell."""
        if not self.checks:
            return Review([(None, "", phrase("Nothing is typed yet."))])
        report = self._dry_run(by) if self.origins else Report()
        # A row that the importer passes over would be lost.
        placed = ((*self._cell_at(fault.place), fault.cause) for fault in (*report.faults, *report.notes))
        review = Review(list(dict.fromkeys([*self.faults, *placed])))
        if not review.faults and report.counts.total() != len(self.checks):
            review.faults.append(
                (None, "", phrase("Rows of one date were read as one check. Save them one at a time."))
            )
        asked = [(warning.place, warning.cause) for warning in report.warnings]
        wording = {
            "changed": phrase("A copied check of this date is stored, and this row corrects it."),
            "skipped": phrase("This check was entered before, and is not saved again."),
        }
        asked += [
            (Place(row=line["row"]), wording[line["action"]])
            for line in report.lines
            if line["action"] in wording
        ]
        for place, cause in asked:
            index, _key = self._cell_at(place)
            is_dated = index is None or str(cause).startswith(show(self.days[index]))
            told = (
                cause
                if index is None or is_dated
                else phrase("%(day)s: %(cause)s", day=self.days[index], cause=cause)
            )
            review.questions.append(Doubt("rows", "grid", told, is_possible=True))
        review.saves_anything = report.counts["skipped"] < len(self.checks)
        return review

    def _dry_run(self, by: User) -> Report:
        with TemporaryDirectory() as directory:
            (path := Path(directory, "grid.csv")).write_bytes(self.as_csv())
            about = {"district": self.point.district, "kind": "history", "name": self.name}
            return import_file(by=by, path=path, dry_run=True, **about)  # type: ignore[arg-type]

    def _own_id(self, by: User, id_: UUID) -> UUID:
        """The page's id, unless an import of something else has it, or was refused or undone under it."""
        content = self.as_csv()
        while run := ImportRun.objects.filter(uuid=id_).first():
            is_same = run.made_by == by and run.path.exists() and run.path.read_bytes() == content
            if is_same and run.state in ("working", "imported") and not run.withdrawal_id:
                break
            id_ = uuid5(id_, hashlib.sha256(content).hexdigest())
        return id_

    def saved_as(self, by: User, id_: UUID) -> ImportRun | None:
        """The import that an earlier sending of these very rows began."""
        return None if self.faults else ImportRun.objects.filter(uuid=self._own_id(by, id_)).first()

    def save(self, by: User, id_: UUID) -> ImportRun:
        run = start_import(
            by=by,
            id=self._own_id(by, id_),
            district=self.point.district,
            kind="history",
            name=self.name,
            file=BytesIO(self.as_csv()),
            mapping={},
            dry_run=False,
        )
        if run.state == "working" and run.job_id:
            # One point's checks never take long, however wide their table is.
            jobs.run(run.job_id)
            run.refresh_from_db()
        return run
