"""A form that creates saves once, however often Back, a reload or a double tap sends it."""

import hashlib
import json
from collections.abc import Callable
from functools import wraps
from typing import Any, cast
from uuid import UUID, uuid4

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from maintenance.accounts import saved_forms
from maintenance.accounts.models import SavedForm, User
from maintenance.accounts.zones import clock_time
from maintenance.norms.words import show
from sautops.ui.form_versions import VERSION, View

SALT = "sautops.save_once"
FORM_ID = "form_id"
AGAIN = "save_again"
CONFIRMED = "confirmed"
# Django's name for the hidden copy of a field's initial value.
INITIAL = "initial-"
NOT_TYPED = ("csrfmiddlewaretoken", "id", "shown", FORM_ID, VERSION, AGAIN, CONFIRMED)


def saves_once(view: View) -> View:
    """For a view that redirects when it has saved, and adds an error message if it redirects otherwise."""
    return _guarded(view, _redirects)


def saves_once_with_files(view: View) -> View:
    """For a form whose files are optional. Back empties their field, and it is still the same entry."""
    return _guarded(view, _redirects, files_are_optional=True)


def _redirects(response: HttpResponseBase) -> bool:
    return response.status_code in (302, 303)


def issues_once(view: View) -> View:
    """For a view that shows a secret in its answer, with no redirect."""
    guarded = _guarded(view, lambda response: response.status_code < 400)

    @wraps(view)
    def with_a_new_form(request: HttpRequest, *in_order: Any, **arguments: Any) -> HttpResponseBase:
        vars(request)[FORM_ID] = uuid4()
        return guarded(request, *in_order, **arguments)

    return with_a_new_form


def form_id_for(request: HttpRequest) -> UUID:
    """A refused form keeps its id: the browser may send that attempt again after a later one has saved."""
    return cast(UUID, vars(request).setdefault(FORM_ID, _sent_id(request) or uuid4()))


def _sent_id(request: HttpRequest) -> UUID | None:
    try:
        return UUID(request.POST.get(FORM_ID, ""))
    except ValueError:
        return None


def _guarded(
    view: View, has_saved: Callable[[HttpResponseBase], bool], *, files_are_optional: bool = False
) -> View:
    @wraps(view)
    def once(request: HttpRequest, *in_order: Any, **arguments: Any) -> HttpResponseBase:
        # A page that was opened before forms had ids sends none.
        if not (form_id := _sent_id(request)):
            return view(request, *in_order, **arguments)
        digests = _digests(request, request.FILES)
        with transaction.atomic():
            form, is_new = saved_forms.claim(cast(User, request.user), form_id, *digests)
            if not is_new:
                text = _(
                    "This form was already saved on %(moment)s. Nothing was saved a second time. "
                    "If that entry has since been voided, open the form anew."
                )
                messages.info(request, text % {"moment": _moment_of(form)})
                return redirect(form.leads_to)
            if AGAIN not in request.POST and (earlier := saved_forms.lookalike_of(form)):
                form.delete()
                return _ask_about_repeating(request, earlier)
            if "id" in request.POST and saved_forms.has_served(form):
                # The page came back from the browser's memory, and now holds another entry.
                data: Any = request.POST.copy()
                data["id"] = str(uuid4())
                request.POST = data
            errors_before = _count_errors(request)
            response = view(request, *in_order, **arguments)
            if response.status_code >= 400:
                transaction.set_rollback(True)
            elif has_saved(response) and _count_errors(request) == errors_before:
                form.leads_to = response.get("Location") or request.get_full_path()
                if files_are_optional:
                    _exact, form.loose_digest = _digests(request, MultiValueDict())
                form.save(update_fields=["leads_to", "loose_digest"])
            else:
                form.delete()
            return response

    return once


def _digests(request: HttpRequest, files: "MultiValueDict[str, UploadedFile]") -> tuple[str, str]:
    """Of what was typed; and of the same without a time that was left as offered, which Back offers anew."""
    data = request.POST
    typed = {
        key: data.getlist(key)
        for key in data
        if key not in NOT_TYPED and not key.startswith(INITIAL) and not _is_secret(key)
    }
    for key in files:
        typed[key] = [_file_digest(file) for file in files.getlist(key)]
    # A field for files that is left empty comes as an empty text.
    loose = {key: values for key, values in typed.items() if values != data.getlist(INITIAL + key, [""])}
    exact, loosely = (
        salted_hmac(SALT, json.dumps([request.path, part], sort_keys=True), algorithm="sha256").hexdigest()
        for part in (typed, loose)
    )
    return exact, loosely


def _is_secret(key: str) -> bool:
    return "password" in key


def _file_digest(file: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()


def _count_errors(request: HttpRequest) -> int:
    storage: Any = messages.get_messages(request)
    # Reading marks them as shown.
    was_used = storage.used
    found = list(storage)
    storage.used = was_used
    for message in found:
        # Django words a lazy text before it stores it, but not that of a message which has been read.
        message.message = str(message.message)
    return sum(message.level >= messages.ERROR for message in found)


def _moment_of(form: SavedForm) -> str:
    moment = timezone.localtime(form.at)
    return f"{show(moment.date())} {clock_time(moment)}"


def _ask_about_repeating(request: HttpRequest, earlier: SavedForm) -> HttpResponseBase:
    """A form that was opened anew and says the same: Back without scripts, or a second entry on purpose."""
    kept = [
        (key, "" if _is_secret(key) else value)
        for key, values in request.POST.lists()
        for value in values
        if key != "csrfmiddlewaretoken"
    ]
    context = {"title": _("Already saved"), "earlier": earlier, "moment": _moment_of(earlier), "kept": kept}
    return render(request, "already_saved.html", {**context, "files": list(request.FILES)}, status=409)
