"""A district's spare generators, with what helps to choose one."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Prefetch, QuerySet

from maintenance.accounts.models import District
from maintenance.lifecycle.models import UnitEntry
from maintenance.norms.words import phrase
from maintenance.registry.models import Condition, Placement, Unit, UnitKind
from maintenance.registry.nominal import spec_on


@dataclass(frozen=True)
class Spare:
    unit: Unit
    # The one that it sent at its last point, unless a code has been written since.
    code: str | None
    # The note with which it was put into stock, or else the point that it came from.
    place: str

    @property
    def facts(self) -> list[str]:
        checked_on, written_on = self.unit.checked_on, self.unit.code_written_on
        bench = phrase("bench check on %(day)s", day=checked_on) if checked_on else phrase("no bench check")
        written = phrase("code written on %(day)s", day=written_on) if written_on else None
        code = phrase("code %(code)s", code=self.code) if self.code else written
        return [str(fact) for fact in (bench, code, self.place) if fact]

    @property
    def summary(self) -> str:
        return " · ".join([self.unit.model, *self.facts])


def generators_of(district: District) -> QuerySet[Unit]:
    return district.units.filter(kind=UnitKind.GENERATOR, withdrawn=False)


def spares_of(district: District) -> list[Spare]:
    """Those in stock that have not failed the bench."""
    stands = Exists(Placement.objects.filter(unit=OuterRef("pk"), until=None))
    places = Placement.objects.select_related("point__station").order_by("until", "pk")
    stockings = UnitEntry.objects.standing().filter(type=Condition.STOCK).order_by("day", "number")
    units = generators_of(district).filter(~stands, condition=Condition.STOCK, bench_failed=False)
    related = Prefetch("placements", places), "placements__point__revisions", Prefetch("entries", stockings)
    return [_spare(unit) for unit in units.order_by("search_key").prefetch_related(*related)]


def _spare(unit: Unit) -> Spare:
    code, place, left_on = None, "", date.min
    for last in list(unit.placements.all())[-1:]:
        left_on = last.until or left_on
        place = str(phrase("taken from %(point)s", point=last.point.full_name))
        if (unit.code_written_on or date.min) < left_on:
            spec = spec_on(last.point, max(last.since or date.min, left_on - timedelta(1)))
            code = next((one.code for one in spec.generators if one.slot == last.slot), None)
    for stocking in list(unit.entries.all())[-1:]:
        if stocking.day >= left_on:
            place = stocking.body["note"] or place
    return Spare(unit, code, place)
