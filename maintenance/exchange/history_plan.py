"""What a file's checks do to one point's history: each is new, corrects a stored one, or is there already."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal, InvalidOperation
from typing import Any
from uuid import UUID, uuid5

from maintenance.base.doubts import noting
from maintenance.checks.evaluate import evaluate
from maintenance.checks.models import Entry, Record
from maintenance.checks.recording import (
    CheckEntry,
)
from maintenance.exchange.origin import is_imported
from maintenance.exchange.paper_check import PaperCheck, checks_of_a_day, is_same
from maintenance.exchange.report import Place, Report
from maintenance.exchange.tables import Row
from maintenance.norms.cards import sheet_for
from maintenance.norms.problems import Invalid, Unreadable
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Point
from maintenance.registry.nominal import stage_on, stages_of

CORRECTED = phrase("This check was entered or corrected by hand, and stays so. Correct it on its own page.")
VOIDED = phrase("This check was voided or corrected by hand, and stays so.")
WHICH = phrase("The point has several checks of this card on this day. Give the time.")


def _id_of(point: Point, card: int, day: date, readings: Mapping[str, Any]) -> UUID:
    """Made from the content, so that two imports of one check at once save it once."""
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
    doubts: list[tuple[Place, object]] = field(default_factory=list)
    # As `Report.will` takes them.
    lines: list[tuple[str, Place, object, object]] = field(default_factory=list)
    out_of_norm: int = 0

    def __post_init__(self) -> None:
        checks: dict[tuple[date, int], list[Row]] = defaultdict(list)
        for row in self.rows:
            checks[row.values["performed_on"], row.values["card"]].append(row)
        stored: dict[tuple[date, int | None], list[Record]] = defaultdict(list)
        for record in Record.objects.filter(point=self.point).select_related("replaced_by", "replaces"):
            stored[record.day, record.card].append(record)
        self._ids = {record.uuid for records in stored.values() for record in records}
        stages = stages_of(self.point)
        # In the order of the work, which on a day with no times is all that orders them: card 5 follows
        # card 6.
        for day, card in sorted(checks, key=lambda check: (check[0], check[1] == 5, check[1])):
            if not any(row.faulty for row in checks[day, card]):
                spec = stage_on(stages, day).spec
                papers = checks_of_a_day(checks[day, card], spec)
                own = stored.get((day, card), ())
                for paper, earlier in zip(papers, _paired(papers, own), strict=True):
                    self._plan_check(card, day, paper, earlier, own)

    def _plan_check(
        self, card: int, day: date, paper: PaperCheck, earlier: Record | None, stored: Sequence[Record]
    ) -> None:
        point, performers, judgement = self.point, paper.performers(), None
        # An empty cell erases nothing that an earlier import gave.
        is_kept = earlier and earlier.copied and paper.readings and earlier.spec.family is paper.spec.family
        kept = earlier.readings if earlier and is_kept else {}
        try:
            with noting() as doubts:
                judgement = evaluate(point, paper.spec, card, day, {**kept, **paper.readings}, copied=True)
        except Invalid as error:
            paper.blame(error, card)
        self.faults += paper.faults
        if judgement is None or paper.faults:
            return

        place, first = Place(row=paper.rows[0].number), paper.rows[0]
        what = phrase("%(point)s, card %(card)s, %(day)s", point=point.full_name, card=card, day=day)
        entry = CheckEntry(
            id=self._new_id(card, day, judgement.readings),
            point=point,
            card=card,
            performed_on=day,
            performed_time=paper.time or (_time_of(earlier) if earlier else None),
            readings=judgement.readings,
            performed_by=performers or (earlier.performers if earlier else ()),
            note=paper.first("note") or (earlier.body["note"] if earlier else ""),
            copied=True,
            amends=earlier.uuid if earlier else None,
        )
        is_there = earlier and _holds(earlier, paper) and earlier.body["verdict"] == judgement.verdict
        if earlier and is_there and (_is_signed_alike(earlier, entry) or not _came_by_import(earlier)):
            self.lines.append(("skipped", place, what, phrase("Already in the history.")))
        elif cause := _left_to_people(paper, earlier, stored):
            self.lines.append(("skipped", place, what, cause))
            self.doubts.append((first.place("performed_on"), cause))
        elif earlier is None and paper.time is None and sum(map(_is_correctable, stored)) > 1:
            self.faults.append((first.place("performed_time"), WHICH))
        else:
            self._ids.add(entry.id)
            self.entries.append(entry)
            self.doubts += [(first.place("performed_on"), doubt) for doubt in doubts]
            self.out_of_norm += bool(judgement.findings)
            sheet = sheet_for(paper.spec, card, copied=True)
            told = [*(_corrections(earlier, entry) if earlier else ())]
            told += [finding.message(sheet) for finding in judgement.findings]
            told = told or ([str(phrase("judged anew"))] if earlier and not is_there else [])
            self.lines.append(("changed" if earlier else "created", place, what, show(told)))

    def _new_id(self, card: int, day: date, readings: Mapping[str, Any]) -> UUID:
        id_ = _id_of(self.point, card, day, readings)
        while id_ in self._ids:
            id_ = uuid5(id_, "again")
        return id_

    def tell(self, report: Report) -> None:
        for place, cause in self.faults:
            report.refuse(place, cause)
        for place, doubt in self.doubts:
            report.warn(place, doubt)
        for line in self.lines:
            report.will(*line)
        report.out_of_norm += self.out_of_norm


def _paired(papers: Sequence[PaperCheck], stored: Sequence[Record]) -> list[Record | None]:
    """The standing record that each check of a day is, or corrects."""
    found: list[Record | None] = [None] * len(papers)
    left = [record for record in stored if record.successor is None]

    def is_same_time(paper: PaperCheck, record: Record) -> bool:
        return paper.time == _time_of(record) and _is_correctable(record)

    def is_the_only_one(paper: PaperCheck, record: Record) -> bool:
        is_alone = found.count(None) == 1 and list(filter(_is_correctable, left)) == [record]
        return is_alone and None in (paper.time, _time_of(record))

    for fits in (
        lambda paper, record: is_same_time(paper, record) and _holds(record, paper),
        lambda paper, record: paper.time is not None and is_same_time(paper, record),
        lambda paper, record: _holds(record, paper),
        is_same_time,
        is_the_only_one,
    ):
        for index, paper in enumerate(papers if left else ()):
            if found[index] is None and (record := next((one for one in left if fits(paper, one)), None)):
                found[index] = record
                left.remove(record)
    return found


def _is_correctable(record: Record) -> bool:
    """A check that was entered at the track is not the paper's row, unless it says the same."""
    return record.successor is None and (record.copied or bool(record.replaces and record.replaces.copied))


