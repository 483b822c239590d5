"""The forms of a trip: its route, the marks of the day, and the judging of oscillograms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import User
from maintenance.checks.models import Record
from maintenance.checks.voiding import may_replace
from maintenance.norms import text_limits
from maintenance.norms.cards import CARDS, sheet_for
from maintenance.norms.sheet import Confirmation, Field
from maintenance.planning.models import Mark, Trip
from maintenance.planning.trip_lines import LONGEST_NOTE, Line
from maintenance.planning.trips import Passing, Ride
from maintenance.registry.details import DIRECTIONS
from maintenance.registry.models import Point, Station
from maintenance.registry.nominal import spec_on
from sautops.ui.forms import DayField, EntryIdField, PageForm, TimeOfDayField, choices_from

# The trip itself supplies these to each point's sheet.
KNOWN_KEYS = ("reception_ok", "processed_on")
LEAVE = "leave"
HEAD = ("day", "time", "direction", "vehicle", "train", "companion", "processed_on")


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


class CancelForm(PageForm):
    reason = forms.CharField(label=_("Reason"), max_length=text_limits.REASON)

    def __init__(self, *args: Any, has_records: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not has_records:
            del self.fields["reason"]


class MarksForm(PageForm):
    id = EntryIdField()
    day = DayField(label=_("Date"))
    time = TimeOfDayField(label=_("Time"))
    vehicle = forms.CharField(label=_("Locomotive or car"), required=False, max_length=text_limits.NAME)
    train = forms.CharField(label=_("Train"), required=False, max_length=text_limits.NAME)
    companion = forms.CharField(
        label=_("Driver, or head of the car"), required=False, max_length=text_limits.NAME
    )

    def __init__(self, *args: Any, points: Sequence[Point], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.points = points
        # Named by the point, not its place: the register may change while the form is open.
        for point in points:
            self.fields[f"mark{point.pk}"] = forms.ChoiceField(
                label=point.full_name,
                choices=Mark.choices,
                widget=forms.RadioSelect,
                error_messages={"required": _("Mark this point.")},
            )
            self.fields[f"note{point.pk}"] = forms.CharField(
                label=f"{_('Note')}: {point.full_name}", required=False, max_length=LONGEST_NOTE
            )

    def head(self) -> list[forms.BoundField]:
        return [self[name] for name in HEAD if name in self.fields]

    def rows(self) -> list[tuple[Point, forms.BoundField, forms.BoundField]]:
        return [(point, self[f"mark{point.pk}"], self[f"note{point.pk}"]) for point in self.points]

    def ride(self) -> Ride:
        data = self.cleaned_data
        points = [Passing(point, data[mark.name], data[note.name]) for point, mark, note in self.rows()]
        return Ride(points=points, **{field.name: data[field.name] for field in self.head()})

    def field_names(self) -> dict[str, str]:
        """The form's field for each key that a refusal may name."""
        names: dict[str, str] = {}
        for index, point in enumerate(self.points):
            fields = dict.fromkeys(("point", "mark", "card"), f"mark{point.pk}")
            fields |= {"note": f"note{point.pk}", "performed_on": "day", "performed_time": "time"}
            names |= {f"points.{index}.{key}": name for key, name in fields.items()}
        return names


