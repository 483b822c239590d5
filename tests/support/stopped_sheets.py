"""Every way in which work on a sheet can stop: all is in norm up to one field, which fails."""

from datetime import timedelta
from decimal import Decimal

from maintenance.norms.judge import judge
from maintenance.norms.problems import Invalid
from maintenance.norms.sheet import Choice, Code, Confirmation, FollowUpDate


def readings_in_norm(sheet, day):
    """For every required field."""
    return {key: _good_value(field, day) for key, field in sheet.fields.items() if field.required}


def _good_value(field, day):
    if isinstance(field, Confirmation):
        return True
    if isinstance(field, Code):
        return field.documented
    if isinstance(field, FollowUpDate):
        return str(day)
    if isinstance(field, Choice):
        return str(field.options[0][0])
    limits = field.describe()
    ends = [Decimal(limits[end]) for end in ("min", "max") if limits[end]]
    return str(sum(ends) / len(ends))


def stops_of(sheet, day, *, copied=False):
    """{key: readings} for each field that can fail."""
    stops, so_far, good = {}, {}, readings_in_norm(sheet, day)
    for key, field in sheet.fields.items():
        if field.rules:
            tried = (so_far | {key: value} for value in _bad_values(field, day))
            stops[key] = next(readings for readings in tried if _fails_at(key, sheet, readings, day, copied))
        if key in good:
            so_far[key] = good[key]
    return stops


def _bad_values(field, day):
    if isinstance(field, Confirmation):
        return [False]
    if isinstance(field, Code):
        return [str(int(field.documented) + 1)]
    if isinstance(field, FollowUpDate):
        return [str(day + timedelta(field.days + 1))]
    limits, step = field.describe(), Decimal("0.017")
    return [str(Decimal(limits[end]) + sign * step) for end, sign in (("max", 1), ("min", -1)) if limits[end]]


def _fails_at(key, sheet, readings, day, copied):
    try:
        findings = judge(sheet, readings, day, day + timedelta(30), copied=copied).findings
    except Invalid:
        return False
    return [finding.key for finding in findings] == [key]
