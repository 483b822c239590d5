"""What is wrong with points: failed checks, switch-offs and overdue cards. Each kind has its oldest first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter

from django.db.models import Count, F, Min, OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role
from maintenance.checks.due import STATUSES
from maintenance.checks.models import Defect, DefectState, Due, Entry, EntryType, Outcome, Record
from maintenance.norms.cards import CARDS, RIDE_CARDS
from maintenance.norms.words import show
from maintenance.planning.attention import counted_as
from maintenance.planning.models import PlanItem
from maintenance.registry.models import Point
from sautops.listing import through
from sautops.ui.links import Link
from sautops.web.checks.defects import handling_of
from sautops.web.home.needs.need import Need, Outlook
from sautops.web.registry.point_columns import point_url

MOST_FINDINGS = 2
# All that the lines show. Building a query costs by its columns.
SHOWN_OF_A_DUE = ("card", "due_on", "reason", "since", "months", "point__name", "point__station__name")
SHOWN_OF_A_POINT = ("name", "station__name", "switched_off_at")


def _dues(outlook: Outlook, status: str) -> QuerySet[Due]:
    return Due.objects.visible_to(outlook.user).filter(outlook.here(), counted_as(status, outlook.calendar))


def _named(dues: QuerySet[Due]) -> QuerySet[Due]:
    return dues.select_related("point__station").only(*SHOWN_OF_A_DUE, "district")


def failed_checks(outlook: Outlook, most: int | None = None) -> Iterator[Need]:
    """A failure is as old as its defect, and its values are those of the latest check."""
    open_defects = Defect.objects.filter(state=DefectState.OPEN).exclude(record=None)
    opened = open_defects.filter(point=OuterRef("point"), record__card=OuterRef("card")).values("opened_on")
    by_age = _named(_dues(outlook, "failed")).alias(opened=Subquery(opened[:1]))
    dues = list(by_age.order_by("switched_off", F("opened").asc(nulls_last=True), "pk")[:most])
    if not dues:
        return
    points = [due.point_id for due in dues]
    failures = Record.objects.get_queryset().filter(point__in=points, outcome=Outcome.FAIL).standing()
    latest = {(one.point_id, one.card): one for one in failures.select_related("snapshot").in_history_order()}
    of_points = open_defects.filter(point__in=points).annotate(card=F("record__card"))
    defects = {(one.point_id, one.card): one for one in of_points.select_related("responsible")}
    for due in dues:
        # It may have been voided since the due dates were read.
        if record := latest.get((due.point_id, due.card)):
            yield _failure(outlook, due, record, defects.get((due.point_id, due.card)))


def _failure(outlook: Outlook, due: Due, record: Record, defect: Defect | None) -> Need:
    found, url = record.finding_messages, reverse("record", args=[record.uuid])
    others = len(found) > MOST_FINDINGS and _("and %(count)s more") % {"count": len(found) - MOST_FINDINGS}
    action = outlook.action(Role.MECHANIC, _("Check again"), _entering(due), url)
    if defect and not defect.responsible and outlook.supervises:
        action = Link(_("Assign"), reverse("defect", args=[defect.uuid]))
    return Need(
        "failed",
        _("Out of norm"),
        due.point.full_name,
        point_url(due),
        [_card(due.card), *found[:MOST_FINDINGS], others, defect and handling_of(defect)],
        defect.opened_on if defect else record.day,
        outlook.today(due.district_id),
        action,
        due.point_id,
    )


def switched_off(outlook: Outlook) -> QuerySet[Point]:
    points = Point.objects.visible_to(outlook.user).filter(outlook.here(through("station")), retired_on=None)
    return points.exclude(switched_off_at=None)


def switch_offs(outlook: Outlook, most: int | None = None) -> Iterator[Need]:
    named = switched_off(outlook).select_related("station").only(*SHOWN_OF_A_POINT, "district")
    points = list(named.order_by("switched_off_at", "pk")[:most])
    if not points:
        return
    entries = Entry.objects.filter(point__in=points, type=EntryType.SWITCH_OFF).standing()
    latest = {entry.point_id: entry for entry in entries.in_history_order()}
    for point in points:
        if entry := latest.get(point.pk):
            url = reverse("point", args=[point.pk])
            yield Need(
                "off",
                STATUSES["switched_off"],
                point.full_name,
                url,
                [entry.body["reason"]],
                entry.day,
                outlook.today(point.district_id),
                outlook.action(Role.SUPERVISOR, _("Switch on"), reverse("switch-on", args=[point.pk]), url),
                point.pk,
            )


def overdue_points(outlook: Outlook) -> Iterator[Need]:
    return _grouped(outlook, _dues(outlook, "overdue"), "point_id")


def overdue_stations(outlook: Outlook, most: int) -> Iterator[Need]:
    """One visit mends a station's track work."""
    dues = _dues(outlook, "overdue").exclude(card__in=RIDE_CARDS)
    oldest = dues.values_list("point__station").annotate(oldest=Min("due_on"))
    stations = [station for station, _day in oldest.order_by("oldest", "point__station")[:most]]
    if stations:
        yield from _grouped(outlook, dues.filter(point__station__in=stations), "point.station_id")


