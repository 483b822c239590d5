"""One unit: where it has stood, its bench checks and other entries, and its model's norms."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import AuditLine, District, Role
from maintenance.accounts.rights import may, require
from maintenance.lifecycle import workshop
from maintenance.lifecycle.unit_identity import change_unit, role_to_correct
from maintenance.lifecycle.withdrawing import may_withdraw
from maintenance.norms import text_limits
from maintenance.registry.models import Placement, Point, Unit, UnitKind
from maintenance.registry.units import warnings_for, worded
from sautops.ui.current_user import user_of
from sautops.ui.form_versions import lock
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    ExternalIdField,
    NumberField,
    PageForm,
    carry_version,
    edits,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import Link, link_to
from sautops.ui.lookup import unit_or_404
from sautops.web.accounts.audit import differences_in
from sautops.web.lifecycle.unit_list import UNITS, state_of, valid_until_field

SPARE_NORM_ROWS = 5
NORM_PARTS = {
    "parameter": _("Parameter"),
    "unit": _("Unit of measure"),
    "least": _("Not less than"),
    "most": _("Not more than"),
}


class EntryForm(PageForm):
    id = EntryIdField()
    day = DayField(label=_("Date"))
    note = forms.CharField(label=_("Note"), max_length=text_limits.SHORT_NOTE, required=False)


class MoveForm(EntryForm):
    type = forms.ChoiceField(label=_("What"), choices=list(workshop.MOVES.items()))
    field_order = ["type"]


class InstrumentMoveForm(MoveForm):
    valid_until = valid_until_field()
    field_order = ["type", "day", "valid_until"]


def move_form(request: HttpRequest, unit: Unit) -> MoveForm:
    initial: dict[str, object] = {"day": unit.district.today()}
    if unit.kind != UnitKind.GENERATOR:
        return InstrumentMoveForm(
            posted(request), initial=initial | ({"type": "verified"} if unit.is_verified else {})
        )
    form = MoveForm(posted(request), initial=initial)
    form.fields["type"].widget.choices = [move for move in workshop.MOVES.items() if move[0] != "verified"]
    return form


class BenchForm(EntryForm):
    def __init__(self, *args: Any, norms: list[dict[str, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.keys = [f"p{number}" for number in range(1, len(norms) + 1)]
        for key, norm in zip(self.keys, norms, strict=True):
            about: dict[str, Any] = {"label": norm["parameter"], "help_text": workshop.norm_text(norm)}
            if norm["least"] or norm["most"]:
                self.fields[key] = NumberField(unit=norm["unit"], **about)
            else:
                answers = [("", "—"), ("yes", _("Yes")), ("no", _("No"))]
                self.fields[key] = forms.TypedChoiceField(
                    choices=answers, coerce="yes".__eq__, label=norm["parameter"]
                )
        self.order_fields(["day", *self.keys])


class NormsForm(forms.Form):
    """A table of the model's norms, with spare rows. An emptied row is dropped."""

    def __init__(self, data: QueryDict | None, norms: list[dict[str, str]]) -> None:
        initial = {
            f"rows.{index}.{part}": value for index, norm in enumerate(norms) for part, value in norm.items()
        }
        super().__init__(data, initial=initial)
        count = min(len(norms) + SPARE_NORM_ROWS, workshop.MOST_NORMS)
        self.names = [{part: f"rows.{index}.{part}" for part in NORM_PARTS} for index in range(count)]
        for names in self.names:
            for part, name in names.items():
                self.fields[name] = forms.CharField(
                    label=NORM_PARTS[part], required=False, max_length=text_limits.BENCH_PARAMETER
                )

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[name] for name in names.values()] for names in self.names]

    def filled(self) -> list[dict[str, str]]:
        return [names for names in self.names if any(self.cleaned_data[name] for name in names.values())]


def crumbs(unit: Unit) -> list[Link]:
    return [link_to(UNITS.title, "units"), link_to(str(unit), "unit", unit.pk)]


def district_of_unit(pk: int) -> QuerySet[District]:
    """The workshop writes under its district's lock."""
    return District.objects.filter(pk__in=Unit.objects.filter(pk=pk).values("district"))


def points_of_unit(pk: int) -> QuerySet[Point]:
    return Point.objects.filter(pk__in=Placement.objects.filter(unit=pk).values("point"))


