"""The form for a point's nominal data.

It only carries text to and fro: `norms.spec_input` judges it. Each field is named by the path at which
that module reports a fault (`lengths.b-c`, `generators.0.code`), so every fault finds its field.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from maintenance.norms import jumpers, spec_input
from maintenance.norms.problems import Invalid, Unreadable
from maintenance.norms.revisions import changes_between
from maintenance.norms.row_merging import carried
from maintenance.norms.spec import (
    CONTROLS,
    FLAG_DEFAULTS,
    FREQUENCIES,
    INNER_FREQUENCY,
    KINDS,
    LOOP_TYPES,
    SYSTEMS,
    Family,
    Spec,
    family_of,
)
from maintenance.norms.words import show

LABELS = {
    "system": _("System"),
    "kind": _("Purpose of the point"),
    "control": _("Control"),
    "loop_type": _("Loop type"),
    "section_length_m": _("Length of the track section, m"),
    "delay_relays": _("Delay relays"),
    "main_track": _("On a main track"),
    "wrong_direction": _("For running on the wrong track"),
    "jointless": _("Jointless track circuits"),
    "single_relay": _("Single-relay control circuit"),
    "continuous": _("Transmits continuously, with no standby"),
}
FAMILIES = {
    Family.UNCODED: _("ГП: uncoded"),
    Family.PROGRAMMABLE: _("ГПП: programmable"),
    Family.CODED: _("ГПУ: coded"),
}
FLAG_FAMILIES = {"continuous": Family.CODED, "single_relay": Family.UNCODED}
GENERATOR_MODELS = [
    *(f"ГПУ-САУТ-ЦМ-{build}" for build in ("Н1", "Н2", "Ш1", "Ш2")),
    *(f"ГП{build}-{khz}/27" for build in "НШ" for khz in ("19,6", "23", "31")),
    "ГППН-19,6",
]
WHOLE = {"inputmode": "numeric"}
DECIMAL = {"inputmode": "decimal"}

Row = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """Rows that the engineer adds and removes."""

    name: str
    most: int
    # The first column numbers the rows.
    columns: Mapping[str, tuple[Any, Mapping[str, str]]]
    # A new row takes these from the row above, so they alone do not make it filled in.
    inherited: tuple[str, ...] = ()

    @property
    def numbered_by(self) -> str:
        return next(iter(self.columns))

    def row_after(self, rows: list[Row]) -> Row:
        numbers = [str(row.get(self.numbered_by, "")).strip() for row in rows]
        last = max((int(number) for number in numbers if re.fullmatch("[0-9]{1,3}", number)), default=0)
        inherited = {column: rows[-1].get(column) if rows else 1 for column in self.inherited}
        return {self.numbered_by: last + 1, **inherited}

    def is_filled(self, row: Row) -> bool:
        return any(
            value for column, value in row.items() if column not in (self.numbered_by, *self.inherited)
        )


GENERATORS = Table(
    "generators",
    spec_input.MOST_GENERATORS,
    {
        "slot": (_("No."), WHOLE),
        "model": (_("Generator model"), {"list": "generator-models"}),
        "serial": (_("Serial number"), {}),
        "code": (_("Code"), WHOLE),
        "type_no": (_("Type no."), WHOLE),
        "number": (_("Generator number"), WHOLE),
    },
)
ROUTES = Table(
    "routes",
    spec_input.MOST_ROUTES,
    {
        "no": (_("No."), WHOLE),
        "name": (_("Route"), {}),
        "aspect": (_("Signal aspect"), {}),
        "generator": (_("Generator no."), WHOLE),
        "message": (_("Code message"), WHOLE),
    },
    inherited=("generator",),
)
GROUPS = Table(
    "groups",
    spec_input.MOST_GROUPS,
    {
        "no": (_("Group no."), WHOLE),
        "routes": (_("Aspects and switch positions"), {}),
        "frequencies": ("", {}),
    },
)
TABLES = {table.name: table for table in (GENERATORS, ROUTES, GROUPS)}
CELL_NAME = re.compile(r"(\w+)\.([0-9]{1,3})\.(\w+)")


def text_field(label: Any, attrs: Mapping[str, str], help_text: Any = "") -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off", **attrs})
    return forms.CharField(label=label, required=False, widget=widget, help_text=help_text)


def choice_field(label: Any, choices: Mapping[Any, object], *, blank: bool = False) -> forms.ChoiceField:
    options = [(str(value), str(text)) for value, text in choices.items()]
    return forms.ChoiceField(label=label, choices=[("", "—"), *options] if blank else options)


class NominalForm(forms.Form):
    """Bound when it is sent to be saved. A button that adds or removes a row gets it back unjudged."""

    # Set once the form is valid.
    spec: Spec

    def __init__(self, posted: QueryDict | None, spec: Spec | None = None) -> None:
        self.redrawn = posted is not None and "redraw" in posted
        values, self.rows = _as_posted(posted) if posted is not None else _as_stored(spec)
        self.focus = self._rearrange(posted["redraw"]) if posted and self.redrawn else None
        if posted is not None and not self.redrawn:
            self.rows = {name: list(filter(TABLES[name].is_filled, rows)) for name, rows in self.rows.items()}
        if not self.rows["generators"]:
            self.rows["generators"].append(GENERATORS.row_after([]))
        for name, rows in self.rows.items():
            for index, row in enumerate(rows):
                values |= {f"{name}.{index}.{column}": value for column, value in row.items()}
        self.values = values
        super().__init__(values if posted is not None and not self.redrawn else None, initial=values)
        self.fields.update(self._fields())
        if self.focus in self.fields:
            self.fields[self.focus].widget.attrs["autofocus"] = True

    def _rearrange(self, command: Any) -> str | None:
        """Carries out "add routes" or "remove routes 2". Returns the field to type in next."""
        match command.split():
            case ["add", name] if name in TABLES and len(self.rows[name]) < TABLES[name].most:
                self.rows[name].append(TABLES[name].row_after(self.rows[name]))
                return f"{name}.{len(self.rows[name]) - 1}.{list(TABLES[name].columns)[1]}"
            case ["remove", name, place] if name in TABLES:
                self.rows[name] = [row for index, row in enumerate(self.rows[name]) if str(index) != place]
        return None

    def _fields(self) -> Iterator[tuple[str, forms.Field]]:
        yield "system", choice_field(LABELS["system"], SYSTEMS)
        yield "family", choice_field(_("Generators"), FAMILIES)
        yield "kind", choice_field(LABELS["kind"], KINDS, blank=True)
        yield "control", choice_field(LABELS["control"], CONTROLS)
        yield "loop_type", choice_field(LABELS["loop_type"], {name: name for name in LOOP_TYPES})
        yield "section_length_m", text_field(LABELS["section_length_m"], DECIMAL, _("Optional."))
        yield "delay_relays", text_field(LABELS["delay_relays"], {}, _("With commas between: ГШ, БШ."))
        for flag in FLAG_DEFAULTS:
            yield flag, forms.BooleanField(label=LABELS[flag], required=False)
        yield f"lengths.{jumpers.CODED_LENGTH}", text_field(_("Loop length, m"), DECIMAL)
        for name in jumpers.LENGTHS:
            yield f"lengths.{name}", text_field(name, DECIMAL)
        # These hold no value, only the faults of a whole section.
        for section in ("lengths", *TABLES):
            yield section, forms.Field(required=False, widget=forms.HiddenInput)
        for name, rows in self.rows.items():
            for index in range(len(rows)):
                for column, (label, attrs) in TABLES[name].columns.items():
                    yield f"{name}.{index}.{column}", text_field(label, attrs)
        for index in range(len(self.rows["groups"])):
            variants = self.fields[f"groups.{index}.routes"]
            variants.widget, variants.help_text = forms.Textarea({"rows": 3}), _("One variant on each line.")
            yield f"groups.{index}.frequencies", forms.Field(required=False, widget=forms.MultipleHiddenInput)

    @property
    def chosen_family(self) -> Family:
        if self.values.get("system") == "cm":
            return Family.CODED
        return next((family for family in Family if family == self.values.get("family")), Family.UNCODED)

    def clean(self) -> None:
        try:
            self.spec = spec_input.read_spec(self.nominal_data())
        except Invalid as error:
            for path, cause in error.problems.items():
                if (field := self.field_at(path)) not in self.errors:
                    self.add_error(field, str(cause))
        for index, row in enumerate(self.rows["generators"]):
            if family_of(row.get("model", "")) not in (None, self.chosen_family):
                cause = _("This model is not of the kind chosen above (%(family)s).")
                self.add_error(f"generators.{index}.model", cause % {"family": FAMILIES[self.chosen_family]})

    def nominal_data(self) -> dict[str, Any]:
        """As `read_spec` takes it. What the chosen generators do not need is left out."""
        values, coded = self.values, self.chosen_family is Family.CODED
        names = [jumpers.CODED_LENGTH] if coded else jumpers.LENGTHS
        flags = {flag: bool(values.get(flag)) for flag in FLAG_DEFAULTS}
        hidden_columns = {Family.UNCODED: ("code", "type_no", "number")}.get(self.chosen_family, ())
        return {
            **{name: values.get(name) for name in ("system", "kind", "control", "loop_type")},
            **{
                flag: on and FLAG_FAMILIES.get(flag, self.chosen_family) is self.chosen_family
                for flag, on in flags.items()
            },
            "section_length_m": values.get("section_length_m"),
            "delay_relays": re.findall(r"[^,;\s][^,;]*", values.get("delay_relays", "")),
            "lengths": {name: length for name in names if (length := values.get(f"lengths.{name}"))},
            "generators": [
                {column: value for column, value in row.items() if column not in hidden_columns}
                for row in self.rows["generators"]
            ],
            "routes": self.rows["routes"] if coded else [],
            "groups": list(map(_group, self.rows["groups"])) if self.chosen_family is Family.UNCODED else [],
        }

    def field_at(self, path: str) -> str | None:
        """The field that shows a fault: its own, or that of the nearest part around it."""
        if path == "lengths" and self.chosen_family is Family.CODED:
            return f"lengths.{jumpers.CODED_LENGTH}"
        while path and path not in self.fields:
            path = path.rpartition(".")[0]
        return path or None

    def changes_from(self, shown: Spec) -> dict[str, Any]:
        """What the engineer changed in a form that first showed `shown`."""
        with suppress(Invalid):
            # Both sides pass through the form, so what it reorders or leaves out is no change.
            shown = spec_input.read_spec(NominalForm(None, shown).nominal_data())
        return changes_between(shown, self.spec)

    # For the template.

    def flags(self) -> list[tuple[forms.BoundField, Family | None]]:
        return [(self[flag], FLAG_FAMILIES.get(flag)) for flag in FLAG_DEFAULTS]

    def coded_length(self) -> forms.BoundField:
        return self[f"lengths.{jumpers.CODED_LENGTH}"]

    def uncoded_lengths(self) -> list[forms.BoundField]:
        return [self[f"lengths.{name}"] for name in jumpers.LENGTHS]

    def tables(self) -> dict[str, list[dict[str, forms.BoundField]]]:
        return {
            name: [
                {column: self[f"{name}.{index}.{column}"] for column in TABLES[name].columns}
                for index in range(len(rows))
            ]
            for name, rows in self.rows.items()
        }

    def stretches(self) -> list[str]:
        """The lengths' own stretches, and any other that has a mark, so that no mark is dropped unseen."""
        lengths = [name for name in jumpers.LENGTHS if self.values.get(f"lengths.{name}")]
        found = set(jumpers.stretches_of(lengths))
        for row in self.rows["groups"]:
            for mark in row.get("frequencies", ()):
                with suppress(Unreadable):
                    found.add(jumpers.read_stretch(mark.partition(" ")[0]))
        return sorted(found, key=jumpers.along_the_rail)

    def matrix(self) -> list[tuple[str, list[tuple[Decimal, str]]]]:
        """For each stretch, each frequency with the value of its checkbox."""
        return [(name, [(Decimal(khz), f"{name} {khz}") for khz in FREQUENCIES]) for name in self.stretches()]


