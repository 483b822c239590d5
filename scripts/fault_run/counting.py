"""Compares what the server confirmed with what it holds."""

from collections import Counter
from collections.abc import Sequence

from scripts.fault_run.client import Record


def count_lost(confirmed: Sequence[Record], stored: Sequence[Record]) -> int:
    """A record that is there with other content is lost too."""
    by_id = {record["id"]: record for record in stored}
    return sum(any(by_id.get(sent["id"], {}).get(key) != sent[key] for key in sent) for sent in confirmed)


def count_doubled(stored: Sequence[Record]) -> int:
    """Second copies of a check, and second amendments of one record."""
    copies = Counter(record["note"] for record in stored)
    amendments = Counter(record["amends"] for record in stored if record.get("amends"))
    return sum(count - 1 for count in [*copies.values(), *amendments.values()])
