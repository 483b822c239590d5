"""An import's own page: what it would do or did, and the mapping of its columns."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.rights import may
from maintenance.exchange.columns import IGNORED, SHEET
from maintenance.exchange.importing import ROLES
from maintenance.exchange.models import ImportRun
from maintenance.exchange.report import MOST_LINES, worded_place
from maintenance.exchange.runs import OPEN_STATES, rerun_import
from maintenance.exchange.table_kinds import TABLES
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
from sautops.web.exchange.mapping_forms import LEFT_OUT, MappingForm, RemappingForm, SheetsForm
from sautops.web.exchange.withdrawal import withdrawal_context

ACTIONS = {
    "created": ("ok", _("New")),
    "changed": ("soon", _("With changes")),
    "skipped": ("unknown", _("Skipped")),
}

# Where to see what was imported, if not among the points.
LISTS = {
    "history": (_("Records"), "records"),
    "people": (_("People"), "people"),
    "units": (_("Workshop"), "units"),
}


@then_doing_small_ones
@edits(ImportRun)
def preview(request: HttpRequest, uuid: UUID, started: list[ImportRun]) -> HttpResponse:
    user = user_of(request)
    run = run_or_404(user, uuid)
    form = MappingForm(posted(request), run=run)
    remapping, sheets = RemappingForm(posted(request), run=run), SheetsForm(posted(request), run=run)
    report = run.report or {}
    other = report.get("looks_like")
    other = other if other in KINDS and may(user, ROLES[other], run.district_id) else None
    # A second tap finds the import begun, and changes nothing.
    if run.state in OPEN_STATES:
        counts = {label: report.get(action) for action, (_tone, label) in ACTIONS.items()}
        columns = {column.key: column.heading for table in TABLES[run.kind] for column in table.columns}
        chosen = {
            name: key if name.startswith(SHEET) else columns.get(key, LEFT_OUT)
            for name, key in run.mapping.items()
        }
        carry_version(form, counts | chosen | {_("What it holds"): KINDS[run.kind]})
    if form.is_valid() and remapping.is_valid() and sheets.is_valid():
        with problems_into(form):
            changed = remapping.mapping() | sheets.mapping()
            # What is imported is what was shown: whatever is mapped anew is previewed first.
            is_seen = (
                "import" in request.POST and not changed and not set(form.mapping().values()) - {IGNORED}
            )
            kind = other if "other_kind" in request.POST else None
            mapping = {} if kind else form.mapping() | changed
            dry_run = bool(report.get("looks_like")) or not is_seen
            started.append(
                rerun_import(
                    by=user,
                    run=run,
                    mapping=mapping,
                    dry_run=dry_run,
                    at_once=False,
                    kind=kind,
                    as_previewed=True,
                )
            )
            return redirect("import", uuid)
    context = {
        "title": run.name,
        "subtitle": f"{KINDS[run.kind]} · {run.district}",
        "breadcrumbs": [link_to(_("Import"), "imports")],
        "run": run,
        "state": STATES[run.state],
        "report": report,
        "result": link_to(*LISTS.get(run.kind, (_("Points"), "points"))),
        "is_open": run.state in OPEN_STATES and may(user, ROLES[run.kind], run.district_id),
        "remapping": remapping,
        "sheets": sheets,
        "points": run.district.points.filter(withdrawn=False)
        .select_related("station")
        .order_by("station__sort_key", "sort_key"),
        "other_kind": other and KINDS[other],
        "faults": [(worded_place(fault), fault) for fault in report.get("faults", ())],
        "notes": [(worded_place(note), note) for note in report.get("notes", ())],
        "warnings": [(worded_place(warning), warning) for warning in report.get("warnings", ())],
        "tiles": [(*ACTIONS[action], report.get(action)) for action in ACTIONS],
        "lines": [(ACTIONS[line["action"]], line) for line in report.get("lines", ())],
        "most_lines": MOST_LINES if any(report.get(action, 0) > MOST_LINES for action in ACTIONS) else None,
    }
    return form_page(request, form, "exchange/preview.html", **context, **withdrawal_context(user, run))
