"""Card 1: connections, code messages and the delay."""

from collections.abc import Iterator

from maintenance.norms.cards import shared
from maintenance.norms.cards.card import Card, Guide
from maintenance.norms.rules import Range
from maintenance.norms.sheet import Code, Confirmation, Field, Measurement, Phase, Step, step
from maintenance.norms.spec import Route, Spec
from maintenance.norms.units import SECOND
from maintenance.norms.words import phrase

DELAY = Range("6", "15")


def steps(spec: Spec) -> Iterator[Step]:
    yield from coded_steps(spec) if spec.is_coded else uncoded_steps(spec)
    yield step(phrase("Delay circuit"), shared.clause(1, 3), delay_fields(spec)).during(Phase.CIRCUITS)


def coded_steps(spec: Spec) -> Iterator[Step]:
    clause = shared.clause(1, 2)
    if not spec.continuous:
        yield step(shared.STANDBY, clause, [shared.CONTROL_PRESENT], shared.ALL_IN_STANDBY).during(
            Phase.STANDBY
        )
    yield step(phrase("Generator codes"), clause, map(shared.code_field, spec.generators)).during(Phase.CODES)
    for index, route in enumerate(spec.routes):
        title = phrase("Route %(no)s: %(name)s", no=route.no, name=route.name)
        hint = phrase(
            "Aspect %(aspect)s, generator %(slot)s", aspect=route.aspect or "—", slot=route.generator
        )
        yield step(title, clause, route_fields(spec, route), hint).during(Phase.ROUTES, index)


def route_fields(spec: Spec, route: Route) -> Iterator[Field]:
    yield Code(f"route{route.no}.message", phrase("Message number"), str(route.message))
    if len(spec.generators) > 1:
        label = phrase("19.6 kHz is present, type and number agree, the other generators are in standby")
    else:
        label = phrase("19.6 kHz is present, type and number agree")
    yield Confirmation(f"route{route.no}.ok", label)


def uncoded_steps(spec: Spec) -> Iterator[Step]:
    hint = phrase("Have each route set in turn, and confirm that the frequencies agree with table 1.2.")
    for group in spec.groups:
        fields = [
            Confirmation(f"{group.key}.route{number}.ok", phrase("Route %(name)s", name=name))
            for number, name in enumerate(group.routes, start=1)
        ]
        yield step(shared.group_title(group.no), shared.clause(1, 1), fields, hint).during(
            Phase.ROUTES, group.no
        )


def delay_fields(spec: Spec) -> Iterator[Field]:
    for relay in spec.delay_relays:
        yield Measurement(f"delay.{relay}_s", phrase("Delay of relay %(relay)s", relay=relay), SECOND, DELAY)
    if spec.control in ("central", "mixed"):
        yield Confirmation("release_ok", phrase("The point switches when the train releases the section"))


CARD = Card(
    1,
    phrase("Connections and code messages"),
    "1.6",
    steps,
    applies=lambda spec: spec.is_coded or len(spec.groups) > 1,
    months=36,
    due_after=("cable", "wiring", "coding", "section2"),
    in_passport=True,
    guide=Guide(
        phrase("The senior electromechanic or the head of the section, with an electromechanic."),
        phrase(
            "Current indicator (ИТ-САУТ, or ИТШ-САУТ-ЦМ on a coded point), stopwatch, radio, the "
            "point's circuits."
        ),
        (
            phrase("On a coded point, with no route set, find the control frequency in the loop."),
            phrase("Have the duty officer set every route in turn, with its signal open."),
            phrase(
                "For each, read the code and message off the generator, or compare the frequencies "
                "with table 1.2."
            ),
            phrase("Time each delay relay from the signal's closing to the change of current in the loop."),
            phrase(
                "Do cards 4 and 5 on the same day. After any mismatch, mend the point at once or "
                "switch it off."
            ),
        ),
        ((phrase("Delay of each relay"), DELAY, SECOND),),
    ),
)