def _group(row: Row) -> Row:
    frequencies: dict[str, list[str]] = {}
    for mark in row.get("frequencies", ()):
        stretch, _space, khz = mark.partition(" ")
        frequencies.setdefault(stretch, []).append(khz)
    for found in frequencies.values():
        found.sort(key=lambda khz: (khz == INNER_FREQUENCY, khz))
    routes = [line for line in row.get("routes", "").splitlines() if line.strip()]
    return {"no": row.get("no"), "routes": routes, "frequencies": frequencies}


def _as_posted(posted: QueryDict) -> tuple[dict[str, Any], dict[str, list[Row]]]:
    values: dict[str, Any] = {}
    found: dict[str, dict[int, Row]] = {name: {} for name in TABLES}
    for key, texts in posted.lists():
        cell = CELL_NAME.fullmatch(key)
        if not cell:
            values[key] = texts[-1].strip()
        elif cell[1] in TABLES and cell[3] in TABLES[cell[1]].columns:
            row = found[cell[1]].setdefault(int(cell[2]), {})
            row[cell[3]] = texts if cell[3] == "frequencies" else texts[-1].strip()
    return values, {name: [rows[index] for index in sorted(rows)] for name, rows in found.items()}


def rebased(posted: QueryDict, shown: Spec, now: Spec, typed: Collection[str] = ()) -> QueryDict:
    """What a form that showed `shown` would have sent, had it shown `now`.

    `typed` names fields that count as touched though their value is the one that was shown.
    """
    (old, old_rows), (new, new_rows) = (_comparable(*_as_stored(spec)) for spec in (shown, now))
    own, own_rows = _comparable(*_as_posted(posted))
    data = QueryDict(mutable=True)
    for key in (key for key in posted if not CELL_NAME.fullmatch(key)):
        data.setlist(key, posted.getlist(key))
    for name in (old.keys() | new.keys()) - set(typed):
        if own.get(name) == old.get(name):
            data.setlist(name, [new[name]] if name in new else [])
    for name, table in TABLES.items():
        rows = carried(name, old_rows[name], new_rows[name], own_rows[name])
        if own_rows[name] == old_rows[name]:
            rows = new_rows[name]
        places = {row.get(table.numbered_by): place for place, row in enumerate(own_rows[name])}
        for index, row in enumerate(rows):
            for column in table.columns:
                place = places.get(row.get(table.numbered_by))
                is_typed = place is not None and f"{name}.{place}.{column}" in typed
                value = (own_rows[name][place] if is_typed and place is not None else row).get(column, [])
                data.setlist(f"{name}.{index}.{column}", value if isinstance(value, list) else [value])
    for name in [name for name, values in data.lists() if not values]:
        del data[name]
    return data


