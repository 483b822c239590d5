"""The example points of `tests/cases/points.json`, and short ways to put history on them."""

import json
from datetime import date, time
from pathlib import Path
from uuid import uuid4

from maintenance.checks.recording import CheckEntry, record_check
from maintenance.norms.spec_input import SPEC_FIELDS, read_spec

CASES_DIR = Path(__file__).parents[1] / "cases"
SAMPLES = Path(__file__).parents[1] / "samples"
EXAMPLES = json.loads((CASES_DIR / "points.json").read_text("utf-8"))


def example_spec(example, **changes):
    point = EXAMPLES[example]["point"] | changes
    return read_spec({field: point.get(field) for field in SPEC_FIELDS})


def good_readings(example, card, changes=None):
    """Readings that pass, with `changes` on top. None removes a key."""
    readings = EXAMPLES[example]["good"][str(card)] | (changes or {})
    return {key: value for key, value in readings.items() if value is not None}


def check_entry(point, card, on, changes=None, *, at=None, **fields):
    """`point` comes from the `make_point` fixture. Dates and times are ISO text."""
    defaults = {"id": uuid4(), "readings": good_readings(point.example, card, changes)}
    at = time.fromisoformat(at) if at else None
    return CheckEntry(
        point=point, card=card, performed_on=date.fromisoformat(on), performed_time=at, **defaults | fields
    )


def record(by, point, card, on, changes=None, **fields):
    return record_check(by=by, entry=check_entry(point, card, on, changes, **fields))
