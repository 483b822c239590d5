"""Crews' reports: the list, entering one, and its investigation."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Case, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import AuditLine, Role, User
from maintenance.accounts.rights import may, require
from maintenance.base.models import Withdrawal
from maintenance.lifecycle.models import CrewReport
from maintenance.lifecycle.models.reports import ReportCause, Severity
from maintenance.lifecycle.patterns import suspect_locomotives, suspect_points
from maintenance.lifecycle.reports import (
    FINDINGS,
    TOLD,
    correct_report,
    enter_report,
    investigate,
    likely_points,
    locomotive_key,
    role_to_correct,
)
from maintenance.norms import ordinates, text_limits
from maintenance.norms.words import show
from sautops.listing import (
    Column,
    DayFilter,
    DistrictFilter,
    Filters,
    IdFilter,
    Listing,
    has_districts,
    list_page,
)
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    OrdinateField,
    PageForm,
    TimeOfDayField,
    carry_version,
    choices_from,
    edits,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import Link, adding, link_to
from sautops.web.accounts.audit import differences_in
from sautops.web.lifecycle.withdrawal import void_link
from sautops.web.registry.choices import DistrictField, PointField, offer_choices

INVESTIGATING = _("Being investigated")
SHOWN_SUSPECTS = 8


def reports_of(user: User) -> QuerySet[CrewReport]:
    return CrewReport.objects.visible_to(user).select_related("district", "point__station", "defect")


def report_or_404(user: User, uuid: UUID) -> CrewReport:
    """A withdrawn one too."""
    reports = CrewReport.with_withdrawn.visible_to(user).select_related(
        "district", "point__station", "defect"
    )
    return get_object_or_404(reports, uuid=uuid)


def suspects_in(reports: QuerySet[CrewReport]) -> dict[str, Any]:
    """For "lifecycle/suspects.html"."""
    return {
        "suspect_points": suspect_points(reports)[:SHOWN_SUSPECTS],
        "suspect_locomotives": suspect_locomotives(reports)[:SHOWN_SUSPECTS],
    }


def at_or_unplaced(stations: Sequence[int]) -> Q:
    """A report with no point yet is every crew's."""
    return Q(point__station__in=stations) | Q(point=None)


class ReportFilters(Filters):
    locomotive = django_filters.CharFilter(
        label=_("Locomotive"),
        max_length=text_limits.LOCOMOTIVE,
        method=lambda rows, _name, text: rows.filter(locomotive_key=locomotive_key(text)),
    )
    district = DistrictFilter()
    point = IdFilter("point")
    cause = django_filters.ChoiceFilter(
        label=_("Cause"),
        choices=[("open", INVESTIGATING), *ReportCause.choices],
        method=lambda rows, _name, cause: rows.filter(cause="" if cause == "open" else cause),
    )
    since = DayFilter("day", "gte", label=_("From"))
    until = DayFilter("day", "lte", label=_("To"))


def actions_for(user: User) -> list[Link]:
    look_up = link_to(_("What the locomotive should do"), "onboard", icon="train")
    return [look_up, *adding(_("Enter a report"), "report-new", may(user, Role.MECHANIC))]


def place_of(report: CrewReport) -> str:
    km = ordinates.as_typed(report.km)
    km = _("km %(km)s") % {"km": show(km)} if isinstance(km, Decimal) else km
    return ", ".join(filter(None, [report.signal, km]))


REPORTS = Listing(
    name="reports",
    title=_("Crews' reports"),
    rows=reports_of,
    filters=ReportFilters,
    columns=[
        Column("description", _("What happened"), link=lambda report: reverse("report", args=[report.uuid])),
        Column("day", _("Date"), sort=["day"]),
        Column("district", _("District"), "district.name", shown=has_districts),
        Column("locomotive", _("Locomotive"), sort=["locomotive_key"]),
        Column("train", _("Train"), export_only=True),
        Column("severity", _("How it ended"), CrewReport.get_severity_display, export_only=True),
        Column(
            "point",
            _("Point"),
            lambda report: report.point.full_name if report.point else place_of(report),
            link=lambda report: report.point and reverse("point", args=[report.point_id]),
        ),
        Column(
            "cause",
            _("Cause"),
            lambda report: report.get_cause_display() or INVESTIGATING,
            badge=lambda report: None if report.cause else "soon",
        ),
        Column("conclusion", _("Conclusion"), export_only=True),
    ],
    sort="-day",
    empty=_("No reports from drivers yet."),
    actions=actions_for,
    at_stations=at_or_unplaced,
)


