"""The review list, and countersigning and commenting on a record's page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.checks.models import Record
from maintenance.norms.problems import Invalid
from maintenance.norms.words import show
from maintenance.planning.models import Comment
from maintenance.planning.review import (
    LONGEST_COMMENT,
    MOST_SIGNED_AT_ONCE,
    awaiting_review,
    comment_on,
    corrects_a_returned_one,
    countersign,
    is_returned,
    marks_of_waiting,
    may_comment,
)
from sautops.listing import Column, Listing, list_page, through
from sautops.ui.current_user import user_of
from sautops.ui.display import fragment
from sautops.ui.forms import EntryIdField, PageForm, form_page, posted, problems_into, saves_once
from sautops.ui.lookup import record_or_404
from sautops.web.checks.records import RECORDS, RecordFilters, record_url
from sautops.web.planning.review_marks import add_marks
from sautops.web.registry.point_columns import point_crumbs


class ReviewFilters(RecordFilters):
    # Only records in force wait.
    state = None
    returned = django_filters.ChoiceFilter(
        label=_("Returned"),
        choices=[("waiting", _("Not corrected yet")), ("corrected", _("Corrected after return"))],
        method="by_return",
    )

    def by_return(self, rows: QuerySet[Record], name: str, state: str) -> QuerySet[Record]:
        return (
            rows.filter(is_returned())
            if state == "waiting"
            else rows.filter(corrects_a_returned_one(), ~is_returned())
        )


REVIEW = Listing(
    name="review",
    title=_("Review"),
    rows=lambda user: awaiting_review(user).select_related(
        "point__station", "district", "snapshot", "replaced_by"
    ),
    prepare=add_marks,
    filters=ReviewFilters,
    columns=[
        *RECORDS.columns,
        Column(
            "commented",
            _("Comments"),
            lambda record: record.talk and record.talk.label,
            link=lambda record: f"{record_url(record)}#review",
            badge=lambda record: record.talk and record.talk.tone,
        ),
        Column("lacks", _("What it lacks")),
    ],
    sort="-performed_on",
    empty=_("Every record has been countersigned."),
    least_role=Role.SUPERVISOR,
    counted=lambda user, rows: rows if user.district_id else marks_of_waiting(rows),
    at_stations=through(),
)


def tick_box(record: Record) -> str:
    """A returned record's box has a name of its own, which "All on this page" leaves alone."""
    name = "returned" if vars(record).get("is_returned") else "records"
    return fragment("planning/review/tick_box.html", record=record, card=str(record.card_info), name=name)


# One column for both, or the table outgrows a desktop.
FAULTS = Column("faults", _("What is wrong or lacking"), lambda row: [*row.finding_messages, *row.lacks])
ON_THE_PAGE = [FAULTS if one.key == "findings" else one for one in REVIEW.columns if one.key != "lacks"]
WITH_TICK_BOXES = replace(REVIEW, columns=[Column("tick", _("Choose"), tick_box), *ON_THE_PAGE])


def records_named(user: User, ids: list[str]) -> list[Record]:
    if not ids:
        raise Invalid({"records": _("Tick at least one record.")})
    if len(ids) > MOST_SIGNED_AT_ONCE:
        raise Invalid({"records": _("Choose from 1 to %(most)s records.") % {"most": MOST_SIGNED_AT_ONCE}})
    unknown = Invalid({"records": _("Nothing of yours has this id or code.")})
    try:
        wanted = {UUID(text) for text in ids}
    except ValueError:
        raise unknown from None
    records = list(Record.objects.visible_to(user).filter(uuid__in=wanted))
    if len(records) < len(wanted):
        raise unknown
    return records


def sign(request: HttpRequest, ids: list[str], returned: Sequence[str] = ()) -> None:
    """`returned` are those that the supervisor signs though they know them to be returned."""
    user = user_of(request)
    require(user, Role.SUPERVISOR)
    try:
        records = records_named(user, [*ids, *returned])
        unawares = Record.objects.filter(is_returned(), uuid__in=ids, countersignature=None)
        if first := unawares.select_related("point__station").first():
            cause = _("A record of %(point)s has been returned meanwhile. Nothing was signed.")
            raise Invalid({"records": cause % {"point": first.point.full_name}})
        signed = countersign(by=user, records=records)
    except Invalid as error:
        messages.error(request, str(error.problems["records"]))
    else:
        # A record keeps its first countersignature, and a colleague may have been quicker.
        own = sum(one.by_id == user.pk for one in signed)
        if own:
            messages.success(request, _("Records countersigned: %(count)s.") % {"count": own})
        if others := len(signed) - own:
            text = _("Records that a colleague has already countersigned: %(count)s. That signature stays.")
            messages.warning(request, text % {"count": others})


def review(request: HttpRequest) -> HttpResponseBase:
    if request.method == "POST":
        sign(request, request.POST.getlist("records"), request.POST.getlist("returned"))
        return redirect(request.get_full_path())
    listing = REVIEW if request.GET.get("export") else WITH_TICK_BOXES
    subtitle = _("A record counts from the moment it is saved. Review holds up no due date.")
    return list_page(request, listing, "planning/review/review.html", subtitle=subtitle)


@require_POST
def countersign_one(request: HttpRequest, uuid: UUID) -> HttpResponse:
    record = record_or_404(user_of(request), uuid)
    ids = [str(record.uuid)]
    sign(request, *(([], ids) if request.POST.get("returned") else (ids, [])))
    return redirect("record", uuid)


class CommentForm(PageForm):
    id = EntryIdField()
    text = forms.CharField(label=_("Comment"), max_length=LONGEST_COMMENT, widget=forms.Textarea({"rows": 2}))
    # Set by the button that was pressed.
    returns = forms.BooleanField(required=False, widget=forms.HiddenInput)


@saves_once
def comment(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    record = record_or_404(user, uuid)
    require(user, Role.MECHANIC, record.district_id)
    form = CommentForm(posted(request))
    if form.is_valid():
        with problems_into(form, {"returns": "text"}):
            comment_on(by=user, record=record, **form.cleaned_data)
            return redirect(reverse("record", args=[uuid], fragment="review"))
    subtitle = f"{record.card_info} · {show(record.day)}"
    return form_page(
        request,
        form,
        title=_("Comment"),
        subtitle=subtitle,
        breadcrumbs=point_crumbs(record.point),
        submit=_("Send"),
    )


def review_context(user: User, record: Record) -> dict[str, Any]:
    """What the review panel of a record's page shows."""
    signature = getattr(record, "countersignature", None)
    waits = not signature and not record.copied and record.state == "standing"
    # Those on the records that it corrects tell why it was made.
    thread = Comment.objects.filter(
        record__point=record.point_id, record__place=record.place, record__number__lte=record.number
    )
    comments = list(thread.order_by("pk"))
    returned = {comment.record_id for comment in comments if comment.returns}
    return {
        "is_returned": waits and record.pk in returned,
        "is_corrected": waits and bool(returned) and record.pk not in returned,
        "record": record,
        "signature": signature,
        "waits": waits,
        "may_sign": waits and may(user, Role.SUPERVISOR, record.district_id),
        "comments": comments,
        "form": CommentForm(auto_id="comment_%s") if may_comment(user, record) else None,
    }
