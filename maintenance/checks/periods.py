"""A railway's orders that change how often a card is done."""

from collections.abc import Mapping
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.translation import gettext as _

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import Railway, Role, User
from maintenance.accounts.rights import may
from maintenance.base.feed import note_railway_change
from maintenance.base.jobs import queue
from maintenance.checks.history import period_changes
from maintenance.checks.models import CardPeriod
from maintenance.checks.new_periods import follow_periods
from maintenance.norms import text_limits, typed
from maintenance.norms.problems import Problems
from maintenance.norms.schedule import PERIOD_MONTHS

LONGEST_MONTHS = 120
AUDITED = ("card", "months", "effective_on", "basis")


def may_set_periods(user: User) -> bool:
    """An order binds a whole railway, so a district's own engineer cannot enter it."""
    return may(user, Role.ENGINEER) and user.district_id is None


def require_may_set_periods(user: User, railway: Railway) -> None:
    if not may_set_periods(user) or user.railway_id not in (None, railway.pk):
        raise PermissionDenied(_("Only an engineer of the whole railway changes a card's period."))


def months_in_force(railway: Railway, day: date) -> dict[int, int]:
    months = dict(PERIOD_MONTHS)
    for card, changes in period_changes({railway.pk})[railway.pk].items():
        for change in sorted(changes, key=lambda change: change.since):
            if change.since <= day:
                months[card] = change.months
    return months


def set_card_period(
    *, by: User, railway: Railway, card: int, months: int, effective_on: date, basis: str
) -> CardPeriod:
    require_may_set_periods(by, railway)
    period, problems = CardPeriod(railway=railway, card=card, set_by=by), Problems()
    with problems.at("card"):
        typed.read_choice(str(card), [str(periodic) for periodic in PERIOD_MONTHS])
    with problems.at("months"):
        period.months = typed.read_whole(months, 1, LONGEST_MONTHS)
    with problems.at("effective_on"):
        period.effective_on = typed.read_date(effective_on)
    with problems.at("basis"):
        period.basis = typed.read_text(basis, text_limits.BASIS)
    problems.raise_if_any()

    _save(by, period, differences({}, snapshot(period, AUDITED)))
    return period


def void_card_period(*, by: User, period: CardPeriod, reason: str) -> None:
    require_may_set_periods(by, period.railway)
    stated = {field: getattr(period, field) for field in ("railway", *AUDITED)}
    changes = {field: [value, None] for field, value in snapshot(period, AUDITED).items()}
    _save(by, CardPeriod(**stated, set_by=by, voids=period), changes | {"reason": [None, reason]})


@transaction.atomic
def _save(by: User, period: CardPeriod, changes: Mapping[str, object]) -> None:
    railway = period.railway
    period.save()
    note_railway_change("period", period.voids_id or period.pk, railway.pk)
    audit_line(by, "changed", railway, None, changes).save()
    follow_periods(district__railway=railway.pk)
    queue("figures:recount_all")