class CorrectionForm(MarksForm):
    """For a trip that was made."""

    time = TimeOfDayField(label=_("Time"), required=False)
    direction = forms.ChoiceField(label=_("Direction"), choices=list(DIRECTIONS.items()), required=False)
    processed_on = DayField(label=_("Oscillogram processed on"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "processed_on" not in self.initial:
            del self.fields["processed_on"]

    def clean_time(self) -> Any:
        """A program may have given seconds, which the form does not show."""
        stored, typed = self.initial["time"], self.cleaned_data["time"]
        return stored if stored and stored.replace(second=0, microsecond=0) == typed else typed


@dataclass(frozen=True)
class SheetRow:
    point: Point
    required: list[forms.BoundField]
    optional: list[forms.BoundField]
    # Where a colleague got there first: their record, and the question of whose result stands.
    record: Record | None = None
    choice: forms.BoundField | None = None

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
        self.overtaken: dict[Point, Record | None] = {}
        for point in points:
            sheet = sheet_for(spec_on(point, trip.day), trip.card)
            self.sheets[point] = [field for key, field in sheet.fields.items() if key not in KNOWN_KEYS]
            for field in self.sheets[point]:
                self.fields[f"{point.pk}.{field.key}"] = form_field(field)

    def ask_whose_stands(self, user: User, line: Line) -> None:
        """For a point that no longer waits, though this person has judged it."""
        point, record = line.row.point, line.record
        self.overtaken[point] = record
        choices = [(LEAVE, _("Leave it as it is, and discard my answers"))]
        cause: object = _("Its mark has changed since you opened this page. Correct the trip to judge it.")
        if record and line.mark == Mark.RECEIVED:
            said = {"name": record.body["entered_by"]["name"], "result": record.get_outcome_display()}
            cause = _("%(name)s has judged this point meanwhile: “%(result)s”.") % said
            if may_replace(user, record):
                choices.insert(0, (str(record.uuid), _("Save my answers as a correction")))
            else:
                cause = f"{cause} {_('They or a supervisor can correct the record.')}"
        self.fields[f"{point.pk}.whose"] = forms.ChoiceField(
            label=_("Your answers are not saved"),
            choices=choices,
            widget=forms.RadioSelect,
            error_messages=dict.fromkeys(("required", "invalid_choice"), str(cause)),
        )

    def amends(self) -> dict[int, UUID]:
        chosen = {point.pk: self.cleaned_data[f"{point.pk}.whose"] for point in self.overtaken}
        return {pk: UUID(choice) for pk, choice in chosen.items() if choice != LEAVE}

    def rows(self) -> Iterator[SheetRow]:
        for point, fields in self.sheets.items():
            bound = [(field.required, self[f"{point.pk}.{field.key}"]) for field in fields]
            choice = self[f"{point.pk}.whose"] if point in self.overtaken else None
            required, optional = ([b for needed, b in bound if needed == wanted] for wanted in (True, False))
            yield SheetRow(point, required, optional, self.overtaken.get(point), choice)

    def filled(self) -> list[tuple[Point, Mapping[str, object]]]:
        found: list[tuple[Point, Mapping[str, object]]] = []
        for point, fields in self.sheets.items():
            values = {field.key: self.cleaned_data[f"{point.pk}.{field.key}"] for field in fields}
            readings = {key: value for key, value in values.items() if value != ""}
            if readings and self.cleaned_data.get(f"{point.pk}.whose") != LEAVE:
                found.append((point, readings))
        return found

    def field_names(self) -> dict[str, str]:
        return {
            f"points.{index}.{field.key}": f"{point.pk}.{field.key}"
            for index, (point, _readings) in enumerate(self.filled())
            for field in self.sheets[point]
        }


def answers_in(data: Mapping[str, Any], point: Point) -> dict[str, str]:
    """What a posted processing form says of a point, as it was typed."""
    prefix = f"{point.pk}."
    return {
        key.removeprefix(prefix): data[key] for key in data if key.startswith(prefix) and data[key].strip()
    }


def says_the_same(answers: Mapping[str, str], record: Record) -> bool:
    stored = {key: {True: "yes", False: "no"}.get(value, value) for key, value in record.readings.items()}
    return all(stored.get(key) == text.strip().replace(",", ".") for key, text in answers.items())


def form_field(field: Field) -> forms.Field:
    if isinstance(field, Confirmation):
        return forms.TypedChoiceField(
            label=str(field.caption),
            help_text=str(field.hint or ""),
            choices=[("yes", field.answer(True)), ("no", field.answer(False))],
            coerce="yes".__eq__,
            required=False,
            widget=forms.RadioSelect,
        )
    norm = f"{_('Norm')}: {field.norm_given({})} {field.symbol}"
    return forms.CharField(
        label=f"{field.label}, {field.symbol}", required=False, max_length=40, help_text=norm
    )
