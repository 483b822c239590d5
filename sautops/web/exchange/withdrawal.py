"""Undoing a whole import: the page asks for the reason, or names what rests on the import."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Crew, User
from maintenance.accounts.rights import may, require
from maintenance.checks.models import Defect, Entry, SwitchOffRequest
from maintenance.exchange.importing import ROLES
from maintenance.exchange.models import ImportRun
from maintenance.exchange.origin import Dependent
from maintenance.exchange.withdrawing import (
    dependents_of,
    is_being_withdrawn,
    refusal_of,
    rows_saved,
    why_not,
    withdraw_import,
)
from maintenance.lifecycle.models import CrewReport, UnitEntry
from maintenance.registry.models import Point, Unit
from sautops.ui.current_user import user_of
from sautops.ui.forms import form_page, posted, problems_into, saves_once
from sautops.ui.links import link_to
from sautops.web.exchange.imports import KINDS, run_or_404
from sautops.web.lifecycle.withdrawal import Named, VoidForm


def withdrawal_context(user: User, run: ImportRun) -> dict[str, Any]:
    """For `exchange/withdrawal.html`, on the import's own page."""
    is_at_work = is_being_withdrawn(run)
    is_offered = run.state == "imported" and rows_saved(run) and not is_at_work and may(user, ROLES[run.kind])
    return {
        "actions": [link_to(_("Undo the import"), "import-void", run.uuid, icon="close")]
        if is_offered
        else [],
        "is_being_withdrawn": is_at_work,
        "withdrawal_refusal": refusal_of(run),
    }


def _url_of(dependent: Dependent) -> str:
    match subject := dependent.subject:
        case ImportRun():
            return reverse("import", args=[subject.uuid])
        case Entry() if subject.card:
            return reverse("record", args=[subject.uuid])
        case Entry() if "trip" in subject.body:
            return reverse("trip", args=[subject.body["trip"]])
        case Entry():
            return reverse("entry-void", args=[subject.uuid])
        case Point():
            return reverse("point", args=[subject.pk])
        case Defect():
            return reverse("defect", args=[subject.uuid])
        case SwitchOffRequest():
            return reverse("switch-off-request", args=[subject.uuid])
        case CrewReport():
            return reverse("report", args=[subject.uuid])
        case UnitEntry():
            return reverse("unit", args=[subject.unit_id])
        case Unit():
            return reverse("unit", args=[subject.pk])
        case User():
            return reverse("person", args=[subject.pk])
        case Crew():
            return reverse("crew", args=[subject.pk])
    return ""


@saves_once
def void(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    run = run_or_404(user, uuid)
    require(user, ROLES[run.kind], run.district_id)
    form = VoidForm(posted(request))
    if form.is_valid():
        with problems_into(form):
            if withdraw_import(by=user, run=run, **form.cleaned_data).withdrawal_id:
                messages.success(request, _("The import is undone."))
            return redirect("import", uuid)
    refusal = why_not(run)
    return form_page(
        request,
        form,
        "exchange/void.html",
        title=_("Undo the import"),
        subtitle=f"{run.name} · {KINDS[run.kind]}",
        breadcrumbs=[link_to(_("Import"), "imports"), link_to(run.name, "import", uuid)],
        report=run.report,
        refusal=refusal,
        blocking=[] if refusal else [Named(one.caption, _url_of(one)) for one in dependents_of(run)],
    )
