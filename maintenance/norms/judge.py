"""Reads a filled sheet and gives its verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from maintenance.norms import typed
from maintenance.norms.problems import Problems, UnknownKey, Unreadable
from maintenance.norms.sheet import Field, Measurement, Sheet
from maintenance.norms.words import phrase

# A record cites the edition that judged it. Raise it whenever a limit or a sheet changes.
EDITION = "2003.1"

WORDING = {
    "below": phrase("%(value)s is below the limit of %(limit)s"),
    "above": phrase("%(value)s is above the limit of %(limit)s"),
    "differs": phrase("%(value)s instead of the documented %(limit)s"),
    "no": phrase("not confirmed"),
    "uneven": phrase("differs from the next stretch by %(value)s; the limit is %(limit)s"),
    "late": phrase("processed %(value)s days after the ride; the limit is %(limit)s"),
}
QUANTITY = phrase("%(number)s\u00a0%(unit)s")

Reading = str | bool


@dataclass(frozen=True)
class Finding:
    """A failure, kept as a code with arguments and worded when it is shown."""

    key: str
    code: str
    args: Mapping[str, str]

    def cause(self, sheet: Sheet) -> str:
        field = sheet.fields.get(self.key)
        args: dict[str, object] = dict(self.args)
        if isinstance(field, Measurement):
            args = {
                name: QUANTITY.given(number=Decimal(number), unit=field.symbol)
                for name, number in self.args.items()
            }
        return str(WORDING[self.code].given(**args))

    def message(self, sheet: Sheet) -> str:
        return f"{sheet.name_of(self.key)}: {self.cause(sheet)}"

    def as_json(self) -> dict[str, Any]:
        return {"key": self.key, "code": self.code, "args": dict(self.args)}

    def describe(self, sheet: Sheet) -> dict[str, Any]:
        step = sheet.step_of.get(self.key)
        return self.as_json() | {"message": self.message(sheet), "clause": str(step.clause) if step else ""}


@dataclass(frozen=True)
class Judgement:
    # As they are stored: numbers and dates as text, in the sheet's order.
    readings: dict[str, Reading]
    findings: tuple[Finding, ...]

    @property
    def verdict(self) -> str:
        return "fail" if self.findings else "pass"

    @property
    def only_late(self) -> bool:
        """A ride processed too late does not count, but that is no fault of the point."""
        return {finding.code for finding in self.findings} == {"late"}


def judge(sheet: Sheet, given: object, day: date, today: date, *, copied: bool = False) -> Judgement:
    """Raises `Invalid`, naming each key at fault. A row `copied` from paper needs its measurements only."""
    problems = Problems()
    values = _read_values(sheet, given, day, today, problems)
    findings = tuple(
        Finding(key, *breach)
        for key, value in values.items()
        for rule in sheet.fields[key].rules
        if (breach := rule.breach(value, values, day))
    )
    # After a failing value the work stops, so the rest may be missing.
    if not findings:
        for key, field in sheet.fields.items():
            if key not in values and _is_needed(field, sheet, copied):
                problems.setdefault(key, phrase("This must be filled in."))
    problems.raise_if_any()
    return Judgement({key: _stored(value) for key, value in values.items()}, findings)


def _read_values(sheet: Sheet, given: object, day: date, today: date, problems: Problems) -> dict[str, Any]:
    values: dict[str, Any] = {}
    readings: dict[str, object] = {}
    with problems.at("readings"):
        readings = typed.read_mapping(given)
    for key, value in readings.items():
        # Not `problems.at`: entering it for each reading would cost as much as reading the value.
        try:
            field = sheet.find(key)
            if field is None:
                raise UnknownKey(phrase("The sheet of this point has no such key."))
            if field.key in values:
                raise Unreadable(phrase("This is given twice."))
            if not typed.is_blank(value):
                values[field.key] = field.read(value, day, today)
        except Unreadable as error:
            problems.note(key, error)
    return {key: values[key] for key in sheet.fields if key in values}


def _is_needed(field: Field, sheet: Sheet, copied: bool) -> bool:
    if not copied:
        return field.required
    # The paper passport keeps only a mark for card 1, and for card 6 the capacitances without the jump.
    if sheet.card == 1:
        return field.key == "paper_mark"
    return field.required and ("choice" if sheet.card == 6 else "number") == field.TYPE


def _stored(value: Any) -> Reading:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value if isinstance(value, bool) else str(value)
