"""Values as people type them. Each reader returns the clean value or raises `Unreadable`."""

import re
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice

from maintenance.norms.problems import MOST_UNKNOWN_KEYS, KeyedCause, Problems, Unreadable
from maintenance.norms.words import Phrase, phrase

# static/js/sheet/typed.js reads numbers the same way.
SPACE_CHARACTERS = " \t\r\n\u00a0\u2009\u202f"
SPACES = re.compile(f"[{SPACE_CHARACTERS}]+")
NUMBER = re.compile(r"([+-]?) ?([0-9]{1,3}(?: [0-9]{3})+|[0-9]*)(?:[.,]([0-9]*))? ?(.*)", re.DOTALL)
MINUSES = str.maketrans("−–—", "---")
MOST_WHOLE_DIGITS = 9
MOST_DECIMALS = 18
EARLIEST_DAY = date(1960, 1, 1)
LATEST_DAY = date(2200, 1, 1)
# Control characters, which PostgreSQL or a spreadsheet would refuse, and halves of a surrogate pair.
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
DIRECTION_CONTROLS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip(SPACE_CHARACTERS))


def read_number(value: object, units: Collection[str] = ()) -> Decimal:
    """`1,05`, `1.05` and ` 1,05 В` alike. Only the given units may follow: 1050 мВ is not 1050 V."""
    if isinstance(value, float):
        value = Decimal(repr(value))
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 100:
        value = f"{value:f}"
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(value) if value.bit_length() < 100 else "9" * 100
    if not isinstance(value, str):
        raise Unreadable(phrase("This is not a number."))
    match = NUMBER.fullmatch(SPACES.sub(" ", value).strip(" ").translate(MINUSES))
    assert match  # every part of the pattern may be empty
    sign, whole, decimals, unit = match[1], match[2].replace(" ", ""), match[3] or "", match[4]
    if not (whole or decimals) or (unit and unit.lower().removesuffix(".") not in units):
        raise Unreadable(phrase("This is not a number."))
    if len(whole) > MOST_WHOLE_DIGITS or len(decimals) > MOST_DECIMALS:
        raise Unreadable(phrase("The number has too many digits."))
    number = Decimal(f"{sign}{whole or 0}.{decimals}")
    return number if number else number.copy_abs()


def read_between(
    value: object, least: Decimal | int, most: Decimal | int, units: Collection[str] = ()
) -> Decimal:
    number = read_number(value, units)
    if not least <= number <= most:
        raise Unreadable(
            phrase("Impossible value: it must lie between %(least)s and %(most)s.", least=least, most=most)
        )
    return number


def read_whole(value: object, least: int, most: int) -> int:
    number = read_between(value, least, most)
    if number != number.to_integral_value():
        raise Unreadable(phrase("This must be a whole number."))
    return int(number)


def read_code(value: object) -> str:
    """A generator's code. Typed zeros in front are kept, though codes are compared as numbers."""
    number = read_whole(value, 0, 10**MOST_WHOLE_DIGITS - 1)
    typed = SPACES.sub("", value) if isinstance(value, str) else ""
    return typed if typed.isdigit() else str(number)


def read_yes_no(value: object) -> bool:
    if not isinstance(value, bool):
        raise Unreadable(phrase("The answer must be yes or no (true or false)."))
    return value


def read_date(value: object) -> date:
    try:
        day = value if type(value) is date else date.fromisoformat(str(value).strip())
    except ValueError:
        raise Unreadable(phrase("This is not a date. Write it as YYYY-MM-DD.")) from None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise Unreadable(phrase("Check the year."))
    return day


def read_past_date(value: object, today: date) -> date:
    day = read_date(value)
    if day > today:
        raise Unreadable(phrase("The date is in the future: today is %(today)s.", today=today))
    return day


def read_text(value: object, longest: int, *, required: bool = True, lines: bool = False) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(value)
    if is_blank(value):
        if required:
            raise Unreadable(phrase("This must be filled in."))
        return ""
    if not isinstance(value, str) or UNPRINTABLE.search(value):
        raise Unreadable(phrase("This must be plain text."))
    text = value.strip() if lines else SPACES.sub(" ", value).strip(" ")
    if len(text) > longest:
        raise Unreadable(phrase("The text is longer than %(longest)s characters.", longest=longest))
    return text


def read_choice(value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        keyed = phrase("Choose one of: %(choices)s.", choices=tuple(choices))
        labels = tuple(choices.values()) if isinstance(choices, Mapping) else ()
        if labels and all(isinstance(label, Phrase) for label in labels):
            raise Unreadable(KeyedCause(keyed.given(choices=labels), keyed))
        if any(choice.islower() for choice in choices):
            raise Unreadable(KeyedCause(phrase("Choose one of the values that are offered."), keyed))
        raise Unreadable(keyed)
    return value


def read_list(value: object, longest: int) -> Sequence[object]:
    if value is None:
        return ()
    if not isinstance(value, list | tuple):
        raise Unreadable(phrase("This must be a list."))
    if len(value) > longest:
        raise Unreadable(phrase("The list has more than %(longest)s items.", longest=longest))
    return value


def read_mapping(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise Unreadable(phrase("This must be an object with keys and values."))
    return {printable(str(key)): item for key, item in value.items()}


def read_optional_mapping(value: object) -> dict[str, object]:
    """Only null and blank mean "not given": 0, false and [] are faults."""
    return {} if is_blank(value) else read_mapping(value)


def unknown_keys(given: Iterable[str], known: Container[str]) -> Problems:
    """The first few."""
    unknown = islice((key for key in given if key not in known), MOST_UNKNOWN_KEYS)
    return Problems({printable(key): phrase("Unknown key.") for key in unknown})


def printable(key: str) -> str:
    """A key from outside, made safe to quote in a refusal."""
    return UNPRINTABLE.sub("\ufffd", key[:100])


def undirected(text: str) -> str:
    """For a file's name or a letter's subject, where U+202E would show `gpj.exe` as `exe.jpg`."""
    return DIRECTION_CONTROLS.sub("", text)
