"""Adding, copying, editing, revising and retiring a point."""

from dataclasses import replace
from datetime import date
from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.checks.models import Entry, EntryType
from maintenance.checks.register import create_point, retire_point, update_point
from maintenance.checks.voiding import void_entry
from maintenance.norms.spec import Spec
from maintenance.norms.words import show
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import installed_on, spec_on, stage_on, stages_of
from sautops.listing import has_districts
from sautops.ui.current_user import user_of
from sautops.ui.form_versions import VERSION
from sautops.ui.forms import carry_version, edits, form_page, posted, problems_into, saves_once
from sautops.ui.links import Link, link_to
from sautops.ui.lookup import point_or_404
from sautops.web.registry.nominal_form import GENERATOR_MODELS, NominalForm
from sautops.web.registry.point_forms import (
    CorrectionForm,
    DetailsForm,
    ReinstatementForm,
    RetirementForm,
    RevisionForm,
)
from sautops.web.registry.point_revision import brought_up_to_date, save_revision, version_of
from sautops.web.registry.stations import station_crumbs


def editable_point(request: HttpRequest, pk: int) -> Point:
    point = point_or_404(user_of(request), pk)
    require(user_of(request), Role.ENGINEER, point.district_id)
    return point


def register_head(user: User, point: Point) -> dict[str, Any]:
    """The head that all of a point's register pages share."""
    head: dict[str, Any] = {
        "title": point.full_name,
        "breadcrumbs": [*station_crumbs(point.station), link_to(point.name, "point", point.pk)],
    }
    if may(user, Role.ENGINEER, point.district_id):
        head["actions"] = [link_to(_("Copy the point"), "point-copy", point.pk, icon="copy")]
        head["tabs"] = [
            link_to(_("Name and place"), "point-edit", point.pk),
            link_to(_("Nominal data"), "point-revise", point.pk),
            link_to(_("Changes"), "point-changes", point.pk),
            link_to(_("Retirement"), "point-retire", point.pk),
        ]
    return head


def editor_page(
    request: HttpRequest, template: str, form: Any, nominal: NominalForm, **context: Any
) -> HttpResponse:
    refused = bool(form.errors or nominal.errors)
    context |= {"form": form, "nominal": nominal, "refused": refused, "generator_models": GENERATOR_MODELS}
    return render(request, template, context, status=400 if refused else 200)


@saves_once
def new_point(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.ENGINEER)
    stations = Station.objects.visible_to(user)
    if not stations.exists():
        messages.info(request, _("Add a station first: every point belongs to one."))
        return redirect("station-new")
    station_id = request.GET.get("station")
    if station_id and not (station_id.isascii() and station_id.isdigit() and len(station_id) < 19):
        raise Http404
    return _add_point(request, get_object_or_404(stations, pk=station_id) if station_id else None, None)


@saves_once
def copy_point(request: HttpRequest, pk: int) -> HttpResponse:
    original = editable_point(request, pk)
    spec = spec_on(original, original.district.today())
    spec = replace(spec, generators=tuple(replace(generator, serial=None) for generator in spec.generators))
    intro = _(
        "Copied from %(point)s. Check the lengths, the codes and the routes: they are this point's own."
    )
    return _add_point(request, original.station, spec, intro=intro % {"point": original.full_name})


def _add_point(
    request: HttpRequest, station: Station | None, spec: Spec | None, intro: str = ""
) -> HttpResponse:
    user = user_of(request)
    stations = Station.objects.visible_to(user)
    nominal = NominalForm(posted(request), spec)
    form = DetailsForm(
        request.POST if nominal.is_bound else None,
        stations=stations.filter(district=station.district_id) if station else stations,
        initial=request.POST.dict() if nominal.redrawn else {"station": station and station.pk},
        with_district=has_districts(user) and not station,
    )
    if form.is_valid() and nominal.is_valid():
        with problems_into(form):
            data = form.details() | nominal.spec.as_json()
            point = create_point(by=user, station=form.cleaned_data["station"], data=data)
            messages.success(request, _("The point is added."))
            return redirect("point", point.pk)
    breadcrumbs = station_crumbs(station) if station else [link_to(_("Points"), "points")]
    context = {"title": _("New point"), "breadcrumbs": breadcrumbs, "intro": intro}
    return editor_page(request, "registry/new_point.html", form, nominal, **context)


