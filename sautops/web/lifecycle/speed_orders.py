"""A speed order: choose stations, then type the new speed beside each 27 kHz loop that it changes."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from maintenance.accounts.rights import require
from maintenance.lifecycle.speed_orders import apply_speed_order, speed_loops
from maintenance.norms import text_limits
from maintenance.norms.units import KILOMETRE_PER_HOUR
from maintenance.norms.words import show
from maintenance.registry.models import Point
from maintenance.registry.nominal import stages_of
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    NumberField,
    PageForm,
    carry_version,
    choices_from,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.save_once import FORM_ID
from sautops.web.lifecycle.tools import tool_tabs
from sautops.web.registry.choices import stations_of


class StationsForm(PageForm):
    stations: forms.Field = forms.ModelMultipleChoiceField(
        None, label=_("Stations"), widget=forms.CheckboxSelectMultiple
    )


class OrderForm(forms.Form):
    effective_on = DayField(label=_("Takes effect on"))
    basis = forms.CharField(label=_("Document: its number and date"), max_length=text_limits.BASIS)

    def __init__(self, data: QueryDict | None, points: Sequence[Point]) -> None:
        super().__init__(data)
        self.names: dict[Point, dict[str, str]] = {}
        for point in points:
            today = point.district.today()
            # The order may be dated before a loop was taken out, or after one is to be laid.
            days = [today, *(stage.since or date.min for stage in stages_of(point))]
            loops = dict.fromkeys(loop for day in days for loop in speed_loops(point, day))
            lengths = speed_loops(point, today)
            for number, loop in enumerate(loops):
                name = self.names.setdefault(point, {})[loop] = f"speed-{point.pk}-{number}"
                length = lengths.get(loop)
                now = _("Now %(length)s m.") % {"length": show(length)} if length else ""
                self.fields[name] = NumberField(
                    label=f"{point.full_name}, {loop}", unit=KILOMETRE_PER_HOUR, required=False, help_text=now
                )

    def speeds(self) -> list[tuple[Point, dict[str, object]]]:
        given = {name: speed for name, speed in self.cleaned_data.items() if speed is not None}
        return [
            (point, {loop: given[name] for loop, name in names.items() if name in given})
            for point, names in self.names.items()
        ]

    def fields_by_path(self) -> dict[str, str]:
        return {
            f"points.{index}.speeds.{loop}": name
            for index, names in enumerate(self.names.values())
            for loop, name in names.items()
        }


@saves_once
def speed_order(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require(user, Role.ENGINEER)
    head: dict[str, Any] = {"title": _("Speed order"), "tabs": tool_tabs(user)}
    choice = StationsForm(request.GET or None)
    choices_from(choice, "stations", stations_of(user))
    if not choice.is_valid():
        return form_page(request, choice, "lifecycle/choose_stations.html", **head)
    points = Point.objects.visible_to(user).filter(
        station__in=choice.cleaned_data["stations"], retired_on=None
    )
    points = points.select_related("station", "district").prefetch_related("revisions")
    form = OrderForm(posted(request), list(points.order_by("station__sort_key", "sort_key")))
    carry_version(form)
    if form.is_valid():
        with problems_into(form, form.fields_by_path()):
            order = {key: form.cleaned_data[key] for key in ("effective_on", "basis")}
            # A page that was opened before forms had ids saves at once, as it promised.
            review = FORM_ID in request.POST
            changed = apply_speed_order(by=user, points=form.speeds(), review=review, **order)
            messages.success(
                request,
                _("Points changed: %(count)s. Card 4 is due on each from that day.")
                % {"count": len(changed)},
            )
            return redirect("points")
    intro = _(
        "Type the new speed in km/h beside each loop that the order changes, and leave the others empty."
    )
    return form_page(
        request,
        form,
        intro=intro if form.names else _("These stations have no 27 kHz loops."),
        **head,
    )
