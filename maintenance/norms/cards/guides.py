"""The cards' guides, as the help pages and the phone show them."""

from typing import Any

from maintenance.norms.cards import CARDS, rides, shared
from maintenance.norms.cards.card import Guide
from maintenance.norms.schedule import EVENTS
from maintenance.norms.words import phrase

LENGTH_NORM, RIDE_NORMS = shared.LENGTH_NORM, rides.RIDE_NORMS
GUIDES: dict[int, Guide] = {number: card.guide for number, card in CARDS.items() if card.guide}


def describe_guide(card: int, months: int | None) -> dict[str, Any]:
    """The guide in the reader's language. `months` is the card's period on the reader's railway."""
    guide, due_after, paragraph = GUIDES[card], CARDS[card].due_after, CARDS[card].paragraph
    when = [phrase("Every %(months)s mo.", months=months)] if months else []
    when += [phrase("When a trip is planned")] if "trip" in due_after else []
    when += [label for kind, label in EVENTS.items() if kind in due_after]
    return {
        "card": card,
        "title": str(CARDS[card]),
        "source": str(phrase("Paragraph %(number)s of Instruction ЦШ-720", number=paragraph))
        if paragraph
        else "",
        "when": [str(occasion) for occasion in when],
        "performers": str(guide.performers),
        "instruments": str(guide.instruments),
        "steps": [str(step) for step in guide.steps],
        "norms": [[str(label), f"{limits.norm()}\u00a0{unit.symbol}"] for label, limits, unit in guide.norms],
    }
