"""The daily digest: to an electromechanic what is due, to a supervisor what is overdue or failed."""

from collections.abc import Iterator
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.base.clock import horizon
from maintenance.base.jobs import queue
from maintenance.base.models import Job
from maintenance.checks.due import STATUSES, Calendar
from maintenance.checks.models import Defect, DefectState, Due
from maintenance.norms.cards import CARDS, RIDE_CARDS
from maintenance.norms.words import show
from maintenance.planning.attention import counted_as
from maintenance.planning.inbox import MOST_LINES, Line, Section, deliver, line, section
from maintenance.planning.models import Message, MessageKind
from maintenance.planning.overseers import beyond_own_crews, overseers, stations_told_of
from maintenance.registry.stations import at_own_stations

KEYS_IN_A_QUERY = 500


def digest_day(person: User) -> date:
    """The latest day whose digest hour has come. So a day that was missed stays owed until the next is."""
    now = timezone.now().astimezone(ZoneInfo(person.time_zone))
    return now.date() - timedelta(days=now.hour < settings.DIGEST_HOUR)


def queue_digests() -> None:
    """A job for each person who has had none for the day. An empty digest's job counts too."""
    mechanics = User.objects.people().filter(role=Role.MECHANIC)
    people = (mechanics | overseers()).select_related("district")
    days = {person.pk: digest_day(person) for person in people}
    _set_aside_early_digests(days)
    owed = {f"digest:{pk}:{day}": pk for pk, day in days.items()}
    keys = list(owed)
    for start in range(0, len(keys), KEYS_IN_A_QUERY):
        for key in Job.objects.filter(key__in=keys[start : start + KEYS_IN_A_QUERY]).values_list(
            "key", flat=True
        ):
            del owed[key]
    for key, pk in owed.items():
        queue("digests:write", key=key, person_id=pk, day=days[pk].isoformat())


def _set_aside_early_digests(days: dict[int, date]) -> None:
    """One that a clock set ahead has written must not stand for its day when that day comes."""
    ids, earliest = list(days), min(days.values(), default=date.max)
    ahead = Message.objects.filter(kind=MessageKind.DIGEST, about__gt=earliest, written_at__gt=horizon())
    for start in range(0, len(ids), KEYS_IN_A_QUERY):
        for message in ahead.filter(recipient__in=ids[start : start + KEYS_IN_A_QUERY]):
            if message.about > days[message.recipient_id].isoformat():
                message.about, message.written_at = f"early:{message.pk}", timezone.now()
                message.save(update_fields=["about", "written_at"])


def write_digest(person_id: int, day: str) -> bool:
    person, its_day = User.objects.select_related("district").get(pk=person_id), date.fromisoformat(day)
    # A later day's digest says all that this one would. A day that has not come is a wrong clock's.
    if not person.is_active or its_day != digest_day(person):
        return False
    with translation.override(person.language):
        sections = [*due_sections(person), *defect_sections(person)]
        counts = [f"{part['title'].lower()} — {len(part['lines']) + part['more']}" for part in sections]
        subject = _("SAUT digest for %(day)s: %(counts)s") % {
            "day": show(its_day),
            "counts": ", ".join(counts),
        }
    return bool(sections) and deliver(person, MessageKind.DIGEST, day, subject, sections)


def _told_of(person: User) -> Q:
    stations = stations_told_of(person)
    return Q() if stations is None else Q(point__station__in=stations)


def due_sections(person: User) -> Iterator[Section]:
    calendar = Calendar(person)
    dues = (
        Due.objects.visible_to(person).filter(_told_of(person)).select_related("point__station", "district")
    )
    dues = dues.order_by("due_on", "point__station__sort_key", "point__sort_key", "card")
    parts = [
        ("failed", _("Out of norm"), counted_as("failed", calendar), {"failed": "true"}),
        ("overdue", str(STATUSES["overdue"]), counted_as("overdue", calendar), {"status": "overdue"}),
    ]
    if person.role == Role.MECHANIC:
        dues = dues.filter(at_own_stations(person)).exclude(card__in=RIDE_CARDS)
        # As in My work: a point that is switched off is not overdue, but still needs its checks.
        owed = counted_as("switched_off", calendar) & (calendar.dated("overdue") | calendar.dated("due_soon"))
        parts += [
            ("due_soon", str(STATUSES["due_soon"]), counted_as("due_soon", calendar), {}),
            ("off", _("Due at switched-off points"), owed, {}),
        ]
    crews = beyond_own_crews(person)
    for tone, title, condition, query in parts:
        rows = dues.filter(condition)
        if lines := [due_line(due, person, dated=tone != "failed") for due in rows[:MOST_LINES]]:
            listed = reverse("due", query=query | crews)
            whole = reverse("my-work") if person.role == Role.MECHANIC else listed
            yield section(title, tone, lines, rows.count(), whole)


def defect_sections(person: User) -> Iterator[Section]:
    """An electromechanic's own open defects, or those of a supervisor's crews that are late."""
    defects = Defect.objects.visible_to(person).filter(state=DefectState.OPEN).order_by("deadline", "pk")
    defects = defects.select_related("point__station", "district", "responsible", "record__snapshot")
    if person.role == Role.MECHANIC:
        listed = list(defects.filter(responsible=person))
    else:
        listed = [
            defect for defect in defects.filter(_told_of(person)).exclude(deadline=None) if defect.is_late
        ]
    if lines := [defect_line(defect) for defect in listed]:
        whole = reverse("defects", query={"state": "open", **beyond_own_crews(person)})
        yield section(_("Defects to mend"), "info", lines, more_path=whole)


def defect_line(defect: Defect) -> Line:
    details = [defect.summary, defect.deadline_in_words, defect.responsible]
    return line(defect.point.full_name, details, "defect", defect.uuid)


def due_line(due: Due, person: User, *, dated: bool = False) -> Line:
    details = [CARDS[due.card], None if person.district_id else due.district.name]
    if due.due_on and (dated or not due.failed):
        details += [_("due %(day)s") % {"day": show(due.due_on)}, due.why]
    return line(due.point.full_name, details, "sheet", due.point_id, due.card)
