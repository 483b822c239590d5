"""The monthly report: as it stands, issuing it, and the issues that are kept."""

from contextlib import nullcontext
from itertools import islice
from typing import Any
from uuid import UUID

from dateutil.relativedelta import relativedelta
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, Role, User
from maintenance.accounts.own_crews import EVERY_CREW
from maintenance.accounts.rights import require
from maintenance.norms.words import show
from passports import printer
from passports.models import IssuedReport
from passports.report.drawing import NUMBERS
from passports.report.files import Document, report_pdf, report_xlsx
from passports.report.issuing import document_of, issue_report, standing_of
from passports.report.scope import Scope
from sautops.listing import Column, DayFilter, DistrictFilter, Filters, Listing, RelatedFilter, has_districts
from sautops.listing.exports import XLSX
from sautops.ui.current_user import user_of
from sautops.ui.forms import problems_into
from sautops.ui.links import Link, link_to
from sautops.ui.pdf_response import pdf_response
from sautops.web.passports.report_form import ReportForm, place_query, query_of
from sautops.web.registry.point_list import crews_of

MEDIA_TYPES = {"pdf": "application/pdf", "xlsx": XLSX}
MOST_CHANGES_SHOWN = 100
TITLE = _("Monthly report")


class IssueFilters(Filters):
    district = DistrictFilter()
    crew = RelatedFilter("crew", crews_of, label=_("Crew"))
    since = DayFilter("until", "gte", label=_("From"))
    until = DayFilter("since", "lte", label=_("To"))


def period_of(row: IssuedReport | Scope) -> str:
    return f"{show(row.since)} – {show(row.until)}"


ISSUES = Listing(
    name="issued-reports",
    title=_("Issued reports"),
    rows=lambda user: (
        IssuedReport.objects.visible_to(user).without_contents().select_related("district", "railway")
    ),
    filters=IssueFilters,
    columns=[
        Column(
            "period",
            _("Period"),
            period_of,
            link=lambda row: reverse("issued-report", args=[row.uuid]),
            sort=["since"],
        ),
        Column("place", _("Report of"), "place_name"),
        Column(
            "district", _("District"), lambda row: row.district and row.district.code, shown=has_districts
        ),
        Column("number", _("Issue no."), numeric=True),
        Column("issued_at", _("Issued on"), sort=["issued_at"]),
        Column("issued_by", _("Issued by"), lambda row: row.signature["name"]),
    ],
    sort="-issued_at",
    empty=_("No report has been issued yet."),
    actions=lambda user: [link_to(TITLE, "figure-report", icon="document", primary=True)],
)


def _lists(user: User, scope: Scope) -> dict[str, str]:
    """By each number of the summary, the list that it counts."""
    if not scope.district and District.objects.visible_to(user).exclude(railway=scope.railway).exists():
        return {}
    place = place_query(scope)

    def listed(page: str, **more: object) -> str:
        return reverse(page, query={**place, "since": scope.since, "until": scope.until, **more})

    mended = {**place, "mended_since": scope.since, "mended_until": scope.until}
    lists = {
        "passed": listed("records", verdict="pass", state="standing"),
        "terms": listed("figure-terms"),
        "missed": listed("figure-terms", on_time="false"),
        "overdue_at_end": reverse("figure-overdue", query={**place, "until": scope.until}),
        "failures": listed("figure-failures"),
        "mended": reverse("figure-failures", query=mended),
        "switch_offs": listed("figure-downtimes"),
        "hours_off": listed("figure-downtimes"),
        "rides": listed("trips", state="ridden"),
    }
    if scope.district and scope.since.day == 1 and scope.until == scope.since + relativedelta(day=31):
        month = [scope.district.pk, scope.since.year, scope.since.month]
        graph = reverse("plan-month", args=month, query={"crew": scope.crew.pk} if scope.crew else EVERY_CREW)
        lists |= dict.fromkeys(("planned", "done", "undone"), graph)
    return lists


def _shown(document: Document, lists: dict[str, str]) -> dict[str, Any]:
    changes = document.changes.rows if document.changes else {}
    summary = document.report.sections["summary"].rows
    return {
        "document": document,
        "numbers": [
            (NUMBERS.get(key, label), value, lists.get(key)) for key, (label, value) in summary.items()
        ],
        "changes": list(islice(changes.values(), MOST_CHANGES_SHOWN)),
        "more_changes": max(len(changes) - MOST_CHANGES_SHOWN, 0),
    }


