"""Card 4: the loop's layout, lengths and frequencies."""

from collections.abc import Iterator
from decimal import Decimal

from maintenance.norms.cards import shared
from maintenance.norms.cards.card import Card, Guide
from maintenance.norms.jumpers import are_neighbours
from maintenance.norms.rules import Neighbours, Range
from maintenance.norms.sheet import ABSENCE, PRESENCE, Confirmation, Field, Measurement, Phase, Step, step
from maintenance.norms.spec import Family, Generator, Group, Spec
from maintenance.norms.units import CENTIMETRE, DIVISION, METRE, MILLIMETRE
from maintenance.norms.words import Phrase, phrase

CLEAR_OF_RAIL = Range("1.3", None)
JUMPER_OFFSET = Range(None, "5")
JOINT = Range("0.5", None)
JOINT_ON_SHORT_SECTION = Range("0.5", "1.5")
SHORT_SECTION_M = 110
ACTIVE_OFFSET = Range("220", "270")
INDICATOR = Range("30", "40")
NEIGHBOURS_DIFFER_BY = Decimal(3)
WORKING_FREQUENCY = phrase("19.6 kHz in the loop")


def steps(spec: Spec) -> Iterator[Step]:
    yield step(phrase("Layout of the loop"), shared.clause(4, 1), layout_fields(spec)).during(Phase.LOOP)
    yield step(phrase("Loop lengths"), shared.clause(4, 1), shared.length_fields(spec)).during(Phase.LOOP, 1)
    if spec.is_coded:
        yield from coded_steps(spec)
    elif spec.family is Family.UNCODED:
        yield from uncoded_steps(spec)


def layout_question(spec: Spec, joint: Range) -> Phrase:
    from_joint = phrase("%(norm)s m", norm=joint.norm())
    if joint is JOINT and spec.section_length_m is None:
        from_joint = phrase(
            "%(norm)s m (%(short)s m on a section under %(length)s m)",
            norm=joint.norm(),
            short=JOINT_ON_SHORT_SECTION.norm(),
            length=SHORT_SECTION_M,
        )
    return phrase(
        "The layout meets the norms: boxes, stands and coils are at least %(clear)s m from the rail; "
        "the joint to the first jumper is %(joint)s; jumpers are offset by at most %(offset)s cm",
        clear=CLEAR_OF_RAIL.least,
        joint=from_joint,
        offset=JUMPER_OFFSET.most,
    )


def layout_fields(spec: Spec) -> Iterator[Field]:
    short = spec.section_length_m is not None and spec.section_length_m < SHORT_SECTION_M
    joint = JOINT_ON_SHORT_SECTION if short or spec.jointless else JOINT
    yield Confirmation(
        "layout_ok",
        phrase("The layout meets the norms"),
        hint=phrase("Jumpers are square to the rail for 1.0 m; nothing is earthed inside the loop."),
        question=layout_question(spec, joint),
    )
    measured = [
        ("joint_m", phrase("From the joint to the first jumper"), METRE, joint),
        ("box_m", phrase("From the rail to boxes and stands"), METRE, CLEAR_OF_RAIL),
        ("coil_m", phrase("From the rail to coils of spare jumper"), METRE, CLEAR_OF_RAIL),
        ("jumper_offset_cm", phrase("Offset of the jumpers"), CENTIMETRE, JUMPER_OFFSET),
    ]
    if spec.loop_type == "III":
        label = phrase("From the rail's axis to the active part")
        measured.append(("active_offset_mm", label, MILLIMETRE, ACTIVE_OFFSET))
    for key, label, unit, limits in measured:
        yield Measurement(f"layout.{key}", label, unit, limits, required=False)


def coded_steps(spec: Spec) -> Iterator[Step]:
    clause = shared.clause(4, 3)
    if not spec.continuous:
        yield step(shared.STANDBY, clause, standby_fields(spec), shared.ALL_IN_STANDBY).during(Phase.STANDBY)
    for generator in spec.generators:
        hint = shared.at_work_hint(spec, generator)
        at_work = step(shared.at_work_title(generator), clause, at_work_fields(spec, generator), hint)
        yield shared.with_its_route(spec, generator, at_work)


