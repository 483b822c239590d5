"""Times name their zone for someone who sees several, as the railway names it: МСК, МСК+2."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from maintenance.accounts.models import RAILWAY_TIME, District, User

_reader: ContextVar[User | None] = ContextVar("reader", default=None)


@contextmanager
def read_by(person: User | None) -> Iterator[None]:
    token = _reader.set(person)
    try:
        yield
    finally:
        _reader.reset(token)


def _names_zones() -> bool:
    reader = _reader.get()
    return reader is not None and reader.sees_several_zones


def whose_clock() -> str:
    """The hint under a field that asks for a time."""
    return _("By the district's clock.") if _names_zones() else ""


def clock_time(moment: datetime) -> str:
    """By the moment's own clock."""
    if moment.tzinfo is None or not _names_zones():
        return f"{moment:%H:%M}"
    in_moscow = moment.astimezone(ZoneInfo(RAILWAY_TIME))
    hours = (moment.replace(tzinfo=None) - in_moscow.replace(tzinfo=None)) / timedelta(hours=1)
    return f"{moment:%H:%M} {_('MSK')}" + (f"{hours:+g}".replace("-", "−") if hours else "")


def district_time(district: District, day: date, at: time | None) -> str:
    """A time that was entered by the district's clock."""
    return "" if at is None else clock_time(datetime.combine(day, at, ZoneInfo(district.timezone)))
