"""Django's own refusals: a page for a person, and JSON under /api/."""

import sys

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults
from rest_framework.exceptions import APIException, NotFound

from sautops.middleware.limits import refusal, too_large
from sautops.middleware.transient_errors import is_transient, try_again
from sautops.monitoring.logs import request_id


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return too_large(request, settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
    if isinstance(exception, TooManyFilesSent) and not request.path.startswith("/api/"):
        detail = _("More than %(most)s files at a time. Send fewer, or pack scans into a ZIP.")
        return refusal(request, 400, detail % {"most": settings.DATA_UPLOAD_MAX_NUMBER_FILES})
    if not request.path.startswith("/api/"):
        return defaults.bad_request(request, exception)
    cause = _("The request is malformed, has too many fields, or names another host.")
    return JsonResponse({"body": [cause]}, status=400)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not request.path.startswith("/api/"):
        return defaults.page_not_found(request, exception)
    return JsonResponse({"detail": NotFound.default_detail}, status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    # A middleware met it, as when reading the session: a view's is answered by UserLocaleMiddleware.
    if is_transient(sys.exception()):
        return try_again(request)
    if not request.path.startswith("/api/"):
        return HttpResponse(render_to_string("500.html", {"request_id": request_id.get()}), status=500)
    return JsonResponse({"detail": APIException.default_detail, "request_id": request_id.get()}, status=500)
