"""Importing a file: the list of imports, the upload and the templates."""

from functools import wraps
from typing import Any
from uuid import UUID

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may, require
from maintenance.exchange import limits
from maintenance.exchange.importing import ROLES
from maintenance.exchange.models import ImportRun
from maintenance.exchange.register_file import template_tables
from maintenance.exchange.runs import do_if_small, start_import
from maintenance.exchange.table_kinds import TABLES
from sautops.listing import Column, DistrictFilter, Filters, Listing, has_districts
from sautops.listing.exports import workbook_file
from sautops.ui.current_user import user_of
from sautops.ui.form_versions import View
from sautops.ui.forms import (
    EntryIdField,
    PageForm,
    form_page,
    posted,
    problems_into,
    saves_once,
)
from sautops.ui.links import adding, link_to
from sautops.web.registry.choices import DistrictField, offer_choices

KINDS = {"points": _("Points"), "history": _("Past checks")}
STATES = {
    "working": ("soon", _("In progress")),
    "previewed": ("info", _("Checked, not imported yet")),
    "imported": ("ok", _("Imported")),
    "refused": ("failed", _("Has faults")),
    "failed": ("failed", _("Stopped by an error")),
    "withdrawn": ("unknown", _("Undone")),
}


class ImportFilters(Filters):
    district = DistrictFilter()


IMPORTS = Listing(
    name="imports",
    title=_("Import"),
    rows=lambda user: ImportRun.objects.visible_to(user).select_related("district", "made_by", "job"),
    filters=ImportFilters,
    columns=[
        Column("name", _("File"), link=lambda run: reverse("import", args=[run.uuid])),
        Column("kind", _("What it holds"), lambda run: KINDS[run.kind]),
        Column("district", _("District"), shown=has_districts),
        Column("state", _("State"), lambda run: STATES[run.state][1], badge=lambda run: STATES[run.state][0]),
        Column("made_at", _("Entered"), sort=["pk"]),
        Column("made_by", _("Typed by")),
    ],
    sort="-made_at",
    empty=_("Bring in your spreadsheet of points, and then the checks from the paper passports."),
    actions=lambda user: adding(_("Import a file"), "import-new"),
    least_role=Role.SUPERVISOR,
)


class UploadForm(PageForm):
    id = EntryIdField()
    district = DistrictField()
    kind = forms.ChoiceField(label=_("What it holds"), widget=forms.RadioSelect)
    file = forms.FileField(
        label=_("File"), widget=forms.FileInput({"accept": ".xlsx,.xls,.ods,.csv,.tsv,.txt"})
    )

    def __init__(self, *args: Any, user: User) -> None:
        kinds = [(kind, label) for kind, label in KINDS.items() if may(user, ROLES[kind])]
        super().__init__(*args)
        self.initial = {"kind": kinds[0][0]}
        offer_choices(self, user)
        self.fields["kind"].choices = kinds  # type: ignore[attr-defined]
        size = _("XLSX, XLS, ODS or CSV, up to %(most)s MB.") % {"most": limits.FILE_MEGABYTES}
        self.fields["file"].help_text = size


def then_doing_small_ones(view: View) -> View:
    """The view lists the runs that it starts. A small one is done after its transaction, holding no lock."""

    @wraps(view)
    def finishing(request: HttpRequest, *in_order: Any, **arguments: Any) -> HttpResponseBase:
        started: list[ImportRun] = []
        response = view(request, *in_order, started=started, **arguments)
        for run in started:
            do_if_small(run)
        return response

    # Or its signature would ask the caller for `started`.
    del finishing.__wrapped__
    return finishing


@then_doing_small_ones
@saves_once
def upload(request: HttpRequest, started: list[ImportRun]) -> HttpResponse:
    user = user_of(request)
    require(user, IMPORTS.least_role)
    form = UploadForm(posted(request), request.FILES or None, user=user)
    if form.is_valid():
        with problems_into(form):
            data = form.cleaned_data
            run = start_import(
                by=user, name=data["file"].name, mapping={}, dry_run=True, at_once=False, **data
            )
            started.append(run)
            return redirect("import", run.uuid)
    return form_page(
        request,
        form,
        title=_("Import a file"),
        breadcrumbs=[link_to(_("Import"), "imports")],
        actions=[
            link_to(_("Template for points"), "import-template", "points", icon="download"),
            link_to(_("Template for checks"), "import-template", "history", icon="download"),
        ],
        intro=_(
            "Your own spreadsheet will do as it is. You will see what it would change before anything "
            "is saved."
        ),
        submit=_("Check the file"),
    )


def run_or_404(user: User, uuid: UUID) -> ImportRun:
    run = get_object_or_404(IMPORTS.rows(user), uuid=uuid)
    require(user, IMPORTS.least_role)
    return run


def template_file(kind: str) -> HttpResponseBase:
    if kind not in TABLES:
        raise Http404
    return workbook_file(f"{kind}-template", template_tables(kind))


def template(request: HttpRequest, kind: str) -> HttpResponseBase:
    return template_file(kind)
