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
KILOMETRE = Unit(phrase("km"), ("км", "km"), 0, 99_999)
KILOMETRE_PER_HOUR = Unit(phrase("km/h"), ("км/ч", "км/час", "km/h", "kmh"), 0, 1000)
PER_MILLE = Unit(phrase("‰"), ("‰",), -1000, 1000)

_KNOWN = (
    *(VOLT, METRE, CENTIMETRE, MILLIMETRE, SECOND, PERCENT, DIVISION, MICROFARAD, OHM, KILOHERTZ),
    *(KILOMETRE, KILOMETRE_PER_HOUR, PER_MILLE),
)


def spellings_of(unit: Unit | str) -> tuple[str, ...]:
    """What may follow a number. A text is a unit as a person typed it, such as that of a bench norm."""
    if isinstance(unit, Unit):
        return unit.spellings
    typed = " ".join(unit.lower().split()).removesuffix(".")
    return next((known.spellings for known in _KNOWN if typed in known.spellings), (typed,) if typed else ())
