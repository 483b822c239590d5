"""§2: the checks of a coded point before it enters service, and those for a generator that is unstable."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from maintenance.norms.cards import connections, lengths, shared, voltages
from maintenance.norms.cards.card import SECTION_2, Card
from maintenance.norms.rules import Range
from maintenance.norms.sheet import Confirmation, Field, Measurement, Step, step
from maintenance.norms.spec import Route, Spec
from maintenance.norms.units import OHM, SECOND, VOLT
from maintenance.norms.words import Phrase, phrase

COMMISSIONING, RESISTANCES = SECTION_2
LOAD = Range(None, "6.0")
SELECTED_PAIR = Range(None, "200")
RELAY_COIL = Range("800", "1200")
STABLE = "stable_ok"


def clause(number: str) -> Phrase:
    return phrase("Technology, clause %(number)s", number=number)


def messages_of(spec: Spec) -> list[Route]:
    """One route for each message that the point sends."""
    return list({route.message: route for route in reversed(spec.routes)}.values())[::-1]


def message_title(route: Route) -> Phrase:
    return phrase("Message %(number)s", number=route.message)


def message_hint(route: Route) -> Phrase:
    return phrase("Have a route set that starts this generator, such as “%(route)s”.", route=route.name)


def steps(spec: Spec) -> Iterator[Step]:
    yield step(phrase("Layout of the loop"), clause("2.2.2"), lengths.layout_fields(spec))
    yield step(phrase("Loop lengths"), clause("2.2.3"), shared.length_fields(spec))
    terminals = voltages.CODED_SUPPLY_TERMINALS
    supply = Measurement("supply_v", phrase("Supply voltage"), VOLT, voltages.SUPPLY, terminals=terminals)
    yield step(phrase("Supply"), clause("2.4.9"), [supply])
    if not spec.continuous:
        yield step(shared.STANDBY, clause("2.3.3, 2.4.6, 2.6"), standby_fields(spec), shared.ALL_IN_STANDBY)
    for generator in spec.generators:
        fields = list(lengths.at_work_fields(spec, generator))
        if len(spec.generators) == 1:
            fields.append(sockets(f"{generator.key}.working.current_v", generator.slot))
        yield step(
            shared.at_work_title(generator), clause("2.4.7"), fields, shared.at_work_hint(spec, generator)
        )
    for route in spec.routes:
        title = phrase("Route %(no)s: %(name)s", no=route.no, name=route.name)
        yield step(title, clause("2.3.4"), connections.route_fields(spec, route))
    for route in messages_of(spec):
        yield step(
            message_title(route), clause("2.4.8, 2.5, 2.6"), message_fields(spec, route), message_hint(route)
        )
    if not times_its_one_relay(spec):
        relays = [field for field in connections.delay_fields(spec) if isinstance(field, Measurement)]
        yield step(phrase("Delay circuit"), clause("2.5.2"), relays)
    unstable = phrase("If not, the resistances of clause 2.6.7 are measured next.")
    stable = Confirmation(STABLE, phrase("The generators work steadily"), hint=unstable)
    yield step(phrase("Generators"), clause("2.6.7"), [stable])
    yield step(
        phrase("Oscillogram"),
        clause("2.7"),
        [shared.UNDISTORTED],
        phrase("Taken from a locomotive. Attach it to this check."),
    )


def sockets(key: str, slot: int) -> Measurement:
    return voltages.socket_field(
        key, phrase("Sockets “ток”, generator %(slot)s", slot=slot), voltages.SOCKETS
    )


def standby_fields(spec: Spec) -> Iterator[Field]:
    yield from lengths.standby_fields(spec)
    yield from (sockets(f"{unit.key}.standby.current_v", unit.slot) for unit in spec.generators)
    yield Confirmation(
        "standby.relays_ok", phrase("Every ШО1 is up and every ШО2 down; the panel shows the point as sound")
    )
    for unit in spec.generators:
        label = phrase(
            "With generator %(slot)s's loop broken, its relays drop and the panel shows a fault",
            slot=unit.slot,
        )
        yield Confirmation(f"{unit.key}.standby.fault_ok", label)


def message_fields(spec: Spec, route: Route) -> Iterator[Field]:
    key = f"message{route.message}"
    if len(spec.generators) > 1:
        yield Confirmation(f"{key}.frequencies_ok", phrase("The loop carries 19.6 kHz alone"))
        yield from (sockets(f"{key}.{unit.key}.current_v", unit.slot) for unit in spec.generators)
    if spec.control in ("local", "mixed"):
        yield Measurement(
            f"{key}.delay_s", phrase("Delay after the signal closes"), SECOND, connections.DELAY
        )
    if spec.control in ("central", "mixed"):
        yield Confirmation(
            f"{key}.release_ok", phrase("The point switches when the train releases the section")
        )
    yield Confirmation(
        f"{key}.relays_ok",
        phrase("Only the working generator has ШО2 up; the panel shows the point as sound"),
    )
    yield Confirmation(
        f"{key}.fault_ok", phrase("With the loop broken, its relays drop and the panel shows a fault")
    )


def times_its_one_relay(spec: Spec) -> bool:
    """Whether the messages' delays are those of the point's only delay relay."""
    return len(spec.delay_relays) == 1 and spec.control in ("local", "mixed") and bool(spec.routes)


def as_cards(spec: Spec, readings: Mapping[str, object]) -> dict[str, object]:
    """A passed §2 under the keys of cards 1 and 4, which it covers."""
    found = dict(readings) | {"release_ok": True}
    if times_its_one_relay(spec):
        delays = [str(readings[f"message{route.message}.delay_s"]) for route in messages_of(spec)]
        found[f"delay.{spec.delay_relays[0]}_s"] = max(delays, key=Decimal)
    return found


def resistance_steps(spec: Spec) -> Iterator[Step]:
    def ohms(key: str, label: Phrase, limits: Range, terminals: str = "") -> Measurement:
        return Measurement(key, label, OHM, limits, terminals=terminals)

    loads = (
        ohms(
            f"{unit.key}.load_ohm",
            phrase("Load of generator %(slot)s", slot=unit.slot),
            LOAD,
            "13 (6) – 21 (4)",
        )
        for unit in spec.generators
    )
    yield step(
        phrase("Load circuits"),
        clause("2.6.7.1"),
        loads,
        phrase("Pull the fuses and disconnect every generator."),
    )
    if not spec.continuous:
        all_open = Confirmation("standby.open_ok", phrase("Every code circuit is open"), terminals="71 (18)")
        yield step(shared.STANDBY, clause("2.6.7.2"), [all_open])
    for route in messages_of(spec):
        pair = ohms(
            f"message{route.message}.pair_ohm",
            phrase("This message's code circuit"),
            SELECTED_PAIR,
            "71 (18)",
        )
        others = Confirmation(
            f"message{route.message}.others_open", phrase("Every other code circuit is open")
        )
        yield step(message_title(route), clause("2.6.7.2"), [pair, others], message_hint(route))
    coils = (
        ohms(
            f"{unit.key}.coil{relay}_ohm",
            phrase("Coil of ШО%(relay)s, generator %(slot)s", relay=relay, slot=unit.slot),
            RELAY_COIL,
            terminals,
        )
        for unit in spec.generators
        for relay, terminals in ((1, voltages.CONTROL_1_TERMINALS), (2, voltages.CONTROL_2_TERMINALS))
    )
    yield step(phrase("Control relays' coils"), clause("2.6.7.3"), coils)


COMMISSIONING_SHEET = Card(COMMISSIONING, phrase("Commissioning checks (section 2)"), "", steps)
RESISTANCES_SHEET = Card(RESISTANCES, phrase("Resistances (clause 2.6.7)"), "", resistance_steps)
