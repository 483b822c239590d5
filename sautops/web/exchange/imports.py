"""Importing a file: the list of imports, the upload and the templates."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import wraps
from tempfile import TemporaryFile
from typing import IO, Any
from uuid import UUID

from django import forms
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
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
from maintenance.exchange.scans.archive import pack
from maintenance.exchange.table_kinds import SCANS, TABLES
from sautops.listing import Column, DistrictFilter, Filters, Listing, has_districts
from sautops.listing.exports import workbook_file
from sautops.middleware.limits import MOST_MEGABYTES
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

KINDS = {
    "points": _("Points"),
    "history": _("Past checks"),
    "people": _("People and crews"),
    "units": _("Generators and instruments"),
    SCANS: _("Scans of passports"),
}
ACCEPTED = ".xlsx,.xls,.ods,.csv,.tsv,.txt,.zip,.pdf,.jpg,.jpeg,.png,.webp"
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


def runs_of(user: User) -> QuerySet[ImportRun]:
    """A report on people is an administrator's, as the list of people is."""
    runs = ImportRun.objects.visible_to(user).select_related("district", "made_by", "job")
    return runs if may(user, Role.ADMIN) else runs.exclude(kind="people")


def page_of(run: ImportRun) -> str:
    return reverse("import-scans" if run.kind == SCANS else "import", args=[run.uuid])


IMPORTS = Listing(
    name="imports",
    title=_("Import"),
    rows=runs_of,
    filters=ImportFilters,
    columns=[
        Column("name", _("File"), link=page_of),
        Column("kind", _("What it holds"), lambda run: KINDS[run.kind]),
        Column("district", _("District"), shown=has_districts),
        Column("state", _("State"), lambda run: STATES[run.state][1], badge=lambda run: STATES[run.state][0]),
        Column("made_at", _("Entered"), sort=["pk"]),
        Column("made_by", _("Typed by")),
    ],
    sort="-made_at",
    empty=_("Bring in your spreadsheet of points, and then the checks from the paper passports."),
    actions=lambda user: [
        *adding(_("Import a file"), "import-new"),
        link_to(_("Retype a paper passport"), "grid-choose", icon="edit"),
    ],
    least_role=Role.SUPERVISOR,
)


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in (data if isinstance(data, list) else [data]) or [None]]


class UploadForm(PageForm):
    id = EntryIdField()
    district = DistrictField()
    kind = forms.ChoiceField(label=_("What it holds"), widget=forms.RadioSelect)
    file = FilesField(label=_("File"), widget=FilesInput({"accept": ACCEPTED}))

    def __init__(self, *args: Any, user: User) -> None:
        kinds = [(kind, label) for kind, label in KINDS.items() if may(user, ROLES[kind])]
        super().__init__(*args)
        self.initial = {"kind": kinds[0][0]}
        offer_choices(self, user)
        self.fields["kind"].choices = kinds  # type: ignore[attr-defined]
        size = _("XLSX, XLS, ODS or CSV, up to %(most)s MB.") % {"most": limits.FILE_MEGABYTES}
        most = {"files": settings.DATA_UPLOAD_MAX_NUMBER_FILES, "most": MOST_MEGABYTES}
        scans = _("Scans: a ZIP, or up to %(files)s PDFs and images; %(most)s MB at a time.") % most
        self.fields["file"].help_text = f"{size} {scans}"

    def clean_file(self) -> list[UploadedFile]:
        files: list[UploadedFile] = self.cleaned_data["file"]
        if len(files) > 1 and self.cleaned_data.get("kind") != SCANS:
            raise forms.ValidationError(_("Choose one file. Only scans are sent several at a time."))
        return files


@contextmanager
def as_one_upload(files: list[Any]) -> Iterator[tuple[str, IO[bytes]]]:
    if len(files) == 1:
        yield files[0].name, files[0]
        return
    with TemporaryFile() as packed:
        pack(((file.name, file) for file in files), packed)
        yield _("%(name)s and %(count)s more") % {"name": files[0].name[:60], "count": len(files) - 1}, packed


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
        with problems_into(form), as_one_upload(form.cleaned_data["file"]) as (name, file):
            data: dict[str, Any] = form.cleaned_data | {"name": name, "file": file}
            run = start_import(by=user, mapping={}, dry_run=True, at_once=False, **data)
            started.append(run)
            return redirect(page_of(run))
    return form_page(
        request,
        form,
        "exchange/upload.html",
        title=_("Import a file"),
        breadcrumbs=[link_to(_("Import"), "imports")],
        actions=[link_to(_("Retype a paper passport"), "grid-choose", icon="edit")],
        empty_files=[
            link_to(label, "import-template", kind, icon="download")
            for kind, label in KINDS.items()
            if TABLES[kind] and may(user, ROLES[kind])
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
    if not TABLES.get(kind):
        raise Http404
    return workbook_file(f"{kind}-template", template_tables(kind))


def template(request: HttpRequest, kind: str) -> HttpResponseBase:
    return template_file(kind)
