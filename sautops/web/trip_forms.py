"""The forms of a trip: its route, the marks of the day, and the judging of oscillograms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import User
from maintenance.norms.cards import CARDS, sheet_for
from maintenance.norms.sheet import Confirmation, Field
from maintenance.planning.models import Mark, Trip
from maintenance.planning.trips import Passing, Ride
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import spec_on
from sautops.forms import DayField, EntryIdField, PageForm, TimeOfDayField, choices_from

# The trip itself supplies these to each point's sheet.
KNOWN_KEYS = ("reception_ok", "processed_on")


class RouteForm(PageForm):
    card = forms.TypedChoiceField(
        label=_("Card"),
        coerce=int,
        choices=[(card, CARDS[card]) for card in (2, 3)],
        widget=forms.RadioSelect,
    )
    direction = forms.ChoiceField(
        label=_("Direction"), choices=list(DIRECTIONS.items()), widget=forms.RadioSelect
    )
    stations: forms.Field = forms.ModelMultipleChoiceField(
        None, label=_("Stations"), widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stations = Station.objects.visible_to(user).order_by("district", "line", "order", "sort_key")
        choices_from(self, "stations", stations)


class PlanForm(RouteForm):
    id = EntryIdField()
    card = None  # type: ignore[assignment]
    day = DayField(label=_("Date"))
    field_order = ["day"]


class MoveForm(PageForm):
    day = DayField(label=_("Date"))


class MarksForm(PageForm):
    id = EntryIdField()
    day = DayField(label=_("Date"))
    time = TimeOfDayField(label=_("Time"))
    vehicle = forms.CharField(label=_("Locomotive or car"), required=False, max_length=100)
    train = forms.CharField(label=_("Train"), required=False, max_length=100)
    companion = forms.CharField(label=_("Driver, or head of the car"), required=False, max_length=100)

    def __init__(self, *args: Any, points: Sequence[Point], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.points = points
        # Named by the point, not its place: the register may change while the form is open.
        for point in points:
            self.fields[f"mark{point.pk}"] = forms.ChoiceField(
                choices=Mark.choices,
                widget=forms.RadioSelect,
                error_messages={"required": _("Mark this point.")},
            )
            self.fields[f"note{point.pk}"] = forms.CharField(label=_("Note"), required=False, max_length=500)

    def head(self) -> list[forms.BoundField]:
        return [self[name] for name in ("day", "time", "vehicle", "train", "companion")]

    def rows(self) -> list[tuple[Point, forms.BoundField, forms.BoundField]]:
        return [(point, self[f"mark{point.pk}"], self[f"note{point.pk}"]) for point in self.points]

    def ride(self) -> Ride:
        data = self.cleaned_data
        points = [Passing(point, data[mark.name], data[note.name]) for point, mark, note in self.rows()]
        return Ride(points=points, **{field.name: data[field.name] for field in self.head()})

    def field_names(self) -> dict[str, str]:
        """The form's field for each key that a refusal may name."""
        return {
            f"points.{index}.{key}": f"{'note' if key == 'note' else 'mark'}{point.pk}"
            for index, point in enumerate(self.points)
            for key in ("point", "mark", "note", "card", "performed_on")
        }


@dataclass(frozen=True)
class SheetRow:
    point: Point
    required: list[forms.BoundField]
    optional: list[forms.BoundField]

    @property
    def is_unfolded(self) -> bool:
        return any(field.errors or field.value() for field in self.optional)


class ProcessingForm(PageForm):
    """Each waiting point's own sheet. A point left empty waits on."""

    marks_optional = False
    processed_on = DayField(label=_("Oscillogram processed on"))

    def __init__(self, *args: Any, trip: Trip, points: Sequence[Point], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sheets: dict[Point, list[Field]] = {}
        for point in points:
            sheet = sheet_for(spec_on(point, trip.day), trip.card)
            self.sheets[point] = [field for key, field in sheet.fields.items() if key not in KNOWN_KEYS]
            for field in self.sheets[point]:
                self.fields[f"{point.pk}.{field.key}"] = form_field(field)

    def rows(self) -> Iterator[SheetRow]:
        for point, fields in self.sheets.items():
            bound = [(field.required, self[f"{point.pk}.{field.key}"]) for field in fields]
            yield SheetRow(
                point, [b for needed, b in bound if needed], [b for needed, b in bound if not needed]
            )

    def filled(self) -> list[tuple[Point, Mapping[str, object]]]:
        found: list[tuple[Point, Mapping[str, object]]] = []
        for point, fields in self.sheets.items():
            values = {field.key: self.cleaned_data[f"{point.pk}.{field.key}"] for field in fields}
            if readings := {key: value for key, value in values.items() if value != ""}:
                found.append((point, readings))
        return found

    def field_names(self) -> dict[str, str]:
        return {
            f"points.{index}.{field.key}": f"{point.pk}.{field.key}"
            for index, (point, _readings) in enumerate(self.filled())
            for field in self.sheets[point]
        }


def form_field(field: Field) -> forms.Field:
    if isinstance(field, Confirmation):
        choices = [("yes", _("Yes")), ("no", _("No"))]
        return forms.TypedChoiceField(
            label=str(field.label),
            choices=choices,
            coerce="yes".__eq__,
            required=False,
            widget=forms.RadioSelect,
        )
    norm = f"{_('Norm')}: {field.norm_given({})} {field.symbol}"
    return forms.CharField(
        label=f"{field.label}, {field.symbol}", required=False, max_length=40, help_text=norm
    )
