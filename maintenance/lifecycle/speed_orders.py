"""An order on speeds, carried into the 27 kHz loops of the chosen points (card 4)."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.checks.register import revise_point
from maintenance.norms import typed
from maintenance.norms.calculators import SPEED_LOOPS, speed_row
from maintenance.norms.jumpers import INNER_LENGTHS, read_length_name
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on

MOST_POINTS = 500


def speed_loops(point: Point, day: date) -> dict[str, Decimal]:
    return {name: length for name, length in spec_on(point, day).lengths.items() if name in INNER_LENGTHS}


def apply_speed_order(
    *, by: User, effective_on: date, basis: str, points: Sequence[tuple[Point, Mapping[str, object]]]
) -> dict[int, dict[str, Decimal]]:
    """Each point comes with km/h by the loop's name. All change or none; gives the lengths that changed."""
    require(by, Role.ENGINEER)
    problems, changed = Problems(), {}
    with problems.at("effective_on"):
        typed.read_date(effective_on)
    with problems.at("basis"):
        typed.read_text(basis, 200)
    if len({point.pk for point, _speeds in points}) < len(points):
        problems["points"] = phrase("This is given twice.")
    problems.raise_if_any()
    with transaction.atomic():
        # In id order, as every writer locks points.
        for index, (point, speeds) in sorted(enumerate(points), key=lambda row: row[1][0].pk):
            require(by, Role.ENGINEER, point.district_id)
            lengths = _new_lengths(
                speed_loops(point, effective_on), speeds, problems, f"points.{index}.speeds"
            )
            if not lengths:
                continue
            try:
                revise_point(
                    by=by, point=point, effective_on=effective_on, basis=basis, changes={"lengths": lengths}
                )
            except Invalid as error:
                cause = next(iter(error.problems.values()))
                problems[f"points.{index}"] = phrase(
                    "%(point)s: %(cause)s", point=point.full_name, cause=cause
                )
            changed[point.pk] = lengths
        if not changed and not problems:
            problems["points"] = phrase("The order changes no loop.")
        problems.raise_if_any()
    return changed


def _new_lengths(
    loops: Mapping[str, Decimal], speeds: Mapping[str, object], problems: Problems, path: str
) -> dict[str, Decimal]:
    lengths = {}
    for typed_name, speed in speeds.items():
        with problems.at(f"{path}.{typed.printable(typed_name)}"):
            if (name := read_length_name(typed_name)) not in loops:
                raise Unreadable(phrase("The point has no such 27 kHz loop."))
            if (length := Decimal(SPEED_LOOPS[speed_row(speed)])) != loops[name]:
                lengths[name] = length
    return lengths
