"""A card's blank sheet, for those who carry paper. It is drawn from the sheet that the screen shows."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils import translation

from maintenance.checks.blank import last_passed
from maintenance.norms.cards import SHEETS, sheet_for
from maintenance.norms.rules import Band, Neighbours, Rule
from maintenance.norms.sheet import Choice, Confirmation, Field, Measurement, Sheet
from maintenance.norms.words import show
from maintenance.registry.models import Point
from maintenance.registry.nominal import installed_on, spec_for, spec_on
from passports.pdf import FORM_LANGUAGE, render_pdf


def _norm(rule: Rule) -> str:
    """Paper cannot choose a band or compare neighbours, so it tells the reader to."""
    if isinstance(rule, Band):
        return "по таблице, от напряжения питания"
    if isinstance(rule, Neighbours) and rule.others:
        return f"разница с соседним участком не более {show(rule.most)}"
    return str(rule.norm() or "")


def _row(field: Field, last: Mapping[str, Any]) -> dict[str, object]:
    value = last.get(field.key)
    norms = [field.norm_given({})] if isinstance(field, Confirmation) else map(_norm, field.rules)
    return {
        "field": field,
        "norms": [norm for norm in norms if norm],
        "last": Decimal(value) if value and isinstance(field, Measurement | Choice) else None,
    }


def _band_of(sheet: Sheet) -> Band | None:
    rules = (rule for field in sheet.fields.values() for rule in field.rules)
    return next((rule for rule in rules if isinstance(rule, Band)), None)


def blank_sheet_pdf(point: Point, card: int) -> bytes:
    """By today's nominal data. The caller makes sure that the point has this card."""
    today = point.district.today()
    spec = spec_for(point, card, today)
    # During a renewal it is the new generators' sheet, and those have their serial numbers already.
    spec = installed_on(point, today) if spec == spec_on(point, today) else spec
    sheet, last = sheet_for(spec, card), last_passed(point, card, today)
    with translation.override(FORM_LANGUAGE):
        steps = [
            {
                "step": step,
                "rows": [_row(field, last.readings if last else {}) for field in step.fields],
                "options": next((field.options for field in step.fields if isinstance(field, Choice)), ()),
            }
            for step in sheet.steps
        ]
    context = {"point": point, "spec": spec, "card": SHEETS[card], "today": today, "last": last}
    return render_pdf("passports/blank_sheet.html", context | {"steps": steps, "band": _band_of(sheet)})
