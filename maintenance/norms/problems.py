"""Bad input, told by the field or key at fault."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager


class Unreadable(ValueError):
    """One value cannot be accepted. The argument is the cause, in words for the user."""

    @property
    def cause(self) -> object:
        return self.args[0]


class Invalid(Exception):
    """Input that is refused whole. `problems` maps each field or key at fault to its cause."""

    def __init__(self, problems: Mapping[str, object]) -> None:
        super().__init__(problems)
        self.problems = dict(problems)

    def worded(self) -> dict[str, list[str]]:
        return {key: [str(cause)] for key, cause in self.problems.items()}

    def __str__(self) -> str:
        return "; ".join(f"{key}: {cause}" for key, cause in self.problems.items())


class Problems(dict[str, object]):
    """Gathers every fault of one input, so that the user hears of them all at once."""

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except Unreadable as error:
            self.setdefault(key, error.cause)

    @contextmanager
    def under(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except Invalid as error:
            self.update({prefix + key: cause for key, cause in error.problems.items()})

    def raise_if_any(self) -> None:
        if self:
            raise Invalid(self)
