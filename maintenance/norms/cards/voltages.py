"""Card 5: the generators' voltages and the loop currents."""

from collections.abc import Iterator
from decimal import Decimal

from maintenance.norms.cards import shared
from maintenance.norms.cards.card import Card, Guide
from maintenance.norms.rules import Band, Range, Rule
from maintenance.norms.sheet import ABSENCE, Confirmation, Field, Measurement, Phase, Step, step
from maintenance.norms.spec import Family, Generator, GroupLoops, Spec
from maintenance.norms.units import VOLT
from maintenance.norms.words import Phrase, phrase

SUPPLY = Range("198", "231")
CONTROL_OUTPUT = Range("9", "15")
SOCKETS = Range("0.8", "1.2")
SOCKETS_BY_SUPPLY = Band(
    by="supply_v",
    bands=(
        (Range("198", "202"), Range("0.80", "1.02")),
        (Range("202", "207"), Range("0.82", "1.04")),
        (Range("207", "212"), Range("0.84", "1.07")),
        (Range("212", "217"), Range("0.86", "1.10")),
        (Range("217", "222"), Range("0.88", "1.13")),
        (Range("222", "227"), Range("0.90", "1.16")),
        (Range("227", "231"), Range("0.92", "1.20")),
    ),
    otherwise=SOCKETS,
)
SHUNT_OHMS = 2

# Terminals are written as plug-in (shelf).
CODED_SUPPLY_TERMINALS = "1 (1) – 2 (13)"
CONTROL_1_TERMINALS = SHO_1_TERMINALS = "82 (15) – 72 (2)"
CONTROL_2_TERMINALS = "82 (15) – 81 (3)"
SHO_2_TERMINALS = "81 (14) – 72 (2)"

AC = phrase("AC")
DC = phrase("DC")


def steps(spec: Spec) -> Iterator[Step]:
    terminals = CODED_SUPPLY_TERMINALS if spec.is_coded else ""
    supply = Measurement("supply_v", phrase("Supply voltage"), VOLT, SUPPLY, terminals=terminals, hint=AC)
    yield step(phrase("Supply"), shared.clause(5), [supply]).during(Phase.SUPPLY)
    clause = shared.clause(5, 2 if spec.is_coded else 1)
    yield from coded_steps(spec, clause) if spec.is_coded else uncoded_steps(spec, clause)
    yield step(
        phrase("Fault indication"),
        clause,
        [Confirmation("fault_indication_ok", phrase("The fault signal came on, and went out again"))],
        phrase(
            "Take a loop wire off its terminal, ask the duty officer what the panel shows, and put it back."
        ),
    ).during(Phase.FAULT)


def socket_field(key: str, label: Phrase, limits: Rule, hint: Phrase = AC) -> Measurement:
    return Measurement(key, label, VOLT, limits, shunt_ohms=SHUNT_OHMS, hint=hint)


def control_field(key: str, label: Phrase, terminals: str) -> Measurement:
    return Measurement(key, label, VOLT, CONTROL_OUTPUT, terminals=terminals, hint=DC)


def coded_steps(spec: Spec, clause: Phrase) -> Iterator[Step]:
    for generator in () if spec.continuous else spec.generators:
        title = phrase("Generator %(slot)s in standby", slot=generator.slot)
        yield step(title, clause, standby_fields(generator), shared.ALL_IN_STANDBY).during(Phase.STANDBY)
    for generator in spec.generators:
        hint = shared.at_work_hint(spec, generator)
        at_work = step(shared.at_work_title(generator), clause, at_work_fields(generator), hint)
        yield shared.with_its_route(spec, generator, at_work)


def standby_fields(generator: Generator) -> Iterator[Field]:
    key = f"{generator.key}.standby"
    yield socket_field(f"{key}.current_v", phrase("Sockets “ток”, 13.06 kHz"), SOCKETS)
    yield control_field(f"{key}.control1_v", phrase("Output Контр.1"), CONTROL_1_TERMINALS)
    yield Confirmation(
        f"{key}.control2_absent",
        phrase("No voltage at Контр.2"),
        terminals=CONTROL_2_TERMINALS,
        question=phrase("Voltage at Контр.2"),
        answers=ABSENCE,
    )


