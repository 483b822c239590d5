"""The trail of changes, in words."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

import django_filters
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import AuditLine, Crew, District, Railway, Role, Token, User
from maintenance.checks.models import Defect, DefectCause, DefectState
from maintenance.lifecycle.models.reports import CrewReport, ReportCause, Severity
from maintenance.norms import ordinates
from maintenance.planning.models import CalendarFeed
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point, Station, Unit
from sautops.listing import Column, DayFilter, DistrictFilter, Filters, Listing, has_districts
from sautops.ui.display import show

ACTIONS = {
    "created": pgettext_lazy("audit", "Created"),
    "changed": pgettext_lazy("audit", "Changed"),
    "revised": pgettext_lazy("audit", "Nominal data changed"),
    "retired": pgettext_lazy("audit", "Retired"),
    "withdrawn": pgettext_lazy("audit", "Voided"),
    "transferred": pgettext_lazy("audit", "Transferred"),
    "password_set": pgettext_lazy("audit", "Password set"),
    "issued": pgettext_lazy("audit", "Issued"),
    "revoked": pgettext_lazy("audit", "Revoked"),
    "signed_out": pgettext_lazy("audit", "Session ended"),
    "factor_on": pgettext_lazy("audit", "Second factor turned on"),
    "factor_moved": pgettext_lazy("audit", "Second factor moved to another phone"),
    "factor_off": pgettext_lazy("audit", "Second factor turned off"),
    "factor_reset": pgettext_lazy("audit", "Second factor reset"),
    "recovery_code_used": pgettext_lazy("audit", "Recovery code used"),
    "recovery_codes_renewed": pgettext_lazy("audit", "Recovery codes renewed"),
}
SUBJECTS: dict[str, tuple[type[models.Model], object]] = {
    "point": (Point, _("Point")),
    "station": (Station, _("Station")),
    "defect": (Defect, _("Defect")),
    "unit": (Unit, _("Generator or indicator")),
    "crewreport": (CrewReport, _("Driver's report")),
    "user": (User, _("Person")),
    "token": (Token, _("Token")),
    "calendarfeed": (CalendarFeed, _("Calendar")),
    "crew": (Crew, _("Crew")),
    "district": (District, _("District")),
    "railway": (Railway, _("Railway")),
}
# Where the model's field has no label of its own, or there is no such field.
LABELS = {
    "last_checked": _("Last checks in the paper passport"),
    "effective_on": _("Takes effect on"),
    "basis": _("Basis"),
    "retired_on": _("Retired on"),
    "reason": _("Reason"),
    "owner": _("Person"),
    "device": pgettext_lazy("browser", "Device"),
    "state": _("State"),
    "closed_on": _("Mended on"),
    "norms": _("Norms of the model"),
    "cause": _("Cause"),
    "card": _("Card"),
    "months": _("Period, months"),
    "model": _("Model"),
    "serial": _("Serial number"),
    "day": _("Date"),
    "time": _("Time"),
    "train": _("Train"),
    "locomotive": _("Locomotive"),
    "signal": _("Station and signal"),
    "km": _("Kilometre"),
    "description": _("What happened"),
    "severity": _("How it ended"),
}
DAYS = (
    "commissioned_on",
    "filled_on",
    "effective_on",
    "retired_on",
    "deadline",
    "closed_on",
    "day",
    "expires_on",
)
# Kept for the product, and nothing to a reader.
UNSHOWN = ("closing",)
CHOICES: dict[str, Mapping[str, object]] = {
    "role": dict(Role.choices),
    "direction": DIRECTIONS,
    "cause": dict(ReportCause.choices) | dict(DefectCause.choices),
    "severity": dict(Severity.choices),
    "state": dict(DefectState.choices),
}


@dataclass(frozen=True)
class Difference:
    label: object
    before: str
    after: str

    def __str__(self) -> str:
        return (
            f"{self.label}: {self.before} → {self.after or '—'}"
            if self.before
            else f"{self.label}: {self.after}"
        )


def differences_in(line: AuditLine) -> list[Difference]:
    found = [
        Difference(_label(line.subject_type, field), _worded(field, before), _worded(field, after))
        for field, (before, after) in sorted(line.changes.items())
        if field not in UNSHOWN
    ]
    return [difference for difference in found if difference.before != difference.after]


def _label(subject_type: str, field: str) -> object:
    if field not in LABELS and subject_type in SUBJECTS:
        with suppress(FieldDoesNotExist):
            return getattr(SUBJECTS[subject_type][0]._meta.get_field(field), "verbose_name", field)
    return LABELS.get(field, field)


def _worded(field: str, value: Any) -> str:
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    if value in (None, ""):
        return ""
    if field == "last_checked":
        cards = ((_("Card %(number)s") % {"number": card}, value[card]) for card in sorted(value, key=int))
        return ", ".join(f"{card} — {show(date.fromisoformat(day))}" for card, day in cards)
    if field in DAYS:
        return show(date.fromisoformat(value))
    if field == "time":
        return str(value[:5])
    if field in CHOICES:
        return str(CHOICES[field].get(value, value))
    return show(ordinates.as_typed(value) if field == "km" else value)


def author_of(line: AuditLine) -> object:
    return line.by or _("A command on the server")


def subject_of(line: AuditLine) -> str:
    kind = SUBJECTS[line.subject_type][1] if line.subject_type in SUBJECTS else line.subject_type
    return f"{kind}: {line.subject_name}"


class AuditFilters(Filters):
    district = DistrictFilter()
    subject = django_filters.ChoiceFilter(
        "subject_type", label=_("What"), choices=[(key, label) for key, (_model, label) in SUBJECTS.items()]
    )
    since = DayFilter("at", "date__gte", label=_("From the date"))
    until = DayFilter("at", "date__lte", label=_("To the date"))


AUDIT = Listing(
    name="audit",
    title=_("Change log"),
    rows=lambda user: AuditLine.objects.visible_to(user).select_related("by", "district"),
    filters=AuditFilters,
    columns=[
        Column("at", _("When"), sort=["id"]),
        Column("by", _("Who"), author_of),
        Column("district", _("District"), shown=has_districts),
        Column("subject", _("What"), subject_of),
        Column("action", _("Action"), lambda line: ACTIONS.get(line.action, line.action)),
        Column("changes", _("Changes"), differences_in),
    ],
    sort="-at",
    empty=_("Nothing has been changed yet."),
    least_role=Role.ADMIN,
)
