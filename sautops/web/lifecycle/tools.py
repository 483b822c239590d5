"""The calculators as pages. They store nothing, so their values travel in the address."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.norms import calculators, refit
from maintenance.norms.problems import Invalid
from maintenance.norms.units import KILOMETRE_PER_HOUR, METRE
from sautops.ui.current_user import user_of
from sautops.ui.forms import LinesField, NumberField, PageForm, form_page
from sautops.ui.links import Link, link_to

# The profile's drawing, in its own units.
LEFT, WIDTH, TOP, HEIGHT = 10, 600, 25, 110
# A word that begins with a letter or ‰ is the unit of the word before it.
NUMBER_AND_UNIT = re.compile(r"\S+(?:\s+(?:[^\W\d]|‰)\S*)?")


class PairsField(LinesField):
    """Two numbers on each line."""

    def __init__(self, *names: str, **options: Any) -> None:
        super().__init__(required=False, **options)
        self.names = names

    def to_python(self, value: Any) -> Any:
        lines = [NUMBER_AND_UNIT.findall(line.replace(";", " ")) for line in super().to_python(value)]
        for number, words in enumerate(lines, start=1):
            if len(words) != len(self.names):
                raise forms.ValidationError(
                    _("Line %(number)s needs two numbers, with a space between them.") % {"number": number}
                )
        return [dict(zip(self.names, words, strict=True)) for words in lines]


class SpeedForm(PageForm):
    speed_kmh = NumberField(label=_("Permitted speed, km/h"), unit=KILOMETRE_PER_HOUR)


class PreEntryForm(PageForm):
    block_length_m = NumberField(
        label=_("From the pre-entry signal to the entry signal, m"), unit=METRE, required=False
    )
    elements = PairsField(
        "grade",
        "length_m",
        label=_("Track profile, 1200 m in all"),
        help_text=_("One element on a line: the grade in ‰ and the length in m, such as “−1.4 200”."),
    )
    curves = PairsField(
        "length_m",
        "radius_m",
        label=_("Curves"),
        help_text=_("One on a line: the length and the radius in m."),
    )


class UnifiedForm(PageForm):
    loop_type = forms.ChoiceField(label=_("Loop type"), choices=[(key, key) for key in refit.ROWS_BEHIND])
    route_lengths_m = LinesField(label=_("Lengths of the routes, m"), help_text=_("One on a line."))


class ResonanceForm(PageForm):
    loop = forms.ChoiceField(
        label=_("Loop"),
        choices=[("outer", _("Outer loop")), ("inner", _("Inner loop")), ("programmable", "ГПП")],
    )
    found_uf = LinesField(label=_("Capacitances at resonance, µF"), help_text=_("One on a line."))


Calculator = Callable[[Mapping[str, object]], calculators.Answer]
# Each calculator of a page works when its field is filled in; with none filled in, the first complains.
TOOLS: dict[str, tuple[object, type[PageForm], dict[str, Calculator]]] = {
    "speed-loop": (_("27 kHz loop"), SpeedForm, {"speed_kmh": calculators.speed_loop}),
    "pre-entry": (
        _("Pre-entry point"),
        PreEntryForm,
        {
            "block_length_m": calculators.pre_entry_loop,
            "elements": calculators.reduced_grade,
            "curves": calculators.reduced_grade,
        },
    ),
    "unified-loop": (_("Unified loop"), UnifiedForm, {"loop_type": calculators.unified_loop}),
    "resonance": (_("Resonance"), ResonanceForm, {"loop": calculators.resonance_setting}),
}


@dataclass(frozen=True)
class Slope:
    """One element of the profile, as it is drawn."""

    x1: int
    y1: int
    x2: int
    y2: int
    middle: int
    grade: Decimal
    length_m: Decimal


def slopes_of(elements: Sequence[Sequence[Decimal]]) -> list[Slope]:
    along = [Decimal(0), *accumulate(length for _grade, length in elements)]
    heights = [Decimal(0), *accumulate(grade * length for grade, length in elements)]
    xs = [LEFT + round(m * WIDTH / calculators.PROFILE_M) for m in along]
    ys = [TOP + round((max(heights) - h) * HEIGHT / (max(heights) - min(heights) or 1)) for h in heights]
    return [
        Slope(xs[n], ys[n], xs[n + 1], ys[n + 1], (xs[n] + xs[n + 1]) // 2, *element)
        for n, element in enumerate(elements)
    ]


def tool_tabs(user: User) -> list[Link]:
    tabs = [link_to(label, "tool", name) for name, (label, _form, _calculators) in TOOLS.items()]
    return [*tabs, link_to(_("Speed order"), "speed-order")] if may(user, Role.ENGINEER) else tabs


def tool_page(request: HttpRequest, name: str) -> HttpResponse:
    if name not in TOOLS:
        raise Http404
    _label, form_class, by_field = TOOLS[name]
    form, answers, slopes = form_class(request.GET or None), [], []
    if form.is_valid():
        data = dict(form.cleaned_data)
        wanted = [by_field[key] for key in by_field if data[key] not in (None, [])]
        try:
            answers = [calculate(data) for calculate in dict.fromkeys(wanted or list(by_field.values())[:1])]
            slopes = slopes_of(calculators.read_profile(data)[0]) if data.get("elements") else []
        except Invalid as error:
            for key, cause in error.problems.items():
                field, *place = key.split(".")
                line = (
                    _("Line %(number)s: %(cause)s") % {"number": int(place[0]) + 1, "cause": cause}
                    if place
                    else cause
                )
                form.add_error(field, str(line))
    about = {
        "title": _("Calculators"),
        "tabs": tool_tabs(user_of(request)),
        "answers": answers,
        "doubt": answers and name == "speed-loop" and calculators.speed_doubt(form.cleaned_data["speed_kmh"]),
        "slopes": slopes,
    }
    return form_page(request, form, "lifecycle/tool.html", **about)


def first_tool(request: HttpRequest) -> HttpResponse:
    return redirect("tool", next(iter(TOOLS)))
