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
# Other ways of writing one, each with what `ORDINATE` calls it. They are applied in this order.
SPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), usual)
    for pattern, usual in (
        (r"километр[а-я]*|(?<![a-z])km(?![a-z])", "км"),
        (r"пикет[а-я]*|(?<![a-z])pk(?![a-z])", "пк"),
        (r"метр[а-я]*", "м"),
        # 503-й км, на 2-м пикете
        (r"(?<=[0-9])-?(?:[ыои]?й|о?м|о?го)(?= (?:км|пк))", ""),
        # Pickets counted from the start of the line, as designs have them: ПК 5032+50.
        (r"^пк\.? ?([0-9]{1,5})([0-9])(?: ?(\+ ?[0-9]{1,2}))?$", r"\1 км \2 пк\3"),
        # 2 пк 503 км
        (r"(?<![\w+])(пк\.? ?(?:10|[0-9])|(?:10|[0-9]) ?пк\.?),? ([0-9]{1,5} ?км)", r"\2 \1"),
        # 503/2 км
        (r"(?<![0-9/])([0-9]{1,5})/(10|[0-9]) ?км", r"\1 км \2 пк"),
    )
]
WHOLE_KM = re.compile(
    r"(?<![\w.,])(?P<km>[0-9]{1,5}(?:[.,][0-9]{1,3})?) ?км(?![\w/])"
    r"|(?<!\w)км\.? ?(?P<after>[0-9]{1,5}(?:[.,][0-9]{1,3})?)",
    re.IGNORECASE,
)
STARTS = re.compile(r"(?<![\w.,])(?=[0-9]|км)", re.IGNORECASE)


def read_ordinate(value: object) -> str:
    """As it is stored: a plain number as a decimal, and anything else as it was typed."""
    if typed.is_blank(value):
        return ""
    text = typed.SPACES.sub(" ", value).strip() if isinstance(value, str) else ""
    if _from_parts(text) is not None:
        return typed.read_text(text, text_limits.KM)
    if whole := WHOLE_KM.fullmatch(_usual(text)):
        value = whole["km"] or whole["after"]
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


def find_in(text: str) -> tuple[Decimal | None, str]:
    """The first ordinate among other words, and the text without it."""
    text = _usual(typed.SPACES.sub(" ", text).strip())
    for start in STARTS.finditer(text):
        found = ORDINATE.match(text, start.end())
        # In «503 км 2 маршрут», м is no metre.
        is_whole_word = found and not (
            found[0][-1].isalpha() and text[found.end() : found.end() + 1].isalpha()
        )
        if found and is_whole_word and (km := _value_of(found)) is not None:
            return km, f"{text[: found.start()]} {text[found.end() :]}"
    if whole := WHOLE_KM.search(text):
        km = Decimal((whole["km"] or whole["after"]).replace(",", "."))
        return km, f"{text[: whole.start()]} {text[whole.end() :]}"
    return None, text


def _usual(text: str) -> str:
    for pattern, usual in SPELLINGS:
        text = pattern.sub(usual, text)
    return text


def _from_parts(text: str) -> Decimal | None:
    # Most are plain numbers, and a list of points reads thousands.
    if text.replace(".", "").isdigit():
        return None
    return _value_of(ORDINATE.fullmatch(text) or ORDINATE.fullmatch(_usual(text)))


def _value_of(found: re.Match[str] | None) -> Decimal | None:
    if not found or not (found["picket"] or found["metres"]):
        return None
    if found["picket"] and int(found["metres"] or 0) >= PICKET_METRES:
        return None
    picket = Decimal(found["picket"] or 0).scaleb(-1)
    return int(found["km"]) + picket + (Decimal(found["metres"]).scaleb(-3) if found["metres"] else 0)