def overdue_rides(outlook: Outlook) -> Iterator[Need]:
    """One ride mends many stations."""
    rides = _dues(outlook, "overdue").filter(card__in=RIDE_CARDS).values_list("card")
    for card, count, oldest in rides.annotate(Count("pk"), oldest=Min("due_on")).order_by("oldest", "card"):
        url = outlook.list_url("due", status="overdue", card=card)
        yield Need(
            "overdue",
            STATUSES["overdue"],
            CARDS[card],
            url,
            [_("Points: %(count)s") % {"count": count}],
            oldest,
            max(outlook.calendar.days.values()),
            outlook.action(Role.MECHANIC, _("Enter a trip"), reverse("trip-route"), url),
        )


def _grouped(outlook: Outlook, dues: QuerySet[Due], by: str) -> Iterator[Need]:
    groups = defaultdict(list)
    for due in _named(dues).order_by("due_on", "point__sort_key", "card"):
        groups[attrgetter(by)(due)].append(due)
    points = {due.point_id for group in groups.values() for due in group}
    ahead = PlanItem.objects.filter(
        point__in=points, planned_on__gte=min(outlook.calendar.days.values(), default=date.max)
    )
    rows = ahead.values_list("point", "card").annotate(Min("planned_on"))
    planned = {(point, card): day for point, card, day in rows}
    return (
        _overdue(outlook, group, planned.get((group[0].point_id, group[0].card))) for group in groups.values()
    )


def _overdue(outlook: Outlook, dues: Sequence[Due], planned_on: date | None) -> Need:
    """`planned_on` is of the oldest."""
    first, today = dues[0], outlook.today(dues[0].district_id)
    point_id: int | None = first.point_id
    title, url = first.point.full_name, point_url(first)
    if len({due.point_id for due in dues}) == 1:
        facts = [
            _("%(card)s: due %(day)s") % {"card": due.card_info, "day": show(due.due_on)} for due in dues
        ]
        action = outlook.action(Role.MECHANIC, _("Enter a check"), _entering(first), url)
    else:
        station, point_id = first.point.station, None
        title, url = station.name, reverse("station", args=[station.pk])
        facts = [
            f"{_card(card)}: {', '.join(due.point.name for due in dues if due.card == card)}"
            for card in sorted({due.card for due in dues})
        ]
        action = Link(_("Look"), url)
    if planned_on:
        facts.append(_("planned for %(day)s") % {"day": show(planned_on)})
    if outlook.supervises and planned_on:
        visit = [first.point.station_id, planned_on.isoformat()]
        is_ride = first.card in RIDE_CARDS
        address = (
            reverse("plan-ride", args=[*visit, first.card]) if is_ride else reverse("plan-visit", args=visit)
        )
        action = Link(_("Open the visit"), address)
    elif outlook.supervises:
        month = reverse("plan-month", args=[first.district_id, today.year, today.month], query=outlook.crews)
        action = Link(_("Plan it"), month)
    assert first.due_on
    return Need("overdue", STATUSES["overdue"], title, url, facts, first.due_on, today, action, point_id)


def _card(card: int) -> str:
    return _("Card %(number)s") % {"number": card}


def _entering(due: Due) -> str:
    return (
        reverse("trip-route") if due.card in RIDE_CARDS else reverse("sheet", args=[due.point_id, due.card])
    )
