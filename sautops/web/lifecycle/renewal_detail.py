"""One renewal case: opening it, its page, and taking a step."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.checks.outages import outages
from maintenance.lifecycle import renewal
from maintenance.lifecycle.models import Renewal
from maintenance.lifecycle.renewal_design import installation_of
from maintenance.registry.models import Point
from sautops.ui.current_user import user_of
from sautops.ui.forms import carry_version, edits, form_page, posted, problems_into, saves_once
from sautops.ui.links import Link, link_to
from sautops.ui.lookup import point_or_404, renewal_or_404
from sautops.web.lifecycle.renewal_forms import OpeningForm, step_form
from sautops.web.registry.point_columns import point_crumbs


@saves_once
def new_case(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, Role.ENGINEER, point.district_id)
    form = OpeningForm(posted(request))
    if form.is_valid():
        with problems_into(form):
            return redirect("renewal", renewal.open_renewal(by=user, point=point, **form.cleaned_data).uuid)
    return form_page(
        request,
        form,
        title=_("Open a renewal case"),
        subtitle=point.full_name,
        breadcrumbs=point_crumbs(point),
    )


def actions_of(user: User, case: Renewal) -> list[Link]:
    following, is_off, actions = renewal.next_step(case), case.point.switched_off_at is not None, []
    if not may(user, Role.ENGINEER):
        return []
    if following in ("installed", "completed") and not is_off:
        actions.append(link_to(_("Switch off"), "switch-off", case.point_id, primary=True))
        if outages([case.point]):
            # The work may be entered after the point is back on.
            actions.append(link_to(_("Next step"), "renewal-step", case.uuid, following))
    elif following == "telegram" and is_off:
        actions.append(link_to(_("Switch on"), "switch-on", case.point_id, primary=True))
    elif following:
        actions.append(link_to(_("Next step"), "renewal-step", case.uuid, following, primary=True))
    for step, label in (("designed", _("Change the design")), ("cancelled", _("Cancel the case"))):
        if step != following and renewal.may_take(case, step):
            actions.append(link_to(label, "renewal-step", case.uuid, step, rare=True))
    return actions


def case_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    case = renewal_or_404(user, uuid)
    following, steps = renewal.next_step(case), renewal.steps_of(case)
    context = {
        "title": _("Renewal"),
        "subtitle": f"{case.point.full_name} · {renewal.GROUNDS[case.ground]}",
        "breadcrumbs": point_crumbs(case.point),
        "actions": actions_of(user, case),
        "case": case,
        "point": case.point,
        "taken": [(renewal.STEP_NAMES[entry.body["step"]], entry) for entry in renewal.entries_of(case)],
        "last_step": steps[-1] if steps and may(user, Role.ENGINEER) else None,
        "ahead": [renewal.STEPS[step] for step in renewal.ORDER[renewal.ORDER.index(following) :]]
        if following
        else [],
        "owed": renewal.owed_before_completion(case) if following == "completed" else [],
        "installation": case.design and installation_of(case.design),
    }
    return render(request, "lifecycle/renewal.html", context)


def point_of_case(uuid: UUID, **others: object) -> QuerySet[Point]:
    return Point.objects.filter(pk__in=Renewal.objects.filter(uuid=uuid).values("point"))


@saves_once
@edits(point_of_case)
def take_step(request: HttpRequest, uuid: UUID, step: str) -> HttpResponse:
    user = user_of(request)
    case = renewal_or_404(user, uuid)
    require(user, Role.ENGINEER, case.district_id)
    if step not in renewal.STEP_NAMES:
        raise Http404
    form = step_form(posted(request), case, step)
    carry_version(form, {_("Last step"): renewal.STATE_NAMES[case.step]}, ignore=["day", "time"])
    if form.is_valid():
        with problems_into(form):
            renewal.take_step(by=user, case=case, step=step, **form.arguments())
            return redirect("renewal", uuid)
    crumbs = [*point_crumbs(case.point), link_to(_("Renewal"), "renewal", uuid)]
    return form_page(
        request, form, title=renewal.STEP_NAMES[step], breadcrumbs=crumbs, danger=step == "cancelled"
    )
