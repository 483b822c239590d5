"""What the register knows of a point besides its nominal data: its name, its place and dates from paper."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from maintenance.base.keys import search_key
from maintenance.norms import ordinates, text_limits, typed
from maintenance.norms.cards import CARDS
from maintenance.norms.problems import Problems, UnknownKey, Unreadable
from maintenance.norms.words import phrase
from maintenance.registry.models import Point

DETAIL_FIELDS = (
    "name",
    "commissioned_on",
    "direction",
    "track",
    "km",
    "span",
    "last_checked",
    "filled_on",
    "project",
)
DIRECTIONS = {"odd": phrase("odd direction"), "even": phrase("even direction")}


def parity_of(direction: str) -> str | None:
    """`direction` is kept as it was sent. This gives a key of `DIRECTIONS` where it can be told."""
    key = search_key(direction)
    if key in (search_key("odd"), "н") or key.startswith("неч"):
        return "odd"
    return "even" if key in (search_key("even"), "ч") or key.startswith("чет") else None


def read_name(value: object) -> str:
    name = typed.read_text(value, text_limits.NAME)
    if not search_key(name):
        raise Unreadable(phrase("A name needs at least one letter or digit."))
    return name


def read_details(data: Mapping[str, object], today: date) -> dict[str, Any]:
    """The clean values of those `DETAIL_FIELDS` that are given. Raises `Invalid`."""
    readers: dict[str, Callable[[object], object]] = {
        "name": read_name,
        "commissioned_on": lambda day: None if typed.is_blank(day) else typed.read_date(day),
        "direction": lambda text: typed.read_text(text, text_limits.LABEL, required=False),
        "track": lambda text: typed.read_text(text, text_limits.LABEL, required=False),
        "km": ordinates.read_ordinate,
        "span": lambda text: typed.read_text(text, text_limits.NAME, required=False),
        "project": lambda answer: False if answer is None else typed.read_yes_no(answer),
        "last_checked": lambda days: _last_checked(days, today),
        "filled_on": lambda day: None if typed.is_blank(day) else typed.read_past_date(day, today),
    }
    problems, details = Problems(), {}
    for field in DETAIL_FIELDS:
        if field in data:
            with problems.at(field), problems.under(f"{field}."):
                details[field] = readers[field](data[field])
    problems.raise_if_any()
    return details


def _last_checked(value: object, today: date) -> dict[str, str]:
    problems, days = Problems(), {}
    for card, day in sorted(typed.read_optional_mapping(value).items()):
        with problems.at(card):
            try:
                typed.read_choice(card, [str(number) for number in CARDS])
            except Unreadable as error:
                raise UnknownKey(error.cause) from None
            if not typed.is_blank(day):
                days[card] = typed.read_past_date(day, today).isoformat()
    problems.raise_if_any()
    return days


def label_of(point: Point) -> str:
    """Its full name, which tells a retired point from a later one of that name."""
    retired = f" ({phrase('retired %(day)s', day=point.retired_on)})" if point.retired_on else ""
    return point.full_name + retired


def details_of(point: Point) -> dict[str, Any]:
    return {"station": point.station_id} | {field: getattr(point, field) for field in DETAIL_FIELDS}
