"""Generators that a file moves between points. It is judged by where they all stand after it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from maintenance.accounts.models import District
from maintenance.checks.placements import STANDS_ELSEWHERE, STOOD_ELSEWHERE
from maintenance.exchange.register.stated import Stated
from maintenance.exchange.register.steps import Step
from maintenance.exchange.report import Report
from maintenance.norms.spec import Generator, Spec
from maintenance.registry.details import label_of
from maintenance.registry.models import Placement
from maintenance.registry.nominal import Stage
from maintenance.registry.units import unit_key


class Planned(NamedTuple):
    """A point's step, with its nominal data of today before and after it."""

    step: Step
    said: Stated
    old: Spec | None
    new: Spec
    # Its stages before the rows of its past, and after them.
    stages: tuple[Sequence[Stage], Sequence[Stage]] = ((), ())

    @property
    def name(self) -> str:
        name, point = "{station}, {point}".format_map(self.said.rows[0].values), self.step.point
        return label_of(point) if point and point.retired_on else name

    @property
    def ends_on(self) -> date | None:
        return self.step.retired_on or (self.step.point.retired_on if self.step.point else None)

    def arriving(self) -> Iterator[tuple[str, Generator]]:
        had = _units(self.old) if self.old else {}
        return ((key, unit) for key, unit in _units(self.new).items() if key not in had)


class Stood(NamedTuple):
    point_id: int
    name: str
    until: date | None


def _units(spec: Spec) -> dict[str, Generator]:
    return {unit_key(unit.model, unit.serial): unit for unit in spec.generators if unit.serial}


def judge_moves(district: District, plans: Sequence[Planned], report: Report) -> None:
    """Refuses a generator in two places, and dates from today a move that cannot be a mere correction."""
    stood: dict[str, list[Stood]] = defaultdict(list)
    placed = Placement.objects.filter(point__district=district).exclude(unit=None)
    columns = ("unit__search_key", "point", "point__station__name", "point__name", "until")
    for key, point_id, station, name, until in placed.values_list(*columns):
        stood[key].append(Stood(point_id, f"{station}, {name}", until))
    by_id = {plan.step.point.pk: plan for plan in plans if plan.step.point}
    taken: dict[str, Planned] = {}
    # The generator, the point that takes it, and where it stands or stood.
    moves: list[tuple[Generator, Planned, Stood]] = []
    for plan in (plan for plan in plans if not plan.ends_on):
        for key, unit in plan.arriving():
            if (first := taken.setdefault(key, plan)) is not plan:
                _refuse(unit, plan, STANDS_ELSEWHERE.given(unit=_named(unit), point=first.name), report)
            for place in (place for place in stood[key] if by_id.get(place.point_id) is not plan):
                giver = by_id.get(place.point_id)
                if place.until or (giver and (giver.ends_on or key not in _units(giver.new))):
                    moves.append((unit, plan, place))
                    plan.step.passes_units = True
                    if giver:
                        giver.step.passes_units = True
                else:
                    _refuse(unit, plan, STANDS_ELSEWHERE.given(unit=_named(unit), point=place.name), report)

    def left_on(place: Stood) -> date | None:
        """None if a correction says that it was never there."""
        if place.until:
            return place.until
        giver = by_id[place.point_id]
        return giver.ends_on or giver.step.effective_on

    def is_too_early(plan: Planned, place: Stood) -> bool:
        step, day = plan.step, left_on(place)
        began = step.details.get("commissioned_on") or (step.point.commissioned_on if step.point else None)
        return bool(day and began and began < day and not step.effective_on and not step.past)

    while late := [
        plan.step for _unit, plan, place in moves if plan.step.point and is_too_early(plan, place)
    ]:
        for step in late:
            step.effective_on = district.today()
    for unit, plan, place in moves:
        if is_too_early(plan, place):
            cause = STOOD_ELSEWHERE.given(unit=_named(unit), point=place.name, day=left_on(place))
            _refuse(unit, plan, cause, report)


def _named(unit: Generator) -> str:
    return f"{unit.model} № {unit.serial}"


def _refuse(unit: Generator, plan: Planned, cause: object, report: Report) -> None:
    report.refuse(plan.said.place(f"generators.{unit.slot}.serial"), cause)
