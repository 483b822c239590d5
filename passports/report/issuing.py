"""A report as it stands today, and issuing it."""

from base64 import b64encode
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import require
from maintenance.base.errors import Conflict
from maintenance.base.feed import note_in_scope
from passports.models import IssuedReport
from passports.report.changes import changes_between
from passports.report.content import as_text
from passports.report.drawing import draw
from passports.report.files import Document, Issue, report_pdf
from passports.report.scope import Scope
from passports.report.sources import points_behind

MOST_ATTEMPTS = 3


@dataclass(frozen=True)
class Standing:
    draft: Document
    # The latest issue, if today's data would say nothing else.
    issued: IssuedReport | None


def standing_of(user: User, scope: Scope) -> Standing:
    _require(user, scope, Role.READER)
    behind = points_behind(scope)
    # Read first: whatever is issued after this takes the number that this draft would.
    last = IssuedReport.objects.of(scope).defer("pdf_base64").first()
    report = draw(user, scope)
    if last is None:
        return Standing(Document(report, behind=behind), None)
    changes = changes_between(last.report, report)
    draft = Document(report, None, changes, last.number, behind)
    return Standing(draft, None if changes.rows or behind else last)


def issue_report(*, by: User, scope: Scope) -> tuple[IssuedReport, bool]:
    """The issue, and whether it is new: a report in which nothing has changed is not issued again.

    Drawing and printing take seconds, so they hold no lock, and the issue's number decides a race.
    """
    _require(by, scope, Role.SUPERVISOR)
    for _attempt in range(MOST_ATTEMPTS):
        standing = standing_of(by, scope)
        if standing.issued:
            return standing.issued, False
        if standing.draft.behind:
            raise Conflict({"report": _("Some points are still being counted. Try again in a moment.")})
        issued = _printed(by, scope, standing.draft)
        try:
            with transaction.atomic():
                issued.save()
                note_in_scope("issued_report", issued.uuid, issued.district_id, issued.railway_id)
        except IntegrityError:
            continue
        return issued, True
    raise Conflict({"report": _("Someone else is issuing this report. Try again in a moment.")})


def _printed(by: User, scope: Scope, draft: Document) -> IssuedReport:
    issued = IssuedReport(
        railway=scope.railway,
        district=scope.district,
        crew=scope.crew,
        place_key=scope.key,
        place_name=scope.place.name,
        since=scope.since,
        until=scope.until,
        number=draft.follows + 1,
        issued_by=by,
        signature=by.signature(),
        issued_at=timezone.now(),
        time_zone=scope.district.timezone if scope.district else by.time_zone,
        text=as_text(draft.report),
        changes_text=as_text(draft.changes) if draft.changes else "",
    )
    issued.pdf_base64 = b64encode(report_pdf(document_of(issued))).decode()
    return issued


def document_of(issued: IssuedReport) -> Document:
    at = issued.issued_at.astimezone(ZoneInfo(issued.time_zone))
    issue = Issue(issued.number, issued.signature["name"], issued.signature["position"], at)
    return Document(issued.report, issue, issued.changes, issued.number - 1)


def _require(user: User, scope: Scope, role: Role) -> None:
    require(user, role)
    if not scope.allows(user, role):
        raise PermissionDenied(_("This report covers more than your role does."))
