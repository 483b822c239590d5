"""Fields and titles that several cards share."""

from collections.abc import Iterator
from decimal import Decimal

from maintenance.norms.jumpers import CODED_LENGTH
from maintenance.norms.rules import Range
from maintenance.norms.sheet import ABSENCE, PRESENCE, Code, Confirmation, Measurement, Phase, Step
from maintenance.norms.spec import Generator, Spec
from maintenance.norms.units import LOOP_METRE, METRE
from maintenance.norms.words import Phrase, phrase

LENGTH_TOLERANCE = Decimal("0.15")
LENGTH_NORM = (phrase("A length's difference from the nominal"), Range(None, LENGTH_TOLERANCE), METRE)
STANDBY = phrase("Standby")
CONTROL_FREQUENCY = phrase("13.06 kHz in the loop")
CONTROL_PRESENT = Confirmation(
    "standby.control_present",
    phrase("13.06 kHz is present in the loop"),
    question=CONTROL_FREQUENCY,
    answers=PRESENCE,
)
UNDISTORTED = Confirmation(
    "shape_ok",
    phrase("The shape has no inadmissible distortion"),
    question=phrase("Inadmissible distortion of the shape"),
    answers=ABSENCE,
)
ALL_IN_STANDBY = phrase("No route is set; every generator's indicator shows standby.")


def clause(card: int, section: int | None = None) -> Phrase:
    if section is None:
        return phrase("Card %(card)s", card=card)
    return phrase("Card %(card)s, section %(section)s", card=card, section=section)


def group_title(no: int) -> Phrase:
    return phrase("Group %(no)s", no=no)


def at_work_title(generator: Generator) -> Phrase:
    return phrase("Generator %(slot)s at work", slot=generator.slot)


def at_work_hint(spec: Spec, generator: Generator) -> Phrase | str:
    route = next((route for route in spec.routes if route.generator == generator.slot), None)
    if route is None or spec.continuous:
        return ""
    return phrase("Have a route set that starts this generator, such as “%(route)s”.", route=route.name)


def with_its_route(spec: Spec, generator: Generator, at_work: Step) -> Step:
    """A generator is measured at work while the first route that starts it is set for card 1."""
    starting = (index for index, route in enumerate(spec.routes) if route.generator == generator.slot)
    return at_work.during(Phase.ROUTES, next(starting, len(spec.routes) + generator.slot))


def any_variant_hint(spec: Spec, group_no: int) -> Phrase | str:
    variants = next((group.routes for group in spec.groups if group.no == group_no), None)
    return phrase("Have any one of these set: %(routes)s", routes=variants) if variants else ""


def code_field(generator: Generator) -> Code:
    assert generator.code
    return Code(
        f"{generator.key}.code", phrase("Code of generator %(slot)s", slot=generator.slot), generator.code
    )


def length_fields(spec: Spec, *, required: bool = True) -> Iterator[Measurement]:
    for name, nominal in spec.lengths.items():
        label = phrase("Loop length") if name == CODED_LENGTH else phrase("Length %(name)s", name=name)
        limits = Range(nominal - LENGTH_TOLERANCE, nominal + LENGTH_TOLERANCE)
        hint = phrase("Nominal: %(length)s m", length=nominal)
        yield Measurement(f"length.{name}", label, LOOP_METRE, limits, required=required, hint=hint)
