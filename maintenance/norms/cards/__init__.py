"""The six technological cards. Each has a module that yields its steps for a given point."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from maintenance.norms.cards import commissioning, connections, lengths, rides, shared, tuning, voltages
from maintenance.norms.sheet import Confirmation, Sheet, Step
from maintenance.norms.spec import Spec, stored_spec
from maintenance.norms.words import Phrase, phrase


@dataclass(frozen=True)
class Card:
    number: int
    title: Phrase
    # The paragraph of Инструкция ЦШ-720.
    paragraph: str
    steps: Callable[[Spec], Iterator[Step]]

    def __str__(self) -> str:
        if self.number not in CARDS:
            return str(self.title)
        return str(phrase("Card %(number)s. %(title)s", number=self.number, title=self.title))


CARDS = {
    card.number: card
    for card in (
        Card(1, phrase("Connections and code messages"), "1.6", connections.steps),
        Card(2, phrase("Ride on a locomotive"), "2.2", rides.locomotive_steps),
        Card(3, phrase("Laboratory car"), "4.10", rides.laboratory_steps),
        Card(4, phrase("Loop lengths and frequencies"), "4.11", lengths.steps),
        Card(5, phrase("Voltages and loop currents"), "4.12", voltages.steps),
        Card(6, phrase("Tuning to resonance"), "4.13", tuning.steps),
    )
}


# The cards, and the two sheets of commissioning, which are filled in and kept as cards are.
SHEETS = CARDS | {
    card.number: card
    for card in (
        Card(
            commissioning.COMMISSIONING, phrase("Commissioning checks (section 2)"), "", commissioning.steps
        ),
        Card(
            commissioning.RESISTANCES,
            phrase("Resistances (clause 2.6.7)"),
            "",
            commissioning.resistance_steps,
        ),
    )
}


def sheet_for(spec: Spec, card: int, *, copied: bool = False) -> Sheet:
    """The caller makes sure that the card is among `spec.cards`.

    A row `copied` from paper may have its mark.
    """
    return _sheet(spec.text, card, copied)


@lru_cache(maxsize=1024)
def _sheet(spec_text: str, card: int, copied: bool) -> Sheet:
    steps = [step for step in SHEETS[card].steps(stored_spec(spec_text)) if step.fields]
    if copied:
        mark = Confirmation("paper_mark", phrase("Marked as agreeing with the documents"), required=card == 1)
        steps.append(Step(phrase("Paper passport"), shared.clause(card), (mark,)))
    return Sheet(card, tuple(steps))
