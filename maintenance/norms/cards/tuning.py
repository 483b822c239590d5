"""Card 6: tuning the loops to resonance."""

from collections.abc import Iterator

from maintenance.norms import resonance
from maintenance.norms.cards import shared
from maintenance.norms.cards.card import Card, Guide
from maintenance.norms.jumpers import INNER_LENGTHS, OUTER_LENGTHS
from maintenance.norms.rules import Range
from maintenance.norms.sheet import Choice, Field, Measurement, Phase, Step, step
from maintenance.norms.spec import Family, Generator, Spec
from maintenance.norms.units import MICROFARAD, PERCENT
from maintenance.norms.words import phrase

JUMP = Range(None, "10")
SECTIONS = {"outer": 1, "inner": 2, "programmable": 3}


def outer_table(spec: Spec) -> str:
    """Which table of `resonance.SETTINGS` serves the outer loop."""
    return "programmable" if spec.family is Family.PROGRAMMABLE else "outer"


def steps(spec: Spec) -> Iterator[Step]:
    for generator in spec.generators:
        yield loop_step(spec, generator, outer_table(spec)).during(Phase.TUNING)
        if any(loops.has_inner for loops in spec.group_loops):
            yield loop_step(spec, generator, "inner").during(Phase.TUNING)
    if spec.family is Family.UNCODED and spec.has_inner_length:
        jump = Measurement(
            "jump_pct", phrase("Jump of the indicator at the inner loop's jumpers"), PERCENT, JUMP
        )
        yield step(phrase("Check with the indicator"), shared.clause(6), [jump]).during(Phase.TUNING, 1)


def loop_step(spec: Spec, generator: Generator, table: str) -> Step:
    if table == "inner":
        title = phrase("Generator %(slot)s, inner loop", slot=generator.slot)
    else:
        title = phrase("Generator %(slot)s, outer loop", slot=generator.slot)
    hint = phrase(
        "The loop's fixed end stays at terminal %(terminal)s. Resonance is where the sockets show the most.",
        terminal=resonance.FIXED_END[table],
    )
    return step(title, shared.clause(6, SECTIONS[table]), loop_fields(spec, generator, table), hint)


def loop_fields(spec: Spec, generator: Generator, table: str) -> Iterator[Field]:
    loop, positions = ("inner", INNER_LENGTHS) if table == "inner" else ("outer", OUTER_LENGTHS)
    options = tuple((setting.uf, setting.wiring()) for setting in resonance.SETTINGS[table])
    found = {f"{generator.key}.{name}_uf": name for name in positions if name in spec.lengths}
    for key, name in found.items():
        yield Choice(
            key, phrase("Resonance found for %(name)s", name=name), MICROFARAD, options, required=False
        )
    yield Choice(
        f"{generator.key}.{loop}_uf", phrase("Capacitance installed"), MICROFARAD, options, tuple(found)
    )


CARD = Card(
    6,
    phrase("Tuning to resonance"),
    "4.13",
    steps,
    applies=lambda spec: not spec.is_coded,
    due_after=("rail", "generator", "cable", "wiring", "overhaul"),
    in_passport=True,
    guide=Guide(
        phrase("An electromechanic."),
        phrase("Multimeter В7-63, current indicator ИТ-САУТ, radio, the point's circuits."),
        (
            phrase("Connect each loop by having its route set; a wire laid across would spoil the tuning."),
            phrase("Try the capacitances one by one, and note the one that gives the most at the sockets."),
            phrase(
                "For a switched loop, enter the resonance of each position: the sheet proposes one "
                "setting for all."
            ),
            phrase("Move the indicator along the loop past the inner loop's jumpers, then do card 5."),
        ),
        ((phrase("Jump of the indicator at the inner loop's jumpers"), JUMP, PERCENT),),
    ),
)