def standby_fields(spec: Spec) -> Iterator[Field]:
    yield shared.CONTROL_PRESENT
    yield from indicator_field(spec, "standby.control_div", phrase("Indicator at “Контр.”"))
    yield Confirmation(
        "standby.working_absent",
        phrase("19.6 kHz is absent from the loop"),
        question=WORKING_FREQUENCY,
        answers=ABSENCE,
    )


def at_work_fields(spec: Spec, generator: Generator) -> Iterator[Field]:
    yield shared.code_field(generator)
    yield Confirmation(
        f"{generator.key}.working_present",
        phrase("19.6 kHz is present in the loop"),
        question=WORKING_FREQUENCY,
        answers=PRESENCE,
    )
    yield from indicator_field(spec, f"{generator.key}.working_div", phrase("Indicator at “Раб.”"))
    yield Confirmation(
        f"{generator.key}.control_absent",
        phrase("13.06 kHz is absent from the loop"),
        question=shared.CONTROL_FREQUENCY,
        answers=ABSENCE,
    )


def indicator_field(spec: Spec, key: str, label: Phrase) -> Iterator[Field]:
    # A type III loop drives the needle to its stop.
    if spec.loop_type != "III":
        yield Measurement(key, label, DIVISION, INDICATOR, required=False)


def uncoded_steps(spec: Spec) -> Iterator[Step]:
    for group in spec.groups or [Group(1, (), {})]:
        hint = shared.any_variant_hint(spec, group.no)
        alternation = step(shared.group_title(group.no), shared.clause(4, 2), alternation_fields(group), hint)
        yield alternation.during(Phase.ROUTES, group.no)


def alternation_fields(group: Group) -> Iterator[Field]:
    expected = tuple(
        phrase(
            "%(khz)s kHz on %(stretches)s", khz=Decimal(khz), stretches=", ".join(stretches_with(group, khz))
        )
        for khz in group.present
    )
    yield Confirmation(
        f"{group.key}.alternation_ok",
        phrase("The frequencies agree with table 1.2"),
        hint=phrase("Expected: %(frequencies)s.", frequencies=expected) if expected else None,
    )
    for stretch, frequencies in group.frequencies.items():
        for khz in frequencies:
            neighbours = tuple(
                f"{group.key}.{other}.{khz}_div"
                for other in stretches_with(group, khz)
                if other != stretch and are_neighbours(stretch, other)
            )
            yield Measurement(
                f"{group.key}.{stretch}.{khz}_div",
                phrase("Indicator on %(stretch)s, %(khz)s kHz", stretch=stretch, khz=Decimal(khz)),
                DIVISION,
                INDICATOR,
                Neighbours(neighbours, NEIGHBOURS_DIFFER_BY),
                required=False,
            )


def stretches_with(group: Group, khz: str) -> list[str]:
    return [stretch for stretch, frequencies in group.frequencies.items() if khz in frequencies]


CARD = Card(
    4,
    phrase("Loop lengths and frequencies"),
    "4.11",
    steps,
    months=12,
    due_after=("rail", "cable", "wiring", "overhaul", "lengths", "card1", "section2"),
    in_passport=True,
    guide=Guide(
        phrase("An electromechanic with a fitter."),
        phrase("A 10 m steel tape, current indicator, radio, the point's passport."),
        (
            phrase("Walk the loop: look at the boxes, the jumpers and their spare coils."),
            phrase("Measure each length between the places where its jumpers join the rail."),
            phrase("Lay the indicator across the rail head, in the middle of the stretch."),
            phrase("On a coded point, look for both frequencies in standby and with each generator at work."),
            phrase("On an uncoded point, go along the stretches with one route of each group set."),
        ),
        (
            shared.LENGTH_NORM,
            (phrase("From the rail to boxes, stands and coils"), CLEAR_OF_RAIL, METRE),
            (phrase("Offset of the jumpers"), JUMPER_OFFSET, CENTIMETRE),
            (phrase("From the joint to the first jumper"), JOINT, METRE),
            (
                phrase(
                    "The same on jointless track, or a section under %(length)s m",
                    length=SHORT_SECTION_M,
                ),
                JOINT_ON_SHORT_SECTION,
                METRE,
            ),
            (phrase("From the rail's axis to the active part"), ACTIVE_OFFSET, MILLIMETRE),
            (phrase("Indicator reading"), INDICATOR, DIVISION),
            (
                phrase("Difference between neighbouring stretches"),
                Range(None, NEIGHBOURS_DIFFER_BY),
                DIVISION,
            ),
        ),
    ),
)
