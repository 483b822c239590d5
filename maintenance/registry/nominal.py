"""A point's nominal data through time. Prefetch `revisions` when you ask about many points."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

from maintenance.norms.cards.commissioning import COMMISSIONING, RESISTANCES
from maintenance.norms.revisions import folded
from maintenance.norms.spec import Spec, family_of, stored_spec
from maintenance.registry.models import Point, Revision

# What a coded point is checked by between its rewiring and the renewal's completion.
CARDS_OF_THE_WORK = (1, 4, 5)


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


def is_rewired(point: Point, day: date) -> bool:
    """Whether a renewal that is not complete yet had put in its generators by this day."""
    return bool(point.planned_spec) and (point.rewired_on or date.max) <= day


def sheets_of(point: Point, spec: Spec) -> tuple[int, ...]:
    """The cards that can be filled in on the point, with the sheets of §2 where those are."""
    if point.project:
        return COMMISSIONING, RESISTANCES, 5
    if point.planned_spec:
        return *sorted({*spec.cards, *CARDS_OF_THE_WORK}), COMMISSIONING, RESISTANCES
    return (*spec.cards, COMMISSIONING, RESISTANCES) if point.owes_section_2 else spec.cards


def spec_for(point: Point, card: int, day: date, stages: list[Stage] | None = None) -> Spec:
    """What a sheet is judged against. After a rewiring, that is what the point is becoming."""
    is_section_2 = point.planned_spec and card in (COMMISSIONING, RESISTANCES)
    if is_section_2 or (card in CARDS_OF_THE_WORK and is_rewired(point, day)):
        return stored_spec(point.planned_spec)
    return stage_on(stages or stages_of(point), day).spec


def installed_on(point: Point, day: date) -> Spec:
    """The nominal data of the day, with the models and serial numbers that replacements had put in.

    For showing and editing. A replacement changes no sheet, so judging goes by `spec_on`.
    """
    return with_replacements(point, spec_on(point, day), day)


def standing_on(point: Point, day: date) -> Spec:
    """As `installed_on`, but with the new generators from a rewiring on, before the renewal is complete."""
    spec = stored_spec(point.planned_spec) if is_rewired(point, day) else spec_on(point, day)
    return with_replacements(point, spec, day)


def with_replacements(point: Point, spec: Spec, day: date) -> Spec:
    iso = day.isoformat()
    put_in = {
        stay["slot"]: {"model": stay["model"], "serial": stay["serial"]}
        for stay in point.replacements
        if stay["since"] <= iso and (stay["until"] is None or iso < stay["until"])
        # During a renewal the nominal data are still those of the old generators.
        if family_of(stay["model"]) is spec.family
    }
    generators = tuple(replace(unit, **put_in.get(unit.slot, {})) for unit in spec.generators)
    return replace(spec, generators=generators)
