"""The dossier's numbers. The title page prints them, and the site links each to its list."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from maintenance.planning.figures import Tally
from maintenance.planning.models import TripState
from passports.dossier.evidence import Evidence


@dataclass(frozen=True)
class Number:
    label: str
    value: int | Decimal
    # The route of the list that it counts, with the filters besides the station and the period.
    listing: str = ""
    filters: Mapping[str, str] = field(default_factory=dict)
    # What that list calls the period's ends, less `since` and `until`.
    period_prefix: str = ""


def numbers_of(evidence: Evidence) -> list[Number]:
    """Worded in the active language."""
    tally = Tally(
        terms=len(evidence.terms),
        on_time=sum(term.on_time for term in evidence.terms),
        time_off=sum(map(evidence.time_off, evidence.downtimes), timedelta()),
    )
    states, standing = [record.state for record in evidence.withdrawn], {"state": "standing"}
    return [
        Number(_("Due dates in the period"), tally.terms, "figure-terms"),
        Number(_("Due dates met"), tally.on_time, "figure-terms", {"on_time": "true"}),
        Number(_("Due dates missed"), tally.late, "figure-terms", {"on_time": "false"}),
        Number(_("Overdue since before the period"), len(evidence.inherited_terms)),
        Number(_("Overdue at the period's end"), evidence.overdue_at_end, "figure-overdue"),
        Number(_("Checks made"), len(evidence.standing), "records", standing),
        Number(_("Checks out of norm"), len(evidence.failed), "records", standing | {"verdict": "fail"}),
        Number(_("Checks written up incompletely"), len(evidence.omissions)),
        Number(_("Records amended"), states.count("amended"), "records", {"state": "amended"}),
        Number(_("Records voided"), states.count("voided"), "records", {"state": "voided"}),
        Number(_("Defects found"), len(evidence.defects), "figure-failures"),
        Number(_("Defects mended"), len(evidence.mended), "figure-failures", period_prefix="mended_"),
        Number(_("Switch-offs of points"), len(evidence.downtimes), "figure-downtimes"),
        Number(_("Hours switched off"), tally.hours_off, "figure-downtimes"),
        Number(_("Trips made"), len(evidence.trips), "trips", {"state": TripState.RIDDEN}),
        Number(_("Checks from a train with no trip"), len(evidence.checks_without_a_trip)),
    ]
