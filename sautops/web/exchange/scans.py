"""The preview of an upload of scans: each file with its point, which can be changed, or left out."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.exchange.models import ImportRun
from maintenance.exchange.report import worded_place
from maintenance.exchange.runs import rerun_import
from maintenance.exchange.scans.archive import scans_in
from maintenance.exchange.scans.importer import Match, matches_of
from maintenance.exchange.scans.matching import Matcher
from maintenance.exchange.table_kinds import SCANS
from maintenance.exchange.tables import IGNORED
from maintenance.norms.problems import Unreadable
from maintenance.registry.details import label_of
from sautops.ui.current_user import user_of
from sautops.ui.forms import edits, form_page, posted, problems_into
from sautops.ui.links import link_to
from sautops.web.exchange.imports import KINDS, STATES, run_or_404, then_doing_small_ones


class MatchesForm(forms.Form):
    """A point and a tick for each file, by its place in the upload."""

    def __init__(self, *args: Any, found: Sequence[Match], matcher: Matcher) -> None:
        super().__init__(*args)
        self.found, self.matcher = found, matcher
        for index, match in enumerate(found):
            self.fields[f"point-{index}"] = forms.CharField(
                required=False,
                initial=label_of(match.point) if match.point else "",
                widget=forms.TextInput({"list": "points", "aria-label": f"{_('Point')}: {match.scan.name}"}),
            )
            self.fields[f"out-{index}"] = forms.BooleanField(required=False, initial=match.is_left_out)

    def clean(self) -> None:
        """Finds what differs from the run as it is stored now, which a colleague may have changed."""
        self.changes: dict[str, str] = {}
        for index, match in enumerate(self.found):
            label = self.cleaned_data.get(f"point-{index}")
            point = self.matcher.named(label) if label else None
            is_rest = not label and "leave_out" in self.data
            if self.cleaned_data.get(f"out-{index}") or is_rest:
                self.changes |= {} if match.is_left_out else {match.scan.name: IGNORED}
            elif point is None and (label or match.point or match.is_left_out):
                self.add_error(f"point-{index}", _("Choose a point from the list, or leave the file out."))
            elif point and point != match.point:
                self.changes[match.scan.name] = str(point.pk)


def _rows(form: MatchesForm, report: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Those that need a decision come first."""
    said = {
        line["what"]: ("unknown", line["detail"]) for line in report["lines"] if line["action"] == "skipped"
    }
    said |= {fault["heading"]: ("failed", fault["cause"]) for fault in report["faults"]}
    rows = []
    for index, match in enumerate(form.found):
        tone, text = said.get(match.scan.name, ("failed", match.cause) if match.cause else ("", ""))
        fields = {"point": form[f"point-{index}"], "out": form[f"out-{index}"]}
        rows.append({"name": match.scan.name, "tone": tone, "text": text, **fields})
    return sorted(rows, key=lambda row: row["tone"] != "failed" and not row["point"].errors)


@then_doing_small_ones
@edits(ImportRun)
def matches(request: HttpRequest, uuid: UUID, started: list[ImportRun]) -> HttpResponse:
    user = user_of(request)
    run = run_or_404(user, uuid)
    if run.kind != SCANS or run.state in ("imported", "withdrawn"):
        return redirect("import", uuid)
    matcher, found, report = Matcher(run.district), list[Match](), run.report
    if report:
        # The report tells why an upload cannot be read.
        with suppress(Unreadable, FileNotFoundError), scans_in(run.path, run.name) as scans:
            found = list(matches_of(scans, matcher, run.mapping))
    form = MatchesForm(posted(request), found=found, matcher=matcher)
    if form.is_valid():
        with problems_into(form):
            # What is attached is what was shown: a change is previewed first.
            is_seen = "import" in request.POST and not form.changes
            started.append(
                rerun_import(by=user, run=run, mapping=form.changes, dry_run=not is_seen, at_once=False)
            )
            return redirect("import-scans", uuid)
    names = {match.scan.name for match in found}

    def others(part: str) -> list[tuple[str, Any]]:
        rest = (fault for fault in (report or {}).get(part, ()) if fault["heading"] not in names)
        return [(fault["heading"] or worded_place(fault), fault) for fault in rest]

    context = {
        "title": run.name,
        "subtitle": f"{KINDS[run.kind]} · {run.district}",
        "breadcrumbs": [link_to(_("Import"), "imports")],
        "run": run,
        "state": STATES[run.state],
        "rows": _rows(form, report) if report else [],
        "labels": [label_of(point) for point in matcher.points] if found else [],
        "has_unmatched": any(match.cause for match in found),
        "left_out": sum(match.is_left_out for match in found),
        "faults": others("faults"),
        "notes": others("notes"),
    }
    return form_page(request, form, "exchange/scans.html", **context)
