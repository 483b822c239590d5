"""The choices on an import's page: what each column holds, and whose passport each sheet is."""

import hashlib
from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.html import escape
from django.utils.translation import gettext_lazy as _

from maintenance.exchange.columns import IGNORED, SHEET
from maintenance.exchange.models import ImportRun
from maintenance.exchange.runs import POINT_CHARACTERS
from maintenance.exchange.table_kinds import TABLES

# Of each form, so that the page stays within what a request may carry. The rest come once these are settled.
MOST_FIELDS = 200
LEFT_OUT = _("Leave this column out")


def _field_name(prefix: str, text: str) -> str:
    return f"{prefix}-{hashlib.sha256(text.encode()).hexdigest()[:12]}"


class MappingForm(forms.Form):
    """A choice for each heading that was not recognised."""

    listed_in = "unknown_columns"

    def __init__(self, *args: Any, run: ImportRun) -> None:
        super().__init__(*args)
        self.tables = {table.key: table for table in TABLES[run.kind]}
        # By the field's name, what the mapping calls it.
        self.headings: dict[str, str] = {}
        for listed in self.offered((run.report or {}).get(self.listed_in, []))[:MOST_FIELDS]:
            heading, field = self.field_for(listed)
            name = _field_name("column", heading)
            if name not in self.fields:
                self.headings[name], self.fields[name] = heading, field

    def offered(self, listed: list[dict[str, str]]) -> list[dict[str, str]]:
        return listed

    def field_for(self, listed: Mapping[str, str]) -> tuple[str, forms.Field]:
        columns = [(column.key, column.heading) for column in self.tables[listed["table"]].columns]
        unchosen = [] if "key" in listed else [("", _("Not recognised"))]
        return listed["heading"], forms.ChoiceField(
            label=listed["heading"],
            choices=[*unchosen, (IGNORED, LEFT_OUT), *columns],
            initial=listed.get("key"),
            required=False,
            help_text=escape(_("For example: %(sample)s") % listed) if listed["sample"] else "",
        )

    def mapping(self) -> dict[str, str]:
        """What the person changed."""
        changed = {name: key for name, key in self.cleaned_data.items() if key != self.fields[name].initial}
        return {self.headings[name]: key for name, key in changed.items() if key}


class RemappingForm(MappingForm):
    """The same for each heading that was recognised, or mapped before."""

    listed_in = "columns"


class SheetsForm(MappingForm):
    """A point for each passport that names none. One list of suggestions serves all the fields."""

    listed_in = "sheets"

    def offered(self, listed: list[dict[str, str]]) -> list[dict[str, str]]:
        return sorted(listed, key=lambda sheet: bool(sheet["point"]))

    def field_for(self, listed: Mapping[str, str]) -> tuple[str, forms.Field]:
        return SHEET + listed["sheet"], forms.CharField(
            label=listed["sheet"] or _("Point"),
            initial=listed["point"],
            required=False,
            max_length=POINT_CHARACTERS,
            widget=forms.TextInput({"list": "district-points", "autocomplete": "off"}),
        )