def _file_links(page: str, args: list[object], query: dict[str, Any]) -> list[Link]:
    return [
        Link(kind.upper(), reverse(f"{page}-{kind}", args=args, query=query), icon)
        for kind, icon in (("pdf", "print"), ("xlsx", "download"))
    ]


def report_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = ReportForm(request.GET, user)
    if request.method == "POST":
        require(user, Role.SUPERVISOR)
    context: dict[str, Any] = {
        "title": TITLE,
        "form": form,
        "breadcrumbs": [link_to(_("Figures"), "figures")],
    }
    context["actions"] = [link_to(ISSUES.title, "issued-reports", icon="history")]
    if form.is_valid():
        scope = form.scope()
        with problems_into(form):
            if request.method == "POST":
                return _issue(request, scope)
            standing = standing_of(user, scope)
            context |= _shown(standing.draft, _lists(user, scope)) | {
                "subtitle": f"{scope.place.name} · {period_of(scope)}",
                "actions": [*_file_links("figure-report", [], query_of(scope)), *context["actions"]],
                "current": standing.issued,
                "issues": IssuedReport.objects.of(scope).without_contents(),
                "may_issue": scope.allows(user, Role.SUPERVISOR) and not standing.issued,
                "address": reverse("figure-report", query=query_of(scope)),
            }
    # Someone who sees several railways has to choose first, and has done nothing wrong yet.
    is_refused = form.errors and (request.GET or request.method == "POST")
    return render(request, "passports/report_page.html", context, status=400 if is_refused else 200)


def _issue(request: HttpRequest, scope: Scope) -> HttpResponse:
    issued, is_new = issue_report(by=user_of(request), scope=scope)
    if is_new:
        messages.success(request, _("The report is issued, and is kept as it is."))
    else:
        messages.info(request, _("Nothing has changed since this issue, so no new one was made."))
    return redirect("issued-report", issued.uuid)


def issue_or_404(user: User, uuid: UUID) -> IssuedReport:
    return get_object_or_404(IssuedReport.objects.visible_to(user), uuid=uuid)


def issue_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    issued = issue_or_404(user_of(request), uuid)
    today = Link(
        _("Compare with today's data"), reverse("figure-report", query=query_of(issued.scope)), "history"
    )
    context = _shown(document_of(issued), {}) | {
        "title": _("Monthly report, issue %(number)s") % {"number": issued.number},
        "subtitle": f"{issued.place_name} · {period_of(issued)}",
        "breadcrumbs": [link_to(_("Figures"), "figures"), link_to(ISSUES.title, "issued-reports")],
        "actions": [*_file_links("issued-report", [uuid], {}), today],
        "issued": issued,
        "issues": IssuedReport.objects.of(issued.scope).without_contents(),
    }
    return render(request, "passports/report_page.html", context)


def _workbook_response(document: Document) -> HttpResponse:
    disposition = content_disposition_header(True, f"{slugify(document.file_name, allow_unicode=True)}.xlsx")
    return HttpResponse(
        report_xlsx(document), content_type=XLSX, headers={"Content-Disposition": disposition}
    )


def issue_response(issued: IssuedReport, kind: str) -> HttpResponse:
    document = document_of(issued)
    return pdf_response(issued.pdf, document.file_name) if kind == "pdf" else _workbook_response(document)


def report_response(user: User, scope: Scope, kind: str) -> HttpResponse:
    """The latest issue if it still holds, or else a draft with what has changed. It issues nothing."""
    with printer.place_in_queue() if kind == "pdf" else nullcontext():
        standing = standing_of(user, scope)
        if standing.issued:
            return issue_response(standing.issued, kind)
        draft = standing.draft
        return (
            pdf_response(report_pdf(draft), draft.file_name) if kind == "pdf" else _workbook_response(draft)
        )


def report_file(request: HttpRequest, kind: str) -> HttpResponse:
    user = user_of(request)
    form = ReportForm(request.GET, user)
    with problems_into(form):
        return report_response(user, form.scope(), kind)
    return redirect(f"{reverse('figure-report')}?{request.GET.urlencode()}")


def issue_file(request: HttpRequest, uuid: UUID, kind: str) -> HttpResponse:
    return issue_response(issue_or_404(user_of(request), uuid), kind)