@saves_once
def unit_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    unit = unit_or_404(user, pk)
    today = unit.district.today()
    form = move_form(request, unit)
    if form.is_valid():
        with problems_into(form):
            workshop.move_unit(by=user, unit=unit, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("unit", pk)
    actions, is_benched = [], unit.kind != UnitKind.INSTRUMENT
    if is_benched and may(user, Role.MECHANIC):
        actions.append(link_to(_("Bench check"), "unit-bench", pk, primary=True))
    if is_benched and may(user, Role.SUPERVISOR):
        actions.append(link_to(_("Norms of the model"), "unit-norms", pk, icon="edit"))
    if may(user, role_to_correct(unit)) and not unit.withdrawn:
        actions.append(link_to(_("Correct the model or number"), "unit-correct", pk, icon="edit", rare=True))
    year = (unit.checked_on or today).year
    actions.append(
        link_to(
            _("Journal for %(year)s") % {"year": year},
            "unit-journal",
            unit.district_id,
            year,
            icon="print",
            rare=True,
        )
    )
    entries = [
        (entry, workshop.ENTRY_TYPES[entry.type], workshop.bench_rows(entry), may_withdraw(user, entry))
        for entry in unit.entries.filter(replaces=None)
        .select_related("replaced_by")
        .order_by("-day", "-number")
    ]
    trail = AuditLine.objects.filter(subject_type="unit", subject_id=str(pk), changes__has_key="reason")
    known_as = unit.external_id and _("id %(id)s") % {"id": unit.external_id}
    return form_page(
        request,
        form,
        "lifecycle/unit.html",
        title=str(unit),
        subtitle=" · ".join(
            str(part) for part in (unit.get_kind_display(), state_of(unit), known_as) if part
        ),
        breadcrumbs=crumbs(unit)[:1],
        actions=actions,
        unit=unit,
        warnings=worded(warnings_for(unit, today)),
        placements=unit.placements.select_related("point__station").order_by(
            F("since").desc(nulls_last=True), "-pk"
        ),
        entries=entries,
        trail=[(line, differences_in(line)) for line in trail.select_related("by").order_by("-pk")],
        may_edit=may(user, Role.MECHANIC),
    )


@saves_once
@edits(district_of_unit)
def bench(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    unit = unit_or_404(user, pk)
    require(user, Role.MECHANIC, unit.district_id)
    norms = workshop.stated_norms(unit)
    form = BenchForm(posted(request), norms=norms, initial={"day": unit.district.today()})
    carry_version(form, {norm["parameter"]: workshop.norm_text(norm) for norm in norms}, ignore=["day"])
    if form.is_valid():
        data = dict(form.cleaned_data)
        readings = {key: data.pop(key) for key in form.keys}
        with problems_into(form, {f"readings.{key}": key for key in form.keys}):
            workshop.record_bench_check(by=user, unit=unit, readings=readings, **data)
            return redirect("unit", pk)
    intro = "" if norms else _("The norms of this model are not typed in yet.")
    return form_page(
        request, form, title=_("Bench check"), subtitle=unit, breadcrumbs=crumbs(unit), intro=intro
    )


@edits(district_of_unit)
def norms(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    unit = unit_or_404(user, pk)
    require(user, Role.SUPERVISOR, unit.district_id)
    form = NormsForm(posted(request), workshop.stated_norms(unit))
    carry_version(form)
    if form.is_valid():
        filled = form.filled()
        fields = {
            f"rows.{index}.{part}": name for index, names in enumerate(filled) for part, name in names.items()
        }
        with problems_into(form, fields):
            rows = [{part: form.cleaned_data[name] for part, name in names.items()} for names in filled]
            workshop.set_norms(by=user, unit=unit, rows=rows)
            messages.success(request, _("Saved."))
            return redirect("unit", pk)
    intro = _(
        "Copy them from the maker's ТУ; they serve every unit of this model. A parameter with no "
        "limits is answered yes or no."
    )
    about = {
        "title": _("Norms of the model"),
        "subtitle": unit.model,
        "breadcrumbs": crumbs(unit),
        "intro": intro,
    }
    return form_page(request, form, "lifecycle/norms.html", **about)


class IdentityForm(PageForm):
    model = forms.CharField(label=_("Model"), max_length=text_limits.MODEL)
    serial = forms.CharField(label=_("Serial number"), max_length=text_limits.SERIAL)
    reason = forms.CharField(
        label=_("Reason for the correction"), max_length=text_limits.BASIS, required=False
    )
    external_id = ExternalIdField()

    # The reason is needed, unless only the id changes.
    marks_optional = False


def lock_unit(pk: int) -> QuerySet[District]:
    """Its points first, as every writer that moves a generator has them."""
    lock(points_of_unit, {"pk": pk})
    return district_of_unit(pk)


@edits(lock_unit)
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    unit = unit_or_404(user, pk)
    require(user, role_to_correct(unit), unit.district_id)
    form = IdentityForm(posted(request), initial=vars(unit))
    carry_version(form)
    if form.is_valid() and all(
        form.cleaned_data[name] in (None, getattr(unit, name)) for name in ("model", "serial", "external_id")
    ):
        form.add_error(None, _("The model and the number are the same as before, so nothing was saved."))
    if form.is_valid():
        with problems_into(form):
            right = change_unit(by=user, unit=unit, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("unit", right.pk)
    points = sorted({place.point.full_name for place in unit.placements.select_related("point__station")})
    intro = _("The number changes in the history and the passport of these points too: %(points)s.")
    return form_page(
        request,
        form,
        title=_("Correct the model or number"),
        subtitle=unit,
        breadcrumbs=crumbs(unit),
        intro=points and intro % {"points": "; ".join(points)},
    )
