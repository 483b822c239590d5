"""The units of stations that change district.

A point's places always name units of its own district. So a generator that has stood on both sides has a row
in each: the one with its ledger where it is now, and one that is `away` in the other.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Q

from maintenance.base.keys import search_key
from maintenance.exchange.transfer.move import Move
from maintenance.lifecycle.models import BenchNorm, UnitEntry
from maintenance.lifecycle.repairs import FOLLOWS
from maintenance.lifecycle.workshop import of_models
from maintenance.registry.external_ids import inherit_external_id
from maintenance.registry.models import Condition, Placement, Unit
from maintenance.registry.units import note_units, refresh_dates

TAKEN_OUT_AT = re.compile(rf'"{FOLLOWS}":(\d+),')


class UnitMoves:
    """Make it before the points are moved, and `apply` it after."""

    def __init__(self, move: Move) -> None:
        self.move, going = move, set(move.points.values_list("pk", flat=True))
        sides = [move.former, move.district]
        # By unit: the points whose history names it, and those on which it stands.
        named, self.stands_on = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
        places = Placement.objects.filter(unit__district__in=sides).values_list("unit", "point", "until")
        today = move.former.today()
        for unit_id, point_id, until in places:
            named[unit_id].add(point_id)
            if until is None or until > today:
                self.stands_on[unit_id].add(point_id)
        entries = UnitEntry.objects.filter(unit__district__in=sides)
        for unit_id, text in entries.filter(type=Condition.REPAIR).values_list("unit", "text"):
            named[unit_id].update(map(int, TAKEN_OUT_AT.findall(text)))
        self.with_entries = set(entries.standing().values_list("unit", flat=True))

        concerned = Q(pk__in=[pk for pk, points in named.items() if points & going])
        self.units = list(
            move.former.units.filter(concerned | Q(withdrawn=False) if move.is_merger else concerned)
        )
        self.needed_behind = {pk for pk, points in named.items() if points - going}
        self.arriving = {
            unit.pk
            for unit in self.units
            if self.stands_on[unit.pk] & going or (move.is_merger and not unit.away)
        }
        self.leaving = {pk for pk in self.arriving if self.stands_on[pk] <= going}
        twins = move.district.units.filter(search_key__in=[unit.search_key for unit in self.units])
        self.twins = {twin.search_key: twin for twin in twins}

    @property
    def clashes(self) -> list[Unit]:
        """Those that arrive, and that the new district lists as its own already."""
        listed = {key for key, twin in self.twins.items() if not twin.withdrawn}
        return [unit for unit in self.units if unit.pk in self.arriving and unit.search_key in listed]

    def apply(self) -> None:
        for unit in self.units:
            twin = self.twins.get(unit.search_key)
            is_in_use = twin and (twin.pk in self.with_entries or self.stands_on[twin.pk])
            if unit.pk in self.leaving and not is_in_use:
                self._send(unit, twin)
            else:
                self._leave(unit, twin)
        self._copy_norms(search_key(unit.model) for unit in self.units if unit.pk in self.arriving)

    def _send(self, unit: Unit, twin: Unit | None) -> None:
        """Its row goes, with its ledger. The new district's bare row of it changes places with it."""
        if twin:
            Unit.objects.filter(pk=twin.pk).update(search_key=f"{twin.search_key} | {twin.pk}")
        Unit.objects.filter(pk=unit.pk).update(district=self.move.district)
        if twin:
            if not twin.withdrawn:
                inherit_external_id(unit, twin)
            twin.district, twin.withdrawn, twin.away = self.move.former, True, True
            twin.save()
        elif unit.pk in self.needed_behind:
            twin = _away(unit, self.move.former.pk)
        if twin:
            self._part_places(old=twin, new=unit)

    def _leave(self, unit: Unit, twin: Unit | None) -> None:
        """Its row stays, and the points that go name the new district's."""
        twin = twin or _away(unit, self.move.district.pk)
        if unit.pk in self.arriving:
            Unit.objects.filter(pk=twin.pk).update(withdrawn=False, away=False)
            inherit_external_id(twin, unit)
        if unit.pk in self.leaving:
            Unit.objects.filter(pk=unit.pk).update(withdrawn=True, away=True)
        self._part_places(old=unit, new=twin)

    def _part_places(self, *, old: Unit, new: Unit) -> None:
        places = Placement.objects.filter(unit__in=[old, new])
        places.filter(point__district=self.move.former).update(unit=old)
        places.filter(point__district=self.move.district).update(unit=new)
        refresh_dates(list(Unit.objects.filter(pk__in=[old.pk, new.pk])))

    def _copy_norms(self, models: Iterable[str]) -> None:
        """So that the new workshop can check a model that it never had."""
        known = BenchNorm.objects.filter(district=self.move.district).values("model_key")
        norms = BenchNorm.objects.filter(district=self.move.former, model_key__in=set(models))
        lacking = list(norms.exclude(model_key__in=known).order_by("pk"))
        for norm in lacking:
            norm.pk, norm.district = None, self.move.district
            norm.save()
        note_units(of_models(self.move.district.pk, {norm.model_key for norm in lacking}))


def _away(unit: Unit, district_id: int) -> Unit:
    identity = {field: getattr(unit, field) for field in ("kind", "model", "serial", "search_key")}
    return Unit.objects.create(district_id=district_id, withdrawn=True, away=True, **identity)