@edits(Point)
def edit_point(request: HttpRequest, pk: int) -> HttpResponse:
    user, point = user_of(request), editable_point(request, pk)
    stations = Station.objects.visible_to(user).filter(district=point.district_id)
    form = DetailsForm(posted(request), stations=stations, initial=DetailsForm.initial_of(point))
    carry_version(form)
    if form.is_valid():
        with problems_into(form):
            update_point(by=user, point=point, data=form.details(), station=form.cleaned_data["station"])
            messages.success(request, _("Saved."))
            return redirect("point", pk)
    return form_page(request, form, "registry/edit_point.html", **register_head(user, point))


@saves_once
@edits(Point)
def revise(request: HttpRequest, pk: int) -> HttpResponse:
    """A dated revision, from the data of today or of `?from=DAY`. With `?first`, a correction."""
    user, point = user_of(request), editable_point(request, pk)
    today, stages = point.district.today(), stages_of(point)
    is_correction = "first" in request.GET
    days = {str(stage.since or date.min): stage.since or date.min for stage in stages}
    start = date.min if is_correction else days.get(request.GET.get("from", ""), today)
    shown_on, data = brought_up_to_date(point, posted(request), start)
    shown = installed_on(point, shown_on)
    nominal = NominalForm(data, shown)
    opening = {"effective_on": today, "shown": CorrectionForm.sealed(shown), "shown_on": str(shown_on)}
    form = (CorrectionForm if is_correction else RevisionForm)(
        data if nominal.is_bound else None, initial=data.dict() if data and nominal.redrawn else opening
    )
    carry_version(form, version_of(point), ignore=form.fields)
    if nominal.redrawn:
        # Adding a row is not the moment to learn of a colleague's change: saving is.
        vars(form)["version"] = request.POST.get(VERSION, "")
    if form.is_valid() and nominal.is_valid():
        with problems_into(form):
            save_revision(request, point, form.cleaned_data, nominal, shown_on)
            return redirect("point", pk)
    here, started = reverse("point-revise", args=[pk]), stage_on(stages, shown_on)
    starts = [
        Link(show(stage.since or _("the first")), f"{here}?from={day}", current=stage is started)
        for day, stage in zip(days, stages, strict=True)
    ]
    context = {"is_correction": is_correction, "starts": starts, **register_head(user, point)}
    return editor_page(request, "registry/revise_point.html", form, nominal, **context)


@saves_once
@edits(Point)
def retire(request: HttpRequest, pk: int) -> HttpResponse:
    user, point = user_of(request), editable_point(request, pk)
    # A resent retirement must not be read as its undoing.
    if point.retired_on and "retired_on" not in request.POST:
        return _reinstate(request, point)
    form = RetirementForm(posted(request), initial={"retired_on": point.district.today()})
    _carry_retirement(form, point)
    if form.is_valid():
        with problems_into(form):
            retire_point(by=user, point=point, **form.cleaned_data)
            messages.success(request, _("The point is retired."))
            return redirect("point", pk)
    intro = _(
        "For a point that is dismantled for good. It will have no due dates; its history and passport stay."
    )
    head = register_head(user, point)
    return form_page(request, form, intro=intro, submit=_("Retire the point"), danger=True, **head)


def _carry_retirement(form: RetirementForm | ReinstatementForm, point: Point) -> None:
    carry_version(form, {_("Retired on"): point.retired_on}, ignore=form.fields)


def _reinstate(request: HttpRequest, point: Point) -> HttpResponse:
    user, form = user_of(request), ReinstatementForm(posted(request))
    _carry_retirement(form, point)
    if form.is_valid():
        retirements = Entry.objects.visible_to(user).filter(point=point, type=EntryType.RETIREMENT)
        with problems_into(form):
            void_entry(by=user, id=uuid4(), entry=retirements.latest("number"), **form.cleaned_data)
            messages.success(request, _("The point is back in service."))
            return redirect("point", point.pk)
    intro = _("The point was retired on %(day)s. If that was a mistake, return it to service.")
    head = register_head(user, point)
    return form_page(
        request, form, intro=intro % {"day": show(point.retired_on)}, submit=_("Return to service"), **head
    )
