"""A station's code in the Единая сетевая разметка (ЕСР): five digits, and perhaps a check digit."""

import re

from maintenance.norms import typed
from maintenance.norms.problems import Unreadable
from maintenance.norms.words import phrase

DIGITS = 5


def read_code(value: object) -> str:
    """Blank for none. It is text, since the codes of the north-west begin with a zero."""
    code = typed.read_text(value, 100, required=False).replace(" ", "")
    if code and not re.fullmatch("[0-9]{5,6}", code):
        raise Unreadable(phrase("An ESR code has 5 digits, or 6 with the check digit. Keep a leading zero."))
    return code


def check_digit(code: str) -> str:
    """The weighted sum modulo 11. If that is 10, the weights start from 3; if it is 10 again, it is 0."""
    for first_weight in (1, 3):
        rest = sum(weight * int(digit) for weight, digit in enumerate(code[:DIGITS], first_weight)) % 11
        if rest < 10:
            return str(rest)
    return "0"


def is_sound(code: str) -> bool:
    return code[DIGITS:] in ("", check_digit(code))
