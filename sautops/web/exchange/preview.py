"""An import's own page: what it would do or did, and the mapping of its columns."""

import hashlib
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import escape
from django.utils.translation import gettext_lazy as _

from maintenance.exchange.models import ImportRun
from maintenance.exchange.report import MOST_LINES, worded_place
from maintenance.exchange.runs import rerun_import
from maintenance.exchange.table_kinds import TABLES
from maintenance.exchange.tables import IGNORED
from sautops.ui.current_user import user_of
from sautops.ui.forms import (
    carry_version,
    edits,
    form_page,
    posted,
    problems_into,
)
from sautops.ui.links import link_to
from sautops.web.exchange.imports import KINDS, STATES, run_or_404, then_doing_small_ones
from sautops.web.exchange.withdrawal import withdrawal_context

ACTIONS = {
    "created": ("ok", _("New")),
    "changed": ("soon", _("With changes")),
    "skipped": ("unknown", _("Skipped")),
}


class MappingForm(forms.Form):
    """A choice for each heading that was not recognised."""

    def __init__(self, *args: Any, run: ImportRun) -> None:
        super().__init__(*args)
        tables, self.headings = {table.key: table for table in TABLES[run.kind]}, {}
        for unknown in run.report["unknown_columns"] if run.report else ():
            name = f"column-{hashlib.sha256(unknown['heading'].encode()).hexdigest()[:12]}"
            columns = [(column.key, column.heading) for column in tables[unknown["table"]].columns]
            self.headings[name] = unknown["heading"]
            self.fields[name] = forms.ChoiceField(
                label=unknown["heading"],
                choices=[("", _("Not recognised")), (IGNORED, _("Leave this column out")), *columns],
                required=False,
                help_text=escape(_("For example: %(sample)s") % unknown),
            )

    def mapping(self) -> dict[str, str]:
        return {self.headings[name]: key for name, key in self.cleaned_data.items() if key}


@then_doing_small_ones
@edits(ImportRun)
def preview(request: HttpRequest, uuid: UUID, started: list[ImportRun]) -> HttpResponse:
    user = user_of(request)
    run = run_or_404(user, uuid)
    form = MappingForm(posted(request), run=run)
    report = run.report or {}
    # A second tap finds the import begun, and changes nothing.
    if run.state not in ("working", "imported"):
        counts = {label: report.get(action) for action, (_tone, label) in ACTIONS.items()}
        columns = {column.key: column.heading for table in TABLES[run.kind] for column in table.columns}
        carry_version(
            form,
            counts
            | {name: columns.get(key, _("Leave this column out")) for name, key in run.mapping.items()},
        )
    if form.is_valid():
        with problems_into(form):
            # What is imported is what was shown: a newly mapped column is previewed first.
            is_seen = "import" in request.POST and not set(form.mapping().values()) - {IGNORED}
            started.append(
                rerun_import(by=user, run=run, mapping=form.mapping(), dry_run=not is_seen, at_once=False)
            )
            return redirect("import", uuid)
    context = {
        "title": run.name,
        "subtitle": f"{KINDS[run.kind]} · {run.district}",
        "breadcrumbs": [link_to(_("Import"), "imports")],
        "run": run,
        "state": STATES[run.state],
        "report": report,
        "faults": [(worded_place(fault), fault) for fault in report.get("faults", ())],
        "notes": [(worded_place(note), note) for note in report.get("notes", ())],
        "warnings": [(worded_place(warning), warning) for warning in report.get("warnings", ())],
        "tiles": [(*ACTIONS[action], report.get(action)) for action in ACTIONS],
        "lines": [(ACTIONS[line["action"]], line) for line in report.get("lines", ())],
        "most_lines": MOST_LINES if any(report.get(action, 0) > MOST_LINES for action in ACTIONS) else None,
    }
    return form_page(request, form, "exchange/preview.html", **context, **withdrawal_context(user, run))
