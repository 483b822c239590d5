"""Judging a sheet against the nominal data of its day. Stores nothing."""

from datetime import date

from maintenance.norms import typed
from maintenance.norms.cards import sheet_for
from maintenance.norms.judge import Judgement, judge
from maintenance.norms.problems import Problems
from maintenance.norms.spec import Spec
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from maintenance.registry.nominal import sheets_of


def check_day(point: Point, day: date, key: str, problems: Problems) -> None:
    """Whether something can have been done on the point on this day."""
    with problems.at(key):
        typed.read_past_date(day, point.district.today())
    if point.retired_on and day > point.retired_on:
        problems.setdefault(key, phrase("The point was retired on %(day)s.", day=point.retired_on))


def evaluate(
    point: Point, spec: Spec, card: int, day: date, readings: object, *, copied: bool = False
) -> Judgement:
    """Raises `Invalid`, naming each field or key at fault."""
    problems = Problems()
    check_day(point, day, "performed_on", problems)
    if card not in sheets_of(point, spec):
        problems["card"] = phrase("Card %(card)s does not apply to this point.", card=card)
    else:
        with problems.under():
            judgement = judge(
                sheet_for(spec, card, copied=copied), readings, day, point.district.today(), copied=copied
            )
    problems.raise_if_any()
    return judgement
