"""The list of records, and a record's page."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

import django_filters
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import User
from maintenance.checks.defects import defect_of
from maintenance.checks.models import Entry, EntryType, Outcome, Record
from maintenance.checks.voiding import may_replace
from maintenance.norms.sheet import Confirmation, Field
from maintenance.norms.words import show
from sautops.listing import Column, DayFilter, Listing, list_page, through
from sautops.listing.exports import export_link
from sautops.listing.record_table import records_file
from sautops.ui.current_user import user_of
from sautops.ui.links import link_to
from sautops.ui.lookup import record_or_404
from sautops.web.lifecycle.withdrawal import void_link
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns, point_crumbs

STATES = {"standing": _("In force"), "amended": _("Amended"), "voided": _("Voided")}
IN_STATE = {
    "standing": Q(replaced_by=None),
    "amended": Q(replaced_by__type=EntryType.RECORD),
    "voided": Q(replaced_by__type=EntryType.VOID),
}
OUTCOME_TONES = {Outcome.PASS: "ok", Outcome.FAIL: "failed", Outcome.LATE: "soon"}


def verdict_badge(record: Entry) -> tuple[str, object]:
    if record.state != "standing":
        return "unknown", STATES[record.state]
    return OUTCOME_TONES[Outcome(record.outcome)], record.get_outcome_display()


class RecordFilters(PointRowFilters):
    card = card_filter()
    verdict = django_filters.ChoiceFilter(
        label=_("Result"), choices=[("pass", _("In norm")), ("fail", _("Out of norm"))], method="by_verdict"
    )
    state = django_filters.ChoiceFilter(label=_("State"), choices=list(STATES.items()), method="by_state")
    since = DayFilter("day", "gte", label=_("From"))
    until = DayFilter("day", "lte", label=_("To"))

    def by_verdict(self, rows: QuerySet[Record], name: str, verdict: str) -> QuerySet[Record]:
        return rows.filter(outcome=Outcome.PASS) if verdict == "pass" else rows.exclude(outcome=Outcome.PASS)

    def by_state(self, rows: QuerySet[Record], name: str, state: str) -> QuerySet[Record]:
        return rows.filter(IN_STATE[state])


def record_url(record: Entry) -> str:
    return reverse("record", args=[record.uuid])


def readings_file(listing: Listing, user: User, query: Mapping[str, Any], kind: str) -> HttpResponseBase:
    return records_file(listing.select(user, query), kind, in_words=True)


RECORDS = Listing(
    name="records",
    title=_("Records"),
    rows=lambda user: Record.objects.visible_to(user).select_related(
        "point__station", "district", "snapshot", "replaced_by"
    ),
    filters=RecordFilters,
    columns=[
        Column("performed_on", _("Date"), "day", link=record_url, sort=["day"]),
        *point_columns(),
        Column("card", _("Card"), sort=["card", "day"]),
        Column(
            "verdict", _("Result"), lambda row: verdict_badge(row)[1], badge=lambda row: verdict_badge(row)[0]
        ),
        Column("findings", _("What is wrong"), "finding_messages"),
        Column("performers", _("Performed by")),
        Column("entered", _("Entered"), "entered_at", sort=["pk"], export_only=True),
        Column("entered_by", _("Typed by"), lambda row: row.body["entered_by"]["name"], export_only=True),
        Column("note", _("Note"), lambda row: row.body["note"], export_only=True),
        Column("id", _("Record id"), "uuid", export_only=True),
    ],
    sort="-performed_on",
    empty=_("No checks yet. Open a point and fill in one of its cards."),
    other_files={"readings": readings_file},
    at_stations=through(),
)


def records_page(request: HttpRequest) -> HttpResponseBase:
    """The list, with the buttons of a table that has a column for each reading too."""
    files = [
        export_link(request, _("With readings, XLSX"), "readings-xlsx"),
        export_link(request, _("With readings, CSV"), "readings-csv", rare=True),
    ]
    return list_page(request, RECORDS, actions=[*files, *RECORDS.actions(user_of(request))])


def shown_reading(field: Field, value: Any) -> str:
    if isinstance(field, Confirmation):
        return field.answer(value)
    if field.TYPE == "date":
        return show(date.fromisoformat(value))
    return value if field.TYPE == "code" else f"{show(Decimal(value))}\u00a0{field.symbol}"


def reading_steps(record: Record) -> Iterator[tuple[object, list[dict[str, object]]]]:
    sheet = record.sheet
    causes = {finding.key: finding.cause(sheet) for finding in record.findings}
    for step in sheet.steps:
        rows: list[dict[str, object]] = [
            {
                "label": field.caption,
                "value": shown_reading(field, record.readings[field.key]),
                "norm": field.norm_given(record.readings),
                "is_code": field.TYPE == "code",
                "cause": causes.get(field.key),
            }
            for field in step.fields
            if field.key in record.readings
        ]
        if rows:
            yield step.title, rows


def last_version(record: Entry) -> Entry:
    """The end of its chain of amendments, which may be voided."""
    while record.successor and record.state == "amended":
        record = record.successor
    return record


def record_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    record, actions = record_or_404(user, uuid), []
    if "current" in request.GET:
        return redirect(record_url(last_version(record)))
    if may_replace(user, record):
        actions = [
            link_to(_("Correct"), "record-amend", uuid, icon="edit"),
            void_link(record),
        ]
    context = {
        "title": record.card_info,
        "subtitle": f"{record.point.full_name} · {show(record.day)}",
        "breadcrumbs": point_crumbs(record.point),
        "actions": actions,
        "record": record,
        "verdict": verdict_badge(record),
        "steps": list(reading_steps(record)),
        "defect": defect_of(record) if record.outcome == Outcome.FAIL else None,
    }
    return render(request, "checks/record.html", context)
