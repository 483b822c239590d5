"""Nominal data that are well formed, and still describe no real point."""

import re
from collections.abc import Iterator
from itertools import combinations

from maintenance.norms.jumpers import INNER_LENGTHS, OUTER_LENGTHS
from maintenance.norms.refit import MESSAGES_OF_A_GENERATOR, generator_type
from maintenance.norms.spec import Spec
from maintenance.norms.words import Phrase, phrase

# The end of ГПУ-САУТ-ЦМ-Н1, where Н may be typed in Latin.
TYPE_IN_NAME = re.compile(r"[НHШ][ -]?([12])(?!\d)", re.IGNORECASE)

# The path of the value at fault, a code for programs, and the cause.
Impossibility = tuple[str, str, Phrase]


def impossibilities(spec: Spec) -> list[Impossibility]:
    return [*_misplaced_jumpers(spec), *_unsendable_messages(spec)]


def _misplaced_jumpers(spec: Spec) -> Iterator[Impossibility]:
    """Jumpers lie in the order a, b, c, c', …, d, d', …."""
    lengths = spec.lengths
    inner, outer = ([name for name in names if name in lengths] for names in (INNER_LENGTHS, OUTER_LENGTHS))
    for near, far in (*combinations(inner, 2), *combinations(outer, 2)):
        if lengths[near] > lengths[far]:
            cause = phrase("%(near)s (%(long)s m) cannot be longer than %(far)s (%(short)s m).")
            about = {"near": near, "long": lengths[near], "far": far, "short": lengths[far]}
            yield f"lengths.{near}", "loops_out_of_order", cause.given(**about)
    inside = [name for name in ("a-b", *inner[-1:]) if name in lengths]
    if inside and outer and (reach := sum(lengths[name] for name in inside)) > lengths[outer[0]]:
        cause = phrase("%(near)s (%(long)s m) cannot be longer than %(far)s (%(short)s m).")
        about = {"near": " + ".join(inside), "long": reach, "far": outer[0], "short": lengths[outer[0]]}
        yield f"lengths.{outer[0]}", "loops_out_of_order", cause.given(**about)


def _unsendable_messages(spec: Spec) -> Iterator[Impossibility]:
    models = {generator.slot: generator.model for generator in spec.generators}
    for index, route in enumerate(spec.routes):
        named = TYPE_IN_NAME.search(model := models.get(route.generator, ""))
        if named and generator_type(route.message) != int(named[1]):
            first = (int(named[1]) - 1) * MESSAGES_OF_A_GENERATOR
            cause = phrase("Route %(no)s: %(model)s sends messages %(first)s–%(last)s, and not %(message)s.")
            span = {"first": first, "last": first + MESSAGES_OF_A_GENERATOR - 1}
            about = {"no": route.no, "model": model, "message": route.message, **span}
            yield f"routes.{index}.message", "message_out_of_range", cause.given(**about)
