"""Places along the line, as railwaymen write them: `115,4`, `127+350` or `125 км 4 ПК`."""

import re
from decimal import Decimal

from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Unreadable
from maintenance.norms.units import KILOMETRE
from maintenance.norms.words import phrase

_KM, _PICKET, _METRE = r"(?:км|km)\.?", r"(?:пк|pk|пикет)\.?", r"(?:м|m)\.?"
ORDINATE = re.compile(
    rf"(?:{_KM} ?)?(?P<km>[0-9]{{1,5}})(?![0-9]) ?(?:{_KM})?,? ?"
    rf"(?:\+? ?(?P<before>{_PICKET} ?)?(?P<picket>10|[0-9])(?![0-9])(?(before)| ?{_PICKET}))?"
    rf"(?: ?(?P<plus>\+)? ?(?P<metres>[0-9]{{1,3}})(?(plus)(?: ?{_METRE})?| ?{_METRE}))?",
    re.IGNORECASE,
)
PICKET_METRES = 100


def read_ordinate(value: object) -> str:
    """As it is stored: a plain number as a decimal, and anything else as it was typed."""
    if typed.is_blank(value):
        return ""
    text = typed.SPACES.sub(" ", value).strip() if isinstance(value, str) else ""
    if _from_parts(text) is not None:
        return typed.read_text(text, text_limits.KM)
    try:
        number = typed.read_number(value, KILOMETRE.spellings)
    except Unreadable:
        raise Unreadable(phrase("Write the ordinate as 115,4, 127+350 or 125 км 4 ПК.")) from None
    return f"{typed.read_between(number, 0, 99_999):f}"


def kilometres(ordinate: str) -> Decimal | None:
    """Of a stored one, for putting places in order. A picket counts from the post before it."""
    if not ordinate:
        return None
    found = _from_parts(ordinate)
    return Decimal(ordinate) if found is None else found


def as_decimal(ordinate: str) -> str:
    """For programs, which have always been given a number."""
    return f"{kilometres(ordinate):f}" if ordinate else ""


def as_typed(ordinate: str) -> Decimal | str | None:
    """A plain number stays one, so that each reader sees their own decimal mark."""
    return kilometres(ordinate) if _from_parts(ordinate) is None else ordinate


def _from_parts(text: str) -> Decimal | None:
    found = ORDINATE.fullmatch(text)
    if not found or not (found["picket"] or found["metres"]):
        return None
    if found["picket"] and int(found["metres"] or 0) >= PICKET_METRES:
        return None
    picket = Decimal(found["picket"] or 0).scaleb(-1)
    return int(found["km"]) + picket + (Decimal(found["metres"]).scaleb(-3) if found["metres"] else 0)
