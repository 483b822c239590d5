"""Defects: the list, opening one by hand, and a defect's page."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

import django_filters
from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import AuditLine, District, Role, User
from maintenance.accounts.rights import may, require
from maintenance.checks import defect_handling
from maintenance.checks.models import Defect, DefectCause, DefectState, Record
from maintenance.norms import text_limits
from maintenance.registry.models import Point
from maintenance.registry.nominal import sheets_of, spec_on
from sautops.listing import Column, DayFilter, Listing, RelatedFilter, through
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    PageForm,
    carry_version,
    choices_from,
    edits,
    form_page,
    posted,
    problems_into,
    saves_once,
    saves_once_with_files,
)
from sautops.ui.links import Link, link_to
from sautops.ui.lookup import defect_or_404, point_or_404
from sautops.web.accounts.audit import differences_in
from sautops.web.checks.attachments import FilesField, attach_uploads, reads_files_first
from sautops.web.lifecycle.withdrawal import void_link
from sautops.web.registry.point_columns import PointRowFilters, card_filter, point_columns, point_crumbs

TONES = dict.fromkeys(DefectState, "unknown") | {DefectState.OPEN: "failed", DefectState.CLOSED: "ok"}


def handling_of(defect: Defect) -> str:
    """Who mends it, and by when."""
    return ", ".join(str(part) for part in (defect.responsible, defect.deadline_in_words) if part)


class DefectFilters(PointRowFilters):
    card = card_filter("record__card")
    state = django_filters.ChoiceFilter(label=_("State"), choices=DefectState.choices)
    cause = django_filters.ChoiceFilter(label=_("Cause"), choices=DefectCause.choices)
    responsible = RelatedFilter(
        "responsible",
        lambda user: User.objects.visible_to(user).filter(is_service=False).order_by("sort_key"),
        label=_("Responsible"),
    )
    since = DayFilter("opened_on", "gte", label=_("From"))
    until = DayFilter("opened_on", "lte", label=_("To"))


DEFECTS = Listing(
    name="defects",
    title=_("Defects"),
    rows=lambda user: Defect.objects.visible_to(user).select_related(
        "point__station", "district", "record__snapshot", "closing_record", "responsible", "merged_into"
    ),
    filters=DefectFilters,
    columns=[
        *point_columns(),
        Column("opened_on", _("Found on"), sort=["opened_on"]),
        Column("summary", _("What is wrong"), link=lambda defect: reverse("defect", args=[defect.uuid])),
        Column("state", _("State"), Defect.get_state_display, badge=lambda defect: TONES[defect.state]),
        Column("responsible", _("Responsible")),
        Column(
            "deadline", _("Deadline"), sort=["deadline"], badge=lambda row: "overdue" if row.is_late else None
        ),
        Column(
            "closed_on",
            _("Mended on"),
            lambda row: row.mended_on,
            sort=["closed_on"],
            export_only=True,
        ),
        Column("cause", _("Cause"), Defect.get_cause_display, export_only=True),
        Column("remedy", _("What was done"), export_only=True),
        Column("incident_no", _("Incident number"), export_only=True),
    ],
    sort="-opened_on",
    empty=_("No defects. A check that is out of norm opens one; you can also open one on a point's page."),
    at_stations=through(),
)


class AssignmentForm(PageForm):
    responsible: forms.Field = forms.ModelChoiceField(
        None, label=_("Responsible"), required=False, empty_label="—"
    )
    deadline = DayField(label=_("Deadline"), required=False)
    incident_no = forms.CharField(
        label=_("Incident number"),
        required=False,
        max_length=text_limits.INCIDENT_NO,
        help_text=_("In the railway's own system."),
    )

    def __init__(self, *args: Any, user: User, district: District, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices_from(self, "responsible", defect_handling.possible_responsibles(district))
        if not may(user, Role.SUPERVISOR):
            del self.fields["responsible"], self.fields["deadline"]


class NewDefectForm(AssignmentForm):
    id = EntryIdField()
    description = forms.CharField(
        label=_("What is wrong"), max_length=text_limits.NOTE, widget=forms.Textarea({"rows": 3})
    )
    opened_on = DayField(label=_("Found on"))
    file = FilesField(label=_("Photos and files"), required=False)
    field_order = ["description", "opened_on", "file"]


class DefectForm(AssignmentForm):
    cause = forms.ChoiceField(label=_("Cause"), choices=[("", "—"), *DefectCause.choices], required=False)
    remedy = forms.CharField(
        label=_("What was done"),
        required=False,
        max_length=text_limits.NOTE,
        widget=forms.Textarea({"rows": 3}),
    )
    closed_on = DayField(label=_("Mended on"), required=False, help_text=_("A date here closes the defect."))
    field_order = ["responsible", "deadline", "cause", "remedy", "incident_no"]

    def __init__(self, *args: Any, user: User, defect: Defect) -> None:
        initial = {
            field: getattr(defect, field) for field in (*defect_handling.ASSIGNMENT, *defect_handling.NOTES)
        }
        super().__init__(*args, user=user, district=defect.district, initial=initial)
        if not defect.closes_by_hand:
            del self.fields["closed_on"]
        # A page of format 1 has no version, but carries each field's first value.
        for name, field in self.fields.items():
            field.show_hidden_initial = f"initial-{name}" in self.data

    def changes(self) -> Mapping[str, Any]:
        return {field: self.cleaned_data[field] for field in self.changed_data}


class WithdrawalForm(PageForm):
    reason = forms.CharField(label=_("Reason"), max_length=text_limits.REASON)


@reads_files_first
@saves_once_with_files
def new_defect(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    point = point_or_404(user, pk)
    require(user, Role.MECHANIC, point.district_id)
    initial = {"opened_on": point.district.today()}
    form = NewDefectForm(
        posted(request), request.FILES or None, user=user, district=point.district, initial=initial
    )
    if form.is_valid():
        data = dict(form.cleaned_data)
        files = data.pop("file") or []
        with problems_into(form), transaction.atomic():
            defect, _is_new = defect_handling.open_defect(by=user, point=point, **data)
            attach_uploads(user, defect, defect.uuid, files)
            return redirect("defect", defect.uuid)
    return form_page(
        request, form, title=_("Open a defect"), subtitle=point.full_name, breadcrumbs=point_crumbs(point)
    )


def point_of_defect(uuid: UUID) -> QuerySet[Point]:
    """Every change of a defect is made under its point's lock."""
    return Point.objects.filter(pk__in=Defect.objects.filter(uuid=uuid).values("point"))


