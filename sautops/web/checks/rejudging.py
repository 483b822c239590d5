"""The page on which an engineer judges anew the records that corrected nominal data see otherwise."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from maintenance.accounts.rights import require
from maintenance.checks.rejudging import judge_anew, misjudged
from maintenance.norms import text_limits
from maintenance.norms.words import show
from maintenance.registry.models import Point
from sautops.ui.current_user import user_of
from sautops.ui.forms import PageForm, carry_version, edits, form_page, posted, problems_into
from sautops.ui.lookup import point_or_404
from sautops.web.checks.records import verdict_badge
from sautops.web.registry.point_columns import point_crumbs


class RejudgingForm(PageForm):
    reason = forms.CharField(label=_("Reason for the correction"), max_length=text_limits.REASON)


@edits(Point)
def rejudge(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, Role.ENGINEER, point.district_id)
    looks, form = misjudged(point), RejudgingForm(posted(request))
    for look in (look for look in looks if look.can_be_saved):
        label = f"{show(look.record.day)} · {look.record.card_info}"
        form.fields[str(look.record.uuid)] = forms.BooleanField(label=label, required=False, initial=True)
    carry_version(form, {f"№ {look.record.number}": look.finding_messages or _("In norm") for look in looks})
    if form.is_valid():
        data = dict(form.cleaned_data)
        reason, chosen = data.pop("reason"), [UUID(name) for name, is_ticked in data.items() if is_ticked]
        if not chosen:
            form.add_error(None, _("Tick at least one record."))
        else:
            with problems_into(form):
                amended = judge_anew(by=user, point=point, reason=reason, records=chosen)
                messages.success(request, _("Records judged anew: %(count)s.") % {"count": len(amended)})
                return redirect("point", pk)
    return form_page(
        request,
        form,
        "checks/rejudge.html",
        title=_("Judge records anew"),
        subtitle=point.full_name,
        breadcrumbs=point_crumbs(point),
        rows=[
            (look, verdict_badge(look.record), form[str(look.record.uuid)] if look.can_be_saved else None)
            for look in looks
        ],
        may_save=len(form.fields) > 1,
    )
