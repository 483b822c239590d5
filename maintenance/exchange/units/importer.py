"""Works out which units and dates a file would add, then adds them to the units' ledgers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from uuid import uuid4

from django.db import transaction

from maintenance.accounts.external_ids import Holder
from maintenance.accounts.models import AuditLine, District, User
from maintenance.base.keys import search_key
from maintenance.checks.locks import lock_districts
from maintenance.exchange.external_ids import Given, IdPlan
from maintenance.exchange.origin import IMPORT, note_made
from maintenance.exchange.points import Progress
from maintenance.exchange.report import Report
from maintenance.exchange.tables import Row
from maintenance.exchange.units.undo import UNIT, UnitsUndo
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.paper_dates import enter_dates
from maintenance.lifecycle.workshop import add_unit, read_identity, void_unit_entry
from maintenance.norms import typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase, show
from maintenance.registry.models import Condition, Unit, UnitKind
from maintenance.registry.units import kind_of, unit_key

# The type of a unit's entry by its column.
TYPES = {"made_on": "made", "checked_on": "checked"}
TOLD = {"made": phrase("made %(day)s"), "checked": phrase("checked %(day)s")}
# A passed check of the same day or later would cancel one of these.
OF_THE_BENCH = ("checked", "verified", "bench", Condition.REPAIR.value)


@dataclass
class UnitPlan:
    # Unsaved if it is new.
    unit: Unit
    days: dict[str, date] = field(default_factory=dict)
    # What earlier imports said otherwise.
    replaced: list[UnitEntry] = field(default_factory=list)


class UnitsImport:
    undo = UnitsUndo

    def __init__(
        self, district: District, rows: Mapping[str, list[Row]], report: Report, progress: Progress
    ) -> None:
        self.district, self.report = district, report
        self.rows = [row for row in rows["units"] if row.is_identified]
        self._as_read = Report().become(report)
        self._plan()

    def _warn(self, row: Row, column: str, cause: object) -> None:
        self.report.warn(row.place(column), cause)

    def _plan(self) -> None:
        self.report.become(self._as_read)
        self.plans: list[UnitPlan] = []
        self.ids = IdPlan(Unit, self.district, self.report)
        related = ("entries__replaced_by", "placements__point__station")
        units = self.district.units.filter(withdrawn=False).prefetch_related(*related)
        known, first = {unit.search_key: unit for unit in units}, dict[str, Row]()
        renamed = _former_names(self.district, {unit.pk: unit for unit in units})
        for row in self.rows:
            if (stated := self._read(row)) is None:
                continue
            key = stated.search_key
            if key not in known and key in renamed:
                cause = phrase("%(old)s was corrected by hand to %(unit)s. The row is taken for that unit.")
                self._warn(row, "serial", cause.given(old=str(stated), unit=str(renamed[key])))
                key = renamed[key].search_key
            if (earlier := first.setdefault(key, row)) is row:
                self._plan_unit(row, known.get(key, stated))
            else:
                self._plan_repeat(row, earlier, stated)
        self.ids.judge()

    def _read(self, row: Row) -> Unit | None:
        kind = kind_of(row.values["model"])
        problems = Problems()
        with problems.under():
            model, serial = read_identity(kind, row.values["model"], row.values["serial"])
        for column in TYPES.keys() & row.values.keys():
            with problems.at(column):
                typed.read_past_date(row.values[column], self.district.today())
        for column, cause in problems.items():
            self.report.refuse(row.place(column), cause, show(row.values[column]))
        if problems or row.faulty:
            return None
        return Unit(kind=kind, model=model, serial=serial, search_key=unit_key(model, serial))

    def _plan_repeat(self, row: Row, earlier: Row, unit: Unit) -> None:
        keys = (*TYPES, "external_id")
        differing = [key for key in keys if key in row.values and row.values[key] != earlier.values.get(key)]
        for key in differing:
            cause = phrase("Row %(row)s has the same unit and another value here.", row=earlier.number)
            self.report.refuse(row.place(key), cause, show(row.values[key]))
        if not differing:
            self.report.will("skipped", row.place(), unit, phrase("Repeats row %(row)s.", row=earlier.number))

    def _plan_unit(self, row: Row, unit: Unit) -> None:
        plan = UnitPlan(unit)
        for column in (column for column in TYPES if column in row.values):
            self._plan_date(row, column, plan)
        self._doubt(row, plan)
        told: list[object] = [] if unit.pk else [UnitKind(unit.kind).label]
        told += [TOLD[type_].given(day=day) for type_, day in plan.days.items()]
        told += [
            phrase("withdrawn: %(date)s", date=TOLD[old.type].given(day=old.day)) for old in plan.replaced
        ]
        if external_id := row.values.get("external_id"):
            holder, place = Holder(str(unit), self.district.pk), row.place("external_id")
            told += self.ids.give(
                unit.search_key, Given(unit if unit.pk else None, holder, external_id, place)
            )
        if told:
            self.plans.append(plan)
        action = "created" if not unit.pk else "changed" if told else "skipped"
        self.report.will(action, row.place(), unit, show(told))

    def _plan_date(self, row: Row, column: str, plan: UnitPlan) -> None:
        type_, day, unit = TYPES[column], row.values[column], plan.unit
        if day == getattr(unit, column):
            return
        entries = list(unit.entries.all()) if unit.pk else []
        standing = [entry for entry in entries if entry.successor is None]
        if type_ == "made":
            rivals = [entry for entry in standing if entry.type == type_]
        else:
            rivals = [entry for entry in standing if entry.type in OF_THE_BENCH and entry.day >= day]
            # A repair that began later is no rival: the check simply came before it.
            rivals = [entry for entry in rivals if entry.type != Condition.REPAIR or entry.day == day]
        same = [entry for entry in entries if (entry.type, entry.day) == (type_, day)]
        if by_hand := [entry for entry in rivals if IMPORT not in entry.body]:
            cause = phrase("“%(entry)s” was entered by hand, and is kept. The file has %(day)s.")
            self._warn(row, column, cause.given(entry=by_hand[-1].caption, day=day))
        elif voided := [entry for entry in same if entry.successor and IMPORT not in entry.successor.body]:
            cause = phrase("“%(entry)s” was withdrawn by hand, and is not entered again.")
            self._warn(row, column, cause.given(entry=voided[-1].caption))
        else:
            plan.replaced += [entry for entry in rivals if entry.day != day]
            if all(entry.day != day for entry in rivals):
                plan.days[type_] = day

    def _doubt(self, row: Row, plan: UnitPlan) -> None:
        unit, made = plan.unit, plan.days.get("made", plan.unit.made_on)
        places = list(unit.placements.all()) if unit.pk else []
        checked = plan.days.get("checked")
        if made and checked and checked < made:
            cause = phrase("%(day)s is before the unit was made, on %(made)s.", day=checked, made=made)
            self._warn(row, "checked_on", cause)
        first_used = min((place.since for place in places if place.since), default=date.max)
        if "made" in plan.days and first_used < plan.days["made"]:
            cause = phrase("%(day)s is after the unit is first listed in use, on %(first)s.")
            self._warn(row, "made_on", cause.given(day=made, first=first_used))
        if name := row.values.get("at_point"):
            station = search_key(row.values.get("at_station", ""))
            points = [place.point for place in places if place.until is None]
            # The workshop's own list names a point together with its station.
            if not any(
                search_key(name) in (p.search_key, search_key(p.full_name))
                and station in ("", p.station.search_key)
                for p in points
            ):
                cause = phrase("The register does not have %(unit)s on this point, and is left as it is.")
                self._warn(row, "at_point", cause.given(unit=str(unit)))

    @transaction.atomic
    def apply(self, by: User, basis: str, progress: Progress) -> None:
        lock_districts([self.district.pk])
        # Anew, since someone may have written after the check.
        self._plan()
        if self.report.faults:
            return
        made, dates, units = [], [], {}
        for plan in self.plans:
            unit = plan.unit
            if unit.pk is None:
                unit = add_unit(
                    by=by, district=self.district, kind=unit.kind, model=unit.model, serial=unit.serial
                )
            units[unit.search_key] = unit
            for entry in plan.replaced:
                void_unit_entry(by=by, id=uuid4(), entry=entry, reason=basis)
            dates += [(unit, type_, day) for type_, day in plan.days.items()]
            made.append({"id": unit.pk, "is_new": plan.unit.pk is None})
        enter_dates(by=by, district=self.district, dates=dates, note=basis)
        self.ids.apply(by, units)
        note_made(UNIT, made)


def _former_names(district: District, units: Mapping[int, Unit]) -> dict[str, Unit]:
    """Units by the key that they had before a model or a serial number was corrected."""
    lines = AuditLine.objects.filter(district=district, subject_type="unit", action="changed")
    found, names = {}, {pk: {"model": unit.model, "serial": unit.serial} for pk, unit in units.items()}
    for subject_id, changes in lines.order_by("-pk").values_list("subject_id", "changes"):
        if name := names.get(int(subject_id)):
            name |= {part: changes[part][0] for part in name if part in changes}
            found[unit_key(**name)] = units[int(subject_id)]
    return found
