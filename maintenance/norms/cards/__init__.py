"""The technological cards. Each is a `Card` in a module of this package, and is found by being here."""

import pkgutil
from collections.abc import Iterable, Iterator
from functools import lru_cache
from importlib import import_module

from maintenance.norms.cards import shared
from maintenance.norms.cards.card import Card as Card
from maintenance.norms.sheet import Confirmation, Sheet, Step
from maintenance.norms.spec import Spec, stored_spec
from maintenance.norms.words import phrase


def _declared() -> Iterator[Card]:
    for module in pkgutil.iter_modules(__path__):
        # That one is built from the cards.
        if module.name != "guides":
            values = vars(import_module(f"{__name__}.{module.name}")).values()
            yield from (value for value in values if isinstance(value, Card))


def by_number(cards: Iterable[Card]) -> dict[int, Card]:
    found: dict[int, Card] = {}
    for card in sorted(cards, key=lambda card: card.number):
        # A module may import another's card.
        if found.setdefault(card.number, card) is not card:
            raise ValueError(f"Two cards have the number {card.number}.")
        if not (card.guide or card.is_section_2):
            raise ValueError(f"Card {card.number} has no guide.")
    return found


# The cards, and the two sheets of commissioning, which are filled in and kept as cards are.
SHEETS = by_number(_declared())
CARDS = {number: card for number, card in SHEETS.items() if not card.is_section_2}
RIDE_CARDS = tuple(number for number, card in CARDS.items() if card.from_train)
TRACK_CARDS = tuple(number for number, card in CARDS.items() if not card.from_train)
PASSPORT_CARDS = tuple(number for number, card in CARDS.items() if card.in_passport)
# At a point, what a tuning makes due is done after it.
WORK_ORDER = tuple(sorted(TRACK_CARDS, key=lambda number: "card6" in CARDS[number].due_after))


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
