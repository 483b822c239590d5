"""Events: the list, and the page on which one is entered for any points of a station."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from uuid import uuid5

import django_filters
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role
from maintenance.accounts.rights import may, require
from maintenance.checks.events import EventEntry, record_events
from maintenance.checks.models import Entry, EntryType, RemovalReason
from maintenance.lifecycle.spares import Spare, spares_of
from maintenance.norms import text_limits
from maintenance.norms.schedule import CARDS_DUE_AFTER, EVENTS
from maintenance.norms.spec import Generator
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import standing_on
from maintenance.registry.units import what_it_sends
from sautops.listing import Column, DayFilter, Listing, through
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    DayField,
    EntryIdField,
    PageForm,
    TimeOfDayField,
    choices_from,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import adding, link_to
from sautops.web.checks.records import STATES
from sautops.web.registry.choices import stations_of
from sautops.web.registry.point_columns import PointRowFilters, point_columns


class EventFilters(PointRowFilters):
    kind = django_filters.ChoiceFilter("event_kind", label=_("Event"), choices=list(EVENTS.items()))
    since = DayFilter("day", "gte", label=_("From"))
    until = DayFilter("day", "lte", label=_("To"))


EVENT_LIST = Listing(
    name="events",
    title=_("Events"),
    rows=lambda user: (
        Entry.objects.visible_to(user)
        .filter(type=EntryType.EVENT)
        .select_related("point__station", "district", "replaced_by")
    ),
    filters=EventFilters,
    columns=[
        *point_columns(),
        Column("occurred_on", _("Date"), "day", sort=["day"]),
        Column("kind", _("Event"), lambda event: EVENTS[event.event_kind]),
        Column("removed_serial", _("Serial no. taken out"), lambda event: event.body["removed_serial"]),
        Column("serial", _("Serial no. put in"), lambda event: event.body["serial"]),
        Column("note", _("Note"), lambda event: event.body["note"]),
        Column("state", _("State"), lambda event: STATES[event.state]),
        Column("entered_by", _("Typed by"), lambda event: event.body["entered_by"]["name"], export_only=True),
        Column("removal_reason", _("Why it was taken out"), "removal_reason", export_only=True),
    ],
    sort="-occurred_on",
    empty=_(
        "No events yet. A changed rail, generator, cable or wiring is entered here, and makes cards due."
    ),
    actions=lambda user: adding(_("Enter an event"), "event-station", may(user, Role.MECHANIC)),
    at_stations=through(),
)


ROW_PARTS = ("removed", "serial", "model", "reason")


@dataclass(frozen=True)
class GeneratorRow:
    generator: Generator
    removed: forms.BoundField
    serial: forms.BoundField
    model: forms.BoundField | None = None
    reason: forms.BoundField | None = None


class EventForm(PageForm):
    # What a generator's row needs depends on the rest.
    marks_optional = False

    id = EntryIdField()
    kind = forms.ChoiceField(label=_("What happened"), choices=list(EVENTS.items()), widget=forms.RadioSelect)
    occurred_on = DayField(label=_("Date"))
    occurred_time = TimeOfDayField(label=_("Time"))
    whole_station = forms.BooleanField(label=_("All points of the station"), required=False)
    note = forms.CharField(
        label=_("Note"), required=False, max_length=text_limits.NOTE, widget=forms.Textarea({"rows": 2})
    )

    def __init__(self, *args: Any, station: Station, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        in_service = (
            station.points.filter(retired_on=None).select_related("district").prefetch_related("revisions")
        )
        today = station.district.today()
        self.generators = {
            point: standing_on(point, today).generators for point in in_service.order_by("sort_key")
        }
        self.district = station.district
        # Slots that take the same spares share one list of suggestions.
        self.spare_lists: dict[object, str] = {}
        for point, generators in self.generators.items():
            self.fields[f"point{point.pk}"] = forms.BooleanField(label=point.name, required=False)
            for generator in generators:
                prefix = f"point{point.pk}.{generator.key}"
                optional: dict[str, Any] = {"required": False, "max_length": text_limits.SERIAL}
                self.fields[f"{prefix}.removed"] = forms.CharField(
                    label=_("Serial no. taken out"), initial=generator.serial, **optional
                )
                sends = what_it_sends(generator.model)
                suggestions = self.spare_lists.setdefault(sends, f"spares{len(self.spare_lists)}")
                self.fields[f"{prefix}.serial"] = forms.CharField(
                    label=_("Serial no. put in"), widget=forms.TextInput({"list": suggestions}), **optional
                )
                self.fields[f"{prefix}.reason"] = forms.ChoiceField(
                    label=_("Why it was taken out"),
                    choices=[("", "—"), *RemovalReason.choices],
                    required=False,
                )
                self.fields[f"{prefix}.model"] = forms.CharField(
                    label=_("Its model, if another"), required=False, max_length=text_limits.MODEL
                )

    def generator_rows(self, point: Point) -> Iterator[GeneratorRow]:
        for generator in self.generators[point]:
            prefix = f"point{point.pk}.{generator.key}"
            yield GeneratorRow(generator, *(self[f"{prefix}.{part}"] for part in ROW_PARTS))

    def spares(self) -> list[tuple[str, list[Spare]]]:
        """Each list of suggestions, by its id."""
        found = spares_of(self.district)
        return [
            (id_, [spare for spare in found if what_it_sends(spare.unit.model) == sends])
            for sends, id_ in self.spare_lists.items()
        ]

    def point_rows(self) -> list[tuple[forms.BoundField, list[GeneratorRow]]]:
        return [(self[f"point{point.pk}"], list(self.generator_rows(point))) for point in self.generators]

    def chosen_points(self) -> list[Point]:
        data = self.cleaned_data
        return [
            point for point in self.generators if data.get("whole_station") or data.get(f"point{point.pk}")
        ]

    def clean(self) -> None:
        if not self.chosen_points():
            self.add_error("whole_station", _("Choose at least one point."))
        if self.cleaned_data.get("kind") == "generator":
            self._refuse_what_would_be_dropped()
            self._require_reasons()

    def _replaced_rows(self, point: Point) -> list[GeneratorRow]:
        data, rows = self.cleaned_data, self.generator_rows(point)
        return [row for row in rows if data.get(row.serial.name) or (row.reason and row.reason.value())]

    def _require_reasons(self) -> None:
        for point in self.chosen_points():
            for row in self._replaced_rows(point) or list(self.generator_rows(point))[:1]:
                if row.reason and not row.reason.value():
                    self.add_error(row.reason.name, _("Say why the generator was taken out."))

    def _refuse_what_would_be_dropped(self) -> None:
        data, chosen = dict(self.cleaned_data), self.chosen_points()
        for point in self.generators:
            for row in self.generator_rows(point):
                if data.get(row.serial.name) and point not in chosen:
                    self.add_error(f"point{point.pk}", _("Tick this point, or clear its serial number."))
                elif row.reason and data.get(row.reason.name) and point not in chosen:
                    self.add_error(f"point{point.pk}", _("Tick this point, or clear the reason for removal."))
                elif row.model and data.get(row.model.name) and not data.get(row.serial.name):
                    self.add_error(row.serial.name, _("This must be filled in."))

    def entries(self) -> Iterator[EventEntry]:
        """One for each point; for replaced generators, one for each generator."""
        data = self.cleaned_data
        common = {field: data[field] for field in ("kind", "occurred_on", "occurred_time", "note")}
        for point in self.chosen_points():
            replacements: list[dict[str, Any]] = [
                {
                    "slot": row.generator.slot,
                    "serial": data[row.serial.name],
                    # What the page offered is today's, and the event may be of an earlier day.
                    "removed_serial": data[row.removed.name]
                    if row.removed.initial != data[row.removed.name]
                    else "",
                    "model": data[row.model.name] if row.model else "",
                    "removal_reason": data[row.reason.name] if row.reason else "",
                }
                for row in self._replaced_rows(point)
                if data["kind"] == "generator"
            ]
            for own in replacements or [{}]:
                yield EventEntry(
                    id=uuid5(data["id"], f"{point.pk}/{own.get('slot')}"), point=point, **common, **own
                )


@saves_once
def new_event(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    require(user, Role.MECHANIC, station.district_id)
    now = station.district.local(timezone.now())
    initial = {
        "occurred_on": now.date(),
        "occurred_time": now.time(),
        f"point{request.GET.get('point')}": True,
    }
    form = EventForm(posted(request), station=station, initial=initial)
    if form.is_valid():
        entries = list(form.entries())
        with problems_into(form, rows=[entry.point.name for entry in entries]):
            for event in record_events(by=user, entries=entries):
                for warning in event.warnings:
                    messages.warning(request, warning)
                if model := event.body.get("model"):
                    text = _("Put in: %(model)s № %(serial)s.")
                    messages.info(request, text % {"model": model, "serial": event.body["serial"]})
            return after_saving(request, station, entries)
    crumbs = [link_to(_("Events"), "events"), link_to(station.name, "station", pk)]
    return form_page(
        request,
        form,
        "checks/event.html",
        title=_("Enter an event"),
        subtitle=station.name,
        breadcrumbs=crumbs,
    )


def after_saving(request: HttpRequest, station: Station, entries: list[EventEntry]) -> HttpResponse:
    points = {entry.point for entry in entries}
    applying = {card for point in points for card in standing_on(point, entries[0].occurred_on).cards}
    cards = ", ".join(str(card) for card in CARDS_DUE_AFTER[entries[0].kind] if card in applying)
    messages.success(
        request, _("The event is saved. It calls for these cards: %(cards)s.") % {"cards": cards}
    )
    if len(points) == 1:
        return redirect("point", entries[0].point.pk)
    return redirect(reverse("due", query={"station": station.pk}))


class StationChoiceForm(PageForm):
    station: forms.Field = forms.ModelChoiceField(None, label=_("Station"), empty_label="—")


def choose_station(request: HttpRequest) -> HttpResponse:
    require(user_of(request), Role.MECHANIC)
    form = StationChoiceForm(posted(request))
    choices_from(form, "station", stations_of(user_of(request)))
    if form.is_valid():
        return redirect("event-new", form.cleaned_data["station"].pk)
    crumbs = [link_to(_("Events"), "events")]
    return form_page(request, form, title=_("Enter an event"), breadcrumbs=crumbs, submit=_("Continue"))
