"""What waits at a person's desk: requests, defects, trips, drivers' reports and signatures."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Min, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role
from maintenance.checks.confirming import awaiting_confirmation
from maintenance.checks.models import Defect, DefectState, Unreviewed
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.patterns import suspect_locomotives, suspect_points
from maintenance.norms.words import show
from maintenance.planning.models.trips import passing
from maintenance.planning.review import returned_to
from sautops.ui.links import Link
from sautops.web.checks.defects import handling_of
from sautops.web.checks.records import record_url
from sautops.web.checks.switch_off_requests import waiting_requests
from sautops.web.home.needs.need import Need, Outlook
from sautops.web.lifecycle.reports import at_or_unplaced
from sautops.web.planning.trips import trips_to_complete
from sautops.web.registry.point_columns import point_url


def requests_to_switch_off(outlook: Outlook, most: int) -> Iterator[Need]:
    # There are seldom any, and a join costs by its columns even then.
    waiting = waiting_requests(outlook.user).filter(outlook.here()).select_related(None)
    for asked in waiting.prefetch_related("point__station", "district", "asked_by")[:most]:
        url = reverse("switch-off-request", args=[asked.uuid])
        yield Need(
            "failed",
            _("Request to switch off"),
            asked.point.full_name,
            point_url(asked),
            [asked.reason, asked.asked_by, asked.when],
            asked.district.local(asked.asked_at).date(),
            outlook.today(asked.district_id),
            outlook.action(Role.SUPERVISOR, _("Decide"), url, url),
        )


def unattended_defects(outlook: Outlook, most: int) -> Iterator[Need]:
    """Those entered by hand that are late or nobody's. One of a failed check stands with that check."""
    by_hand = Defect.objects.visible_to(outlook.user).filter(
        outlook.here(), state=DefectState.OPEN, record=None
    )
    waiting = by_hand.filter(Q(responsible=None) | Q(deadline__lt=min(outlook.calendar.days.values())))
    related = waiting.prefetch_related("point__station", "responsible")
    for defect in related.order_by("opened_on", "pk")[:most]:
        url = reverse("defect", args=[defect.uuid])
        yield Need(
            "overdue" if defect.responsible else "soon",
            _("Defect"),
            defect.point.full_name,
            point_url(defect),
            [defect.description, handling_of(defect)],
            defect.opened_on,
            outlook.today(defect.district_id),
            Link(_("Assign") if outlook.supervises and not defect.responsible else _("Look"), url),
        )


def returned_records(outlook: Outlook) -> Iterator[Need]:
    """The person's own, wherever they were made."""
    for comment in returned_to(outlook.user):
        record = comment.record
        yield Need(
            "overdue",
            _("Returned"),
            record.point.full_name,
            record_url(record),
            [record.card_info, f"{comment.signature['name']}: {comment.text}"],
            comment.at.date(),
            outlook.today(record.district_id),
            Link(_("Correct"), reverse("record-amend", args=[record.uuid])),
        )


def unfinished_trips(outlook: Outlook, most: int) -> Iterator[Need]:
    for trip, (tone, state) in trips_to_complete(outlook.user, outlook.here(passing), most):
        url = reverse("trip", args=[trip.uuid])
        lacks = trip.lacks and f"{_('Lacks')}: {', '.join(map(str, trip.lacks))}"
        yield Need(
            tone,
            state,
            _("Trip of %(day)s") % {"day": show(trip.day)},
            url,
            [trip.card_info, trip.made_by, lacks],
            trip.day,
            outlook.today(trip.district_id),
            outlook.action(Role.MECHANIC, _("Process") if trip.unprocessed else _("Complete"), url, url),
        )


def repeated_reports(outlook: Outlook, most: int) -> Iterator[Need]:
    reports = CrewReport.objects.visible_to(outlook.user).filter(outlook.here(at_or_unplaced))

    def need(title: str, advice: str, row: dict[str, Any], **query: object) -> Need:
        url, today = reverse("reports", query=query), max(outlook.calendar.days.values())
        action = Link(_("Look into it"), url)
        return Need("soon", _("Crews' reports"), title, url, [advice], row["since"], today, action)

    for row in suspect_points(reports).annotate(since=Min("day"))[:most]:
        advice = _("Look at the point. Different locomotives: %(number)s.") % {"number": row["locomotives"]}
        yield need(f"{row['station']}, {row['name']}", advice, row, point=row["point"])
    for row in suspect_locomotives(reports).annotate(since=Min("day"))[:most]:
        advice = _("Look at the locomotive. Different points: %(number)s.") % {"number": row["points"]}
        yield need(row["name"], advice, row, locomotive=row["name"])


def signatures(outlook: Outlook) -> Iterator[Need]:
    """A line for all that the person is to confirm, and one for all that they are to countersign."""
    user = outlook.user
    owed: list[tuple[QuerySet[Any], str, str, Link]] = [
        (
            awaiting_confirmation(user),
            _("Confirm your work"),
            _("Records that name you as a performer: %(count)s."),
            Link(_("Confirm"), reverse("signatures")),
        )
    ]
    # An engineer may countersign too, but it is not asked of them.
    if user.role == Role.SUPERVISOR:
        owed.append(
            (
                Unreviewed.objects.visible_to(user).filter(outlook.here(district="point__district")),
                _("Review"),
                _("Records that wait for your countersignature: %(count)s."),
                Link(_("Countersign"), outlook.list_url("review")),
            )
        )
    for records, title, words, action in owed:
        found = records.aggregate(count=Count("pk"), since=Min("day"))
        if found["count"]:
            today = max(outlook.calendar.days.values())
            yield Need(
                "info", _("Signature"), title, action.url, [words % found], found["since"], today, action
            )
