"""Why a write is refused, apart from bad input (`norms.problems.Invalid`) and a missing right."""

from maintenance.norms.problems import Invalid


class Conflict(Invalid):
    """The input is sound, but contradicts what is already stored."""
