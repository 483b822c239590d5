"""Undoing an import of units: its entries are voided, and the units that it made leave the lists."""

from collections.abc import Iterator
from uuid import UUID, uuid4

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Blocked
from maintenance.checks.locks import lock_districts
from maintenance.exchange.external_ids import imports_over_ids, restore_ids
from maintenance.exchange.later_imports import later_imports
from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import IMPORT, Dependent, importing_as, made_by
from maintenance.lifecycle.models import UnitEntry
from maintenance.lifecycle.models.workshop import VOID
from maintenance.lifecycle.workshop import move_unit, void_unit_entry
from maintenance.norms.words import phrase
from maintenance.registry.models import Placement, Unit
from maintenance.registry.units import note_units

# The kind of `ImportItem`: {id, is_new} of a unit that the import made or wrote to.
UNIT = "unit"


class UnitsUndo:
    def __init__(self, run: ImportRun) -> None:
        self.run, made = run, made_by(run, UNIT)
        self.ids = [unit["id"] for unit in made]
        self.new_ids = {unit["id"] for unit in made if unit["is_new"]}

    def _entries(self) -> list[UnitEntry]:
        entries = UnitEntry.objects.filter(unit__in=self.ids).order_by("pk")
        return list(entries.select_related("unit__district", "replaced_by", "replaces"))

    def _is_own(self, entry: UnitEntry) -> bool:
        return entry.body.get(IMPORT) == str(self.run.uuid)

    def dependents(self) -> list[Dependent]:
        found, imports = list(self._places()), set()
        for entry in (entry for entry in self._entries() if not self._is_own(entry)):
            if entry.replaces:
                if self._is_own(entry.replaces) and IMPORT in entry.body:
                    imports.add(entry.body[IMPORT])
            elif entry.unit_id in self.new_ids and entry.successor is None:
                if IMPORT in entry.body:
                    imports.add(entry.body[IMPORT])
                else:
                    found.append(Dependent(entry.uuid, entry.caption, entry))
        imports |= {later.uuid for later in imports_over_ids(self.run)}
        return [*later_imports(imports), *found]

    def _places(self) -> Iterator[Dependent]:
        places = Placement.objects.filter(unit__in=self.new_ids).select_related("unit", "point__station")
        for place in places.order_by("pk"):
            caption = phrase(
                "%(unit)s was put on %(point)s.", unit=str(place.unit), point=place.point.full_name
            )
            yield Dependent(place.point.uuid, str(caption), place.point)

    def apply(self, by: User, reason: str) -> None:
        require(by, Role.SUPERVISOR, self.run.district_id)
        lock_districts([self.run.district_id])
        if dependents := self.dependents():
            raise Blocked(dependents)
        own = list(filter(self._is_own, self._entries()))
        # As the import's own, so that no later file takes this for what a person entered.
        with importing_as(self.run.uuid):
            for entry in (entry for entry in own if entry.type != VOID and entry.successor is None):
                void_unit_entry(by=by, id=uuid4(), entry=entry, reason=reason)
        # A void is final, so what this import replaced is entered again, as that of the import that gave it.
        for old in (entry.replaces for entry in own if entry.replaces and not self._is_own(entry.replaces)):
            with importing_as(UUID(old.body[IMPORT])):
                move_unit(by=by, id=uuid4(), unit=old.unit, type=old.type, day=old.day, note=old.body["note"])
        restore_ids(by, self.run)
        new = Unit.objects.filter(pk__in=self.new_ids)
        for unit in new:
            audit_line(by, "withdrawn", unit, unit.district_id, {"reason": [None, reason]}).save()
        note_units(new)
        new.update(withdrawn=True)
