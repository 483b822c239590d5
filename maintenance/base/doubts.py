"""Values that are unlikely or cannot be, which REST and imports accepted once and so accept still.

A write names such a value with `question` or `object_to`. What follows depends on who called it:

    with asking(confirmed):   # a page: the value becomes one of the write's problems
    with noting() as doubts:  # REST or an import: the write goes on, and `doubts` become its warnings

Outside both, as in the demo, the write simply goes on.
"""

import hashlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from maintenance.norms.problems import Problems


@dataclass(frozen=True)
class Doubt:
    key: str
    # A stable word for programs, such as "before_commissioning".
    code: str
    # It quotes the value, so that a yes to one value is no yes to another.
    cause: object
    is_possible: bool

    def __str__(self) -> str:
        return str(self.cause)

    @property
    def token(self) -> str:
        """What a page sends back to confirm this doubt."""
        return hashlib.sha256(f"{self.code}\n{self.cause}".encode()).hexdigest()[:16]

    def as_json(self) -> dict[str, str]:
        return {"key": self.key, "code": self.code, "message": str(self.cause)}


@dataclass(frozen=True)
class _Listener:
    asks: bool
    confirmed: Collection[str] = ()
    noted: list[Doubt] = field(default_factory=list)
    # An import may raise thousands.
    seen: set[tuple[str, str]] = field(default_factory=set)


_listener: ContextVar[_Listener | None] = ContextVar("doubts", default=None)


def question(problems: Problems, key: str, code: str, cause: object) -> None:
    """The value is possible but unlikely: a page asks before it saves."""
    _raise(problems, Doubt(key, code, cause, is_possible=True))


def object_to(problems: Problems, key: str, code: str, cause: object) -> None:
    """The value cannot be: a page refuses it."""
    _raise(problems, Doubt(key, code, cause, is_possible=False))


def _raise(problems: Problems, doubt: Doubt) -> None:
    listener = _listener.get()
    if listener is None:
        return
    if listener.asks and not (doubt.is_possible and doubt.token in listener.confirmed):
        problems.setdefault(doubt.key, doubt)
    elif (doubt.key, doubt.token) not in listener.seen:
        listener.seen.add((doubt.key, doubt.token))
        listener.noted.append(doubt)


@contextmanager
def asking(confirmed: Collection[str] = ()) -> Iterator[list[Doubt]]:
    """`confirmed` holds the tokens of the doubts that the person has answered. Yields those that came up."""
    with _listening(_Listener(True, confirmed)) as noted:
        yield noted


@contextmanager
def noting() -> Iterator[list[Doubt]]:
    with _listening(_Listener(False)) as noted:
        yield noted


@contextmanager
def _listening(listener: _Listener) -> Iterator[list[Doubt]]:
    token = _listener.set(listener)
    try:
        yield listener.noted
    finally:
        _listener.reset(token)
