"""The one page on which anything is withdrawn. It says beforehand what will change."""

from dataclasses import dataclass
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import User
from maintenance.accounts.rights import require
from maintenance.base.models import Attachment
from maintenance.checks.defect_handling import Closing
from maintenance.checks.models import CardPeriod, Defect, Entry, EntryType, SwitchOffRequest
from maintenance.checks.outages import SWITCHES
from maintenance.lifecycle.consequences import consequences_of, left_withdrawn, restating
from maintenance.lifecycle.models import CrewReport, UnitEntry
from maintenance.lifecycle.withdrawing import (
    Subject,
    goes_with,
    may_withdraw,
    role_to_withdraw,
    withdraw,
    withdraw_together,
)
from maintenance.norms import text_limits
from maintenance.registry.models import Point
from sautops.ui.current_user import user_of
from sautops.ui.forms import EntryIdField, PageForm, form_page, posted, problems_into, saves_once
from sautops.ui.links import Link, link_to
from sautops.ui.lookup import attachment_subject, subject_or_404
from sautops.web.registry.point_columns import point_crumbs


class VoidForm(PageForm):
    id = EntryIdField()
    reason = forms.CharField(
        label=_("Reason"), max_length=text_limits.REASON, widget=forms.Textarea({"rows": 3})
    )


@dataclass(frozen=True)
class Named:
    caption: str
    url: str


def void_link(subject: Subject, label: object = None, *, rare: bool = False) -> Link:
    return link_to(label or _("Void"), "entry-void", subject.uuid, icon="close", rare=rare)


def crumbs_of(user: User, subject: object) -> list[Link]:
    """They end at the page on which the subject stands."""
    if isinstance(subject, Attachment):
        owner = attachment_subject(user, subject.subject_type, subject.subject_id)
        if subject.subject_type in ("record", "trip"):
            return [link_to(_("Back"), subject.subject_type, subject.subject_id)]
        return point_crumbs(owner) if isinstance(owner, Point) else crumbs_of(user, owner)
    if isinstance(subject, Closing | Defect):
        defect = subject.defect if isinstance(subject, Closing) else subject
        return [*point_crumbs(defect.point), link_to(_("Defect"), "defect", defect.uuid)]
    if isinstance(subject, SwitchOffRequest):
        own = link_to(_("Request to switch off"), "switch-off-request", subject.uuid)
        return [*point_crumbs(subject.point), own]
    if isinstance(subject, UnitEntry):
        return [link_to(_("Workshop"), "units"), link_to(str(subject.unit), "unit", subject.unit_id)]
    if isinstance(subject, CrewReport):
        return [link_to(_("Crews' reports"), "reports"), link_to(str(subject), "report", subject.uuid)]
    if isinstance(subject, CardPeriod):
        return [link_to(_("Orders on periods"), "periods")]
    assert isinstance(subject, Entry)
    case = (
        [link_to(_("Renewal"), "renewal", subject.body["case"])] if subject.type == EntryType.RENEWAL else []
    )
    return [*point_crumbs(subject.point), *case]


def correction_of(subject: Subject) -> Link | None:
    """For a slip within an entry that is otherwise right."""
    if isinstance(subject, CrewReport):
        return link_to(_("Correct"), "report-correct", subject.uuid, icon="edit")
    if isinstance(subject, Entry) and subject.type in (EntryType.RECORD, *SWITCHES) and not subject.successor:
        name = "record-amend" if subject.card else "switch-correct"
        return link_to(_("Correct"), name, subject.uuid, icon="edit")
    return None


@saves_once
def void(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    subject = subject_or_404(user, uuid)
    require(user, role_to_withdraw(user, subject))
    if not may_withdraw(user, subject):
        raise PermissionDenied
    form, others, crumbs = VoidForm(posted(request)), goes_with(subject), crumbs_of(user, subject)
    # The other points of an order may be right. An outage's end or a report's defect cannot stay alone.
    is_an_order = bool(others) and isinstance(subject, Entry) and subject.type == EntryType.REVISION
    if is_an_order:
        form.fields["whole_order"] = forms.BooleanField(
            label=_("Also void it on the other points of this order: %(count)s") % {"count": len(others)},
            required=False,
            help_text="; ".join(other.point.full_name for other in others if isinstance(other, Entry)),
        )
    along = [] if is_an_order else others
    if form.is_valid():
        data = dict(form.cleaned_data)
        write = withdraw_together if data.pop("whole_order", False) or along else withdraw
        with problems_into(form):
            write(by=user, subject=subject, **data)
            messages.success(request, _("The entry is voided. It stays in the history, marked."))
            return redirect(crumbs[-1].url)
    outlook = consequences_of(user, subject, together=bool(along))
    return form_page(
        request,
        form,
        "lifecycle/void.html",
        title=_("Void the entry"),
        subtitle=subject.caption,
        breadcrumbs=crumbs,
        actions=[]
        if outlook.refusal and not outlook.blocked_by
        else list(filter(None, [correction_of(subject)])),
        outlook=outlook,
        refusal=outlook.refusal and next(iter(outlook.refusal.problems.values())),
        blocking=[Named(one.caption, reverse("entry-void", args=[one.uuid])) for one in outlook.blocked_by],
        along=list(dict.fromkeys(one.caption for one in (*along, *outlook.taken_along))),
        restating=restating(subject),
        left_withdrawn=left_withdrawn(subject),
    )