def _comparable(values: Row, rows: dict[str, list[Row]]) -> tuple[Row, dict[str, list[Row]]]:
    """As a browser sends them: texts, with nothing for an empty field or a clear checkbox."""

    def sent(row: Row) -> Row:
        return {
            name: sorted(value) if isinstance(value, list) else str(value).replace("\r\n", "\n")
            for name, value in row.items()
            if value is not False and value not in (None, "", [])
        }

    flags = {flag: "on" for flag in FLAG_DEFAULTS if values.get(flag)}
    return sent({**values, **flags}), {name: list(map(sent, table)) for name, table in rows.items()}


def _as_stored(spec: Spec | None) -> tuple[dict[str, Any], dict[str, list[Row]]]:
    if spec is None:
        return {"system": "cm", **FLAG_DEFAULTS}, {
            "generators": [],
            "routes": [ROUTES.row_after([])],
            "groups": [],
        }
    stored = spec.as_json()
    values = {
        **{name: stored[name] for name in LABELS},
        **{f"lengths.{name}": show(length) for name, length in spec.lengths.items()},
        "family": spec.family.value,
        "section_length_m": show(spec.section_length_m or ""),
        "delay_relays": ", ".join(spec.delay_relays),
    }
    groups = [
        {
            "no": group.no,
            "routes": "\n".join(group.routes),
            "frequencies": [f"{name} {khz}" for name, found in group.frequencies.items() for khz in found],
        }
        for group in spec.groups
    ]
    return values, {"generators": stored["generators"], "routes": stored["routes"], "groups": groups}
