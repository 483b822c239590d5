"""What a card declares about itself. The schedule, the pages and the phone derive the rest from it."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass

from maintenance.norms.rules import Range
from maintenance.norms.sheet import Step
from maintenance.norms.spec import Spec
from maintenance.norms.units import Unit
from maintenance.norms.words import Phrase, phrase

# The sheets of §2 are numbered after the regulation's six cards.
SECTION_2 = (7, 8)
# The regulation's passport forms have tables of their own for these.
ON_THE_FORMS = (1, 4, 5, 6)
# What can make a card due before its period ends. `schedule.REASONS` words each.
CAUSES = (
    *("rail", "generator", "cable", "wiring", "overhaul"),
    *("lengths", "coding", "trip", "card1", "card6", "section2"),
)


@dataclass(frozen=True)
class Guide:
    """A card's help. The limits in it are the card's own constants, not a second copy."""

    performers: Phrase
    instruments: Phrase
    steps: tuple[Phrase, ...]
    norms: tuple[tuple[Phrase, Range, Unit], ...]


@dataclass(frozen=True)
class Card:
    number: int
    title: Phrase
    # The paragraph of Инструкция ЦШ-720, if it has one.
    paragraph: str
    steps: Callable[[Spec], Iterator[Step]]
    _: KW_ONLY
    guide: Guide | None = None
    applies: Callable[[Spec], bool] = lambda spec: True
    # The period, until a railway's order changes it.
    months: int | None = None
    # It is due soon for this many days, up to and including the due day.
    soon_days: int = 14
    # Some of `CAUSES`.
    due_after: tuple[str, ...] = ()
    # Done from a train, so no part of a crew's visit to the point.
    from_train: bool = False
    in_passport: bool = False

    def __post_init__(self) -> None:
        if unknown := [cause for cause in self.due_after if cause not in CAUSES]:
            raise ValueError(f"Card {self.number} is due after {unknown}, but the causes are {CAUSES}.")
        if self.number < 1 or self.soon_days < 1 or (self.months is not None and self.months < 1):
            raise ValueError(f"Card {self.number}: `number`, `months` and `soon_days` start from 1.")

    @property
    def is_section_2(self) -> bool:
        return self.number in SECTION_2

    def __str__(self) -> str:
        if self.is_section_2:
            return str(self.title)
        return str(phrase("Card %(number)s. %(title)s", number=self.number, title=self.title))
