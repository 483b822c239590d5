"""Bad input, told by the field or key at fault."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

# A body can hold a hundred thousand keys that mean nothing.
MOST_UNKNOWN_KEYS = 10


class Unreadable(ValueError):
    """One value cannot be accepted. The argument is the cause, in words for the user."""

    @property
    def cause(self) -> object:
        return self.args[0]


class UnknownKey(Unreadable):
    """The key itself is at fault. Only the first few such are named."""


@dataclass(frozen=True)
class KeyedCause:
    """A cause that names keys to a program, and says the same to a person without them."""

    for_people: object
    for_programs: object

    def __str__(self) -> str:
        return str(self.for_people)


class Invalid(Exception):
    """Input that is refused whole. `problems` maps each field or key at fault to its cause."""

    def __init__(self, problems: Mapping[str, object]) -> None:
        super().__init__(problems)
        self.problems = dict(problems)

    def worded(self) -> dict[str, list[str]]:
        """For a program, which sends keys and so is told of keys."""
        return {key: [str(getattr(cause, "for_programs", cause))] for key, cause in self.problems.items()}

    def in_words(self) -> str:
        """For a person: the causes without their keys."""
        return " ".join(dict.fromkeys(map(str, self.problems.values())))

    def __str__(self) -> str:
        return "; ".join(f"{key}: {cause}" for key, cause in self.problems.items())


class Problems(dict[str, object]):
    """Gathers every fault of one input, so that the user hears of them all at once."""

    _unknown_keys = 0

    def note(self, key: str, error: Unreadable) -> None:
        if isinstance(error, UnknownKey):
            self._unknown_keys += 1
            if self._unknown_keys > MOST_UNKNOWN_KEYS:
                return
        self.setdefault(key, error.cause)

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except Unreadable as error:
            self.note(key, error)

    @contextmanager
    def under(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except Invalid as error:
            self.update({prefix + key: cause for key, cause in error.problems.items()})

    def raise_if_any(self) -> None:
        if self:
            raise Invalid(self)