def at_work_fields(generator: Generator) -> Iterator[Field]:
    key = f"{generator.key}.working"
    yield shared.code_field(generator)
    yield socket_field(f"{key}.current_v", phrase("Sockets “ток”, 19.6 kHz"), SOCKETS)
    yield control_field(f"{key}.control2_v", phrase("Output Контр.2"), CONTROL_2_TERMINALS)
    yield Confirmation(
        f"{key}.control1_absent",
        phrase("No voltage at Контр.1"),
        terminals=CONTROL_1_TERMINALS,
        question=phrase("Voltage at Контр.1"),
        answers=ABSENCE,
    )


def uncoded_steps(spec: Spec, clause: Phrase) -> Iterator[Step]:
    for loops in spec.group_loops:
        hint = shared.any_variant_hint(spec, loops.no)
        group = step(shared.group_title(loops.no), clause, group_fields(spec, loops), hint)
        yield group.during(Phase.ROUTES, loops.no)
    if spec.family is Family.PROGRAMMABLE:
        hint = phrase("Read the code with the БП-ГПП unit at the sockets “Х2 ток”.")
        codes = step(phrase("Generator codes"), clause, map(shared.code_field, spec.generators), hint)
        yield codes.during(Phase.CODES)


def group_fields(spec: Spec, loops: GroupLoops) -> Iterator[Field]:
    key = f"group{loops.no}"
    if loops.outer_frequencies:
        yield socket_field(f"{key}.loop1_v", outer_loop_label(spec, loops), SOCKETS_BY_SUPPLY)
    if loops.has_inner:
        yield socket_field(f"{key}.loop2_v", phrase("Loop 2: sockets “27 kHz”"), SOCKETS_BY_SUPPLY)
    for generator in spec.generators:
        prefix, slot = f"{key}.{generator.key}", generator.slot
        yield control_field(f"{prefix}.sho1_v", phrase("ШО1, generator %(slot)s", slot=slot), SHO_1_TERMINALS)
        if spec.family is Family.UNCODED and not spec.single_relay:
            yield control_field(
                f"{prefix}.sho2_v", phrase("ШО2, generator %(slot)s", slot=slot), SHO_2_TERMINALS
            )


def outer_loop_label(spec: Spec, loops: GroupLoops) -> Phrase:
    if spec.family is Family.PROGRAMMABLE:
        return phrase("Loop 1: sockets “Х2 ток”")
    frequencies = tuple(map(Decimal, loops.outer_frequencies))
    slots = tuple(g.slot for g in spec.generators if g.outer_frequency in loops.outer_frequencies)
    if not slots:
        return phrase("Loop 1: sockets “%(khz)s kHz”", khz=frequencies)
    return phrase("Loop 1: sockets “%(khz)s kHz” of generator %(slot)s", khz=frequencies, slot=slots)


CARD = Card(
    5,
    phrase("Voltages and loop currents"),
    "4.12",
    steps,
    months=3,
    due_after=("rail", "generator", "cable", "wiring", "overhaul", "card1", "card6"),
    in_passport=True,
    guide=Guide(
        phrase("An electromechanic."),
        phrase("Multimeter В7-63, the БП-ГПП unit for a programmable generator, radio."),
        (
            phrase("Measure the supply first. If it is out of norm, put it right before going on."),
            phrase("Measure AC at the sockets and DC at the control outputs, in each mode or signal group."),
            phrase("Terminals are written for a plug-in generator, and in brackets for a shelf one."),
            phrase("Break the loop for a moment, and have the duty officer confirm the fault signal."),
        ),
        (
            (phrase("Supply voltage"), SUPPLY, VOLT),
            (phrase("Control outputs"), CONTROL_OUTPUT, VOLT),
            (phrase("Sockets of a coded point"), SOCKETS, VOLT),
            *(
                (phrase("Sockets of other points, with a supply %(band)s V", band=band.norm()), limits, VOLT)
                for band, limits in SOCKETS_BY_SUPPLY.bands
            ),
        ),
    ),
)
