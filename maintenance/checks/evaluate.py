"""Judging a sheet against the nominal data of its day. Stores nothing."""

from collections.abc import Mapping
from datetime import date, time

from django.utils import timezone

from maintenance.accounts.models import District
from maintenance.base.doubts import object_to, question
from maintenance.checks.models import Entry
from maintenance.norms import typed
from maintenance.norms.cards import sheet_for
from maintenance.norms.cards.card import SECTION_2
from maintenance.norms.judge import Judgement, judge
from maintenance.norms.problems import Problems
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from maintenance.registry.nominal import Stage, sheets_of, spec_for, stage_on, stages_of

NOT_YET = phrase("This time has not come yet.")


def check_time(district: District, day: date, at: time | None, key: str, problems: Problems) -> None:
    if at is not None:
        now = district.local(timezone.now())
        if day == now.date() and at > now.time():
            object_to(problems, key, "future_time", NOT_YET)


def check_day(
    point: Point, day: date, key: str, problems: Problems, *, at: time | None = None, in_service: bool = True
) -> None:
    """Whether something can have been done on the point on this day. Some work is not done `in_service`."""
    with problems.at(key):
        typed.read_past_date(day, point.district.today())
    if point.retired_on and (day > point.retired_on or point.withdrawn):
        problems.setdefault(key, phrase("The point was retired on %(day)s.", day=point.retired_on))
    check_time(point.district, day, at, key, problems)
    if in_service and not point.project and day < (point.commissioned_on or date.min):
        cause = phrase("%(day)s is before the point was commissioned, on %(commissioned)s.")
        question(
            problems, key, "before_commissioning", cause.given(day=day, commissioned=point.commissioned_on)
        )


def applies(point: Point, spec: Spec, card: int, *, amending: bool = False) -> bool:
    """A record of §2 can be corrected after the work is over, though no new one can be made."""
    if card in SECTION_2:
        return amending or card in sheets_of(point, spec)
    return card in spec.cards and card in sheets_of(point, spec)


def spec_to_judge(
    point: Point,
    card: int,
    day: date,
    *,
    readings: object = None,
    stages: list[Stage] | None = None,
    original: Entry | None = None,
) -> Spec:
    """`spec_for`, unless the readings or the `original` that they amend are of the other generators.

    Around a rewiring, one day can hold checks of the old generators and of the new.
    """
    stages = stages or stages_of(point)
    usual = spec_for(point, card, day, stages)
    if original and card in SECTION_2 and not usual.is_coded:
        return original.spec
    in_force = stage_on(stages, day).spec
    if card in SECTION_2 or card not in in_force.cards or usual.is_coded == in_force.is_coded:
        return usual
    keys = readings if isinstance(readings, Mapping) else original.readings if original else {}

    def unknown_to(spec: Spec) -> int:
        return sum(sheet_for(spec, card).find(str(key)) is None for key in keys)

    return min(usual, in_force, key=unknown_to)


def evaluate(
    point: Point,
    spec: Spec,
    card: int,
    day: date,
    readings: object,
    *,
    copied: bool = False,
    amending: bool = False,
) -> Judgement:
    """Raises `Invalid`, naming each field or key at fault."""
    problems = Problems()
    check_day(point, day, "performed_on", problems, in_service=card not in SECTION_2)
    if not applies(point, spec, card, amending=amending):
        problems["card"] = phrase("Card %(card)s does not apply to this point.", card=card)
    else:
        with problems.under():
            judgement = judge(
                sheet_for(spec, card, copied=copied), readings, day, point.district.today(), copied=copied
            )
    problems.raise_if_any()
    return judgement
