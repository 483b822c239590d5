"""Confirming work that a colleague has entered, and what a record's page shows of its signatures."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple, TypedDict
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.checks.confirming import ANSWERS, awaiting_confirmation, confirm, decline, login_in
from maintenance.checks.models import Meaning, Record
from maintenance.checks.omissions import omissions_of
from maintenance.checks.signers import Standing, signers_of
from maintenance.norms import text_limits
from maintenance.norms.problems import Invalid
from maintenance.norms.words import show
from maintenance.planning.review import MOST_SIGNED_AT_ONCE, is_author, returned_to
from maintenance.registry.models import Station
from sautops.ui.current_user import user_of
from sautops.ui.lookup import record_or_404
from sautops.web.checks.records import record_url, verdict_badge
from sautops.web.planning.review import records_named

MOST_LINES = 10
# Each is a field of the form, and a request may have only so many.
MOST_SHOWN = MOST_SIGNED_AT_ONCE // 2
TONES = {
    Standing.SIGNED: "ok",
    Standing.UNCONFIRMED: "soon",
    Standing.DECLINED: "failed",
    Standing.OUTSIDE: "unknown",
    Standing.ON_PAPER: "unknown",
}


class Line(TypedDict):
    title: str
    detail: str
    url: str
    tone: str


class Visit(NamedTuple):
    station: Station
    day: date
    rows: list[tuple[Record, tuple[str, object]]]


def waiting_lines(user: User) -> list[Line]:
    """For a home screen: the person's returned records, and the visits that they are yet to confirm."""
    lines = [
        Line(
            title=_("Record returned: %(point)s") % {"point": comment.record.point.full_name},
            detail=f"{comment.signature['name']}: {comment.text}",
            url=record_url(comment.record),
            tone="overdue",
        )
        for comment in returned_to(user)[:MOST_LINES]
    ]
    visits = awaiting_confirmation(user).values_list("day", "point__station__name").annotate(Count("pk"))
    return lines + [
        Line(
            title=_("Confirm your work: %(station)s, %(day)s") % {"station": station, "day": show(day)},
            detail=_("Records that name you as a performer: %(count)s.") % {"count": count},
            url=reverse("signatures"),
            tone="soon",
        )
        for day, station, count in visits.order_by("-day", "point__station__name")[:MOST_LINES]
    ]


def _answer(request: HttpRequest, ids: Sequence[str]) -> None:
    user = user_of(request)
    require(user, Role.MECHANIC)
    try:
        records = records_named(user, list(ids))
        if "decline" in request.POST:
            decline(by=user, records=records, reason=request.POST.get("reason", ""))
            done = _("Records declined: %(count)s. The supervisor is told.")
        else:
            confirm(by=user, records=records)
            done = _("Records signed: %(count)s.")
    except Invalid as error:
        for key, cause in error.problems.items():
            messages.error(request, f"{_('Why you decline')}: {cause}" if key == "reason" else str(cause))
    except PermissionDenied as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, done % {"count": len(records)})


def waiting_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.MECHANIC)
    if request.method == "POST":
        _answer(request, request.POST.getlist("records"))
        return redirect("signatures")
    waiting = awaiting_confirmation(user).select_related("point__station", "replaced_by")
    visits = defaultdict(list)
    for record in waiting.order_by("-day", "point__station", "point__sort_key", "card", "pk")[:MOST_SHOWN]:
        visits[record.point.station, record.day].append((record, verdict_badge(record)))
    context = {
        "title": _("Work to confirm"),
        "subtitle": _("Colleagues have named you as a performer. What you confirm, you sign."),
        "visits": [Visit(station, day, rows) for (station, day), rows in visits.items()],
        "longest_reason": text_limits.REASON,
    }
    return render(request, "planning/review/waiting.html", context)


@require_POST
def answer_for_one(request: HttpRequest, uuid: UUID) -> HttpResponse:
    _answer(request, [str(record_or_404(user_of(request), uuid).uuid)])
    return redirect("record", uuid)


def _last_answer(user: User, record: Record) -> str | None:
    """Blank if the person may answer for this record and has not; None if they may not."""
    is_open = record.state == "standing" and "copied_from" not in record.body
    is_colleague = record.entered_by_id != user.pk and may(user, Role.MECHANIC, record.district_id)
    if not (is_open and is_colleague and login_in(record, user)):
        return None
    last = record.signatures.filter(by=user, meaning__in=ANSWERS).order_by("number").last()
    return last.meaning if last else ""


def signatures_context(user: User, record: Record) -> dict[str, Any]:
    answer = _last_answer(user, record)
    return {
        "record": record,
        "signers": [(signer, TONES[signer.standing]) for signer in signers_of([record])[record.pk]],
        "may_confirm": answer in ("", Meaning.DECLINED),
        "may_decline": answer in ("", Meaning.PERFORMED),
        "longest_reason": text_limits.REASON,
    }


def notices_context(user: User, record: Record) -> dict[str, Any]:
    """What stands at the top of a record's page while something is still to be done about it."""
    if record.state != "standing":
        return {}
    is_open = is_author(user, record) and not hasattr(record, "countersignature")
    return {
        "omissions": omissions_of([record]).get(record.pk, ()),
        "returned": is_open and record.comments.filter(returns=True).order_by("pk").last(),
        "awaits_me": _last_answer(user, record) == "",
    }
