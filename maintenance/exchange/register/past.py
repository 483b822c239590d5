"""A point's past: the rows of table 1.1, and its years with other generators, as dated revisions."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from maintenance.checks.register import check_later_stages
from maintenance.exchange.register.by_hand import HandEdits
from maintenance.exchange.register.stated import Cells, Stated, is_nominal, laid_over, meaning, with_lists
from maintenance.exchange.report import Report
from maintenance.exchange.tables import Row
from maintenance.norms import revisions, text_limits, typed
from maintenance.norms.problems import Invalid, Problems
from maintenance.norms.spec import Family, Spec, family_of
from maintenance.norms.spec_input import read_spec
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Revision
from maintenance.registry.nominal import Stage, stage_on, stages_from

# What a refit between uncoded and coded generators leaves nothing of.
OF_A_FAMILY = ("lengths", "generators", "routes", "groups", "continuous", "system")
KEPT = phrase("This value was replaced by hand after it was imported. The later one stays.")
NO_REFIT = phrase(
    "The point is coded now. Add a row with the date of its refit, and with the length of its loop from then."
)
NO_CHANGE = phrase("This row changes nothing, so it is not stored.")
NO_OLD_GENERATOR = phrase("Name the generator that the point had then, in the column “Генератор 1”.")


class Past:
    """What a point's rows add to its `known` revisions. A new point has none, or only its data of today.

    Each row is laid over the one before it. `added` is empty if the report has heard of a fault.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        known: Sequence[Revision],
        began: date | None,
        hand: HandEdits,
        report: Report,
    ) -> None:
        self.known, self.hand, self.report = known, hand, report
        self.stages: list[Stage] = stages_from(known)
        self.added: list[Revision] = []
        # Imported revisions that a row gives another basis, and so replaces.
        self.voided: list[Revision] = []
        # All that the rows so far have said, and from which day.
        self.said: Cells = {}
        self.said_on: dict[str, date | None] = {}
        self.rows = self._by_day(rows, began)
        self.last_row = self.rows[max(self.rows, key=lambda day: day or date.min)]

    def _by_day(self, rows: Sequence[Row], began: date | None) -> dict[date | None, Row]:
        found: dict[date | None, Row] = {}
        for row in sorted(rows, key=lambda row: row.values.get("effective_on", date.min)):
            if began and row.values.get("effective_on", began) < began:
                cause = phrase("%(day)s is before the point was commissioned, on %(commissioned)s.")
                self.report.warn(
                    row.place("effective_on"), cause.given(day=row.values["effective_on"], commissioned=began)
                )
            first = found.setdefault(row.values.get("effective_on"), row)
            if key := next((key for key in row.values if first.values.get(key) != row.values[key]), None):
                cause = phrase("Row %(row)s has this point too, with another value here.", row=first.number)
                self.report.refuse(row.place(key), cause, show(row.values[key]))
        day, row = next(iter(found.items()))
        is_before_refit = self.stages and self.stages[0].spec.is_coded and _is_coded(row.values) is False
        if day and (not self.stages or is_before_refit or day <= (began or date.min)):
            # Nothing was in force before it.
            return {None: found.pop(day), **found}
        return found

    def plan(self, today: date, entry_count: int) -> bool:
        """Tells whether the rows are sound. `entry_count` is that of the point's ledger."""
        # A whole table also puts right a day that only an earlier file had.
        days = {*self.rows, *(self.hand.imported if None in self.rows else ())}
        wanted: list[tuple[date | None, Spec]] = []
        for day in sorted(days, key=lambda day: day or date.min):
            spec = self._spec_on(day, wanted[-1][1] if wanted else None)
            if spec is None:
                return False
            wanted.append((day, spec))
        added: list[Revision] = []
        voided = list(self._with_another_basis())
        kept = [revision for revision in self.known if revision not in voided]
        for day, spec in wanted:
            so_far = stages_from([*kept, *added])
            changes = (
                revisions.changes_between(stage_on(so_far, day or date.min).spec, spec) if so_far else None
            )
            if changes is None or changes:
                basis = self.rows[day].values.get("basis", "") if day in self.rows else ""
                changes = revisions.with_place(changes or spec.as_json(), entry_count + len(added) + 1)
                added.append(Revision(effective_on=day, basis=basis, changes=changes))
            elif day in self.rows and day and day not in {stage.since for stage in so_far}:
                self.report.warn(self.rows[day].place("effective_on"), NO_CHANGE)
        stages = stages_from([*kept, *added])
        for cause in self._contradictions(wanted[-1], stages, today):
            self.report.refuse(self.last_row.place("effective_on"), cause)
            return False
        self.added, self.voided, self.stages = added, voided, stages
        return True

    def _with_another_basis(self) -> Iterator[Revision]:
        for revision in self.known:
            day = revision.effective_on
            if day and day in self.rows and revision.uuid in self.hand.imported.get(day, ()):
                basis = self.rows[day].values.get("basis")
                if basis and basis not in {one.basis for one in self.known if one.effective_on == day}:
                    yield revision

    def _contradictions(
        self, last: tuple[date | None, Spec], stages: list[Stage], today: date
    ) -> Iterator[object]:
        was_coded = self.stages and stage_on(self.stages, today).spec.is_coded
        if was_coded and not last[1].is_coded and not _is_refitted_later(self.stages, last[0]):
            yield NO_REFIT
        try:
            check_later_stages(stages, None, today)
        except Invalid as error:
            yield from error.problems.values()

    def _spec_on(self, day: date | None, before: Spec | None) -> Spec | None:
        problems, row = Problems(), self.rows.get(day)
        # An empty cell repeats the row above, unless a person has changed the value between the two.
        for key in [key for key in self.said if self.hand.has_revised(key, self.said_on.get(key), day)]:
            del self.said[key]
        if row:
            with problems.at("basis"):
                typed.read_text(row.values.get("basis"), text_limits.BASIS, required=False)
            self._take(day, row, with_lists(row.values, problems))
        base = self._stored_on(day or date.min) or before
        data: dict[str, Any] = base.as_json() if base else {}
        if base and _is_coded(self.said) not in (None, base.is_coded):
            data = {key: value for key, value in data.items() if key not in OF_A_FAMILY}
            data["system"] = "c" if base.system == "cm" else base.system
        data, spec = laid_over(data, self.said), None
        with problems.under():
            spec = read_spec(data)
        if not data["generators"]:
            problems["generators"] = NO_OLD_GENERATOR
        for path, cause in problems.items():
            self.report.refuse(Stated(row or self.last_row).place_of(path, data), cause)
        return None if problems else spec

    def _stored_on(self, day: date) -> Spec | None:
        """A refit that is dated earlier than before takes its generators from the later stage."""
        if not self.stages:
            return None
        stage = stage_on(self.stages, day)
        later = (one.spec for one in self.stages[self.stages.index(stage) :])
        return next((spec for spec in later if _is_coded(self.said) in (None, spec.is_coded)), stage.spec)

    def _take(self, day: date | None, row: Row, values: Mapping[str, Any]) -> None:
        given = {key: value for key, value in values.items() if is_nominal(key)}
        if {_is_coded(given), _is_coded(self.said)} == {True, False}:
            self.said = {
                key: value for key, value in self.said.items() if key.partition(".")[0] not in OF_A_FAMILY
            }
        if day is None and any(key.startswith("lengths.") for key in given):
            # A length that only later rows give came later.
            later = (one for one in self.rows.values() if _is_coded(one.values) is _is_coded(given) is False)
            self.said = {key: "" for one in later for key in one.values if key.startswith("lengths.")}
        for key, value in given.items():
            if self.hand.has_replaced_on(day, key, value):
                self.report.warn(row.place(key), KEPT)
                self.said.pop(key, None)
            else:
                self.said[key], self.said_on[key] = value, day

    def disagrees_with(self, today: Mapping[str, Any]) -> list[str]:
        """The cells of the point's own row that the last row of its past has otherwise."""
        common = (key for key in today if key in self.said)
        return [key for key in common if meaning(key, today[key]) != meaning(key, self.said[key])]


def _is_coded(given: Mapping[str, Any]) -> bool | None:
    """None if the cells do not tell."""
    for key, value in given.items():
        if value and key.startswith("lengths."):
            return key == "lengths.loop"
        if key.endswith(".model"):
            return family_of(value) is Family.CODED
    return None


def _is_refitted_later(stages: Sequence[Stage], day: date | None) -> bool:
    return not stage_on(list(stages), day or date.min).spec.is_coded
