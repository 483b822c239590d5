"""Text that is worded when it is shown, in the reader's language.

The norms know no Django, so the site lends them its translator through `speak_with`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal


@dataclass
class _Voice:
    translate: Callable[[str], str] = str
    language: Callable[[], str | None] = lambda: "en"


_voice = _Voice()


def speak_with(translate: Callable[[str], str], language: Callable[[], str | None]) -> None:
    _voice.translate, _voice.language = translate, language


@dataclass(frozen=True)
class Phrase:
    template: str
    arguments: tuple[tuple[str, object], ...] = ()

    def __str__(self) -> str:
        text = _voice.translate(self.template)
        return text % {name: show(value) for name, value in self.arguments} if self.arguments else text

    def given(self, **arguments: object) -> "Phrase":
        return Phrase(self.template, tuple(arguments.items()))


def phrase(template: str, /, **arguments: object) -> Phrase:
    return Phrase(template).given(**arguments)


def verbatim(text: str) -> Phrase:
    """Text that is the same in every language: a formula, or what a person typed."""
    return phrase("%(text)s", text=text)


def show(value: object) -> str:
    """A value as the reader's language writes it: 1,05 and 15.03.2026 in Russian, every digit kept."""
    if type(value) is str:
        return value
    russian = _voice.language() == "ru"
    if isinstance(value, Decimal):
        digits = f"{value:f}".replace("-", "−")
        return digits.replace(".", ",") if russian else digits
    if isinstance(value, date):
        return f"{value.day:02}.{value.month:02}.{value.year}" if russian else f"{value:%Y-%m-%d}"
    if isinstance(value, tuple | list):
        return "; ".join(show(item) for item in value)
    return str(value)
