"""What the ledger tells of a point's completed renewals. `lifecycle.renewal` writes these entries."""

import json
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from maintenance.checks.models import Entry, EntryType


@dataclass(frozen=True)
class Refit:
    """A completion is followed in the ledger by its revision, and that by its wiring event."""

    rewired_on: date
    completion_number: int

    @property
    def revision_number(self) -> int:
        return self.completion_number + 1

    @property
    def event_number(self) -> int:
        return self.completion_number + 2


@dataclass
class Renewals:
    refits: list[Refit] = field(default_factory=list)
    cancelled_on: list[date] = field(default_factory=list)


def renewals_of(point_ids: Collection[int]) -> dict[int, Renewals]:
    found: dict[int, Renewals] = defaultdict(Renewals)
    if not point_ids:
        return found
    rewired_on: dict[str, date] = {}
    steps = Entry.objects.filter(point__in=point_ids, type=EntryType.RENEWAL).standing().order_by("number")
    for point_id, number, day, text in steps.values_list("point", "number", "day", "text"):
        body = json.loads(text)
        if body["step"] == "installed":
            rewired_on[body["case"]] = day
        elif body["step"] == "completed":
            found[point_id].refits.append(Refit(rewired_on[body["case"]], number))
        elif body["step"] == "cancelled":
            found[point_id].cancelled_on.append(day)
    return found
