"""Why a write is refused, apart from bad input (`norms.problems.Invalid`) and a missing right."""

from collections.abc import Sequence
from typing import Protocol
from uuid import UUID

from maintenance.norms.problems import Invalid
from maintenance.norms.words import phrase


class Conflict(Invalid):
    """The input is sound, but contradicts what is already stored."""


class Blocker(Protocol):
    @property
    def uuid(self) -> UUID: ...

    @property
    def caption(self) -> str: ...


class Blocked(Conflict):
    """Something cannot be withdrawn while these entries stand."""

    def __init__(self, entries: Sequence[Blocker]) -> None:
        cause = phrase("Other entries rest on this one. Withdraw or correct them first: %(entries)s.")
        super().__init__({"voids": cause.given(entries=tuple(entry.caption for entry in entries))})
        self.entries = list(entries)

    def worded(self) -> dict[str, list[str]]:
        return super().worded() | {"entries": [str(entry.uuid) for entry in self.entries]}
