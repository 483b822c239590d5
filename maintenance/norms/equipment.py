"""The periods of generators and current indicators: §3.5, and §1.1.3 and §1.2.2 of the 2010 text."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

from maintenance.norms.spec import Family

BENCH_PERIOD = relativedelta(months=60)
# Where no certificate says otherwise.
VERIFICATION_PERIOD = relativedelta(months=12)
INSTRUMENT_MODELS = re.compile(r"метр|рулетк|секундомер|^([ВЕB]\d\s?-|ЭК\W?\d|[ЦМM]\W?\d{3})", re.IGNORECASE)
SERVICE_LIFE = relativedelta(years=10)
HOURS_BETWEEN_REWRITES = 10_000


def bench_due_on(checked_on: date | None) -> date | None:
    return checked_on and checked_on + BENCH_PERIOD


def verification_due_on(verified_on: date | None) -> date | None:
    return verified_on and verified_on + VERIFICATION_PERIOD


def life_ends_on(family: Family | None, made_on: date | None) -> date | None:
    """Our sources give a life for ГП and ГПП only."""
    return made_on + SERVICE_LIFE if made_on and family in (Family.UNCODED, Family.PROGRAMMABLE) else None


def rewrite_due_on(
    written_on: date | None, in_service: Iterable[tuple[date | None, date | None]]
) -> date | None:
    """The day on which a ГПП's 10,000 hours in service run out.

    None while it is out of service before that.
    """
    left = timedelta(days=HOURS_BETWEEN_REWRITES // 24)
    for since, until in sorted(in_service, key=lambda span: span[0] or date.min):
        start = max(filter(None, [since, written_on]), default=None)
        if start is None or (until and until <= start):
            continue
        if until is None or until - start >= left:
            return start + left
        left -= until - start
    return None