def _left_to_people(paper: PaperCheck, earlier: Record | None, stored: Sequence[Record]) -> object:
    """Why the file's check must not be entered, if a person has had the last word on it."""
    for record in (one for one in stored if one.successor and not is_imported(one.successor)):
        if _holds(record, paper) and _time_of(record) in (None, paper.time or _time_of(record)):
            return VOIDED
    return CORRECTED if earlier and not _came_by_import(earlier) else None


def _came_by_import(record: Record) -> bool:
    # Format 1 marked none, but made its id as `_id_of` does.
    return is_imported(record) or (
        record.copied
        and record.uuid.version == 5
        and record.uuid == _id_of(record.point, record.card_info.number, record.day, record.readings)
    )


def _time_of(record: Entry) -> time | None:
    stated = record.body.get("performed_time")
    return time.fromisoformat(stated) if stated else None


def _holds(record: Record, paper: PaperCheck) -> bool:
    """Whether a record of the same day and card has every value that the file gives."""
    sheet = sheet_for(paper.spec, record.card_info.number, copied=True)
    # Card 1 at the track has no mark, only a verdict.
    stored = {"paper_mark": record.body["verdict"] == "pass", **record.readings}
    with suppress(Unreadable, KeyError):
        given = {
            key: sheet.fields[key].read(value, record.day, date.max) for key, value in paper.readings.items()
        }
        return bool(given) and all(is_same(stored.get(key), value) for key, value in given.items())
    return False


def _is_signed_alike(record: Record, entry: CheckEntry) -> bool:
    stored = record.performers, record.body["note"], _time_of(record)
    return stored == (list(entry.performed_by), entry.note, entry.performed_time)


def _corrections(record: Record, entry: CheckEntry) -> Iterator[str]:
    def shown(value: object) -> str:
        with suppress(InvalidOperation):
            return show(Decimal(value) if isinstance(value, str) else value or "—")
        return str(value)

    for key, value in entry.readings.items():
        if not isinstance(value, bool) and not is_same(record.readings.get(key), value):
            yield f"{record.sheet.name_of(key)}: {shown(record.readings.get(key))} → {shown(value)}"
    if record.performers != list(entry.performed_by):
        yield f"{shown(record.performers)} → {shown(entry.performed_by)}"
    if entry.performed_time and entry.performed_time != _time_of(record):
        yield f"{entry.performed_time:%H:%M}"