class ReportForm(PageForm):
    id = EntryIdField()
    district = DistrictField()
    day = DayField(label=_("Date"))
    time = TimeOfDayField(label=_("Time"), required=False)
    train = forms.CharField(label=_("Train"), max_length=text_limits.TRAIN)
    locomotive = forms.CharField(label=_("Locomotive"), max_length=text_limits.LOCOMOTIVE)
    signal = forms.CharField(label=_("Station and signal"), max_length=text_limits.NAME, required=False)
    km = OrdinateField()
    description = forms.CharField(
        label=_("What happened"), max_length=text_limits.REPORT, widget=forms.Textarea({"rows": 3})
    )
    severity = forms.ChoiceField(label=_("How it ended"), choices=Severity.choices, widget=forms.RadioSelect)


class CorrectionForm(ReportForm):
    reason = forms.CharField(label=_("Reason for the correction"), max_length=text_limits.REASON)

    def __init__(self, data: QueryDict | None, report: CrewReport) -> None:
        told = {field: getattr(report, field) for field in TOLD}
        super().__init__(data, initial=told | {"km": ordinates.as_typed(report.km)})
        del self.fields["id"], self.fields["district"]


class InvestigationForm(PageForm):
    point = PointField(None, label=_("Point"), required=False, empty_label="—")
    cause = forms.ChoiceField(
        label=_("Cause"), choices=[("", INVESTIGATING), *ReportCause.choices], required=False
    )
    conclusion = forms.CharField(
        label=_("Conclusion"), max_length=text_limits.NOTE, required=False, widget=forms.Textarea({"rows": 3})
    )
    opens_defect = forms.BooleanField(label=_("Open a defect on this point"), required=False)


def report_list(request: HttpRequest) -> HttpResponseBase:
    return list_page(request, REPORTS, "lifecycle/reports.html", **suspects_in(reports_of(user_of(request))))


@saves_once
def new_report(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.MECHANIC)
    form = ReportForm(posted(request))
    offer_choices(form, user)
    if form.is_valid():
        with problems_into(form):
            return redirect("report", enter_report(by=user, **form.cleaned_data)[0].uuid)
    return form_page(
        request, form, title=_("Enter a report"), breadcrumbs=[link_to(REPORTS.title, "reports")]
    )


@edits(CrewReport)
def report_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    report = report_or_404(user, uuid)
    form = InvestigationForm(posted(request), initial={field: getattr(report, field) for field in FINDINGS})
    likely = [] if report.point else likely_points(report)
    likely_first = Case(*(When(pk=one.pk, then=at) for at, one in enumerate(likely)), default=len(likely))
    points = report.district.points.filter(withdrawn=False).select_related("station")
    order: list[Any] = [*([likely_first] if likely else []), "station__sort_key", "sort_key"]
    choices_from(form, "point", points.order_by(*order))
    defect = report.standing_defect
    carry_version(form, {_("Defect"): defect and defect.get_state_display()})
    if form.is_valid():
        with problems_into(form):
            investigate(by=user, report=report, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("report", uuid)
    withdrawal = Withdrawal.objects.filter(subject=uuid).select_related("by").first()
    actions = list(actions_for(user)[:1])
    if may(user, role_to_correct(user, report)) and not withdrawal:
        actions += [link_to(_("Correct"), "report-correct", uuid, icon="edit"), void_link(report, rare=True)]
    trail = AuditLine.objects.filter(subject_type="crewreport", subject_id=str(report.pk), action="changed")
    return form_page(
        request,
        form,
        "lifecycle/report.html",
        title=_("Driver's report"),
        subtitle=report,
        breadcrumbs=[link_to(REPORTS.title, "reports")],
        actions=actions,
        withdrawal=withdrawal,
        trail=[(line, differences_in(line)) for line in trail.select_related("by").order_by("-pk")],
        report=report,
        place=place_of(report),
        likely=likely,
        may_edit=may(user, Role.SUPERVISOR) and not withdrawal,
    )


@edits(CrewReport)
def correct(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    report = report_or_404(user, uuid)
    require(user, role_to_correct(user, report), report.district_id)
    form = CorrectionForm(posted(request), report)
    carry_version(form)
    if form.is_valid():
        with problems_into(form):
            correct_report(by=user, report=report, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("report", uuid)
    crumbs = [link_to(REPORTS.title, "reports"), link_to(str(report), "report", uuid)]
    return form_page(request, form, title=_("Correct the entry"), subtitle=report.caption, breadcrumbs=crumbs)
