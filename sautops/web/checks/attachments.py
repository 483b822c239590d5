"""Adding and serving attachments. A page shows them with `{% attachments subject %}`."""

from functools import wraps
from typing import Any
from uuid import UUID, uuid5

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Model
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from maintenance.accounts.models import Role, User
from maintenance.accounts.rights import may
from maintenance.base.attachments import EXTENSIONS, path_of, read_ahead
from maintenance.base.models import Attachment
from maintenance.checks.attaching import attach
from maintenance.norms.problems import Invalid
from sautops.ui.current_user import user_of
from sautops.ui.form_versions import View
from sautops.ui.forms import saves_once
from sautops.ui.lookup import attachment_or_404, attachment_subject

ACCEPT = ",".join(EXTENSIONS)
MOST_FILES = 10


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    """Any number of files. `attach` checks what is in them."""

    widget = FilesInput({"accept": ACCEPT})

    def validate(self, value: list[UploadedFile]) -> None:
        super().validate(value)
        if len(value or ()) > MOST_FILES:
            raise forms.ValidationError(_("Attach at most %(most)s files at a time.") % {"most": MOST_FILES})


class UploadForm(forms.Form):
    id = forms.UUIDField()
    file = FilesField(error_messages={"required": _("Choose a file.")})


def attach_uploads(user: User, subject: Model, form_id: UUID, files: list[UploadedFile]) -> None:
    """The ids follow from the form's own, so that a form sent twice attaches once."""
    named = [
        (uuid5(form_id, f"{index}/{file.size}"), file.name or "", file) for index, file in enumerate(files)
    ]
    attach(by=user, subject=subject, files=named)


def reads_files_first(view: View) -> View:
    """Stands above `saves_once`, whose transaction would keep others waiting while photos are decoded."""

    @wraps(view)
    def reading(request: HttpRequest, *in_order: Any, **arguments: Any) -> HttpResponseBase:
        if may(user_of(request), Role.MECHANIC):
            for file in request.FILES.getlist("file")[:MOST_FILES]:
                read_ahead(file)
        return view(request, *in_order, **arguments)

    return reading


@require_POST
@reads_files_first
@saves_once
def upload(request: HttpRequest, subject_type: str, subject_id: str) -> HttpResponse:
    user = user_of(request)
    subject = attachment_subject(user, subject_type, subject_id)
    if subject is None:
        raise Http404
    form = UploadForm(request.POST, request.FILES)
    causes: list[object] = [cause for errors in form.errors.values() for cause in errors]
    if not causes:
        try:
            attach_uploads(user, subject, form.cleaned_data["id"], form.cleaned_data["file"])
        except Invalid as error:
            causes = list(error.problems.values())
    for cause in causes:
        messages.error(request, f"{_('Nothing was attached.')} {cause}")
    back = request.POST.get("next", "")
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "home")


def file_response(attachment: Attachment) -> FileResponse:
    """Never as a page: an image is shown with scripts and forms forbidden, and a PDF is only saved."""
    try:
        file = path_of(attachment.sha256).open("rb")
    except FileNotFoundError:
        raise Http404 from None
    response = FileResponse(
        file,
        as_attachment=not attachment.is_image,
        filename=attachment.caption,
        content_type=attachment.media_type,
    )
    response["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response


def download(request: HttpRequest, uuid: UUID) -> FileResponse:
    return file_response(attachment_or_404(user_of(request), uuid))
