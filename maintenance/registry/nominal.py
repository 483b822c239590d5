"""A point's nominal data through time. Prefetch `revisions` when you ask about many points."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

from maintenance.norms.cards.commissioning import COMMISSIONING, RESISTANCES
from maintenance.norms.revisions import folded
from maintenance.norms.spec import Spec, stored_spec
from maintenance.registry.models import Point, Revision


@dataclass(frozen=True)
class Stage:
    """The nominal data in force from one day, with that day's revisions. The first stage has no day."""

    since: date | None
    spec: Spec
    revisions: tuple[Revision, ...]


def in_order(revisions: Iterable[Revision]) -> list[Revision]:
    """By the day they take effect, then as entered. An unsaved revision is the last of its day."""
    return sorted(revisions, key=lambda row: (row.effective_on or date.min, row.pk is None, row.pk))


def stages_from(revisions: Iterable[Revision]) -> list[Stage]:
    stages: list[Stage] = []
    so_far: list[Revision] = []
    for day, group in groupby(in_order(revisions), key=lambda revision: revision.effective_on):
        of_the_day = tuple(group)
        so_far += of_the_day
        stages.append(Stage(day, folded(revision.changes for revision in so_far), of_the_day))
    return stages


def stages_of(point: Point) -> list[Stage]:
    return stages_from(point.revisions.all())


def stage_on(stages: list[Stage], day: date) -> Stage:
    return stages[bisect_right(stages, day, key=lambda stage: stage.since or date.min) - 1]


def spec_on(point: Point, day: date) -> Spec:
    return stage_on(stages_of(point), day).spec


def sheets_of(point: Point, spec: Spec) -> tuple[int, ...]:
    """The cards that can be filled in on the point, with the sheets of §2 where those are."""
    if point.project:
        return COMMISSIONING, RESISTANCES, 5
    return (*spec.cards, COMMISSIONING, RESISTANCES) if point.planned_spec else spec.cards


def spec_for(point: Point, card: int, day: date, stages: list[Stage] | None = None) -> Spec:
    """What a sheet is judged against. During a renewal, §2 goes by what the point is becoming."""
    if point.planned_spec and card in (COMMISSIONING, RESISTANCES):
        return stored_spec(point.planned_spec)
    return stage_on(stages or stages_of(point), day).spec


def installed_on(point: Point, day: date) -> Spec:
    """The nominal data of the day, with the serial numbers of generators that were replaced since.

    For showing and editing. A replacement changes no sheet, so judging goes by `spec_on`.
    """
    spec = spec_on(point, day)
    listed = [
        row.effective_on for row in point.revisions.all() if row.effective_on and "generators" in row.changes
    ]
    listed_on = max((since for since in listed if since <= day), default=date.min)
    serials = {
        int(slot): replacement["serial"]
        for slot, replacement in point.replaced_generators.items()
        if listed_on <= date.fromisoformat(replacement["on"]) <= day
    }
    generators = tuple(replace(unit, serial=serials.get(unit.slot, unit.serial)) for unit in spec.generators)
    return replace(spec, generators=generators)
