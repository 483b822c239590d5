"""An order on speeds, carried into the 27 kHz loops of the chosen points (card 4)."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.doubts import Doubt, question
from maintenance.checks.register import revise_point
from maintenance.norms import text_limits, typed
from maintenance.norms.calculators import SPEED_LOOPS, speed_doubt, speed_row
from maintenance.norms.jumpers import INNER_LENGTHS, read_length_name
from maintenance.norms.problems import Invalid, Problems, Unreadable
from maintenance.norms.words import phrase
from maintenance.registry.models import Point
from maintenance.registry.nominal import spec_on

MOST_POINTS = 500


def speed_loops(point: Point, day: date) -> dict[str, Decimal]:
    return {name: length for name, length in spec_on(point, day).lengths.items() if name in INNER_LENGTHS}


def apply_speed_order(
    *,
    by: User,
    effective_on: date,
    basis: str,
    points: Sequence[tuple[Point, Mapping[str, object]]],
    review: bool = False,
) -> dict[int, dict[str, Decimal]]:
    """Each point comes with km/h by the loop's name. All change or none; gives the lengths that changed.

    With `review`, each new length is a question (`base.doubts`), so a page shows them before it saves.
    """
    require(by, Role.ENGINEER)
    problems, changed = Problems(), {}
    with problems.at("effective_on"):
        typed.read_date(effective_on)
    with problems.at("basis"):
        typed.read_text(basis, text_limits.BASIS)
    if len({point.pk for point, _speeds in points}) < len(points):
        problems["points"] = phrase("This is given twice.")
    problems.raise_if_any()
    for point, _speeds in points:
        require(by, Role.ENGINEER, point.district_id)
    with transaction.atomic():
        # In id order, as every writer locks points. The loops are read under the lock.
        wanted = Point.objects.filter(pk__in=[point.pk for point, _speeds in points]).order_by("pk")
        locked = wanted.select_for_update(no_key=True, of=["self"]).select_related("station", "district")
        current = {point.pk: point for point in locked.prefetch_related("revisions")}
        for index, (given, speeds) in enumerate(points):
            point, path = current[given.pk], f"points.{index}"
            lengths = _new_lengths(point, effective_on, speeds, problems, f"{path}.speeds")
            if not lengths:
                continue
            changed[point.pk] = lengths
            if review:
                _ask_about(point, effective_on, lengths, problems, f"{path}.lengths")
            try:
                revise_point(
                    by=by, point=point, effective_on=effective_on, basis=basis, changes={"lengths": lengths}
                )
            except Invalid as error:
                cause = next(iter(error.problems.values()))
                named = phrase("%(point)s: %(cause)s", point=point.full_name, cause=cause)
                # A question is confirmed by its own words, so it passes on as it is.
                problems[path] = cause if isinstance(cause, Doubt) and cause.is_possible else named
        if not changed and not problems:
            problems["points"] = phrase("The order changes no loop.")
        problems.raise_if_any()
    return changed


def _new_lengths(
    point: Point, day: date, speeds: Mapping[str, object], problems: Problems, path: str
) -> dict[str, Decimal]:
    loops, lengths = speed_loops(point, day), {}
    for typed_name, speed in speeds.items():
        with problems.at(key := f"{path}.{typed.printable(typed_name)}"):
            if (name := read_length_name(typed_name)) not in loops:
                raise Unreadable(phrase("The point has no such 27 kHz loop."))
            if (length := Decimal(SPEED_LOOPS[speed_row(speed)])) != loops[name]:
                lengths[name] = length
            if doubt := speed_doubt(speed):
                where = f"{point.full_name}, {name}"
                cause = phrase("%(point)s: %(cause)s", point=where, cause=doubt)
                question(problems, key, "unlikely_speed", cause)
    return lengths


def _ask_about(
    point: Point, day: date, lengths: Mapping[str, Decimal], problems: Problems, path: str
) -> None:
    for name, length in lengths.items():
        cause = phrase("%(point)s, %(loop)s: %(old)s m becomes %(new)s m from %(day)s.")
        about = {"point": point.full_name, "loop": name, "old": speed_loops(point, day)[name], "day": day}
        question(problems, f"{path}.{name}", "new_length", cause.given(new=length, **about))
