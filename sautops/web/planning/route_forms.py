"""The form of a saved route: its name, its points and their order."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from maintenance.norms import text_limits
from maintenance.registry.models import Point
from sautops.ui.forms import NumberField, PageForm
from sautops.web.planning.trip_forms import RouteForm

# Leaves room to put a point between two others.
STEP = 10


class StretchForm(RouteForm):
    card = None  # type: ignore[assignment]


class SavedRouteForm(PageForm):
    marks_optional = False

    name = forms.CharField(label=_("Name"), max_length=text_limits.NAME)
    points = forms.TypedMultipleChoiceField(
        label=_("Points"),
        coerce=int,
        error_messages={
            "required": _("Tick at least one point."),
            "invalid_choice": _("One of these points is no longer in service. Check the list."),
        },
    )

    def __init__(
        self, data: QueryDict | None, *, name: str, chosen: Sequence[Point], along: Sequence[Point]
    ) -> None:
        """`along` is what may be added, in line order."""
        places = {f"place{point.pk}": STEP * number for number, point in enumerate(chosen, 1)}
        super().__init__(data, initial={"name": name, "points": [point.pk for point in chosen], **places})
        self.chosen, self.along = chosen, along
        self.others = [point for point in along if point not in chosen]
        fields: dict[str, Any] = self.fields
        fields["points"].choices = [(point.pk, point.full_name) for point in (*chosen, *self.others)]
        for point in chosen:
            label = f"{_('Place in the route')}: {point.full_name}"
            fields[f"place{point.pk}"] = NumberField(label=label, required=False)

    def ticked(self) -> set[int]:
        return {int(pk) for pk in map(str, self["points"].value() or ()) if pk.isdecimal()}

    def rows(self) -> list[tuple[Point, forms.BoundField]]:
        return [(point, self[f"place{point.pk}"]) for point in self.chosen]

    def has_additions(self) -> bool:
        return not self.ticked().isdisjoint(point.pk for point in self.others)

    def in_order(self) -> list[Point]:
        """By their numbers. A point that has none follows the one before it along the line."""
        ticked = self.cleaned_data["points"]
        places: dict[Point, Decimal] = {
            point: place
            for point in self.chosen
            if point.pk in ticked and (place := self.cleaned_data[f"place{point.pk}"]) is not None
        }
        ordered, at = sorted(places, key=places.__getitem__), 0
        for point in dict.fromkeys((*self.along, *self.chosen)):
            if point.pk in ticked:
                if point not in places:
                    ordered.insert(at, point)
                at = ordered.index(point) + 1
        return ordered
