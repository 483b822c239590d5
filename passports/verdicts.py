"""What a form may say of a part of a check. The work may have stopped before that part."""

from collections.abc import Iterable

from maintenance.checks.models import Record


def verdict_on(record: Record, keys: Iterable[str]) -> bool | None:
    """False if one of these failed, True if all that are needed were checked, and otherwise None."""
    fields = record.sheet.fields
    own = {key for key in keys if key in fields}
    if any(finding["key"] in own for finding in record.body["findings"]):
        return False
    missing = own - record.readings.keys()
    return None if missing == own or any(fields[key].required for key in missing) else True
