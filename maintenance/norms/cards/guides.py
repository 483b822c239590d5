"""A short guide to each card. The limits in it are the cards' own constants, not a second copy."""

from dataclasses import dataclass
from typing import Any

from maintenance.norms.cards import CARDS, connections, lengths, rides, shared, tuning, voltages
from maintenance.norms.rules import Range
from maintenance.norms.schedule import CARDS_DUE_AFTER, EVENTS
from maintenance.norms.units import CENTIMETRE, DIVISION, METRE, MILLIMETRE, PERCENT, SECOND, VOLT, Unit
from maintenance.norms.words import Phrase, phrase


@dataclass(frozen=True)
class Guide:
    performers: Phrase
    instruments: Phrase
    steps: tuple[Phrase, ...]
    norms: tuple[tuple[Phrase, Range, Unit], ...]


LENGTH_NORM = (
    phrase("A length's difference from the nominal"),
    Range(None, shared.LENGTH_TOLERANCE),
    METRE,
)
RIDE_NORMS = (
    (phrase("Spikes, slope, ripple and signal outside the loop"), rides.DISTORTION, PERCENT),
    LENGTH_NORM,
    (phrase("Block length: the locomotive's database minus the real one"), rides.BASE_ERROR, METRE),
)

GUIDES = {
    1: Guide(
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
        ((phrase("Delay of each relay"), connections.DELAY, SECOND),),
    ),
    2: Guide(
        phrase("The senior electromechanic, with the driver."),
        phrase("A calibrated ППУ-САУТ recorder and the permit to connect it, the cab pass, the form ШУ-60."),
        (
            phrase("Connect the recorder before the ride."),
            phrase(
                "At each point, watch the distance jump up. A blinking scale with a whistle is a "
                "fault of reception."
            ),
            phrase("Enter the ride on its day, marking each point."),
            phrase("Judge and attach the oscillograms within %(days)s days.", days=rides.PROCESSING_DAYS),
        ),
        RIDE_NORMS,
    ),
    3: Guide(
        phrase("The laboratory car's crew, with a head of the district."),
        phrase("The car's calibrated МИКАР equipment, the section's SAUT documents, the speed order."),
        (
            phrase("Plan the trip for its date: the card then falls due on its points."),
            phrase("Judge reception and oscillograms as for card 2. These findings go into the first act."),
            phrase(
                "Compare stopping points and speeds with the real routes. These findings go into "
                "the second act."
            ),
        ),
        (
            *RIDE_NORMS,
            (phrase("Stopping point, entry and route points"), rides.STOP_INSIDE_STATION, METRE),
            (phrase("Stopping point, other points"), rides.STOP_ON_LINE, METRE),
            (phrase("Difference between merged routes"), rides.MERGED_SPREAD, METRE),
        ),
    ),
    4: Guide(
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
            LENGTH_NORM,
            (phrase("From the rail to boxes, stands and coils"), lengths.CLEAR_OF_RAIL, METRE),
            (phrase("Offset of the jumpers"), lengths.JUMPER_OFFSET, CENTIMETRE),
            (phrase("From the joint to the first jumper"), lengths.JOINT, METRE),
            (
                phrase(
                    "The same on jointless track, or a section under %(length)s m",
                    length=lengths.SHORT_SECTION_M,
                ),
                lengths.JOINT_ON_SHORT_SECTION,
                METRE,
            ),
            (phrase("From the rail's axis to the active part"), lengths.ACTIVE_OFFSET, MILLIMETRE),
            (phrase("Indicator reading"), lengths.INDICATOR, DIVISION),
            (
                phrase("Difference between neighbouring stretches"),
                Range(None, lengths.NEIGHBOURS_DIFFER_BY),
                DIVISION,
            ),
        ),
    ),
    5: Guide(
        phrase("An electromechanic."),
        phrase("Multimeter В7-63, the БП-ГПП unit for a programmable generator, radio."),
        (
            phrase("Measure the supply first. If it is out of norm, put it right before going on."),
            phrase("Measure AC at the sockets and DC at the control outputs, in each mode or signal group."),
            phrase("Terminals are written for a plug-in generator, and in brackets for a shelf one."),
            phrase("Break the loop for a moment, and have the duty officer confirm the fault signal."),
        ),
        (
            (phrase("Supply voltage"), voltages.SUPPLY, VOLT),
            (phrase("Control outputs"), voltages.CONTROL_OUTPUT, VOLT),
            (phrase("Sockets of a coded point"), voltages.SOCKETS, VOLT),
            *(
                (phrase("Sockets of other points, with a supply %(band)s V", band=band.norm()), limits, VOLT)
                for band, limits in voltages.SOCKETS_BY_SUPPLY.bands
            ),
        ),
    ),
    6: Guide(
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
        ((phrase("Jump of the indicator at the inner loop's jumpers"), tuning.JUMP, PERCENT),),
    ),
}


def describe_guide(card: int, months: int | None) -> dict[str, Any]:
    """The guide in the reader's language. `months` is the card's period on the reader's railway."""
    guide = GUIDES[card]
    when = [phrase("Every %(months)s mo.", months=months)] if months else []
    when += [phrase("When a trip is planned")] if card == 3 else []
    when += [label for kind, label in EVENTS.items() if card in CARDS_DUE_AFTER[kind]]
    return {
        "card": card,
        "title": str(CARDS[card]),
        "source": str(phrase("Paragraph %(number)s of Instruction ЦШ-720", number=CARDS[card].paragraph)),
        "when": [str(occasion) for occasion in when],
        "performers": str(guide.performers),
        "instruments": str(guide.instruments),
        "steps": [str(step) for step in guide.steps],
        "norms": [[str(label), f"{limits.norm()}\u00a0{unit.symbol}"] for label, limits, unit in guide.norms],
    }
