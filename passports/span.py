"""The range of dates that a passport is limited to."""

from dataclasses import dataclass
from datetime import date

from maintenance.norms import typed
from maintenance.norms.problems import Problems
from maintenance.norms.words import phrase


@dataclass(frozen=True)
class Span:
    """Both days belong to it. Either end may be open."""

    since: date | None = None
    until: date | None = None

    def __post_init__(self) -> None:
        problems = Problems()
        for key, day in (("since", self.since), ("until", self.until)):
            with problems.at(key):
                if day:
                    typed.read_date(day)
        if not problems and self.since and self.until and self.until < self.since:
            problems["until"] = phrase("The range ends before it begins.")
        problems.raise_if_any()

    def __str__(self) -> str:
        """As the form words it; empty for the whole history."""
        ends = (("с", self.since), ("по", self.until))
        return " ".join(f"{word} {day:%d.%m.%Y}" for word, day in ends if day)

    def query(self, prefix: str = "") -> dict[str, str]:
        """Its ends as an address gives them."""
        return {prefix + key: str(day) for key, day in vars(self).items() if day}

    def reaches(self, day: date | None) -> bool:
        """Whether what began on that day, or has always been, had begun by the range's end."""
        return not (day and self.until) or day <= self.until


WHOLE = Span()