def defect_actions(user: User, defect: Defect) -> list[Link]:
    actions = []
    can_be_checked = defect.record and defect.record.card in sheets_of(
        defect.point, spec_on(defect.point, defect.district.today())
    )
    if defect.state == DefectState.OPEN and defect.record and can_be_checked and may(user, Role.MECHANIC):
        actions.append(link_to(_("Check again"), "sheet", defect.point_id, defect.record.card, primary=True))
    if defect.closes_by_hand and may(user, Role.MECHANIC if defect.opened_by == user else Role.SUPERVISOR):
        actions.append(void_link(defect, _("Withdraw")))
    if defect.closing_uuid and may(user, defect_handling.role_to_reopen(user, defect)):
        actions.append(void_link(defect_handling.Closing(defect, defect.closing_uuid), _("Void the closing")))
    return actions


@edits(point_of_defect)
def defect_page(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    defect = defect_or_404(user, uuid)
    form = DefectForm(posted(request), user=user, defect=defect)
    carry_version(form, {_("State"): defect.get_state_display(), _("Mended on"): defect.closed_on})
    if form.is_valid() and "closed_on" not in form.fields and request.POST.get("closed_on"):
        form.add_error(None, _("The defect is no longer open."))
    if form.is_valid():
        with problems_into(form):
            write = (
                defect_handling.close_defect
                if form.cleaned_data.get("closed_on")
                else defect_handling.update_defect
            )
            write(
                by=user,
                defect=defect,
                **{key: value for key, value in form.changes().items() if value or key != "closed_on"},
            )
            messages.success(request, _("Saved."))
            return redirect("defect", uuid)
    rechecks = list(
        Record.objects.filter(recheck__defect=defect)
        .select_related("snapshot")
        .order_by("day", "moment", "place")
    )
    trail = AuditLine.objects.filter(subject_type="defect", subject_id=defect.pk).select_related("by")
    return form_page(
        request,
        form,
        "checks/defect.html",
        title=_("Defect"),
        subtitle=defect.point.full_name,
        breadcrumbs=point_crumbs(defect.point),
        actions=defect_actions(user, defect),
        defect=defect,
        tone=TONES[DefectState(defect.state)],
        may_edit=may(user, Role.MECHANIC),
        rechecks=rechecks,
        merged=list(defect.merged.order_by("opened_on", "pk")),
        failures=[defect.record, *rechecks] if defect.record else [],
        trail=[(line, changed) for line in trail.order_by("-pk") if (changed := differences_in(line))],
    )


@saves_once
def withdraw(request: HttpRequest, uuid: UUID) -> HttpResponse:
    user = user_of(request)
    defect = defect_or_404(user, uuid)
    require(user, Role.MECHANIC, defect.district_id)
    form = WithdrawalForm(posted(request))
    if form.is_valid():
        with problems_into(form):
            defect_handling.withdraw_defect(by=user, defect=defect, **form.cleaned_data)
            return redirect("defect", uuid)
    crumbs = [*point_crumbs(defect.point), link_to(_("Defect"), "defect", uuid)]
    title, intro = _("Withdraw the defect"), _("Withdraw a defect that was opened in error.")
    return form_page(
        request, form, title=title, breadcrumbs=crumbs, intro=intro, submit=_("Withdraw"), danger=True
    )
