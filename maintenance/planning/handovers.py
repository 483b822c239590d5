"""After any change of a plan: stand-ins take over, and whoever gets or loses work is told."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from typing import NamedTuple
from uuid import uuid4

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, User
from maintenance.base.feed import note_changes
from maintenance.norms.cards import RIDE_CARDS
from maintenance.norms.words import show
from maintenance.planning.inbox import Line, deliver, line, section
from maintenance.planning.models import MessageKind, PlanItem
from maintenance.planning.models.decisions import STANDING
from maintenance.planning.progress import MISSED_WITHIN, progress_of
from maintenance.planning.roster import Roster

# A crew hears that its unassigned work has another day only if that is near.
NEAR = timedelta(31)
NEWS = {
    "got": (_("Work given to you"), "info"),
    "lost": (_("Work that is no longer yours"), "off"),
    "moved": (_("Your work has another day"), "soon"),
}


class Slot(NamedTuple):
    day: date
    station: int
    station_name: str
    crew: int | None
    card: int
    assignee: int | None


@contextmanager
def handing_over(district: District, by: User | None = None, *, of_crews: bool = True) -> Iterator[None]:
    """Around a change, under the plan's lock. Without `of_crews`, only assigned work is told of."""
    before = _slots(district, of_crews)
    yield
    roster = Roster(district)
    follow_absences(district, roster)
    _tell(roster, by, district.today(), before, _slots(district, of_crews))


def follow_absences(district: District, roster: Roster) -> None:
    """Gives open work to whoever acts for its person on its day, or back when nobody needs to."""
    on_its_day = district.absences.filter(
        STANDING, since__lte=OuterRef("planned_on"), until__gte=OuterRef("planned_on")
    )
    items = _in_hand(district).filter(Exists(on_its_day) | ~Q(absence=None))
    wanted = {}
    for item in items.select_related("point__station").prefetch_related("district"):
        if (hands := _hands(roster, item)) != (item.assignee_id, item.absence_id, item.instead_of_id):
            wanted[item] = hands
    changed = [work.item for work in progress_of(wanted) if work.is_open]
    for item in changed:
        item.assignee_id, item.absence_id, item.instead_of_id = wanted[item]
        item.changed_at = timezone.now()
    PlanItem.objects.bulk_update(changed, ["assignee", "absence", "instead_of", "changed_at"], 200)
    note_changes(("plan_item", item.pk, district.pk) for item in changed)


def _hands(roster: Roster, item: PlanItem) -> tuple[int | None, int | None, int | None]:
    """The item's `assignee`, `absence` and `instead_of`."""
    day, chosen = item.planned_on, item.chosen_id
    if item.absence_id and chosen not in roster.people:
        # The person has left, or the station has gone to another district.
        chosen = None
    own = roster.absence_of(chosen, day) if chosen else None
    if chosen and not own:
        return chosen, None, None
    acting, absence = roster.acting_for(chosen, day), own
    is_the_crews = not acting and item.card not in RIDE_CARDS
    if is_the_crews and (cover := roster.cover_of_crew(item.point.station.crew_id, day)):
        acting, absence = roster.acting_for(cover.person_id, day), own or cover
    return acting, absence.pk if absence else None, chosen


def _in_hand(district: District) -> QuerySet[PlanItem]:
    return PlanItem.objects.filter(district=district, planned_on__gte=district.today() - MISSED_WITHIN)


def _slots(district: District, of_crews: bool) -> dict[int, Slot]:
    items = _in_hand(district)
    station = ("point__station", "point__station__name", "point__station__crew")
    rows = (items if of_crews else items.exclude(assignee=None)).values_list(
        "pk", "planned_on", *station, "card", "assignee"
    )
    return {row[0]: Slot(*row[1:]) for row in rows}


def _doers(roster: Roster, slot: Slot | None, with_crew: bool) -> set[int]:
    if slot is None or slot.assignee:
        return {slot.assignee} if slot and slot.assignee else set()
    return set(roster.members[slot.crew]) if with_crew and slot.card not in RIDE_CARDS else set()


def _tell(
    roster: Roster, by: User | None, today: date, before: Mapping[int, Slot], after: Mapping[int, Slot]
) -> None:
    # By person, then by what happened: each slot with the day that it had, and how many checks.
    news: dict[int, dict[str, Counter[tuple[Slot, date]]]] = defaultdict(lambda: defaultdict(Counter))
    for pk in before.keys() | after.keys():
        old, new = before.get(pk), after.get(pk)
        if old == new:
            continue
        with_crew = bool(
            old and new and (old.assignee or new.assignee or min(old.day, new.day) <= today + NEAR)
        )
        had, has = _doers(roster, old, with_crew), _doers(roster, new, with_crew)
        for person in had | has:
            if old and person not in has:
                news[person]["lost"][old, old.day] += 1
            elif new and old and person in had and old.assignee == new.assignee:
                news[person]["moved"][new, old.day] += 1
            elif new and (new.assignee or not roster.absence_of(person, new.day)):
                news[person]["got"][new, new.day] += 1
            elif old and old.assignee == person:
                news[person]["lost"][old, old.day] += 1
    for person_id, own in news.items():
        if (to := roster.people.get(person_id)) and to != by:
            with translation.override(to.language):
                parts = [section(*NEWS[kind], list(_lines(own[kind]))) for kind in NEWS if kind in own]
                subject = str(_("Your planned work has changed"))
                subject += f" ({_('changed by %(name)s') % {'name': by.name}})" if by else ""
                deliver(to, MessageKind.PLAN, uuid4(), subject, parts)


def _lines(checks: Counter[tuple[Slot, date]]) -> Iterator[Line]:
    visits: dict[tuple[date, str, int, date], Counter[int]] = defaultdict(Counter)
    for (slot, was_on), count in checks.items():
        visits[slot.day, slot.station_name, slot.station, was_on][slot.card] += count
    for (day, name, station, was_on), cards in sorted(visits.items()):
        counts = {"cards": ", ".join(map(str, sorted(cards))), "checks": cards.total()}
        details = [
            _("Cards: %(cards)s. Checks: %(checks)s.") % counts,
            was_on != day and _("It was planned for %(day)s.") % {"day": show(was_on)},
        ]
        yield line(f"{show(day)} · {name}", details, "plan-visit", station, day.isoformat())
