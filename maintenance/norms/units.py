"""Units of measure, each with the spellings that may follow a number and the span of its instrument."""

from dataclasses import dataclass

from maintenance.norms.words import Phrase, phrase


@dataclass(frozen=True)
class Unit:
    symbol: Phrase
    spellings: tuple[str, ...]
    # Outside this span no instrument could show the value, so it is a slip of the finger.
    least: int
    most: int


VOLT = Unit(phrase("V"), ("в", "v", "b", "вольт"), 0, 1000)
METRE = Unit(phrase("m"), ("м", "m"), 0, 1000)
LOOP_METRE = Unit(METRE.symbol, METRE.spellings, 0, 200)
SIGNED_METRE = Unit(METRE.symbol, METRE.spellings, -10_000, 10_000)
ROUTE_METRE = Unit(METRE.symbol, METRE.spellings, 0, 10_000)
CENTIMETRE = Unit(phrase("cm"), ("см", "cm"), 0, 1000)
MILLIMETRE = Unit(phrase("mm"), ("мм", "mm"), 0, 2000)
SECOND = Unit(phrase("s"), ("с", "c", "s", "сек"), 0, 3600)
PERCENT = Unit(phrase("%"), ("%",), 0, 100)
DIVISION = Unit(phrase("div."), ("дел", "div"), 0, 100)
MICROFARAD = Unit(phrase("µF"), ("мкф", "uf", "µf", "μf"), 0, 100)
OHM = Unit(phrase("Ω"), ("ом", "ohm", "ω"), 0, 100_000_000)
KILOHERTZ = Unit(phrase("kHz"), ("кгц", "khz"), 0, 100)
