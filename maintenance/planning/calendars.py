"""Each person's planned visits as an iCalendar feed, behind a secret address."""

import secrets
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import icalendar
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.audit import audit_line
from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.accounts.tokens import digest_of
from maintenance.planning.models.plans import CalendarFeed
from maintenance.planning.outings import outings_of
from maintenance.planning.progress import Visit, calendar_items, progress_of

SHOWN_BACK = timedelta(31)
REFRESH_EVERY = timedelta(hours=6)
# An event's SEQUENCE must grow with each change and fit 32 bits: it is the seconds since then.
SEQUENCE_EPOCH = datetime(2020, 1, 1, tzinfo=UTC)


@transaction.atomic
def issue_feed(*, by: User) -> str:
    """Returns the secret, which cannot be read again. The person's earlier one stops working."""
    require(by, Role.READER)
    secret = secrets.token_urlsafe(32)
    fields = {"digest": digest_of(secret), "created_at": timezone.now()}
    feed, _created = CalendarFeed.objects.update_or_create(owner=by, defaults=fields)
    audit_line(by, "issued", feed, by.district_id).save()
    return secret


@transaction.atomic
def revoke_feed(*, by: User) -> None:
    require(by, Role.READER)
    for feed in CalendarFeed.objects.filter(owner=by):
        audit_line(by, "revoked", feed, by.district_id).save()
        feed.delete()


def feed_owner(secret: str) -> User | None:
    live = CalendarFeed.objects.filter(digest=digest_of(secret), owner__is_active=True)
    feed = live.select_related("owner__district").first()
    return feed.owner if feed else None


def calendar_of(user: User, address_of: Callable[[Visit], str]) -> bytes:
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//sautops//plan//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _("SAUT maintenance plan"))
    calendar.add("refresh-interval", icalendar.vDuration(REFRESH_EVERY), {"VALUE": "DURATION"})
    items = calendar_items(user).filter(planned_on__gte=timezone.localdate() - SHOWN_BACK)
    for visit in outings_of(progress_of(items)):
        calendar.add_component(_event(visit, address_of(visit)))
    if not calendar.subcomponents:
        calendar.add_component(_utc())
    return bytes(calendar.to_ical())


def _utc() -> icalendar.Timezone:
    """A calendar must hold a component (RFC 5545, 3.6). A time zone is one that shows nothing."""
    standard = icalendar.TimezoneStandard()
    standard.add("dtstart", datetime(1970, 1, 1))  # noqa: DTZ001 - the zone's own local time
    standard.add("tzoffsetfrom", timedelta(0))
    standard.add("tzoffsetto", timedelta(0))
    zone = icalendar.Timezone()
    zone.add("tzid", "UTC")
    zone.add_component(standard)
    return zone


def _event(visit: Visit, address: str) -> icalendar.Event:
    items = [work.item for work in visit.work]
    changed_at = max(item.changed_at for item in items)
    names = {"station": visit.place, "cards": ", ".join(map(str, visit.cards))}
    lines = [f"{visit.name_of(work.item.point)}: {work.item.card_info} ({work.label})" for work in visit.work]
    event = icalendar.Event()
    # Named after its oldest item, so that a moved visit is the same event.
    event.add("uid", f"{min(items, key=lambda item: item.pk).uuid}@sautops")
    event.add("dtstamp", changed_at)
    event.add("sequence", max(0, int((changed_at - SEQUENCE_EPOCH).total_seconds())))
    event.add("dtstart", visit.day)
    event.add("dtend", visit.day + timedelta(1))
    event.add("summary", _("SAUT: %(station)s, cards %(cards)s") % names)
    event.add("location", visit.place)
    event.add("description", "\n".join([*visit.assignees, *lines]))
    event.add("url", address)
    event.add("transp", "TRANSPARENT")
    return event
